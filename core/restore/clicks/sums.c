#include "restore/clicks/sums.h"

#include <math.h>

QV_VECTORISED float qv_sum_products(const float *a, const float *b, int n)
{
    float lanes[QV_SUM_LANES] = {0}, rest = 0;
    int t = 0;
    for (; t + QV_SUM_LANES <= n; t += QV_SUM_LANES)
        for (int k = 0; k < QV_SUM_LANES; k++)
            lanes[k] += a[t + k] * b[t + k];
    for (; t < n; t++)
        rest += a[t] * b[t];
    return qv_sum_lanes(lanes) + rest;
}

/* With a constant `width`, the sums stay in registers. */
static inline void correlate_some(const float *in, const float *taps, int n_taps, float *out,
                                  int width)
{
    float sums[4 * QV_SUM_LANES];
    for (int k = 0; k < width; k++)
        sums[k] = 0;
    for (int tap = 0; tap < n_taps; tap++, in++) {
#pragma GCC unroll 4
        for (int k = 0; k < width; k++)
            sums[k] += taps[tap] * in[k];
    }
    for (int k = 0; k < width; k++)
        out[k] = sums[k];
}

QV_VECTORISED void qv_correlate(const float *in, const float *taps, int n_taps, float *out, int n)
{
    int t = 0;
    for (; t + 4 * QV_SUM_LANES <= n; t += 4 * QV_SUM_LANES)
        correlate_some(in + t, taps, n_taps, out + t, 4 * QV_SUM_LANES);
    for (; t < n && n >= QV_SUM_LANES; t += QV_SUM_LANES) {
        int from = MIN(t, n - QV_SUM_LANES);
        correlate_some(in + from, taps, n_taps, out + from, QV_SUM_LANES);
    }
    for (; t < n; t++)
        out[t] = qv_sum_products(in + t, taps, n_taps);
}

QV_VECTORISED int qv_find_peak(const float *values, int n)
{
    gint32 most = 0;
    for (int t = 0; t < n; t++)
        most = MAX(most, qv_magnitude_bits(values[t]));
    int first = n;
    for (int t = 0; t < n; t++) {
        int here = qv_magnitude_bits(values[t]) == most ? t : n;
        first = MIN(first, here);
    }
    return first;
}

/* Counting ranks has no branch to mispredict, which for a hundred values beats sorting. */
QV_VECTORISED float qv_median(const float *values, int n)
{
    float median = 0;
    for (int i = 0; i < n; i++) {
        if (values[i] <= median)
            continue;
        int n_below = 0;
        for (int k = 0; k < n; k++)
            n_below += values[k] < values[i];
        if (n_below <= n / 2)
            median = values[i];
    }
    return median;
}
