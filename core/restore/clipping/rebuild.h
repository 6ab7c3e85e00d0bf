/* Two ways to fill in clipped samples from the sound around them. */
#pragma once

#include <glib.h>
#include <stdint.h>

typedef struct {
    int rate_hz, n_frames;
    double *sound; /* [n_frames], scaled to levels of about 1; the clipped samples are rewritten */
    int n_clipped;
    int *at;        /* [n_clipped], rising */
    double *bounds; /* [n_clipped]: each sample is at least this far from 0, on this side */
    double noise;   /* the power of what was added to the sound after it was clipped */
} QvClipped;

/* `value`, or the bound of clipped sample j if it falls short of that. */
static inline double qv_clipped_limit(const QvClipped *clipped, int j, double value)
{
    double bound = clipped->bounds[j];
    return bound > 0 ? MAX(value, bound) : MIN(value, bound);
}

/* The first clipped sample at or after `frame`, searching on from sample j. */
static inline int qv_clipped_seek(const QvClipped *clipped, int j, int frame)
{
    while (j < clipped->n_clipped && clipped->at[j] < frame)
        j++;
    return j;
}

/* A size at which the FFT is quick: the least of 4, 5 or 6 times a power of 2 that lasts so long.
 */
static inline int qv_clipped_fft_size(const QvClipped *clipped, double duration_s)
{
    for (int unit = 16;; unit *= 2)
        for (int size = 4 * unit; size <= 6 * unit; size += unit)
            if (size >= duration_s * clipped->rate_hz)
                return size;
}

/* The order of model that serves best, and the highest that is quick enough for these samples,
 * which is 0 if it would be too low to help. */
int qv_autoregressive_best_order(int rate_hz);
int qv_autoregressive_affordable_order(const QvClipped *clipped);
/* Improves on what the clipped samples hold, in up to `n_rounds` rounds. */
void qv_rebuild_autoregressive(QvClipped *clipped, int order, int n_rounds);

void qv_rebuild_sparse(QvClipped *clipped);
