#include "transpose/pre-echo.h"

#include "base/simd.h"

#include <math.h>

/* Levels are peaks over cells of half a millisecond. The source's is held for a period of the
 * lowest sound and across the beats of a chord, and the gain is smoothed over a few cells. */
#define CELL_S 0.0005
#define HOLD_CELLS 200
#define SMOOTH_CELLS 2
#define EDGE_CELLS (2 * SMOOTH_CELLS + 2)

static int64_t cell_frames(const QvGrid *grid)
{
    int64_t n_frames = MAX(1, (int64_t)(CELL_S * grid->rate_hz));
    /* The margins must fit in a slice, and short slices smear little. */
    return (HOLD_CELLS + 2 * EDGE_CELLS) * n_frames <= grid->hop_frames ? n_frames : 0;
}

QvMargins qv_pre_echo_margins(const QvGrid *grid)
{
    return (QvMargins){(HOLD_CELLS + EDGE_CELLS) * cell_frames(grid),
                       EDGE_CELLS * cell_frames(grid)};
}

QV_VECTORISED static float *cell_peaks(const QvGrid *grid, const float *signals, int64_t n_cells)
{
    int64_t n_frames = cell_frames(grid);
    float *peaks = g_new0(float, n_cells);
    for (int c = 0; c < grid->n_channels; c++) {
        const float *sample = signals + c * grid->signal_stride;
        for (int64_t n = 0; n < n_cells; n++) {
            /* Magnitudes are in the order of their bits, and a maximum of integers vectorises. */
            gint32 peak = 0, bits = 0;
            memcpy(&peak, peaks + n, sizeof peak);
            for (int64_t i = 0; i < n_frames; i++, sample++) {
                memcpy(&bits, sample, sizeof bits);
                peak = MAX(peak, bits & G_MAXINT32);
            }
            memcpy(peaks + n, &peak, sizeof peak);
        }
    }
    return peaks;
}

static float greatest(const float *values, int64_t first, int64_t last)
{
    float most = 0;
    for (int64_t i = first; i <= last; i++)
        most = MAX(most, values[i]);
    return most;
}

void qv_pre_echo_remove(const QvGrid *grid, const float *source, float *moved, float headroom)
{
    int64_t n_frames = cell_frames(grid);
    if (n_frames == 0)
        return;
    int64_t n_cells = HOLD_CELLS + 2 * EDGE_CELLS + grid->hop_frames / n_frames;
    g_autofree float *was = cell_peaks(grid, source, n_cells);
    g_autofree float *is = cell_peaks(grid, moved, n_cells);
    g_autofree float *cuts = g_new0(float, n_cells);
    for (int64_t n = HOLD_CELLS; n < n_cells - SMOOTH_CELLS; n++) {
        float level = greatest(is, n - SMOOTH_CELLS, n + SMOOTH_CELLS);
        if (level <= headroom * was[n])
            continue;
        /* Looking ahead opens the gain fully by the time of the attack. */
        float allowed = headroom * greatest(was, n - HOLD_CELLS, n + SMOOTH_CELLS);
        cuts[n] = level > allowed ? 1 - allowed / level : 0;
    }
    float last_cut = 0;
    for (int64_t n = HOLD_CELLS + SMOOTH_CELLS; n < n_cells - SMOOTH_CELLS; n++) {
        float cut = (cuts[n] + 2 * cuts[n + 1] + cuts[n + 2]) / 4;
        for (int c = 0; (cut > 0 || last_cut > 0) && c < grid->n_channels; c++)
            for (int64_t i = 0; i < n_frames; i++)
                moved[c * grid->signal_stride + n * n_frames + i] *=
                    1 - last_cut - (cut - last_cut) * (float)i / (float)n_frames;
        last_cut = cut;
    }
}
