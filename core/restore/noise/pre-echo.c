/* In an STFT of about 6 ms, what is both weaker than the noise was and much weaker than what comes
 * next is taken to be pre-echo. */
#include "restore/noise/pre-echo.h"

#include "base/simd.h"

#include <math.h>

#define SHRINK 4           /* the short window over this one */
#define AHEAD_COLUMNS 12   /* 35 ms, which is as far as the longer windows spread a sound */
#define PAST_COLUMNS 3     /* a sound is held for 9 ms, so that its pitch pulses count as one */
#define ECHO_SHARE 0.01F   /* of the power that comes next: −20 dB */
#define LEAST_RATIO 1e-20F /* keeps 0 from being divided by 0 */

G_STATIC_ASSERT(PAST_COLUMNS + AHEAD_COLUMNS < QV_RING_ROWS);
G_STATIC_ASSERT(AHEAD_COLUMNS + 2 <= 2 * SHRINK * QV_PRE_ECHO_REACH_WINDOWS);

/* A bin hears the short grid's bins to each side. It has half as many hops in a window, so noise
 * is twice as strong in it. */
static void widen(const float *inverses, int64_t n_bins, float *widened)
{
    for (int64_t bin = 0; bin * SHRINK < n_bins; bin++) {
        float power = 0;
        for (int64_t i = 1 - SHRINK; i < SHRINK; i++) {
            int64_t from = CLAMP(bin * SHRINK + i, 0, n_bins - 1);
            power += (float)(SHRINK - ABS(i)) / (SHRINK * SHRINK) / inverses[from];
        }
        widened[bin] = 1 / (2 * power);
    }
}

QV_VECTORISED static void find_gains(const QvColumnRing *ring, int64_t n, float *restrict gains)
{
    const float *rows[PAST_COLUMNS + 1 + AHEAD_COLUMNS], **here = rows + PAST_COLUMNS;
    for (int i = -PAST_COLUMNS; i <= AHEAD_COLUMNS; i++)
        here[i] = qv_column_ring_ratios(ring, n + i);
    QV_INDEPENDENT
    for (int64_t bin = 0; bin < ring->stride; bin++) {
        float held = LEAST_RATIO, next = 0;
        for (int i = -PAST_COLUMNS; i <= 0; i++)
            held = MAX(held, here[i][bin]);
        for (int i = 1; i <= AHEAD_COLUMNS; i++)
            next = MAX(next, here[i][bin]);
        float echo = ECHO_SHARE * next;
        echo = MIN(echo, 1);
        gains[bin] = echo / (echo + held);
    }
}

void qv_pre_echo_add(const QvNoiseGrid *short_grid, const float *denoised, QvFrames frames,
                     float *noise)
{
    int64_t size = short_grid->stft->size / SHRINK;
    g_autoptr(QvNoiseGrid) grid =
        qv_noise_grid_new(qv_tight_stft_new(size, size / 2), short_grid->block_frames);
    widen(short_grid->at_start, short_grid->stft->n_bins, grid->at_start);
    widen(short_grid->at_end, short_grid->stft->n_bins, grid->at_end);
    g_auto(QvColumnRing) ring = qv_column_ring_make(grid);
    g_autoptr(QvFloats) gains = qv_fft_alloc(sizeof(float) * ring.stride);

    QvFrames columns = qv_noise_grid_columns(grid, frames);
    for (int64_t n = columns.start - PAST_COLUMNS - AHEAD_COLUMNS; n < columns.end; n++) {
        int64_t ahead = n + AHEAD_COLUMNS;
        qv_noise_grid_analyze(grid, denoised, ahead, qv_column_ring_column(&ring, ahead),
                              qv_column_ring_ratios(&ring, ahead));
        if (n < columns.start)
            continue;
        find_gains(&ring, n, gains);
        qv_noise_grid_add(grid, qv_column_ring_column(&ring, n), gains, n, noise);
    }
}
