#include "render/note-fits.h"

#include "base/digest.h"
#include "edit/note.h"
#include "io/source-private.h"
#include "render/coverage.h"
#include "render/slices.h"

#define KEPT_BYTES (128 << 20)
#define FIT_SAMPLE_BYTES 64 /* about what a fit holds, for each sample that it makes */
#define LEAST_KEPT 2
#define MOST_AT_ONCE 8
#define MASK_RING_S 1.0 /* a mark that is further from a fit's sound leaves it as it is */

struct QvNoteFit {
    guint64 key;
    int64_t stretch;
    GPtrArray *notes;
    QvSeparation *separation;
    GError *error;
};

/* A layer of marks, as the notes below see it. */
typedef struct {
    GArray *coverage; /* NULL if it takes nothing from any notes */
    guint64 digest;
} Above;

typedef struct {
    int64_t stretch;
    guint64 digest;
} Near;

struct QvNoteFits {
    const QvGrid *grid;
    QvSource *source;
    QvWorkers *workers;
    GQueue kept; /* QvNoteFit; the last used first */

    GPtrArray *played;
    QvFrames *frames; /* of each of those */
    guint64 played_digest;
    GHashTable *near; /* Near by stretch: the notes within reach */

    QvProject *bare; /* the project without its notes */
    Above *above;    /* for each of its layers */
    QvSlices *slices;
    QvSource *left; /* what the `spans` leave of the source */
    GArray *spans;
};

static void fit_free(gpointer data)
{
    QvNoteFit *fit = data;
    g_clear_pointer(&fit->separation, qv_separation_free);
    g_ptr_array_unref(fit->notes);
    g_clear_error(&fit->error);
    g_free(fit);
}

static gboolean read_left(QvSource *left, int64_t start, int64_t n_frames, double *frames,
                          GError **error)
{
    const QvNoteFits *self = *(QvNoteFits **)left->data;
    if (!qv_source_read(self->source, start, n_frames, frames, error))
        return FALSE;
    for (int c = 0; c < left->n_channels; c++) {
        g_autofree float *taken = g_new0(float, n_frames);
        for (guint i = 0; i < self->spans->len; i++) {
            QvShareSpan span = g_array_index(self->spans, QvShareSpan, i);
            span =
                (QvShareSpan){span.layer, MAX(span.start, start), MIN(span.end, start + n_frames)};
            if (span.start < span.end)
                qv_slices_add_share(self->slices, span, c, taken + (span.start - start));
        }
        for (int64_t i = 0; i < n_frames; i++)
            frames[i * left->n_channels + c] -= taken[i];
    }
    return TRUE;
}

QvNoteFits *qv_note_fits_new(const QvGrid *grid, QvSource *source, QvSenses *senses,
                             QvWorkers *workers)
{
    QvNoteFits *self = g_new0(QvNoteFits, 1);
    self->grid = grid;
    self->source = source;
    self->workers = workers;
    self->near = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free);
    self->slices = qv_slices_new(grid, source, workers);
    qv_slices_set_senses(self->slices, senses);
    self->left = qv_source_new_derived(source, read_left,
                                       g_memdup2((gpointer[]){self}, sizeof(gpointer)), g_free);
    self->spans = g_array_new(FALSE, FALSE, sizeof(QvShareSpan));
    return self;
}

static void drop_project(QvNoteFits *self)
{
    for (int l = 0; self->bare && l < qv_project_n_layers(self->bare); l++)
        g_clear_pointer(&self->above[l].coverage, g_array_unref);
    g_free(self->above);
    g_clear_pointer(&self->bare, qv_project_free);
    g_clear_pointer(&self->played, g_ptr_array_unref);
    g_free(self->frames);
    g_hash_table_remove_all(self->near);
}

void qv_note_fits_free(QvNoteFits *fits)
{
    qv_slices_free(fits->slices);
    drop_project(fits);
    g_queue_clear_full(&fits->kept, fit_free);
    g_hash_table_unref(fits->near);
    qv_source_unref(fits->left);
    g_array_unref(fits->spans);
    g_free(fits);
}

static double fit_bytes(int rate_hz, int n_channels)
{
    QvFrames made = qv_separate_made_frames(rate_hz, 0);
    return (double)(made.end - made.start) * n_channels * FIT_SAMPLE_BYTES;
}

static guint n_kept(int rate_hz, int n_channels)
{
    return (guint)MAX(LEAST_KEPT, KEPT_BYTES / fit_bytes(rate_hz, n_channels));
}

double qv_note_fits_n_bytes(int rate_hz, int n_channels, int n_threads)
{
    return fit_bytes(rate_hz, n_channels) *
           (n_kept(rate_hz, n_channels) + MIN(n_threads, MOST_AT_ONCE));
}

