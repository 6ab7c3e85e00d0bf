#include "io/source-tools.h"

#include "io/source-private.h"

#include <math.h>

#define N_EXCERPTS 64
#define EXCERPT_FRAMES 1024

typedef struct {
    QvSource *whole;
    int channel;
} Channel;

static void channel_free(gpointer data)
{
    qv_source_unref(((Channel *)data)->whole);
    g_free(data);
}

static gboolean read_channel(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                             GError **error)
{
    const Channel *self = source->data;
    g_autofree double *all = g_new(double, n_frames * self->whole->n_channels);
    if (!qv_source_read(self->whole, start, n_frames, all, error))
        return FALSE;
    for (int64_t i = 0; i < n_frames; i++)
        frames[i] = all[i * self->whole->n_channels + self->channel];
    return TRUE;
}

QvSource *qv_source_new_for_channel(QvSource *source, int channel)
{
    Channel data = {qv_source_ref(source), channel};
    QvSource *one =
        qv_source_new_derived(source, read_channel, g_memdup2(&data, sizeof data), channel_free);
    one->n_channels = 1;
    one->identity =
        source->identity ? g_strdup_printf("%s channel %d", source->identity, channel) : NULL;
    return one;
}

gboolean qv_source_is_silent(QvSource *source, QvFrames frames)
{
    g_autofree double *block = g_new(double, (size_t)EXCERPT_FRAMES * source->n_channels);
    for (int64_t at = frames.start; at < frames.end; at += EXCERPT_FRAMES) {
        int64_t n_frames = MIN(EXCERPT_FRAMES, frames.end - at);
        if (!qv_source_read(source, at, n_frames, block, NULL))
            return FALSE;
        for (int64_t i = 0; i < n_frames * source->n_channels; i++)
            if (block[i] != 0)
                return FALSE;
    }
    return TRUE;
}

char *qv_source_fingerprint(QvSource *source)
{
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    g_autofree double *frames = g_new(double, (size_t)EXCERPT_FRAMES * source->n_channels);
    for (int e = 0; e < N_EXCERPTS; e++) {
        if (!qv_source_read(source, source->n_frames * e / N_EXCERPTS, EXCERPT_FRAMES, frames,
                            NULL))
            continue;
        for (int i = 0; i < EXCERPT_FRAMES * source->n_channels; i++) {
            gint32 sample = GINT32_TO_LE((gint32)lround(32768 * CLAMP(frames[i], -2, 2)));
            g_checksum_update(sum, (const guchar *)&sample, sizeof sample);
        }
    }
    return g_strdup_printf("%d-%d-%lld-%.16s", source->rate_hz, source->n_channels,
                           (long long)source->n_frames, g_checksum_get_string(sum));
}
