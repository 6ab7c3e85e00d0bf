/* One channel of the sound around a wound, and measures of it. Frames count from its start. */
#pragma once

#include "base/frames.h"

typedef struct {
    double *samples;
    int64_t n_frames;
    int rate_hz;
} QvWoundExcerpt;

double qv_mean_power(const double *samples, int64_t n);
/* The value that `fraction` of them lie below. It leaves them sorted. */
double qv_quantile(double *values, int64_t n, double fraction);