static Above above_of(const QvLayer *layer)
{
    Above above = {qv_coverage_new(layer, MASK_RING_S),
                   qv_digest_add(layer->channels, layer->focus)};
    for (guint i = 0; i < layer->marks->len; i++)
        above.digest = qv_digest_add(above.digest, qv_mark_digest(layer->marks->pdata[i]));
    return above;
}

void qv_note_fits_set_project(QvNoteFits *fits, const QvProject *project, GPtrArray *played)
{
    QvProject *bare = qv_project_copy(project);
    Above *above = g_new0(Above, qv_project_n_layers(bare));
    gboolean any_below = FALSE;
    for (int l = qv_project_n_layers(bare); l-- > 0;) {
        QvLayer *layer = qv_project_layer(bare, l);
        any_below |= layer->has_notes;
        if (layer->has_notes || layer->copy || !any_below)
            qv_layer_clear(layer);
        else
            above[l] = above_of(layer);
    }
    qv_slices_set_project(fits->slices, bare, NULL);
    drop_project(fits);
    fits->bare = bare;
    fits->above = above;
    fits->played = g_ptr_array_ref(played);
    fits->frames = g_new(QvFrames, played->len);
    fits->played_digest = 0;
    for (guint i = 0; i < played->len; i++) {
        fits->frames[i] = qv_note_frames(played->pdata[i], fits->grid->rate_hz);
        fits->played_digest =
            qv_digest_add(fits->played_digest, qv_note_played_digest(played->pdata[i]));
    }
}

static QvFrames read_frames(const QvNoteFits *self, int64_t stretch)
{
    QvFrames made = qv_separate_made_frames(self->grid->rate_hz, stretch);
    int64_t reach = qv_separate_reach_frames(self->grid->rate_hz);
    return qv_frames_widened(made, reach);
}

static GPtrArray *notes_near(const QvNoteFits *self, int64_t stretch)
{
    GPtrArray *notes = qv_marks_new(0);
    QvFrames read = read_frames(self, stretch);
    for (guint i = 0; i < self->played->len; i++)
        if (!qv_frames_is_empty(qv_frames_common(self->frames[i], read)))
            g_ptr_array_add(notes, qv_mark_ref(self->played->pdata[i]));
    return notes;
}

static gboolean takes_near(const QvNoteFits *self, int layer, int64_t stretch)
{
    QvFrames read = read_frames(self, stretch);
    double rate_hz = self->grid->rate_hz;
    return self->above[layer].coverage &&
           qv_coverage_meets(self->above[layer].coverage,
                             (QvRange){(double)read.start / rate_hz, (double)read.end / rate_hz});
}

/* 0 if the layers above leave all of the sound. */
static guint64 above_digest(const QvNoteFits *self, int layer, int64_t stretch)
{
    guint64 digest = 0;
    for (int l = 0; l < layer; l++)
        if (takes_near(self, l, stretch))
            digest = qv_digest_add(digest, self->above[l].digest);
    return digest;
}

guint64 qv_note_fits_key(QvNoteFits *fits, int layer, int64_t stretch)
{
    Near *near = g_hash_table_lookup(fits->near, &stretch);
    if (!near) {
        g_autoptr(GPtrArray) notes = notes_near(fits, stretch);
        near = g_new(Near, 1);
        *near = (Near){stretch, qv_digest_add(0, (guint64)stretch)};
        for (guint i = 0; i < notes->len; i++)
            near->digest = qv_digest_add(near->digest, qv_note_played_digest(notes->pdata[i]));
        g_hash_table_insert(fits->near, &near->stretch, near);
    }
    return qv_digest_add(near->digest, above_digest(fits, layer, stretch));
}

guint64 qv_note_fits_digest(const QvNoteFits *fits, int layer)
{
    guint64 digest = fits->played_digest;
    for (int l = 0; l < layer; l++)
        if (fits->above[l].coverage)
            digest = qv_digest_add(digest, fits->above[l].digest);
    return digest;
}

/* Uses that are served together. The fits that they lack are all of one sound. */
typedef struct {
    QvNoteFits *self;
    void (*use)(const QvNoteFit *fit, gpointer data);
    const QvNoteFitUse *uses;
    GPtrArray *fits; /* for each of those */
    GPtrArray *lacking;
    guint64 above_digest;
} Batch;

static QvNoteFit *take_kept(QvNoteFits *self, guint64 key)
{
    for (GList *link = self->kept.head; link; link = link->next) {
        QvNoteFit *fit = link->data;
        if (fit->key == key) {
            g_queue_delete_link(&self->kept, link);
            return fit;
        }
    }
    return NULL;
}

