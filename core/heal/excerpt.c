#include "heal/excerpt.h"

#include "base/compare.h"

#include <stdlib.h>

double qv_mean_power(const double *samples, int64_t n)
{
    double sum = 0;
    for (int64_t i = 0; i < n; i++)
        sum += samples[i] * samples[i];
    return sum / (double)n;
}

double qv_quantile(double *values, int64_t n, double fraction)
{
    qsort(values, n, sizeof(double), qv_compare_doubles);
    return values[(int64_t)(fraction * (double)(n - 1))];
}
