/* Arithmetic that the fits of powers and of phases share. */
#pragma once

#include "base/simd.h"

/* For x ≥ 0. */
static inline float qv_fast_pow(float x, float exponent)
{
    return qv_fast_exp2(exponent * qv_fast_log2(x + 1e-20F));
}

/* Minimises Σ weight·(x − target)² + stiffness·Σ (x[t] − x[t − 1])² along each of n_lanes, by the
 * Thomas algorithm. `values`[n][stride] holds weight·target, and then x. Destroys `weights`. */
static inline void qv_smooth(float *restrict values, float *restrict weights, int n, int n_lanes,
                             size_t stride, float stiffness)
{
    for (size_t t = 1; t < (size_t)n; t++) {
        for (int h = 0; h < n_lanes; h++) {
            size_t before = (t - 1) * stride + h;
            float kept = stiffness / (stiffness + weights[before]);
            weights[before + stride] += kept * weights[before];
            values[before + stride] += kept * values[before];
        }
    }
    size_t last = (size_t)(n - 1) * stride;
    for (int h = 0; h < n_lanes; h++)
        values[last + h] /= weights[last + h];
    for (int t = n - 2; t >= 0; t--) {
        float *row = values + (size_t)t * stride;
        const float *weight = weights + (size_t)t * stride;
        for (int h = 0; h < n_lanes; h++)
            row[h] = (row[h] + stiffness * row[stride + h]) / (weight[h] + stiffness);
    }
}
