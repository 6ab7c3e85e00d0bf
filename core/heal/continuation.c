/* A model that parts low notes must span a tenth of a second, which at the full rate is thousands
 * of terms. So the lows are predicted at a lower rate, and in the same way, and only what they
 * leave at the full rate, for the short time in which high bands ring. */
#include "heal/continuation.h"

#include "heal/gap.h"

#include <glib.h>
#include <math.h>
#include <string.h>

/* In frames of each rate. Together they take a few milliseconds. */
#define ORDER 512L
#define FITTED_FRAMES 4096L
#define PREDICTED_FRAMES 8400L
#define LEAST_FRAMES_PER_ORDER 3

#define DECIMATION 8L
#define FILTER_REACH (8 * DECIMATION) /* frames to each side */
#define CUTOFF 0.35                   /* of the lower rate, so that little is aliased */
#define LEAST_DECIMATED_FRAMES 1024

#define HELD_PART 0.33 /* of a prediction, before it fades */
/* A stable model can still swell for a while. Past this many times the peak, it is not believed. */
#define MOST_SWELL 2

static void predict(double *signal, int64_t n_known, int64_t n_missing)
{
    int64_t n_fitted = MIN(n_known, FITTED_FRAMES), n_believed = 0;
    double *missing = signal + n_known, peak = 0;
    for (int64_t i = 1; i <= n_fitted; i++)
        peak = fmax(peak, fabs(missing[-i]));
    if (peak > 0)
        qv_gap_predict((QvGap){.n_before = n_fitted, .n_missing = n_missing}, missing - n_fitted,
                       MIN(ORDER, n_fitted / LEAST_FRAMES_PER_ORDER));
    while (peak > 0 && n_believed < n_missing && fabs(missing[n_believed]) <= MOST_SWELL * peak)
        n_believed++;
    for (int64_t i = (int64_t)(HELD_PART * (double)n_believed); i < n_believed; i++) {
        double faded = fmax(0, (double)i / (double)n_believed - HELD_PART) / (1 - HELD_PART);
        missing[i] *= 0.5 + 0.5 * cos(G_PI * faded);
    }
    memset(missing + n_believed, 0, sizeof(double) * (n_missing - n_believed));
}

/* A sinc under a Blackman window. */
static void make_low_pass(double taps[2 * FILTER_REACH + 1])
{
    double sum = 0;
    for (int64_t i = -FILTER_REACH; i <= FILTER_REACH; i++) {
        double x = 2 * G_PI * CUTOFF * (double)i / DECIMATION, w = G_PI * (double)i / FILTER_REACH;
        taps[i + FILTER_REACH] = (i ? sin(x) / x : 1) * (0.42 + 0.5 * cos(w) + 0.08 * cos(2 * w));
        sum += taps[i + FILTER_REACH];
    }
    for (int64_t i = 0; i <= 2 * FILTER_REACH; i++)
        taps[i] /= sum;
}

/* Returns the lows of signal[n_known], continued, at the full rate. The first 2 · FILTER_REACH
 * frames are incomplete. */
static double *continue_lows(const double *signal, int64_t n_known, int64_t n_missing)
{
    double taps[2 * FILTER_REACH + 1];
    make_low_pass(taps);
    int64_t n_frames = n_known + n_missing;
    int64_t n_low_known = (n_known - 2 * FILTER_REACH - 1) / DECIMATION + 1,
            n_low = (n_frames - 2 * FILTER_REACH - 1) / DECIMATION + 1;
    g_autofree double *low = g_new0(double, n_low);
    for (int64_t j = 0; j < n_low_known; j++)
        for (int64_t i = 0; i <= 2 * FILTER_REACH; i++)
            low[j] += taps[i] * signal[j * DECIMATION + i];
    qv_continuation_fill(low, n_low_known, n_low - n_low_known);
    double *lows = g_new0(double, n_frames);
    for (int64_t j = 0; j < n_low; j++)
        for (int64_t i = 0; i <= 2 * FILTER_REACH; i++)
            lows[j * DECIMATION + i] += DECIMATION * low[j] * taps[i];
    return lows;
}

void qv_continuation_fill(double *signal, int64_t n_known, int64_t n_missing)
{
    if (n_missing <= PREDICTED_FRAMES || n_known < LEAST_DECIMATED_FRAMES) {
        predict(signal, n_known, n_missing);
        return;
    }
    g_autofree double *lows = continue_lows(signal, n_known, n_missing);
    int64_t n_fitted = MIN(n_known - 2 * FILTER_REACH, FITTED_FRAMES);
    g_autofree double *highs = g_new(double, n_fitted + PREDICTED_FRAMES);
    for (int64_t i = 0, at = n_known - n_fitted; i < n_fitted; i++, at++)
        highs[i] = signal[at] - lows[at];
    predict(highs, n_fitted, PREDICTED_FRAMES);
    for (int64_t i = 0; i < n_missing; i++)
        signal[n_known + i] = lows[n_known + i] + (i < PREDICTED_FRAMES ? highs[n_fitted + i] : 0);
}
