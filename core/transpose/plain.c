#include "transpose/plain.h"

#include "base/simd.h"
#include "transform/fft.h"
#include "transform/row.h"
#include "transpose/angle.h"

static gboolean lands(const QvGrid *grid, const QvBand *band, double ratio)
{
    const QvBand *lowest = qv_bank_band(grid->bank, 1);
    return ratio * band->centre_hz >= lowest->centre_hz - lowest->bandwidth_hz / 2 &&
           ratio * (band->centre_hz - band->bandwidth_hz / 2) < grid->rate_hz / 2.0;
}

/* Room for the band, and for its dual once that is scaled. */
static int64_t columns_for(const QvBand *band, double ratio)
{
    return 1L << g_bit_storage((gulong)(MAX(ratio, 1) * (double)(band->least_columns + 4)));
}

QV_VECTORISED static void turn(float complex *row, int64_t n, double first_turns, double step_turns)
{
    float *parts = (float *)row;
    for (int64_t i = 0; i < n; i++) {
        guint32 angle = qv_turns_fix(first_turns + step_turns * (double)(int)i);
        float cosine = qv_turns_cosine(angle), sine = qv_turns_sine(angle);
        float real = parts[2 * i], imaginary = parts[2 * i + 1];
        parts[2 * i] = real * cosine - imaginary * sine;
        parts[2 * i + 1] = real * sine + imaginary * cosine;
    }
}

static void add_dual(const QvGrid *grid, QvRow row, double ratio, const float complex *bins,
                     float complex *spectrum)
{
    const QvBand *origin = qv_bank_band(grid->bank, row.band);
    for (int64_t bin = (int64_t)ceil(ratio * (double)origin->first_bin); bin < grid->hop_frames;
         bin++) {
        double at = (double)bin / ratio - (double)origin->first_bin;
        int64_t i = (int64_t)at;
        if (i + 1 >= origin->n_bins)
            break;
        double dual = origin->dual[i] + (at - (double)i) * (origin->dual[i + 1] - origin->dual[i]);
        spectrum[bin] += (float)(dual * (double)grid->hop_frames / (double)row.n_columns) *
                         bins[bin & (row.n_columns - 1)];
    }
}

static void shift_spectrum(const QvGrid *grid, double ratio, int64_t slice, const float complex *in,
                           float complex *out)
{
    int n_bands = qv_bank_n_bands(grid->bank);
    int64_t most = 0;
    for (int k = 1; k < n_bands - 1; k++)
        if (lands(grid, qv_bank_band(grid->bank, k), ratio))
            most = MAX(most, columns_for(qv_bank_band(grid->bank, k), ratio));
    g_autoptr(QvComplexes) values = qv_fft_alloc(sizeof(float complex) * (most + 1));
    g_autoptr(QvComplexes) bins = qv_fft_alloc(sizeof(float complex) * (most + 1));
    for (int k = 0; k < n_bands; k++) {
        const QvBand *band = qv_bank_band(grid->bank, k);
        for (int64_t i = 0; band->plateau && i < band->n_bins; i++)
            out[band->first_bin + i] +=
                band->filter_f[i] * band->dual_f[i] * in[band->first_bin + i];
        if (band->plateau || !lands(grid, band, ratio))
            continue;
        QvRow row = {grid->bank, k, columns_for(band, ratio)};
        double hop_turns = (ratio - 1) * band->centre_hz * (double)grid->hop_frames / grid->rate_hz;
        qv_row_analyze_f(row, in, values, bins);
        turn(values, row.n_columns, hop_turns * (double)(slice - 1),
             2 * hop_turns / (double)row.n_columns);
        qv_fft_f(row.n_columns, values, bins);
        add_dual(grid, row, ratio, bins, out);
    }
}

void qv_plain_shift(const QvGrid *grid, double ratio, int64_t slice, float *signals)
{
    size_t size = sizeof(float complex) * grid->spectrum_stride;
    g_autoptr(QvComplexes) in = qv_fft_alloc(size), out = qv_fft_alloc(size);
    for (int c = 0; c < grid->n_channels; c++) {
        float *signal = signals + c * grid->signal_stride;
        for (int64_t i = 0; i < grid->slice_frames; i++)
            signal[i] *= grid->window[i];
        qv_fft_real_f(grid->slice_frames, signal, in);
        shift_spectrum(grid, ratio, slice, in, memset(out, 0, size));
        qv_grid_synthesize(grid, out, signal);
    }
}
