#include "support/approximation.h"

#include "transform/fft.h"
#include "transform/row.h"
#include "transform/slicing.h"

#include <math.h>
#include <string.h>

/* Adds slice m to the paper's two-layer array s, for a signal of an even number of hops:
 * layers[2][n_coefficients · n_hops / 2]. Band k's row starts at its offset times n_hops / 2.
 * Slices wrap around, as in Algorithm 3. */
static void add_slice(const QvCqt *cqt, const double complex *slice, int64_t m,
                      double complex *layers, int64_t n_hops)
{
    const QvBank *bank = qv_cqt_bank(cqt);
    for (int k = 0; k < qv_bank_n_bands(bank); k++) {
        int64_t n_in_hop = qv_bank_band(bank, k)->n_columns / 2, offset = qv_cqt_row_offset(cqt, k);
        double complex *row = layers + (m % 2 * qv_cqt_n_coefficients(cqt) + offset) * n_hops / 2;
        for (int64_t n = 0; n < 2 * n_in_hop; n++)
            row[((m - 1 + n_hops) * n_in_hop + n) % (n_hops * n_in_hop)] += slice[offset + n];
    }
}

static double complex *two_layers(QvSlicq *slicq, const double *signal, int64_t n_frames,
                                  int64_t hop)
{
    int64_t n_in_slice = qv_cqt_n_coefficients(qv_slicq_cqt(slicq)), n_hops = n_frames / hop;
    g_autofree double complex *slice = g_new(double complex, n_in_slice);
    double complex *layers = g_new0(double complex, n_in_slice *n_hops);
    g_autofree double *padded =
        memcpy(g_new0(double, n_frames + hop), signal, sizeof(double) * n_frames);
    const double *block = padded;
    for (int64_t n_left = n_frames + hop, m = 0; qv_slicq_analyze(slicq, &block, &n_left, slice);
         m++)
        add_slice(qv_slicq_cqt(slicq), slice, m, layers, n_hops);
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
