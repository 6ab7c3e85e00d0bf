/* Marks that span all frequencies weigh the samples themselves, so all else stays exact. Any others
 * go through the project's transform, as on every layer. */
#include "render/confinement.h"

#include "base/digest.h"
#include "io/source-private.h"
#include "render/slices.h"

#define CELL_S 0.01 /* the samples' weights are drawn this coarsely, so that an edge is a fade */

struct QvConfinement {
    QvSource *damage;
    QvProject *layers;
    guint64 digest;
    int64_t sense_reach_frames;

    /* All NULL if the samples are weighed. */
    GMutex lock;
    QvWorkers *workers;
    QvGrid *grid;
    QvSenses *senses;
    QvSlices *slices;
};

static gboolean is_broadband(const QvProject *layers)
{
    const GPtrArray *marks = qv_project_layer(layers, 0)->marks;
    for (guint i = 0; i < marks->len; i++) {
        const QvMark *mark = marks->pdata[i];
        if ((mark->type != QV_MARK_ALL && mark->type != QV_MARK_RECT) || !isinf(mark->freq_hz.low))
            return FALSE;
    }
    return qv_project_n_layers(layers) == 1;
}

static gboolean make_slices(QvConfinement *self, QvSource *sound, GError **error)
{
    QvGridParams params = {.settings = self->layers->transform,
                           .rate_hz = sound->rate_hz,
                           .n_channels = sound->n_channels,
                           .slicing = qv_slicing_default(sound->rate_hz)};
    self->senses = qv_senses_new(sound);
    if (!qv_senses_check_project(self->senses, self->layers, &self->sense_reach_frames, error) ||
        !(self->grid = qv_grid_new(&params, error)))
        return FALSE;
    self->workers = qv_workers_new(1);
    self->slices = qv_slices_new(self->grid, self->damage, self->workers);
    qv_slices_set_senses(self->slices, self->senses);
    qv_slices_set_project(self->slices, self->layers, NULL);
    return TRUE;
}

QvConfinement *qv_confinement_new(QvSource *damage, QvSource *sound, const QvProject *layers,
                                  guint64 digest, GError **error)
{
    QvConfinement *self = g_new(QvConfinement, 1);
    *self = (QvConfinement){
        .damage = qv_source_ref(damage), .layers = qv_project_copy(layers), .digest = digest};
    g_mutex_init(&self->lock);
    if (!is_broadband(layers) && !make_slices(self, sound, error))
        g_clear_pointer(&self, qv_confinement_free);
    return self;
}

void qv_confinement_free(QvConfinement *confinement)
{
    g_clear_pointer(&confinement->slices, qv_slices_free);
    g_clear_pointer(&confinement->senses, qv_senses_free);
    g_clear_pointer(&confinement->grid, qv_grid_free);
    g_clear_pointer(&confinement->workers, qv_workers_free);
    g_mutex_clear(&confinement->lock);
    qv_project_free(confinement->layers);
    qv_source_unref(confinement->damage);
    g_free(confinement);
}

int64_t qv_confinement_damage_reach(const QvConfinement *confinement)
{
    return confinement->grid ? confinement->grid->slice_frames : 0;
}

int64_t qv_confinement_sound_reach(const QvConfinement *confinement)
{
    return qv_confinement_damage_reach(confinement) + confinement->sense_reach_frames;
}

/* Returns the mask at the cells `first` to `last`, which stand at multiples of `cell_s`. */
static float *draw_cells(const QvConfinement *self, int64_t first, int64_t last, double cell_s)
{
    QvMaskRow row = {0, (double)first * cell_s, cell_s, last - first + 1};
    QvMaskExtent extent = {.duration_s = qv_source_duration_s(self->damage)};
    g_autoptr(QvMask) mask =
        qv_mask_new(qv_project_layer(self->layers, 0)->marks, &extent,
                    (QvRange){row.start_s - cell_s, (double)(last + 1) * cell_s});
    return qv_mask_new_row(mask, &row);
}

static gboolean add_weighed(const QvConfinement *self, QvFrames frames, double gain, double *sum,
                            GError **error)
{
    int64_t n_channels = self->damage->n_channels, n_frames = frames.end - frames.start;
    uint64_t channels = qv_project_layer(self->layers, 0)->channels;
    g_autofree double *damage = g_new0(double, n_frames *n_channels);
    if (!qv_source_read(self->damage, frames.start, n_frames, damage, error))
        return FALSE;
    int64_t cell_frames = (int64_t)(CELL_S * self->damage->rate_hz);
    int64_t first = frames.start / cell_frames, last = (frames.end - 1) / cell_frames + 1;
    g_autofree float *cells =
        draw_cells(self, first, last, (double)cell_frames / self->damage->rate_hz);
    for (int64_t cell = first; cell < last; cell++) {
        int64_t start = cell * cell_frames;
        QvFrames own = qv_frames_common(frames, (QvFrames){start, start + cell_frames});
        double from = gain * cells[cell - first],
               slope = (gain * cells[cell - first + 1] - from) / (double)cell_frames;
        for (int64_t c = 0; c < n_channels; c++)
            for (int64_t i = own.start; channels >> c & 1 && i < own.end; i++) {
                int64_t at = (i - frames.start) * n_channels + c;
                sum[at] += (from + slope * (double)(i - start)) * damage[at];
            }
    }
    return TRUE;
}

/* Returns float[n_channels][hop_frames]. */
static GBytes *share_of_hop(QvConfinement *self, int64_t hop, GError **error)
{
    guint64 digest = qv_digest_add(self->digest, hop);
    GBytes *kept = qv_cache_find(self->damage->cache, digest);
    if (kept)
        return kept;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    const QvGrid *grid = self->grid;
    QvShareSpan span = {qv_project_n_layers(self->layers) - 1, qv_grid_hop_start(grid, hop),
                        qv_grid_hop_start(grid, hop + 1)};
    if (!qv_slices_prepare(self->slices, &span, 1, 0, error))
        return NULL;
    float *share = g_new0(float, grid->hop_frames * grid->n_channels);
    for (int c = 0; c < grid->n_channels; c++)
        qv_slices_add_share(self->slices, span, c, share + c * grid->hop_frames);
    kept = g_bytes_new_take(share, sizeof(float) * grid->hop_frames * grid->n_channels);
    qv_cache_add(self->damage->cache, digest, kept, FALSE);
    return kept;
}

gboolean qv_confinement_add(QvConfinement *confinement, QvFrames frames, double gain, double *sum,
                            GError **error)
{
    const QvGrid *grid = confinement->grid;
    if (!grid)
        return add_weighed(confinement, frames, gain, sum, error);
    for (int64_t hop = qv_grid_hop_at(grid, frames.start);
         hop <= qv_grid_hop_at(grid, frames.end - 1); hop++) {
        g_autoptr(GBytes) bytes = share_of_hop(confinement, hop, error);
        if (!bytes)
            return FALSE;
        const float *share = g_bytes_get_data(bytes, NULL);
        int64_t start = qv_grid_hop_start(grid, hop);
        QvFrames own = qv_frames_common(frames, (QvFrames){start, start + grid->hop_frames});
        for (int64_t c = 0; c < grid->n_channels; c++)
            for (int64_t i = own.start; i < own.end; i++)
                sum[(i - frames.start) * grid->n_channels + c] +=
                    gain * share[c * grid->hop_frames + i - start];
    }
    return TRUE;
}
