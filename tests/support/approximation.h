/* How close sliCQ comes to the whole transform: the paper's section 5.3. */
#pragma once

#include "support/signals.h"
#include "transform/slicing.h"

typedef struct {
    QvSlicing slicing;
    QvFilterShape shape;
    double overlap;
    int shortest_bins;
} Approximation;

/* The SNR of s0 + s1, on the paper's bank, for a signal of an even number of hops. */
double approximation_db(Approximation how, const double *signal, int64_t n_frames);
