#include "render/thinning.h"

#include "base/simd.h"

#define REACH 7 /* odd taps to each side */

int64_t qv_thinning_columns(const QvBand *band)
{
    int64_t n_columns = band->n_columns;
    while (n_columns % 4 == 0 && n_columns / 2 >= MAX(2 * band->least_columns, 4L * REACH))
        n_columns /= 2;
    return n_columns;
}

/* A half-band filter, fitted by least squares with the weight that a Hann band gives each rate. */
QV_VECTORISED static void halve(float *restrict weights, int64_t n, float *restrict scratch)
{
    static const float TAPS[REACH] = {0.3135589F, -0.0925099F, 0.0430354F, -0.0203881F,
                                      0.0085752F, -0.0028026F, 0.0005311F};
    float *even = scratch, *odd = scratch + n + REACH;
    for (int64_t i = 0; i < n; i++) {
        even[i] = weights[2 * i];
        odd[i] = weights[2 * i + 1];
    }
    for (int i = 0; i < REACH; i++) { /* a slice is a circle */
        odd[-1 - i] = odd[n - 1 - i];
        odd[n + i] = odd[i];
    }
    for (int64_t i = 0; i < n; i++) {
        float sum = 0.5F * even[i];
        for (int t = 0; t < REACH; t++)
            sum += TAPS[t] * (odd[i + t] + odd[i - 1 - t]);
        weights[i] = sum;
    }
}

void qv_thinning_apply(int64_t n_from, int64_t n_to, float *weights, float *scratch)
{
    for (int64_t n = n_from / 2; n >= n_to; n /= 2)
        halve(weights, n, scratch);
}
