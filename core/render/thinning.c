#include "render/thinning.h"

#include "base/simd.h"

/* Columns for each bin of the band. */
#define DRAWN 24
#define APPLIED 2

#define REACH 4 /* odd taps to each side */

static int64_t halved(int64_t n_columns, int64_t least)
{
    while (n_columns % 4 == 0 && n_columns / 2 >= MAX(least, 4 * REACH))
        n_columns /= 2;
    return n_columns;
}

QvThinning qv_thinning_for(const QvBand *band)
{
    int64_t n_drawn = halved(band->n_columns, DRAWN * band->least_columns);
    return (QvThinning){n_drawn, halved(n_drawn, APPLIED * band->least_columns)};
}

/* A half-band filter that is flat to 0.0007 over half of what is kept, and exact at 0 Hz. */
QV_VECTORISED static void halve(float *restrict weights, int64_t n, float *restrict scratch)
{
    static const float TAPS[REACH] = {0.30485F, -0.07112F, 0.01956F, -0.00329F};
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

void qv_thinning_apply(QvThinning thinning, float *weights, float *scratch)
{
    for (int64_t n = thinning.n_drawn / 2; n >= thinning.n_applied; n /= 2)
        halve(weights, n, scratch);
}
