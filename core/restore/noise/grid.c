#include "restore/noise/grid.h"

#include "base/simd.h"

/* To either side of the sound's peak: 210 dB, which leaves room in a float for sums of ratios. */
#define MOST_LEVEL 70.0F

QvNoiseGrid *qv_noise_grid_new(QvTightStft *stft, int64_t block_frames)
{
    QvNoiseGrid *grid = g_new(QvNoiseGrid, 1);
    *grid = (QvNoiseGrid){stft, block_frames, qv_fft_alloc(sizeof(float) * stft->n_bins),
                          qv_fft_alloc(sizeof(float) * stft->n_bins)};
    return grid;
}

void qv_noise_grid_free(QvNoiseGrid *grid)
{
    qv_tight_stft_free(grid->stft);
    qv_fft_free(grid->at_start);
    qv_fft_free(grid->at_end);
    g_free(grid);
}

QV_VECTORISED static void invert(const float *levels, int64_t n_bins, int exponent,
                                 float *restrict inverses)
{
    for (int64_t bin = 0; bin < n_bins; bin++) {
        float level = levels[bin] - (float)(2 * exponent);
        inverses[bin] = qv_fast_exp2(-CLAMP(level, -MOST_LEVEL, MOST_LEVEL));
    }
}

void qv_noise_grid_set(QvNoiseGrid *grid, const float *at_start, const float *at_end, int exponent)
{
    invert(at_start, grid->stft->n_bins, exponent, grid->at_start);
    invert(at_end, grid->stft->n_bins, exponent, grid->at_end);
}

static int64_t divide_down(int64_t a, int64_t b)
{
    return a / b - (a % b < 0);
}

QvFrames qv_noise_grid_columns(const QvNoiseGrid *grid, QvFrames frames)
{
    int64_t half = grid->stft->size / 2, hop = grid->stft->hop;
    return (QvFrames){divide_down(frames.start - half, hop) + 1,
                      divide_down(frames.end - 1 + half, hop) + 1};
}

QV_VECTORISED static void take_ratios(const QvNoiseGrid *grid, const float complex *column,
                                      float part, float *restrict ratios)
{
    const float *at_start = grid->at_start, *at_end = grid->at_end;
    int64_t n_bins = grid->stft->n_bins;
    for (int64_t bin = 0; bin < n_bins; bin++)
        ratios[bin] = qv_power_f(column[bin]) * ((1 - part) * at_start[bin] + part * at_end[bin]);
}

void qv_noise_grid_analyze(QvNoiseGrid *grid, const float *signal, int64_t n, float complex *column,
                           float *ratios)
{
    int64_t centre = n * grid->stft->hop;
    qv_tight_stft_analyze(grid->stft, signal + centre - grid->stft->size / 2, column);
    if (ratios)
        take_ratios(grid, column, CLAMP((float)centre / (float)grid->block_frames, 0, 1), ratios);
}

QV_VECTORISED static void apply(const float *gains, int64_t n_bins, float complex *restrict column)
{
    for (int64_t bin = 0; bin < n_bins; bin++)
        column[bin] *= gains[bin];
}

void qv_noise_grid_add(QvNoiseGrid *grid, float complex *column, const float *gains, int64_t n,
                       float *signal)
{
    apply(gains, grid->stft->n_bins, column);
    qv_tight_stft_add(grid->stft, column, signal + n * grid->stft->hop - grid->stft->size / 2);
}

QvColumnRing qv_column_ring_make(const QvNoiseGrid *grid)
{
    int64_t stride = grid->stft->stride;
    return (QvColumnRing){stride, qv_tight_stft_new_columns(grid->stft, QV_RING_ROWS),
                          qv_fft_alloc0(sizeof(float) * stride * QV_RING_ROWS)};
}

void qv_column_ring_clear(QvColumnRing *ring)
{
    qv_fft_free(ring->columns);
    qv_fft_free(ring->rows);
}
