#include "render/slices.h"

#include "render/coverage.h"
#include "render/ends.h"
#include "transform/fft.h"

typedef struct {
    guint layer_id;
    guint64 digest;
    gboolean wanted, kept; /* by the spans that are being prepared, or as spare to them */
    gboolean made;
    float *signals; /* NULL for silence */
} Share;

typedef struct {
    QvSlices *owner;
    int64_t index;
    /* These two are made when a share needs them. */
    QvSliceMasks *masks;
    float complex *spectra;
    Share *shares; /* one for each layer */
    int n_shares;
    GError *error;
} Slice;

struct QvSlices {
    const QvGrid *grid;
    QvSource *source;
    QvEnds *ends;
    QvSenses *senses;
    QvNoteShares notes;
    QvWorkers *workers;
    const QvProject *project;
    GHashTable *held;       /* Slice by index */
    gboolean keeps_spectra; /* for the next edit */
};

static void free_shares(Share *shares, int n_shares)
{
    for (int l = 0; l < n_shares; l++)
        g_clear_pointer(&shares[l].signals, qv_fft_free);
    g_free(shares);
}

static void slice_free(gpointer data)
{
    Slice *slice = data;
    free_shares(slice->shares, slice->n_shares);
    g_clear_pointer(&slice->masks, qv_slice_masks_free);
    g_clear_pointer(&slice->spectra, qv_fft_free);
    g_clear_error(&slice->error);
    g_free(slice);
}

static void slice_make_masks(Slice *slice)
{
    const QvSlices *owner = slice->owner;
    if (slice->masks)
        return;
    slice->masks = qv_slice_masks_new(owner->grid, owner->project, slice->index,
                                      qv_source_duration_s(owner->source), owner->notes);
    qv_slice_masks_set_senses(slice->masks, owner->senses);
}

/* Layers seldom move, so the search starts where it was. */
static Share *find_share(const Slice *slice, guint layer_id, int likely)
{
    for (int i = 0; i < slice->n_shares; i++)
        if (slice->shares[(likely + i) % slice->n_shares].layer_id == layer_id)
            return &slice->shares[(likely + i) % slice->n_shares];
    return NULL;
}

/* Lays the project's masks over the slice, and keeps the shares that still hold. */
static void slice_follow_project(Slice *slice, gboolean *changed)
{
    const QvSlices *owner = slice->owner;
    g_clear_pointer(&slice->masks, qv_slice_masks_free);
    if (!qv_ends_exclude(owner->ends, slice->index))
        slice_make_masks(slice);

    int n_layers = qv_project_n_layers(owner->project);
    Share *shares = g_new0(Share, n_layers);
    for (int l = 0; l < n_layers; l++) {
        Share *share = &shares[l];
        share->layer_id = qv_project_layer(owner->project, l)->id;
        share->digest = slice->masks ? qv_slice_masks_digest(slice->masks, l) : 0;
        share->made = share->digest == 0;
        Share *old = find_share(slice, share->layer_id, l);
        if (old && old->digest == share->digest) {
            share->made = old->made;
            share->signals = g_steal_pointer(&old->signals);
        } else if (old && changed) {
            changed[l] = TRUE;
        }
    }
    free_shares(slice->shares, slice->n_shares);
    slice->shares = shares;
    slice->n_shares = n_layers;
}

static gboolean is_lacking(const Share *share)
{
    return share->wanted && !share->made;
}

/* Is the layer's share the slice itself? That needs no transform. */
static gboolean takes_all(const Slice *slice, int layer)
{
    const QvGrid *grid = slice->owner->grid;
    const QvProject *project = slice->owner->project;
    for (int l = 0; l < layer; l++)
        if (slice->shares[l].digest && !qv_project_layer(project, l)->copy)
            return FALSE;
    return qv_coverage_is_full(
        qv_project_layer(project, layer),
        (QvRange){(double)qv_grid_slice_start(grid, slice->index) / grid->rate_hz,
                  (double)qv_grid_slice_start(grid, slice->index + 2) / grid->rate_hz});
}

typedef struct {
    Slice *slice;
    const float *signals;
} Analysis;

