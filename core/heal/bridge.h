/* Carries each frequency of a short-time spectrum across the columns that are missing. */
#pragma once

#include <complex.h>
#include <stdint.h>

/* The columns on each side that a prediction is made from. */
#define QV_BRIDGE_CONTEXT 32

/* All arrays are [n_bins][n_columns]. */
typedef struct {
    int64_t n_bins, n_columns;
    int64_t first, end; /* the columns that lie wholly within the recording */
    double step_s;
    const float *weights; /* above 0 where a value is missing */
    const float complex *sound;
    const float complex *noise; /* the spectrum of white noise, with a mean power of 1 */
} QvBridge;

/* Writes `predicted` where a value is missing. */
void qv_bridge_predict(const QvBridge *bridge, float complex *predicted);
