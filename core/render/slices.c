#include "render/slices.h"

#include "render/share.h"
#include "transform/fft.h"

typedef struct {
    guint layer_id;
    guint64 digest;
    gboolean wanted, made;
    float *signals; /* NULL for silence */
} Share;

typedef struct {
    QvSlices *owner;
    int64_t index;
    QvSliceMasks *masks;
    float complex *spectra; /* made when a share first needs them */
    Share *shares;          /* one for each layer */
    int n_shares;
    GError *error;
} Slice;

struct QvSlices {
    const QvGrid *grid;
    QvSource *source;
    QvSenses *senses;
    QvWorkers *workers;
    const QvProject *project;
    GHashTable *held; /* Slice by index */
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

static gboolean slice_is_outside(const Slice *slice)
{
    const QvGrid *grid = slice->owner->grid;
    int64_t start = qv_grid_slice_start(grid, slice->index);
    return start + grid->slice_frames - grid->margin_frames <= 0 ||
           start + grid->margin_frames >= qv_source_n_frames(slice->owner->source);
}

/* Lays the project's masks over the slice, and keeps the shares that still hold. */
static void slice_follow_project(Slice *slice, gboolean *changed)
{
    const QvSlices *owner = slice->owner;
    double duration_s = qv_source_duration_s(owner->source);
    g_clear_pointer(&slice->masks, qv_slice_masks_free);
    slice->masks = qv_slice_masks_new(owner->grid, owner->project, slice->index, duration_s);
    qv_slice_masks_set_senses(slice->masks, owner->senses);

    int n_layers = qv_project_n_layers(owner->project);
    Share *shares = g_new0(Share, n_layers);
    for (int l = 0; l < n_layers; l++) {
        Share *share = &shares[l];
        share->layer_id = qv_project_layer(owner->project, l)->id;
        share->digest = slice_is_outside(slice) ? 0 : qv_slice_masks_digest(slice->masks, l);
        share->made = share->digest == 0;
        for (Share *old = slice->shares; old && old < slice->shares + slice->n_shares; old++) {
            if (old->layer_id == share->layer_id && old->digest == share->digest) {
                share->made = old->made;
                share->signals = g_steal_pointer(&old->signals);
            } else if (old->layer_id == share->layer_id && changed) {
                changed[l] = TRUE;
            }
        }
    }
    free_shares(slice->shares, slice->n_shares);
    slice->shares = shares;
    slice->n_shares = n_layers;
}

static gboolean slice_analyze(Slice *slice)
{
    const QvGrid *grid = slice->owner->grid;
    int64_t first = grid->margin_frames, n_frames = grid->slice_frames - 2 * first;
    g_autoptr(QvFloats) signals = qv_grid_new_signals(grid);
    QvWindowed read = {qv_grid_slice_start(grid, slice->index) + first, n_frames,
                       grid->window + first, grid->signal_stride};
    if (!qv_source_read_windowed(slice->owner->source, read, signals + first, &slice->error))
        return FALSE;
    slice->spectra = qv_fft_alloc(sizeof(float complex) * grid->spectrum_stride * grid->n_channels);
    for (int c = 0; c < grid->n_channels; c++)
        qv_fft_real_f(grid->slice_frames, signals + c * grid->signal_stride,
                      slice->spectra + c * grid->spectrum_stride);
    return TRUE;
}

static void make_share(int layer, gpointer data)
{
    Slice *slice = data;
    Share *share = &slice->shares[layer];
    if (share->wanted && !share->made) {
        share->signals = qv_share_new(slice->masks, layer, slice->spectra);
        share->made = TRUE;
    }
}

static void make_shares(int index, gpointer data)
{
    Slice *slice = ((GPtrArray *)data)->pdata[index];
    if (slice->spectra || slice_analyze(slice))
        qv_workers_run(slice->owner->workers, slice->n_shares, make_share, slice);
}

QvSlices *qv_slices_new(const QvGrid *grid, QvSource *source, QvWorkers *workers)
{
    QvSlices *slices = g_new(QvSlices, 1);
    *slices = (QvSlices){
        .grid = grid,
        .source = source,
        .workers = workers,
        .held = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, slice_free),
    };
    return slices;
}

void qv_slices_set_senses(QvSlices *slices, QvSenses *senses)
{
    slices->senses = senses;
}

void qv_slices_free(QvSlices *slices)
{
    g_hash_table_unref(slices->held);
    g_free(slices);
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

static void let_go(QvSlices *slices, const QvShareSpan *spans, int n_spans, int n_spare)
{
    GHashTableIter iter;
    gpointer key = NULL;
    g_hash_table_iter_init(&iter, slices->held);
    while (g_hash_table_iter_next(&iter, &key, NULL)) {
        int64_t index = *(int64_t *)key;
        gboolean near = FALSE;
        for (int i = 0; i < n_spans; i++)
            near |= index >= first_slice(slices, spans[i]) - n_spare &&
                    index <= last_slice(slices, spans[i]) + n_spare;
        if (!near)
            g_hash_table_iter_remove(&iter);
    }
}

static gboolean prepare_senses(QvSlices *slices, const GPtrArray *lacking, GError **error)
{
    g_autoptr(GArray) spans = g_array_new(FALSE, FALSE, sizeof(QvSenseSpan));
    for (guint i = 0; i < lacking->len; i++) {
        const Slice *slice = lacking->pdata[i];
        for (int l = 0; l < slice->n_shares; l++)
            if (slice->shares[l].wanted && !slice->shares[l].made)
                qv_slice_masks_list_senses(slice->masks, l, spans);
    }
    return spans->len == 0 || qv_senses_prepare(slices->senses, slices->workers,
                                                (QvSenseSpan *)spans->data, (int)spans->len, error);
}

gboolean qv_slices_prepare(QvSlices *slices, const QvShareSpan *spans, int n_spans, int n_spare,
                           GError **error)
{
    let_go(slices, spans, n_spans, n_spare);
    g_autoptr(GPtrArray) lacking = g_ptr_array_new();
    for (int i = 0; i < n_spans; i++) {
        for (int64_t m = first_slice(slices, spans[i]); m <= last_slice(slices, spans[i]); m++) {
            Slice *slice = hold(slices, m);
            Share *share = &slice->shares[spans[i].layer];
            share->wanted = TRUE;
            if (!share->made && !g_ptr_array_find(lacking, slice, NULL))
                g_ptr_array_add(lacking, slice);
        }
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