static void analyze_channel(int channel, gpointer data)
{
    const Analysis *job = data;
    const QvGrid *grid = job->slice->owner->grid;
    qv_fft_real_f(grid->slice_frames, job->signals + channel * grid->signal_stride,
                  job->slice->spectra + channel * grid->spectrum_stride);
}

static gboolean slice_analyze(Slice *slice)
{
    const QvSlices *owner = slice->owner;
    const QvGrid *grid = owner->grid;
    g_autoptr(QvFloats) signals = qv_ends_read_slice(owner->ends, slice->index, &slice->error);
    if (!signals)
        return FALSE;
    slice->spectra = qv_fft_alloc(sizeof(float complex) * grid->spectrum_stride * grid->n_channels);
    qv_workers_run(owner->workers, grid->n_channels, analyze_channel, &(Analysis){slice, signals});
    return TRUE;
}

/* The shares of one slice that go through the transform. */
typedef struct {
    Slice *slice;
    int *layers;
} Sharing;

static void make_share(int index, gpointer data)
{
    const Sharing *job = data;
    Slice *slice = job->slice;
    int layer = job->layers[index];
    slice->shares[layer].signals = qv_share_new(slice->masks, layer, slice->spectra);
    slice->shares[layer].made = TRUE;
}

static void make_shares(int index, gpointer data)
{
    Slice *slice = ((GPtrArray *)data)->pdata[index];
    const QvSlices *owner = slice->owner;
    g_autofree int *layers = g_new(int, slice->n_shares);
    int n_layers = 0;
    for (int l = 0; l < slice->n_shares && !slice->error; l++) {
        Share *share = &slice->shares[l];
        if (is_lacking(share) && takes_all(slice, l)) {
            share->signals = qv_ends_read_slice(owner->ends, slice->index, &slice->error);
            share->made = TRUE;
        } else if (is_lacking(share)) {
            layers[n_layers++] = l;
        }
    }
    if (n_layers > 0 && !slice->error && (slice->spectra || slice_analyze(slice)))
        qv_workers_run(owner->workers, n_layers, make_share, &(Sharing){slice, layers});
    g_clear_pointer(&slice->masks, qv_slice_masks_free);
    if (!owner->keeps_spectra)
        g_clear_pointer(&slice->spectra, qv_fft_free);
}

QvSlices *qv_slices_new(const QvGrid *grid, QvSource *source, QvWorkers *workers)
{
    QvSlices *slices = g_new(QvSlices, 1);
    *slices = (QvSlices){
        .grid = grid,
        .source = source,
        .ends = qv_ends_new(grid, source),
        .workers = workers,
        .held = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, slice_free),
    };
    return slices;
}

void qv_slices_set_senses(QvSlices *slices, QvSenses *senses)
{
    slices->senses = senses;
}

void qv_slices_set_notes(QvSlices *slices, QvNoteShares notes)
{
    slices->notes = notes;
}

void qv_slices_free(QvSlices *slices)
{
    g_hash_table_unref(slices->held);
    qv_ends_free(slices->ends);
    g_free(slices);
}

QvFrames qv_slices_recording(const QvSlices *slices)
{
    return (QvFrames){0, qv_source_n_frames(slices->source)};
}

void qv_slices_set_project(QvSlices *slices, const QvProject *project, gboolean *changed)
{
    slices->project = project;
    GHashTableIter iter;
    gpointer slice = NULL;
    g_hash_table_iter_init(&iter, slices->held);
    while (g_hash_table_iter_next(&iter, NULL, &slice))
        slice_follow_project(slice, changed);
}

static Slice *hold(QvSlices *slices, int64_t index)
{
    Slice *slice = g_hash_table_lookup(slices->held, &index);
    if (!slice) {
        slice = g_new0(Slice, 1);
        slice->owner = slices;
        slice->index = index;
        slice_follow_project(slice, NULL);
        g_hash_table_insert(slices->held, &slice->index, slice);
    }
    return slice;
}

static int64_t first_slice(const QvSlices *slices, QvShareSpan span)
{
    return qv_grid_hop_at(slices->grid, span.start);
}

static int64_t last_slice(const QvSlices *slices, QvShareSpan span)
{
    return qv_grid_hop_at(slices->grid, span.end - 1) + 1;
}

