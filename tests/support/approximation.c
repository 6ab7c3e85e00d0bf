#include "support/approximation.h"

#include "transform/fft.h"
#include "transform/row.h"
#include "transform/slicq.h"

#include <math.h>
#include <string.h>

static double complex *two_layers(QvSlicq *slicq, const double *signal, int64_t n_frames,
                                  int64_t hop)
{
    int64_t n_in_slice = qv_cqt_n_coefficients(qv_slicq_cqt(slicq)), n_hops = n_frames / hop;
    g_autofree double complex *slice = g_new(double complex, n_in_slice),
                              *again = g_new(double complex, n_in_slice);
    double complex *layers = g_new0(double complex, n_in_slice *n_hops);
    g_autofree double *padded =
        memcpy(g_new0(double, n_frames + hop), signal, sizeof(double) * n_frames);
    const double *block = padded;
    for (int64_t n_left = n_frames + hop, m = 0; qv_slicq_analyze(slicq, &block, &n_left, slice);
         m++) {
        qv_slicq_store(slicq, (QvSlicePlace){m, n_hops}, slice, layers);
        qv_slicq_fetch(slicq, (QvSlicePlace){m, n_hops}, layers, again);
        for (int64_t i = 0; m < n_hops && i < n_in_slice; i++)
            g_assert_true(slice[i] == again[i]);
    }
    return layers;
}

double approximation_db(Approximation how, const double *signal, int64_t n_frames)
{
    int64_t hop = how.slicing.slice_frames / 2, n_hops = n_frames / hop;
    QvBankParams params = {
        {.bins_per_octave = 48, .min_hz = 50, .overlap = how.overlap, .window = how.shape},
        TEST_RATE,
        how.shortest_bins * (TEST_RATE / (2.0 * (double)hop)),
        QV_LAYOUT_RAGGED};
    g_autoptr(QvSlicq) slicq = qv_slicq_new(&params, how.slicing, NULL);
    const QvCqt *cqt = qv_slicq_cqt(slicq);
    int64_t n_in_layer = qv_cqt_n_coefficients(cqt) * n_hops / 2;
    g_autofree double complex *layers = two_layers(slicq, signal, n_frames, hop);

    g_autoptr(QvBank) whole = qv_bank_new(&params, n_frames, NULL);
    size_t size = sizeof(double complex) * n_frames;
    double complex *spectrum = qv_fft_alloc(size), *row = qv_fft_alloc(size),
                   *scratch = qv_fft_alloc(size);
    qv_fft_real(n_frames, memcpy(row, signal, sizeof(double) * n_frames), spectrum);
    double energy = 0, error = 0;
    for (int k = 1; k < qv_bank_n_bands(whole) - 1; k++) {
        int64_t n_columns = qv_bank_band(qv_cqt_bank(cqt), k)->n_columns * n_hops / 2;
        const double complex *s0 = layers + qv_cqt_row_offset(cqt, k) * n_hops / 2;
        /* A slice's grid can be a bin too coarse for the whole; every other column of twice it
         * serves. */
        int64_t step = 1 + (qv_bank_band(whole, k)->least_columns - 1) / n_columns;
        qv_row_analyze((QvRow){whole, k, step * n_columns}, spectrum, row, scratch);
        for (int64_t n = 0; n < n_columns; n++) {
            energy += pow(cabs(row[step * n]), 2) / (double)n_columns;
            error += pow(cabs(s0[n] + s0[n_in_layer + n] - row[step * n]), 2) / (double)n_columns;
        }
    }
    qv_fft_free(spectrum);
    qv_fft_free(row);
    qv_fft_free(scratch);
    return 10 * log10(energy / error);
}
