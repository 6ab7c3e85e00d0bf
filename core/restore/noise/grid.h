/* An STFT over one block, with the noise's power in each of its cells. */
#pragma once

#include "base/frames.h"
#include "restore/stft.h"

/* Column n is centred on frame n·hop of the block. Signals, too, are indexed from its start. */
typedef struct {
    QvTightStft *stft;
    int64_t block_frames;
    float *at_start, *at_end; /* [n_bins]: 1 over the noise's power, at the block's ends */
} QvNoiseGrid;

QvNoiseGrid *qv_noise_grid_new(QvTightStft *stft, int64_t block_frames); /* takes `stft` over */
void qv_noise_grid_free(QvNoiseGrid *grid);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvNoiseGrid, qv_noise_grid_free)

/* From levels[n_bins] (see spectrum.h), for sound that was divided by 2 to the `exponent`. */
void qv_noise_grid_set(QvNoiseGrid *grid, const float *at_start, const float *at_end, int exponent);

/* The columns that cover `frames`. They reach up to a window beyond. */
QvFrames qv_noise_grid_columns(const QvNoiseGrid *grid, QvFrames frames);

/* Also gives ratios[n_bins], the power over the noise's, unless that is NULL. */
void qv_noise_grid_analyze(QvNoiseGrid *grid, const float *signal, int64_t n, float complex *column,
                           float *ratios);
/* Adds the sound of column n times gains[n_bins], and destroys the column. */
void qv_noise_grid_add(QvNoiseGrid *grid, float complex *column, const float *gains, int64_t n,
                       float *signal);

/* The last columns of a grid and their ratios, by their number. */
#define QV_RING_ROWS 16 /* a power of 2 */

typedef struct {
    int64_t stride;
    float complex *columns;
    float *rows;
} QvColumnRing;

QvColumnRing qv_column_ring_make(const QvNoiseGrid *grid);
void qv_column_ring_clear(QvColumnRing *ring);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QvColumnRing, qv_column_ring_clear)

static inline float complex *qv_column_ring_column(const QvColumnRing *ring, int64_t n)
{
    return ring->columns + (n & (QV_RING_ROWS - 1)) * ring->stride;
}

static inline float *qv_column_ring_ratios(const QvColumnRing *ring, int64_t n)
{
    return ring->rows + (n & (QV_RING_ROWS - 1)) * ring->stride;
}