/* Frees the shares that are not kept. Returns TRUE if the slice can go too. */
static gboolean let_go(G_GNUC_UNUSED gpointer index, gpointer value, gpointer lacking)
{
    Slice *slice = value;
    gboolean is_kept = FALSE, lacks = FALSE;
    for (Share *share = slice->shares; share < slice->shares + slice->n_shares; share++) {
        is_kept |= share->kept;
        lacks |= is_lacking(share);
        if (!share->kept && share->signals) {
            g_clear_pointer(&share->signals, qv_fft_free);
            share->made = FALSE;
        }
    }
    if (lacks)
        g_ptr_array_add(lacking, slice);
    else
        g_clear_pointer(&slice->masks, qv_slice_masks_free);
    return !is_kept;
}

static void forget_wishes(G_GNUC_UNUSED gpointer index, gpointer value, G_GNUC_UNUSED gpointer data)
{
    Slice *slice = value;
    for (int l = 0; l < slice->n_shares; l++)
        slice->shares[l].wanted = slice->shares[l].kept = FALSE;
}

static void wish_for(QvSlices *slices, QvShareSpan span, int n_spare)
{
    int64_t first = first_slice(slices, span), last = last_slice(slices, span);
    for (int64_t m = first - n_spare; m <= last + n_spare; m++) {
        gboolean wanted = m >= first && m <= last;
        Slice *slice = wanted ? hold(slices, m) : g_hash_table_lookup(slices->held, &m);
        if (slice) {
            slice->shares[span.layer].wanted |= wanted;
            slice->shares[span.layer].kept = TRUE;
        }
    }
}

static gboolean prepare_senses(QvSlices *slices, const GPtrArray *lacking, GError **error)
{
    g_autoptr(GArray) spans = g_array_new(FALSE, FALSE, sizeof(QvSenseSpan));
    for (guint i = 0; i < lacking->len; i++) {
        const Slice *slice = lacking->pdata[i];
        for (int l = 0; l < slice->n_shares; l++)
            if (is_lacking(&slice->shares[l]))
                qv_slice_masks_list_senses(slice->masks, l, spans);
    }
    return spans->len == 0 || qv_senses_prepare(slices->senses, slices->workers,
                                                (QvSenseSpan *)spans->data, (int)spans->len, error);
}

gboolean qv_slices_prepare(QvSlices *slices, const QvShareSpan *spans, int n_spans, int n_spare,
                           GError **error)
{
    slices->keeps_spectra = n_spare > 0;
    g_hash_table_foreach(slices->held, forget_wishes, NULL);
    for (int i = 0; i < n_spans; i++)
        wish_for(slices, spans[i], n_spare);
    g_autoptr(GPtrArray) lacking = g_ptr_array_new();
    g_hash_table_foreach_remove(slices->held, let_go, lacking);
    for (guint i = 0; i < lacking->len; i++) {
        Slice *slice = lacking->pdata[i];
        slice_make_masks(slice);
        if (!qv_ends_prepare(slices->ends, slice->index, slices->workers, error))
            return FALSE;
    }
    if (!prepare_senses(slices, lacking, error))
        return FALSE;
    qv_workers_run(slices->workers, (int)lacking->len, make_shares, lacking);
    for (guint i = 0; i < lacking->len; i++) {
        Slice *slice = lacking->pdata[i];
        if (slice->error) {
            g_propagate_error(error, g_steal_pointer(&slice->error));
            g_hash_table_remove_all(slices->held);
            return FALSE;
        }
    }
    return TRUE;
}

gboolean qv_slices_add_share(const QvSlices *slices, QvShareSpan span, int channel, float *signal)
{
    const QvGrid *grid = slices->grid;
    gboolean any = FALSE;
    for (int64_t m = first_slice(slices, span); m <= last_slice(slices, span); m++) {
        const Slice *slice = g_hash_table_lookup(slices->held, &m);
        g_assert(slice && slice->shares[span.layer].made);
        const float *signals = slice->shares[span.layer].signals;
        if (signals && signal)
            qv_grid_overlap_add(grid, m, signals + channel * grid->signal_stride,
                                (QvFrames){span.start, span.end}, signal);
        any |= signals != NULL;
    }
    return any;
}
