#include "transpose/silence.h"

#include "base/simd.h"

#include <math.h>
#include <stdlib.h>

/* Levels are peaks over short cells. The source's is held for a period of the lowest
 * sound and across the beats of a chord. The gain takes 2·SMOOTH_CELLS to open, and is open by the
 * time of the attack. */
#define CELL_S 0.0004
#define HOLD_CELLS 250
#define SMOOTH_CELLS 4
#define LEVEL_CELLS 15 /* to each side, so that the gain does not follow a low waveform */
#define EDGE_CELLS (SMOOTH_CELLS + LEVEL_CELLS + 5)
#define HEADROOM 10.0F

static int64_t cell_frames(int rate_hz)
{
    return MAX(1, (int64_t)(CELL_S * rate_hz));
}

QvMargins qv_silence_margins(int rate_hz)
{
    return (QvMargins){(HOLD_CELLS + EDGE_CELLS) * cell_frames(rate_hz),
                       EDGE_CELLS * cell_frames(rate_hz)};
}

QV_VECTORISED static float *cell_peaks(QvStretch stretch, const float *signals, int64_t n_cells)
{
    int64_t n_frames = cell_frames(stretch.rate_hz);
    float *peaks = g_new0(float, n_cells);
    for (int c = 0; c < stretch.n_channels; c++) {
        const float *sample = signals + c * stretch.stride;
        for (int64_t n = 0; n < n_cells; n++)
            peaks[n] = fmaxf(peaks[n], qv_peak_f(sample + n * n_frames, n_frames));
    }
    return peaks;
}

/* values[i] becomes the greatest of values[i … i + length − 1], by doubling. */
QV_VECTORISED static void spread(float *values, int64_t n, int64_t length)
{
    for (int64_t done = 1; done < length; done *= 2)
        for (int64_t i = 0, step = MIN(done, length - done); i + step < n; i++)
            values[i] = MAX(values[i], values[i + step]);
}

static float smooth_cut(const float *cuts)
{
    /* A binomial kernel, which sums to exactly 1. */
    static const float WEIGHTS[SMOOTH_CELLS + 1] = {70, 56, 28, 8, 1};
    float sum = 0;
    for (int i = -SMOOTH_CELLS; i <= SMOOTH_CELLS; i++)
        sum += WEIGHTS[abs(i)] * cuts[i];
    return sum / 256;
}

/* A cubic B-spline between the middle two cuts, since the corners of straight lines would click. */
static float spline_gain(const float cuts[4], float x)
{
    float y = 1 - x;
    return ((1 - cuts[0]) * y * y * y + (1 - cuts[1]) * (4 - 3 * x * x * (1 + y)) +
            (1 - cuts[2]) * (4 - 3 * y * y * (1 + x)) + (1 - cuts[3]) * x * x * x) /
           6;
}

void qv_silence_keep(QvStretch stretch, const float *source, float *moved)
{
    /* Cells are counted from frame 0, so that two stretches agree where they meet. */
    int64_t n_frames = cell_frames(stretch.rate_hz);
    int64_t lead = (n_frames - stretch.start % n_frames) % n_frames;
    int64_t n_cells = (stretch.n_frames - lead) / n_frames;
    moved += lead;
    g_autofree float *was = cell_peaks(stretch, source + lead, n_cells);
    g_autofree float *is = cell_peaks(stretch, moved, n_cells), *cuts = g_new0(float, n_cells);
    spread(was, n_cells, HOLD_CELLS + SMOOTH_CELLS + 1);
    spread(is, n_cells, 2 * LEVEL_CELLS + 1);
    for (int64_t n = HOLD_CELLS; n < n_cells; n++) {
        float level = is[n - LEVEL_CELLS], allowed = HEADROOM * was[n - HOLD_CELLS];
        cuts[n] = level > allowed ? 1 - allowed / level : 0;
    }
    float knots[4] = {0};
    for (int64_t n = HOLD_CELLS + SMOOTH_CELLS; n < n_cells - SMOOTH_CELLS - 2; n++) {
        memmove(knots, knots + 1, 3 * sizeof *knots);
        knots[3] = smooth_cut(cuts + n + 2);
        for (int64_t i = 0; knots[0] + knots[1] + knots[2] + knots[3] > 0 && i < n_frames; i++) {
            float gain = spline_gain(knots, (float)i / (float)n_frames);
            for (int c = 0; c < stretch.n_channels; c++)
                moved[c * stretch.stride + n * n_frames + i] *= gain;
        }
    }
}
