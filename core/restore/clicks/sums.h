/* Sums that vectorise. Each lane adds on its own, so the compiler need reorder nothing. */
#pragma once

#include "base/simd.h"

#define QV_SUM_LANES 16

static inline float qv_sum_lanes(float lanes[QV_SUM_LANES])
{
    for (int k = 0; k < QV_SUM_LANES / 2; k++)
        lanes[k] += lanes[k + QV_SUM_LANES / 2];
    for (int k = 0; k < QV_SUM_LANES / 4; k++)
        lanes[k] += lanes[k + QV_SUM_LANES / 4];
    return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
}

float qv_sum_products(const float *a, const float *b, int n);
/* out[t] is the sum of taps[k] in[t + k], for t < n. */
void qv_correlate(const float *in, const float *taps, int n_taps, float *out, int n);
/* The first index of the greatest magnitude, for n > 0. */
int qv_find_peak(const float *values, int n);
/* Of a few values, none negative. */
float qv_median(const float *values, int n);
