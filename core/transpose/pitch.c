#include "transpose/pitch.h"

#include "transform/fft.h"

#include <math.h>
#include <stdalign.h>

#define LOWEST_HZ 65.0    /* a bass's low C */
#define HIGHEST_HZ 1400.0 /* a soprano's high F */
#define TOP_HZ 3000.0     /* harmonics above this are blurred by the least glide */
/* Each bin is divided by the root of the power this near, or one formant would pass for the pitch.
 */
#define WHITENING_HZ 200.0
#define VOICED 0.4F       /* the least correlation of a sound that has a pitch */
#define NEARLY_BEST 0.85F /* a shorter period wins with this share of the best correlation */

enum {
    N_LAGS = 512,
    N_BINS = N_LAGS / 2 + 1
};

struct QvPitchFinder {
    int n_bins, n_near_bins, first_lag, end_lag;
    float lags_per_s;
    float taper[N_BINS];
    float correction[N_LAGS / 2]; /* 1 over the window's own autocorrelation */
};

/* At a lag of `x` times its length. */
static double hann_autocorrelation(double x)
{
    return (1 - x) * (2 + cos(2 * G_PI * x)) / 3 + sin(2 * G_PI * x) / (2 * G_PI);
}

QvPitchFinder *qv_pitch_finder_new(int n_bins, double bin_hz, double window_s)
{
    QvPitchFinder *self = g_new0(QvPitchFinder, 1);
    double lags_per_s = N_LAGS * bin_hz;
    self->n_bins = MIN(MIN(n_bins, N_BINS), (int)(TOP_HZ / bin_hz));
    self->n_near_bins = (int)lround(WHITENING_HZ / bin_hz);
    self->first_lag = MAX(2, (int)(lags_per_s / HIGHEST_HZ));
    self->end_lag = MIN(N_LAGS / 2 - 1, (int)(lags_per_s / LOWEST_HZ) + 1);
    self->lags_per_s = (float)lags_per_s;
    for (int k = 0; k < self->n_bins; k++)
        self->taper[k] =
            (float)(MIN(1, pow(k * bin_hz / LOWEST_HZ, 4)) * cos(G_PI / 2 * k * bin_hz / TOP_HZ));
    for (int lag = 0; lag <= self->end_lag; lag++)
        self->correction[lag] = (float)(1 / hann_autocorrelation(lag / lags_per_s / window_s));
    return self;
}

void qv_pitch_finder_free(QvPitchFinder *finder)
{
    g_free(finder);
}

/* Sets correlation[N_LAGS], which is 1 at lag 0. Returns FALSE for silence. */
static gboolean correlate(const QvPitchFinder *self, const float *power, float *correlation)
{
    alignas(64) float complex whitened[N_BINS] = {0};
    double below[N_BINS + 1] = {0};
    for (int k = 0; k < self->n_bins; k++)
        below[k + 1] = below[k] + power[k];
    for (int k = 0; k < self->n_bins; k++) {
        float near = (float)(below[MIN(k + self->n_near_bins + 1, self->n_bins)] -
                             below[MAX(k - self->n_near_bins, 0)]);
        whitened[k] = near > 0 ? self->taper[k] * power[k] / sqrtf(near) : 0;
    }
    qv_ifft_real_f(N_LAGS, whitened, correlation);
    float energy = correlation[0];
    if (!(energy > 0))
        return FALSE;
    for (int lag = 0; lag <= self->end_lag; lag++)
        correlation[lag] *= self->correction[lag] / energy;
    return TRUE;
}

QvPitch qv_pitch_finder_find(const QvPitchFinder *finder, const float *power)
{
    alignas(64) float correlation[N_LAGS];
    if (!correlate(finder, power, correlation))
        return (QvPitch){0};
    float lags[N_LAGS / 4], heights[N_LAGS / 4], best = 0;
    int n_peaks = 0;
    for (int lag = finder->first_lag; lag < finder->end_lag; lag++) {
        float before = correlation[lag - 1], at = correlation[lag], after = correlation[lag + 1];
        if (at > before && at >= after) {
            float offset = (after - before) / (2 * ((at - before) + (at - after)));
            lags[n_peaks] = (float)lag + offset;
            heights[n_peaks] = MIN(1, at + (after - before) * offset / 4);
            best = MAX(best, heights[n_peaks]);
            n_peaks++;
        }
    }
    for (int i = 0; i < n_peaks && best >= VOICED; i++)
        if (heights[i] >= NEARLY_BEST * best)
            return (QvPitch){finder->lags_per_s / lags[i], heights[i]};
    return (QvPitch){0};
}
