#include "restore/noise/spectrum.h"

#include <math.h>

#define SHORT_WINDOW_S 0.0225
#define LEAST_WINDOW_FRAMES 16L
#define INFRASOUND_HZ 25
#define INFRASOUND_RISE 1.3F /* a level: 4 dB */

int64_t qv_noise_window_frames(int rate_hz, int size)
{
    /* Two or three times a power of 2, which the FFT is fastest at. */
    int64_t n = LEAST_WINDOW_FRAMES;
    double wanted = SHORT_WINDOW_S * rate_hz;
    while ((double)n * sqrt(3) < wanted)
        n *= 2;
    return ((double)n * sqrt(1.5) < wanted ? n * 3 / 2 : n) << size;
}

QvTightStft *qv_noise_stft_new(int rate_hz, int size)
{
    int64_t n = qv_noise_window_frames(rate_hz, size);
    return qv_tight_stft_new(n, n / QV_NOISE_OVERLAP);
}

int64_t qv_noise_spectrum_offset(int rate_hz, int size)
{
    int64_t offset = 0;
    for (int s = 0; s < size; s++)
        offset += qv_noise_window_frames(rate_hz, s) / 2 + 1;
    return offset;
}

void qv_noise_spectrum_resize(float *spectrum, int rate_hz, int from_size, int to_size)
{
    const float *from = spectrum + qv_noise_spectrum_offset(rate_hz, from_size);
    float *to = spectrum + qv_noise_spectrum_offset(rate_hz, to_size);
    int64_t from_last = qv_noise_window_frames(rate_hz, from_size) / 2;
    int64_t to_last = qv_noise_window_frames(rate_hz, to_size) / 2;
    float ratio = (float)from_last / (float)to_last;
    for (int64_t bin = 0; bin <= to_last; bin++) {
        float at = (float)bin * ratio;
        int64_t below = MIN((int64_t)at, from_last - 1);
        to[bin] = from[below] + (at - (float)below) * (from[below + 1] - from[below]);
    }
}

void qv_noise_spectrum_raise_infrasound(float *spectrum, int rate_hz)
{
    for (int s = 0; s < QV_NOISE_N_SIZES; s++) {
        float *levels = spectrum + qv_noise_spectrum_offset(rate_hz, s);
        int64_t size = qv_noise_window_frames(rate_hz, s);
        for (int64_t bin = 0; bin * rate_hz < INFRASOUND_HZ * size; bin++)
            levels[bin] += INFRASOUND_RISE;
    }
}

double qv_noise_spectrum_variance(const float *spectrum, int rate_hz, QvRange freq_hz)
{
    const float *levels = spectrum + qv_noise_spectrum_offset(rate_hz, QV_NOISE_MIDDLE);
    int64_t last = qv_noise_window_frames(rate_hz, QV_NOISE_MIDDLE) / 2;
    double sum = 0;
    for (int64_t bin = 0; bin <= last; bin++) {
        double hz = (double)bin / (double)last * rate_hz / 2;
        if (levels[bin] > QV_NOISE_NO_LEVEL && hz >= freq_hz.low && hz <= freq_hz.high)
            sum += exp2((double)levels[bin] - QV_NOISE_UNIT_LEVEL) *
                   (bin == 0 || bin == last ? 0.5 : 1);
    }
    return sum / (double)last;
}