/* Returns FALSE if it must wait for the next batch. */
static gboolean admit(Batch *batch, const QvNoteFitUse *use)
{
    QvNoteFits *self = batch->self;
    guint64 key = qv_note_fits_key(self, use->layer, use->stretch);
    QvNoteFit *fit = take_kept(self, key);
    if (!fit) {
        guint64 above = above_digest(self, use->layer, use->stretch);
        int n_lacking = (int)batch->lacking->len;
        if (n_lacking == MIN(qv_workers_n_threads(self->workers), MOST_AT_ONCE) ||
            (n_lacking > 0 && above != batch->above_digest))
            return FALSE;
        batch->above_digest = above;
        fit = g_new(QvNoteFit, 1);
        *fit = (QvNoteFit){
            .key = key, .stretch = use->stretch, .notes = notes_near(self, use->stretch)};
        g_ptr_array_add(batch->lacking, fit);
        QvFrames read =
            qv_frames_common(read_frames(self, use->stretch), qv_slices_recording(self->slices));
        for (int l = 0; l < use->layer && !qv_frames_is_empty(read); l++)
            if (takes_near(self, l, use->stretch))
                g_array_append_vals(self->spans, &(QvShareSpan){l, read.start, read.end}, 1);
    }
    g_queue_push_head(&self->kept, fit);
    g_ptr_array_add(batch->fits, fit);
    return TRUE;
}

/* Stretches come in order, so a span can overlap only the last one of its layer. */
static void join_spans(GArray *spans)
{
    QvShareSpan *all = (QvShareSpan *)spans->data;
    guint n_joined = 0;
    for (guint i = 0; i < spans->len; i++) {
        guint same = 0;
        while (same < n_joined && (all[same].layer != all[i].layer || all[same].end < all[i].start))
            same++;
        if (same < n_joined)
            all[same].end = all[i].end;
        else
            all[n_joined++] = all[i];
    }
    g_array_set_size(spans, n_joined);
}

static void make_fit(int index, gpointer data)
{
    const Batch *batch = data;
    QvNoteFit *fit = batch->lacking->pdata[index];
    fit->separation = qv_separation_new(
        batch->above_digest ? batch->self->left : batch->self->source,
        (const QvMark *const *)fit->notes->pdata, (int)fit->notes->len, fit->stretch, &fit->error);
}

static void use_fit(int index, gpointer data)
{
    const Batch *batch = data;
    batch->use(batch->fits->pdata[index], batch->uses[index].data);
}

static gboolean make_fits(Batch *batch, GError **error)
{
    QvNoteFits *self = batch->self;
    join_spans(self->spans);
    if (batch->lacking->len > 0 &&
        !qv_slices_prepare(self->slices, (QvShareSpan *)self->spans->data, (int)self->spans->len, 0,
                           error))
        return FALSE;
    qv_workers_run(self->workers, (int)batch->lacking->len, make_fit, batch);
    for (guint i = 0; i < batch->lacking->len; i++) {
        QvNoteFit *fit = batch->lacking->pdata[i];
        if (!fit->separation) {
            g_propagate_error(error, g_steal_pointer(&fit->error));
            return FALSE;
        }
    }
    return TRUE;
}

static int by_stretch(gconstpointer a, gconstpointer b)
{
    const QvNoteFitUse *first = a, *second = b;
    return first->stretch != second->stretch ? (first->stretch > second->stretch ? 1 : -1)
                                             : first->layer - second->layer;
}

gboolean qv_note_fits_use(QvNoteFits *fits, GArray *uses,
                          void (*use)(const QvNoteFit *fit, gpointer data), GError **error)
{
    g_array_sort(uses, by_stretch);
    for (guint next = 0; next < uses->len;) {
        g_autoptr(GPtrArray) used = g_ptr_array_new(), lacking = g_ptr_array_new();
        Batch batch = {fits, use, &g_array_index(uses, QvNoteFitUse, next), used, lacking, 0};
        g_array_set_size(fits->spans, 0);
        while (next < uses->len && admit(&batch, &g_array_index(uses, QvNoteFitUse, next)))
            next++;
        if (!make_fits(&batch, error)) {
            g_queue_clear_full(&fits->kept, fit_free);
            return FALSE;
        }
        qv_workers_run(fits->workers, (int)used->len, use_fit, &batch);
        while (fits->kept.length > n_kept(fits->grid->rate_hz, fits->grid->n_channels))
            fit_free(g_queue_pop_tail(&fits->kept));
    }
    return TRUE;
}

static int compare_with_fitted(const void *note, const void *fitted)
{
    return qv_note_compare(note, *(QvMark *const *)fitted);
}

gboolean qv_note_fit_add(const QvNoteFit *fit, const QvMark *const *notes, int n_notes,
                         float *signals, int64_t stride)
{
    g_autofree int *indices = g_new(int, n_notes);
    int n_indices = 0;
    for (int i = 0; i < n_notes && fit->notes->len > 0; i++) {
        gpointer *found = bsearch(notes[i], fit->notes->pdata, fit->notes->len, sizeof(gpointer),
                                  compare_with_fitted);
        if (found)
            indices[n_indices++] = (int)(found - fit->notes->pdata);
    }
    return n_indices > 0 && qv_separation_add(fit->separation, indices, n_indices, signals, stride);
}
