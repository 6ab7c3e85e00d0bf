#include "render/restorer.h"

#include "io/source-private.h"
#include "render/confinement.h"
#include "render/coverage.h"

#define CELLS_S 0.02     /* how far the fade at the edge of a plain span reaches */
#define FINDS_SHARE 0.25 /* of the frames: what heavy clipping changes */

/* A find is repaired whole or not at all, so of a mark only its time counts. */
typedef struct {
    QvRange frames;
    QvMarkMode mode;
    float strength;
} Span;

typedef struct {
    QvDamage *damage; /* owned by `estimate` */
    QvSource *estimate;
    GArray *coverage, *own_coverage; /* with and without what rings beyond the marks */
    int64_t reach_frames;

    GArray *spans; /* for damage that has finds; otherwise NULL, and the next is not */
    QvConfinement *confinement;
    QvDamageFilter filter;
} Restorer;

static GArray *spans_of(const GPtrArray *marks, int rate_hz)
{
    GArray *spans = g_array_new(FALSE, FALSE, sizeof(Span));
    for (guint i = 0; i < marks->len; i++) {
        const QvMark *mark = marks->pdata[i];
        QvRange time_s, freq_hz;
        qv_mark_bounds(mark, &time_s, &freq_hz);
        Span span = {{round(time_s.low * rate_hz), round(time_s.high * rate_hz)},
                     mark->mode,
                     (float)mark->strength};
        g_array_append_val(spans, span);
    }
    return spans;
}

static float weigh_find(QvFrames find, gconstpointer data)
{
    const GArray *spans = data;
    float m = 0;
    for (guint i = 0; i < spans->len; i++) {
        const Span *span = &g_array_index(spans, Span, i);
        gboolean meets =
            qv_ranges_meet(span->frames, (QvRange){(double)find.start, (double)(find.end - 1)});
        if (span->mode == QV_MODE_INTERSECT ? !meets : meets && span->mode == QV_MODE_ERASE)
            m *= 1 - span->strength;
        else if (meets && span->mode != QV_MODE_INTERSECT)
            m += (1 - (span->mode == QV_MODE_INVERT ? 2 * m : m)) * span->strength;
    }
    return m;
}

static QvRange time_of(const QvSource *source, QvFrames frames)
{
    return (QvRange){(double)frames.start / source->rate_hz, (double)frames.end / source->rate_hz};
}

gboolean qv_restorer_touches(const QvSource *restorer, QvFrames frames)
{
    const Restorer *self = restorer->data;
    return qv_coverage_meets(self->coverage, time_of(restorer, frames));
}

int64_t qv_restorer_reach_frames(const QvSource *restorer)
{
    return ((const Restorer *)restorer->data)->reach_frames;
}

static int64_t damage_reach(const Restorer *self)
{
    return self->confinement ? qv_confinement_damage_reach(self->confinement) : 0;
}

double qv_restorer_n_bytes(const QvSource *restorer, int64_t n_frames)
{
    const Restorer *self = restorer->data;
    double n_copies = self->spans ? FINDS_SHARE : damage_reach(self) > 0 ? 2 : 1;
    double n_covered = 0;
    for (guint i = 0; i < self->coverage->len; i++) {
        QvRange time_s = g_array_index(self->coverage, QvRange, i);
        n_covered +=
            (time_s.high - time_s.low) * restorer->rate_hz + 2 * (double)self->reach_frames;
    }
    double n_kept = fmin(n_covered, (double)MIN(n_frames, qv_source_n_frames(restorer)));
    return n_kept * n_copies * sizeof(float) * restorer->n_channels;
}

gboolean qv_restorer_add_taken(const QvSource *restorer, QvFrames frames, double gain, double *sum,
                               GError **error)
{
    const Restorer *self = restorer->data;
    if (!qv_restorer_touches(restorer, frames))
        return TRUE;
    return self->spans ? qv_damage_add(self->damage, frames, &self->filter, gain, sum, error)
                       : qv_confinement_add(self->confinement, frames, gain, sum, error);
}

