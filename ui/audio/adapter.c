#include "audio/adapter.h"

#include "io/source.h"

#include <soxr.h>

struct QvAdapter {
    QvAudioShape from, to;
    int64_t max_out_frames;
    soxr_t resampler; /* NULL if the rates are equal */
    float *mixed, *resampled;
};

QvAdapter *qv_adapter_new(QvAudioShape from, QvAudioShape to, int64_t max_frames)
{
    QvAdapter *adapter = g_new(QvAdapter, 1);
    *adapter = (QvAdapter){
        .from = from,
        .to = to,
        .max_out_frames = 2 * max_frames * to.rate_hz / from.rate_hz + 1,
        .mixed = g_new(float, max_frames *to.n_channels),
    };
    if (from.rate_hz != to.rate_hz) {
        soxr_error_t failure = NULL;
        adapter->resampler =
            soxr_create(from.rate_hz, to.rate_hz, to.n_channels, &failure, NULL, NULL, NULL);
        if (failure) /* it has run out of memory, and going on would play at the wrong pitch */
            g_error("soxr: %s", failure);
        adapter->resampled = g_new(float, adapter->max_out_frames *to.n_channels);
    }
    return adapter;
}

void qv_adapter_free(QvAdapter *adapter)
{
    soxr_delete(adapter->resampler);
    g_free(adapter->mixed);
    g_free(adapter->resampled);
    g_free(adapter);
}

int64_t qv_adapter_max_out_frames(const QvAdapter *adapter)
{
    return adapter->max_out_frames;
}

/* In the usual order of surround channels, the centre is third and the subwoofer fourth. */
static gboolean feeds(const QvAdapter *adapter, int in, int out)
{
    int n_in = adapter->from.n_channels, n_out = adapter->to.n_channels;
    if (n_in == 1 || n_out == 1)
        return TRUE;
    if (n_in <= n_out)
        return in == out;
    int n_shared = n_in == 4 || n_in > 8 ? 0 : n_in <= 5 ? 1 : 2;
    return (in >= 2 && in < 2 + n_shared) || (in < 2 ? in : in - n_shared) % n_out == out;
}

static void mix(const QvAdapter *adapter, const double *frames, int64_t n_frames)
{
    int n_in = adapter->from.n_channels, n_out = adapter->to.n_channels;
    for (int out = 0; out < n_out; out++) {
        int sources[QV_MAX_CHANNELS], n_sources = 0;
        for (int in = 0; in < n_in; in++)
            if (feeds(adapter, in, out))
                sources[n_sources++] = in;
        for (int64_t i = 0; i < n_frames; i++) {
            double sum = 0;
            for (int s = 0; s < n_sources; s++)
                sum += frames[i * n_in + sources[s]];
            adapter->mixed[i * n_out + out] = (float)(sum / MAX(n_sources, 1));
        }
    }
}

const float *qv_adapter_convert(QvAdapter *adapter, const double *frames, int64_t *n_frames)
{
    mix(adapter, frames, *n_frames);
    if (!adapter->resampler)
        return adapter->mixed;
    size_t n_out = 0;
    soxr_process(adapter->resampler, *n_frames ? adapter->mixed : NULL, *n_frames, NULL,
                 adapter->resampled, adapter->max_out_frames, &n_out);
    *n_frames = (int64_t)n_out;
    return adapter->resampled;
}
