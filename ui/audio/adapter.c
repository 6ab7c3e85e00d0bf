#include "audio/adapter.h"

#include <soxr.h>

/* soxr gives its frames in bursts, and keeps those that find no room. With room for this many times
 * what a call brings, it catches up. */
#define CATCH_UP 2

struct QvAdapter {
    QvAudioShape from, to;
    int64_t max_out_frames;
    soxr_t resampler; /* NULL if the rates are equal */
    double *gains;    /* [to.n_channels][from.n_channels] */
    float *mixed, *resampled;
};

QvAdapter *qv_adapter_new(QvAudioShape from, QvAudioShape to, int64_t max_frames)
{
    QvAdapter *adapter = g_new(QvAdapter, 1);
    *adapter = (QvAdapter){
        .from = from,
        .to = to,
        .max_out_frames = CATCH_UP * max_frames * to.rate_hz / from.rate_hz + 1,
        .gains = qv_speakers_gains(from, to),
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
    g_free(adapter->gains);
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
    for (int64_t i = 0; i < n_frames; i++) {
        for (int out = 0; out < n_out; out++) {
            double sum = 0;
            for (int in = 0; in < n_in; in++)
                sum += adapter->gains[out * n_in + in] * frames[i * n_in + in];
            adapter->mixed[i * n_out + out] = (float)sum;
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
