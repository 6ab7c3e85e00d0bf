#include "transform/grid.h"

#include "base/simd.h"
#include "transform/fft.h"

#include <math.h>
#include <string.h>

/* Around a whole recording lies half an ordinary slice of silence, for the filters to ring in. */
int64_t qv_grid_slice_frames_for(const QvGridParams *params)
{
    QvSlicing ordinary = params->slicing;
    int64_t hop = params->whole_frames + ordinary.slice_frames + ordinary.transition_frames;
    return params->whole_frames ? 2 * qv_fft_fast_length(hop) : ordinary.slice_frames;
}

static void make_windows(QvGrid *grid)
{
    grid->window = qv_slicing_new_window(grid->slicing);
    grid->synthesis_window = qv_slicing_new_synthesis_window(grid->slicing);
    grid->margin_frames = MAX(0, (grid->hop_frames - grid->slicing.transition_frames) / 2 - 1);
}

static void make_inverse_filter_sum(QvGrid *grid)
{
    grid->inverse_filter_sum = g_new0(float, grid->hop_frames + 1);
    for (int k = 0; k < qv_bank_n_bands(grid->bank); k++) {
        const QvBand *band = qv_bank_band(grid->bank, k);
        for (int64_t i = 0; i < band->n_bins; i++)
            grid->inverse_filter_sum[band->first_bin + i] += band->filter_f[i];
    }
    for (int64_t j = 0; j <= grid->hop_frames; j++)
        grid->inverse_filter_sum[j] = 1 / grid->inverse_filter_sum[j];
}

QvGrid *qv_grid_new(const QvGridParams *params, GError **error)
{
    QvGrid grid = {
        .rate_hz = params->rate_hz,
        .n_channels = params->n_channels,
        .slicing = {qv_grid_slice_frames_for(params), params->slicing.transition_frames},
        .origin = params->whole_frames / 2,
        .is_reference = params->is_reference,
    };
    /* Both engines take the bandwidth floor from the ordinary slice, so that they agree. */
    QvBankParams bank = qv_slicing_bank_params(params->slicing, &params->settings, grid.rate_hz);
    grid.slice_frames = grid.slicing.slice_frames;
    grid.hop_frames = grid.slice_frames / 2;
    grid.signal_stride = (grid.slice_frames + 15) / 16 * 16;
    grid.spectrum_stride = (grid.hop_frames + 8) / 8 * 8;
    grid.bank = qv_bank_new(&bank, grid.slice_frames, error);
    if (!grid.bank)
        return NULL;
    make_windows(&grid);
    make_inverse_filter_sum(&grid);
    return g_memdup2(&grid, sizeof grid);
}

void qv_grid_free(QvGrid *grid)
{
    qv_bank_unref(grid->bank);
    g_clear_pointer(&grid->wide_bank, qv_bank_unref);
    g_free(grid->window);
    g_free(grid->inverse_filter_sum);
    g_free(grid->synthesis_window);
    g_free(grid);
}

const QvBank *qv_grid_wide_bank(const QvGrid *grid)
{
    QvBank **bank = &((QvGrid *)grid)->wide_bank;
    if (g_once_init_enter(bank))
        g_once_init_leave(bank, qv_bank_new_wide(qv_bank_params(grid->bank), grid->slice_frames));
    return *bank;
}

int64_t qv_grid_hop_at(const QvGrid *grid, int64_t frame)
{
    int64_t offset = frame - grid->origin;
    return offset / grid->hop_frames - (offset % grid->hop_frames < 0);
}

int64_t qv_grid_hop_start(const QvGrid *grid, int64_t hop)
{
    return grid->origin + hop * grid->hop_frames;
}

int64_t qv_grid_slice_start(const QvGrid *grid, int64_t slice)
{
    return qv_grid_hop_start(grid, slice - 1);
}

QvFrames qv_grid_slices_over(const QvGrid *grid, QvFrames frames)
{
    return (QvFrames){qv_grid_slice_start(grid, qv_grid_hop_at(grid, frames.start)),
                      qv_grid_hop_start(grid, qv_grid_hop_at(grid, frames.end - 1) + 2)};
}

float *qv_grid_new_signals(const QvGrid *grid)
{
    return qv_fft_alloc0(sizeof(float) * grid->signal_stride * grid->n_channels);
}

float complex *qv_grid_new_spectra(const QvGrid *grid)
{
    return qv_fft_alloc0(sizeof(float complex) * grid->spectrum_stride * grid->n_channels);
}

QV_VECTORISED void qv_grid_synthesize(const QvGrid *grid, float complex *spectrum, float *signal)
{
    qv_ifft_real_f(grid->slice_frames, spectrum, signal);
    float scale = 1.0F / (float)grid->slice_frames;
    for (int64_t i = 0; i < grid->slice_frames; i++)
        signal[i] *= scale * grid->synthesis_window[i];
}

QV_VECTORISED void qv_grid_overlap_add(const QvGrid *grid, int64_t slice, const float *part,
                                       QvFrames frames, float *sum)
{
    int64_t start = qv_grid_slice_start(grid, slice);
    int64_t end = MIN(frames.end, start + grid->slice_frames);
    for (int64_t t = MAX(frames.start, start); t < end; t++)
        sum[t - frames.start] += part[t - start];
}
