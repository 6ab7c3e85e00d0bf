#include "audio/adapter.h"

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
        adapter->resampler =
            soxr_create(from.rate_hz, to.rate_hz, to.n_channels, NULL, NULL, NULL, NULL);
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

static void mix(const QvAdapter *adapter, const double *frames, int64_t n_frames)
{
    int n_in = adapter->from.n_channels, n_out = adapter->to.n_channels;
    for (int c = 0; c < n_out; c++) {
        int first = c % n_in, n_sources = (n_in - first + n_out - 1) / n_out;
        for (int64_t i = 0; i < n_frames; i++) {
            double sum = 0;
            for (int from = first; from < n_in; from += n_out)
                sum += frames[i * n_in + from];
            adapter->mixed[i * n_out + c] = (float)(sum / n_sources);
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
