#include "render/grid.h"

#include "base/error.h"
#include "base/simd.h"
#include "transform/fft.h"

#include <math.h>
#include <string.h>

/* Around the recording lies half an ordinary slice of silence, for the filters to ring in. */
static QvSlicing whole_slicing(QvSlicing ordinary, int64_t n_frames)
{
    int64_t hop = n_frames + ordinary.slice_frames + ordinary.transition_frames;
    return (QvSlicing){2 * qv_fft_fast_length(hop), ordinary.transition_frames};
}

/* Of the sliced engine this counts the least: a layer that stays at its pitch may cost it nothing.
 */
static double bytes_needed(const QvGrid *grid, const QvProject *project, gboolean whole)
{
    const QvTransformSettings *settings = &project->transform;
    double per_frame = 48 + 16 * settings->overlap; /* windows, plans and the bank */
    for (int i = 0; i < qv_project_n_layers(project); i++) {
        per_frame += whole || i == 0 ? 24 * grid->n_channels : 0;
        double semitones = qv_project_layer(project, i)->semitones;
        if (semitones != 0)
            per_frame += (whole ? 160 : 40) * settings->overlap * exp2(MAX(semitones, 0) / 12) *
                         grid->n_channels;
    }
    return per_frame * (double)grid->slice_frames;
}

static void make_windows(QvGrid *grid)
{
    grid->window = qv_slicing_new_window(grid->slicing);
    grid->synthesis_window = qv_slicing_new_synthesis_window(grid->slicing);
    grid->margin_frames = MAX(0, (grid->hop_frames - grid->slicing.transition_frames) / 2 - 1);
}

static void make_evener(QvGrid *grid)
{
    grid->evener = g_new0(float, grid->hop_frames + 1);
    for (int k = 0; k < qv_bank_n_bands(grid->bank); k++) {
        const QvBand *band = qv_bank_band(grid->bank, k);
        for (int64_t i = 0; i < band->n_bins; i++)
            grid->evener[band->first_bin + i] += band->filter_f[i];
    }
    for (int64_t j = 0; j <= grid->hop_frames; j++)
        grid->evener[j] = 1 / grid->evener[j];
}

QvGrid *qv_grid_new(QvSource *source, const QvProject *project, const QvRenderOptions *options,
                    GError **error)
{
    QvGrid grid = {
        .rate_hz = qv_source_rate_hz(source),
        .n_channels = qv_source_n_channels(source),
        .slicing = options->slicing,
        .is_reference = options->rectangular || options->engine == QV_ENGINE_WHOLE,
    };
    if (grid.slicing.slice_frames == 0)
        grid.slicing = qv_slicing_default(grid.rate_hz);
    if (!qv_slicing_check(grid.slicing, error))
        return NULL;
    /* Both engines take the bandwidth floor from the ordinary slice, so that they agree. */
    QvBankParams params = qv_slicing_bank_params(grid.slicing, &project->transform, grid.rate_hz);

    gboolean whole = options->engine == QV_ENGINE_WHOLE;
    if (whole) {
        grid.slicing = whole_slicing(grid.slicing, qv_source_n_frames(source));
        grid.origin = qv_source_n_frames(source) / 2;
    }
    grid.slice_frames = grid.slicing.slice_frames;
    grid.hop_frames = grid.slice_frames / 2;
    grid.signal_stride = (grid.slice_frames + 15) / 16 * 16;
    grid.spectrum_stride = (grid.hop_frames + 8) / 8 * 8;
    if (!qv_check_memory(bytes_needed(&grid, project, whole), error))
        return NULL;
    grid.bank = qv_bank_new(&params, grid.slice_frames, error);
    if (!grid.bank)
        return NULL;
    make_windows(&grid);
    make_evener(&grid);
    return g_memdup2(&grid, sizeof grid);
}

void qv_grid_free(QvGrid *grid)
{
    qv_bank_unref(grid->bank);
    g_free(grid->window);
    g_free(grid->evener);
    g_free(grid->synthesis_window);
    g_free(grid);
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
