/* The sliCQ round trip against the FFTW calls that it cannot do without. */
#include "bench/bench.h"
#include "transform/fft.h"
#include "transform/slicing.h"

#include <fftw3.h>

#define N_SLICES 64
static const QvSlicing SLICING = {65536, 16384};

static double round_trip_s(QvSlicq *slicq, const float *signal, float complex *coefficients)
{
    g_autofree float *hop = g_new(float, SLICING.slice_frames / 2);
    int64_t n_frames = N_SLICES * SLICING.slice_frames / 2;
    double start_s = bench_now_s();
    while (qv_slicq_analyze_f(slicq, &signal, &n_frames, coefficients))
        qv_slicq_synthesize_f(slicq, coefficients, hop);
    return bench_now_s() - start_s;
}

/* Each row is written to its place among the coefficients and read from there, as it must be. */
static double bare_calls_s(const QvCqt *cqt, float complex *coefficients)
{
    const QvBank *bank = qv_cqt_bank(cqt);
    int n = (int)SLICING.slice_frames, n_bands = qv_bank_n_bands(bank);
    g_autoptr(QvFloats) slice = qv_fft_alloc0(sizeof(float) * n);
    g_autoptr(QvComplexes) spectrum = qv_fft_alloc0(sizeof(float complex) * n),
                           row = qv_fft_alloc0(sizeof(float complex) * n);
    g_autoptr(GPtrArray) plans = g_ptr_array_new_with_free_func((GDestroyNotify)fftwf_destroy_plan);
    g_ptr_array_add(plans, fftwf_plan_dft_r2c_1d(n, slice, spectrum, FFTW_ESTIMATE));
    for (int i = 0; i < 2 * n_bands; i++) {
        int n_columns = (int)qv_bank_band(bank, i % n_bands)->n_columns;
        float complex *place = coefficients + qv_cqt_row_offset(cqt, i % n_bands);
        g_ptr_array_add(
            plans, i < n_bands
                       ? fftwf_plan_dft_1d(n_columns, row, place, FFTW_BACKWARD, FFTW_ESTIMATE)
                       : fftwf_plan_dft_1d(n_columns, place, row, FFTW_FORWARD, FFTW_ESTIMATE));
    }
    g_ptr_array_add(plans, fftwf_plan_dft_c2r_1d(n, spectrum, slice, FFTW_ESTIMATE));
    double start_s = bench_now_s();
    for (int m = 0; m < N_SLICES; m++)
        for (guint i = 0; i < plans->len; i++)
            fftwf_execute(plans->pdata[i]);
    return bench_now_s() - start_s;
}

void bench_transform(void)
{
    int64_t n_frames = N_SLICES * SLICING.slice_frames / 2;
    g_autofree double *noise = test_noise(n_frames, 1);
    g_autofree float *signal = g_new(float, n_frames);
    for (int64_t i = 0; i < n_frames; i++)
        signal[i] = (float)noise[i];
    for (int ragged = 1; ragged >= 0; ragged--) {
        QvBankParams params = {{.bins_per_octave = 48, .min_hz = 50, .overlap = 1},
                               TEST_RATE,
                               0,
                               ragged ? QV_LAYOUT_RAGGED : QV_LAYOUT_RECTANGULAR};
        g_autoptr(QvSlicq) slicq = qv_slicq_new(&params, SLICING, NULL);
        g_autoptr(QvComplexes) coefficients =
            qv_fft_alloc0(sizeof(float complex) * qv_cqt_n_coefficients(qv_slicq_cqt(slicq)));
        double ours[BENCH_RUNS], bare[BENCH_RUNS];
        for (int i = 0; i < BENCH_RUNS; i++) {
            ours[i] = round_trip_s(slicq, signal, coefficients);
            bare[i] = bare_calls_s(qv_slicq_cqt(slicq), coefficients);
        }
        bench_row(ragged ? "sliCQ round trip, ragged, over its bare FFTW calls"
                         : "the same, rectangular",
                  "%.2f (%.0f M samples/s)", bench_median(ours) / bench_median(bare),
                  (double)n_frames / bench_median(ours) / 1e6);
    }
}
