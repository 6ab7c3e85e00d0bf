#include "heal/healer.h"

#include "base/digest.h"
#include "heal/patch.h"
#include "io/source-private.h"

#define KEPT_BYTES (48 << 20)

typedef struct {
    QvSource *input; /* borrowed from the source */
    GPtrArray *marks;
    GArray *wounds;
    uint64_t channels;
} Stage;

static GBytes *patch_for(const Stage *stage, const QvPiece *piece, GError **error)
{
    double rate_hz = stage->input->rate_hz;
    QvFrames seen = piece->is_short ? piece->frames : piece->context;
    QvMaskExtent extent = {qv_source_duration_s(stage->input),
                           {QV_TRANSFORM_SETTINGS_DEFAULT.min_hz, rate_hz / 2}};
    g_autoptr(QvMask) mask = qv_mask_new(
        stage->marks, &extent, (QvRange){(double)seen.start / rate_hz, (double)seen.end / rate_hz});
    const guint64 facts[] = {qv_mask_digest(mask), stage->channels,      piece->frames.start,
                             piece->frames.end,    piece->context.start, piece->context.end,
                             piece->fades.start,   piece->fades.end};
    guint64 digest = stage->input->digest;
    for (size_t i = 0; i < G_N_ELEMENTS(facts); i++)
        digest = qv_digest_add(digest, facts[i]);
    GBytes *patch = qv_cache_find(stage->input->cache, digest);
    double *made = patch ? NULL : qv_patch_new(stage->input, piece, mask, stage->channels, error);
    if (made) {
        patch = g_bytes_new_take(made, sizeof(double) * stage->input->n_channels *
                                           (piece->frames.end - piece->frames.start));
        qv_cache_add(stage->input->cache, digest, patch, FALSE);
    }
    return patch;
}

static GArray *pieces_in(const Stage *stage, QvFrames frames)
{
    return qv_wounds_pieces(stage->wounds, stage->input->rate_hz, qv_source_n_frames(stage->input),
                            frames);
}

static gboolean add_patches(const Stage *stage, QvFrames frames, double gain, double *sum,
                            GError **error)
{
    int64_t n_channels = stage->input->n_channels;
    g_autoptr(GArray) pieces = pieces_in(stage, frames);
    for (guint p = 0; p < pieces->len; p++) {
        const QvPiece *piece = &g_array_index(pieces, QvPiece, p);
        g_autoptr(GBytes) patch = patch_for(stage, piece, error);
        if (!patch)
            return FALSE;
        const double *samples = g_bytes_get_data(patch, NULL);
        int64_t end = MIN(frames.end, piece->frames.end) * n_channels;
        for (int64_t i = MAX(frames.start, piece->frames.start) * n_channels; i < end; i++)
            sum[i - frames.start * n_channels] +=
                gain * samples[i - piece->frames.start * n_channels];
    }
    return TRUE;
}

static gboolean stage_read(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                           GError **error)
{
    const Stage *stage = source->data;
    return qv_source_read(stage->input, start, n_frames, frames, error) &&
           add_patches(stage, (QvFrames){start, start + n_frames}, 1, frames, error);
}

static gboolean stage_advance(QvSource *source, int64_t start, int64_t end, GError **error)
{
    const Stage *stage = source->data;
    g_autoptr(GArray) pieces = pieces_in(stage, (QvFrames){start, end});
    for (guint p = 0; p < pieces->len; p++)
        end = MAX(end, g_array_index(pieces, QvPiece, p).context.end);
    return qv_source_advance(stage->input, start - qv_wounds_reach_frames(source->rate_hz), end,
                             error);
}

static gboolean stage_prepare(QvSource *source, QvWorkers *workers, QvFrames frames, GError **error)
{
    return qv_source_prepare(source->input, workers, frames, error);
}

static void stage_free(gpointer data)
{
    Stage *stage = data;
    g_ptr_array_unref(stage->marks);
    g_array_unref(stage->wounds);
    g_free(stage);
}

QvSource *qv_healer_new(QvSource *input, const QvLayer *layer, guint64 digest)
{
    Stage stage = {input, g_ptr_array_ref(layer->marks), qv_wounds_find(layer, input->rate_hz),
                   layer->channels};
    qv_cache_reserve(input->cache, KEPT_BYTES);
    return qv_source_new_stage(input, (QvSource){.digest = digest,
                                                 .read = stage_read,
                                                 .advance = stage_advance,
                                                 .prepare = stage_prepare,
                                                 .data = g_memdup2(&stage, sizeof stage),
                                                 .free_data = stage_free});
}

gboolean qv_healer_touches(const QvSource *healer, QvFrames frames)
{
    g_autoptr(GArray) pieces = pieces_in(healer->data, frames);
    return pieces->len > 0;
}

gboolean qv_healer_add_taken(const QvSource *healer, QvFrames frames, double gain, double *sum,
                             GError **error)
{
    return add_patches(healer->data, frames, -gain, sum, error);
}