gboolean qv_restorer_find(const QvSource *restorer, QvWorkers *workers, QvFrames frames,
                          GArray *finds, GError **error)
{
    const Restorer *self = restorer->data;
    if (!self->spans || !qv_restorer_touches(restorer, frames))
        return TRUE;
    g_autoptr(GArray) all = g_array_new(FALSE, FALSE, sizeof(QvFind));
    if (!qv_damage_prepare(self->damage, workers, frames, error) ||
        !qv_damage_find(self->damage, frames, &self->filter, all, error))
        return FALSE;
    for (guint i = 0; i < all->len; i++) {
        const QvFind *find = &g_array_index(all, QvFind, i);
        if (find->weight > 0 ||
            qv_coverage_meets(self->own_coverage, time_of(restorer, find->frames)))
            g_array_append_vals(finds, find, 1);
    }
    return TRUE;
}

static gboolean restorer_read(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                              GError **error)
{
    return qv_source_read(source->input, start, n_frames, frames, error) &&
           qv_restorer_add_taken(source, (QvFrames){start, start + n_frames}, -1, frames, error);
}

static gboolean restorer_advance(QvSource *source, int64_t start, int64_t end, GError **error)
{
    int64_t reach = qv_restorer_reach_frames(source);
    return qv_source_advance(source->input, start - reach, end + reach, error);
}

static gboolean restorer_prepare(QvSource *source, QvWorkers *workers, QvFrames frames,
                                 GError **error)
{
    const Restorer *self = source->data;
    QvFrames under = qv_frames_widened(frames, damage_reach(self));
    return (!qv_restorer_touches(source, frames) ||
            qv_damage_prepare(self->damage, workers, under, error)) &&
           qv_source_prepare(source->input, workers, frames, error);
}

static void restorer_free(gpointer data)
{
    Restorer *self = data;
    g_clear_pointer(&self->confinement, qv_confinement_free);
    g_clear_pointer(&self->spans, g_array_unref);
    g_array_unref(self->coverage);
    g_array_unref(self->own_coverage);
    qv_source_unref(self->estimate);
    g_free(self);
}

QvSource *qv_restorer_new(QvSource *input, const QvMark *mark, const QvProject *layers,
                          guint64 digest, GError **error)
{
    const QvLayer *layer = qv_project_layer(layers, qv_project_n_layers(layers) - 1);
    Restorer self = {.damage = qv_damage_new(input, mark, error),
                     .reach_frames = qv_damage_reach_frames(mark, input->rate_hz)};
    if (!self.damage)
        return NULL;
    self.estimate = qv_damage_source_new(self.damage);
    int64_t ring_frames = 0;
    if (qv_restore_method(mark)->has_finds) {
        self.spans = spans_of(layer->marks, input->rate_hz);
        self.filter = (QvDamageFilter){layer->channels, weigh_find, self.spans};
        QvBlocking blocking = qv_restore_method(mark)->blocking(mark, input->rate_hz);
        ring_frames = blocking.block_frames + 2 * blocking.overhang_frames;
    } else {
        self.confinement = qv_confinement_new(self.estimate, input, layers, digest, error);
        if (!self.confinement) {
            qv_source_unref(self.estimate);
            return NULL;
        }
        ring_frames = damage_reach(&self);
        self.reach_frames =
            MAX(self.reach_frames + ring_frames, qv_confinement_sound_reach(self.confinement));
    }
    self.coverage = qv_coverage_new(layer, CELLS_S + (double)ring_frames / input->rate_hz);
    self.own_coverage = qv_coverage_new(layer, 0);
    return qv_source_new_stage(input, (QvSource){.digest = digest,
                                                 .read = restorer_read,
                                                 .advance = restorer_advance,
                                                 .prepare = restorer_prepare,
                                                 .data = g_memdup2(&self, sizeof self),
                                                 .free_data = restorer_free});
}
