#include "heal/stft.h"

#include "transform/fft.h"

#include <string.h>

#define PARTS 8L        /* a step is looked at in this many parts */
#define HEARD_PARTS 14L /* to each side of a column; the window's last eighth is all but 0 */
#define HEARD_BINS 2    /* to each side of a bin */
#define LEAST_WEIGHT 0.02F
#define ROWS_PER_OCTAVE 48

QvStft *qv_stft_new(QvFrames frames, int64_t fft_frames)
{
    int64_t step = fft_frames / 4;
    QvStft *stft = g_new(QvStft, 1);
    *stft = (QvStft){.frames = frames,
                     .start = (frames.start / step - 2) * step,
                     .step = step,
                     .n_bins = fft_frames / 2 + 1,
                     .window = g_new(float, fft_frames)};
    stft->n_columns = (frames.end - stft->start) / step + 3;
    for (int64_t i = 0; i < fft_frames; i++)
        stft->window[i] = (float)((1 - cos(2 * G_PI * (double)i / (double)fft_frames)) /
                                  sqrt(6.0 * (double)step));
    return stft;
}

void qv_stft_free(QvStft *stft)
{
    g_free(stft->window);
    g_free(stft);
}

/* Where a column's window starts in a signal. */
static int64_t offset_of(const QvStft *stft, int64_t column)
{
    return stft->start + (column - 2) * stft->step - stft->frames.start;
}

float complex *qv_stft_analyze(const QvStft *stft, const double *signal)
{
    int64_t n = 4 * stft->step, n_frames = stft->frames.end - stft->frames.start;
    g_autoptr(QvFloats) frame = qv_fft_alloc(sizeof(float) * n);
    g_autoptr(QvComplexes) spectrum = qv_fft_alloc(sizeof(float complex) * stft->n_bins);
    float complex *spectra = g_new(float complex, stft->n_bins * stft->n_columns);
    for (int64_t column = 0; column < stft->n_columns; column++) {
        for (int64_t i = 0, at = offset_of(stft, column); i < n; i++, at++)
            frame[i] = at >= 0 && at < n_frames ? (float)signal[at] * stft->window[i] : 0;
        qv_fft_real_f(n, frame, spectrum);
        for (int64_t bin = 0; bin < stft->n_bins; bin++)
            spectra[bin * stft->n_columns + column] = spectrum[bin];
    }
    return spectra;
}

void qv_stft_synthesize(const QvStft *stft, const float complex *spectra, double *signal)
{
    int64_t n = 4 * stft->step, n_frames = stft->frames.end - stft->frames.start;
    g_autoptr(QvFloats) frame = qv_fft_alloc(sizeof(float) * n);
    g_autoptr(QvComplexes) spectrum = qv_fft_alloc(sizeof(float complex) * stft->n_bins);
    memset(signal, 0, sizeof(double) * n_frames);
    for (int64_t column = 0; column < stft->n_columns; column++) {
        for (int64_t bin = 0; bin < stft->n_bins; bin++)
            spectrum[bin] = spectra[bin * stft->n_columns + column];
        qv_ifft_real_f(n, spectrum, frame);
        for (int64_t i = 0, at = offset_of(stft, column); i < n; i++, at++)
            if (at >= 0 && at < n_frames)
                signal[at] += frame[i] * stft->window[i] / 4;
    }
}

/* Raises the weights of the bins around `bin` to one row of the mask. */
static void spread_row(const QvStft *stft, const float *parts, int64_t bin, float *weights)
{
    for (int64_t column = 0; column < stft->n_columns; column++) {
        float most = 0;
        for (int64_t i = MAX(0, column * PARTS - HEARD_PARTS);
             i <= MIN(column * PARTS + HEARD_PARTS, stft->n_columns * PARTS - 1); i++)
            most = MAX(most, parts[i]);
        for (int64_t b = MAX(0, bin - HEARD_BINS);
             most >= LEAST_WEIGHT && b <= MIN(bin + HEARD_BINS, stft->n_bins - 1); b++)
            weights[b * stft->n_columns + column] =
                MAX(weights[b * stft->n_columns + column], most);
    }
}

float *qv_stft_weights(const QvStft *stft, const QvMask *mask, int rate_hz)
{
    double bin_hz = rate_hz / (4.0 * (double)stft->step);
    QvMaskRow row = {0, (double)stft->start / rate_hz, (double)stft->step / PARTS / rate_hz,
                     PARTS * stft->n_columns};
    float *weights = g_new0(float, stft->n_bins * stft->n_columns);
    g_autofree float *parts = g_new(float, 2 * row.n_columns);
    /* Low down, a mark may be much narrower than a bin. */
    while (row.hz <= rate_hz / 2.0) {
        QvFill fill = qv_mask_row(mask, &row, parts, parts + row.n_columns);
        for (int64_t i = 1; fill == QV_FILL_CONSTANT && i < row.n_columns; i++)
            parts[i] = parts[0];
        if (fill != QV_FILL_ZERO)
            spread_row(stft, parts, llround(row.hz / bin_hz), weights);
        row.hz += CLAMP(row.hz * G_LN2 / ROWS_PER_OCTAVE, MIN(0.5, bin_hz), bin_hz);
    }
    return weights;
}
