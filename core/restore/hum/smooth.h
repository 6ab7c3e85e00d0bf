/* A smooth curve through uneven evidence, as a Kalman smoother would draw it. It is as supple as
 * the evidence warrants: stiff for the mains, and loose for a tape that wows. */
#pragma once

#include <glib.h>

typedef struct {
    int order;     /* 1 or 2: the differences of this order are small, */
    double memory; /* and stay alike for about so many points */
    /* Their likely size is one of `least`, 3 × `least`, 9 × `least` and so on. */
    double least;
    int n_sizes;
} QvHumPrior;

/* Replaces values[n], whose errors have the variances 1 / weights[n]. The curve may jump ahead of
 * each point of which is_cut[n] is true. Returns the likeliest size of the differences. */
double qv_hum_smooth(const QvHumPrior *prior, const double *weights, const guint8 *is_cut, int n,
                     double *values);
