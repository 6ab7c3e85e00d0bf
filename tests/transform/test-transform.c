#include "support/approximation.h"
#include "support/fixtures.h"
#include "transform/fft.h"
#include "transform/row.h"
#include "transform/slicing.h"

#include <complex.h>

static QvBankParams random_params(GRand *random)
{
    return (QvBankParams){
        .settings = {g_rand_int_range(random, 6, 60), g_rand_double_range(random, 20, 300),
                     g_rand_boolean(random) ? 0 : g_rand_double_range(random, 1000, 30000),
                     g_rand_double_range(random, 1, 3), g_rand_int_range(random, 0, 2),
                     QV_SCALE_CONSTANT_Q, 0},
        .rate_hz = g_rand_int_range(random, 8000, 96000),
        .min_bandwidth_hz = g_rand_boolean(random) ? 0 : g_rand_double_range(random, 1, 200),
        .layout = g_rand_int_range(random, 0, 2),
    };
}

static double float_round_trip_db(QvCqt *cqt, const double *signal, int64_t n)
{
    g_autofree float *narrow = g_new(float, n);
    g_autofree double *back = g_new(double, n);
    g_autofree float complex *coefficients = g_new(float complex, qv_cqt_n_coefficients(cqt));
    for (int64_t i = 0; i < n; i++)
        narrow[i] = (float)signal[i];
    qv_cqt_analyze_f(cqt, narrow, coefficients);
    qv_cqt_synthesize_f(cqt, coefficients, narrow);
    for (int64_t i = 0; i < n; i++)
        back[i] = narrow[i];
    return test_snr_db(signal, back, n);
}

static void test_round_trip(void)
{
    static const int64_t AWKWARD[] = {1, 2, 3, 4, 7, 64, 101, 1001, 4096, 10007};
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (guint trial = 0; trial < 60; trial++) {
        int64_t n =
            trial < G_N_ELEMENTS(AWKWARD) ? AWKWARD[trial] : g_rand_int_range(random, 1, 20000);
        QvBankParams params = random_params(random);
        params.settings.scale = trial % 5;
        g_autoptr(QvBank) bank = qv_bank_new(&params, n, NULL);
        g_autoptr(QvCqt) cqt = qv_cqt_new(bank);
        g_autofree double *signal = test_noise(n, trial), *back = g_new(double, n);
        g_autofree double complex *coefficients = g_new(double complex, qv_cqt_n_coefficients(cqt));
        qv_cqt_analyze(cqt, signal, coefficients);
        qv_cqt_synthesize(cqt, coefficients, back);
        g_assert_cmpfloat(test_snr_db(signal, back, n), >=, 280);
        g_assert_cmpfloat(float_round_trip_db(cqt, signal, n), >=, 125);
    }
}

/* Centres are evenly spaced on each scale as the literature writes it. */
static void test_scales(void)
{
    for (QvFrequencyScale scale = QV_SCALE_VARIABLE_Q; scale <= QV_SCALE_BARK; scale++) {
        QvBankParams params = {
            {.bins_per_octave = 24, .min_hz = 60, .overlap = 1, .scale = scale, .offset_hz = 20},
            TEST_RATE,
            0,
            QV_LAYOUT_RAGGED};
        g_autoptr(QvBank) bank = qv_bank_new(&params, 4096, NULL);
        double last = 0, step = 0;
        for (int k = 1; k < qv_bank_n_bands(bank) - 1; k++) {
            double hz = qv_bank_band(bank, k)->centre_hz;
            double place = scale == QV_SCALE_ERB    ? 21.4 * log10(1 + 0.00437 * hz)
                           : scale == QV_SCALE_MEL  ? 2595 * log10(1 + hz / 700)
                           : scale == QV_SCALE_BARK ? 7 * asinh(hz / 650)
                                                    : log2(hz);
            step = k == 2 ? place - last : step;
            g_assert_true(k < 3 || fabs((place - last) / step - 1) < 1e-3);
            last = place;
            if (scale == QV_SCALE_VARIABLE_Q)
                g_assert_cmpfloat_with_epsilon(qv_bank_band(bank, k)->bandwidth_hz,
                                               hz * 2 * sinh(G_LN2 / 24) + 20, 1e-9);
        }
        g_assert_cmpfloat(step, >, 0);
    }
}

/* With an atom built from Table 1 by sums, without an FFT. */
static double complex inner_product(const double *signal, int n, double centre_hz, double width_hz,
                                    double at)
{
    double complex sum = 0;
    for (int bin = 0; bin < n / 2; bin++) {
        double x = ((double)bin * TEST_RATE / n - centre_hz) / width_hz;
        for (int t = 0; fabs(x) < 0.5 && t < n; t++)
            sum += signal[t] * pow(cos(G_PI * x), 2) * cexp(-2 * G_PI * I * bin * (t - at) / n);
    }
    return 2 * sum / n;
}

static void test_inner_products(void)
{
    const int n = 1501;
    g_autofree double *signal = test_noise(n, 2);
    for (QvLayout layout = QV_LAYOUT_RECTANGULAR; layout <= QV_LAYOUT_RAGGED; layout++) {
        g_autoptr(QvBank) bank = qv_bank_new(
            &(QvBankParams){
                {.bins_per_octave = 12, .min_hz = 400, .overlap = 1}, TEST_RATE, 0, layout},
            n, NULL);
        g_autoptr(QvCqt) cqt = qv_cqt_new(bank);
        g_autofree double complex *got = g_new(double complex, qv_cqt_n_coefficients(cqt));
        qv_cqt_analyze(cqt, signal, got);
        for (int k = 1; k < qv_bank_n_bands(bank) - 1; k += 5) {
            double hz = 400 * exp2((k - 1) / 12.0),
                   width_hz = hz * (exp2(1 / 12.0) - exp2(-1 / 12.0));
            int64_t n_columns = qv_bank_band(bank, k)->n_columns, column = k % n_columns;
            double complex wanted =
                inner_product(signal, n, hz, width_hz, (double)column * n / (double)n_columns);
            g_assert_cmpfloat(cabs(got[qv_cqt_row_offset(cqt, k) + column] - wanted), <, 1e-12);
        }
    }
}

/* Returns the output, which starts a hop before the signal. */
static double *stream(const QvBankParams *params, QvSlicing slicing, const double *signal,
                      int64_t n, int64_t block_frames)
{
    g_autoptr(QvSlicq) slicq = qv_slicq_new(params, slicing, NULL);
    g_autofree double complex *slice =
        g_new(double complex, qv_cqt_n_coefficients(qv_slicq_cqt(slicq)));
    double *out = g_new0(double, n);
    int64_t hop = slicing.slice_frames / 2, n_out = 0;
    for (int64_t n_in = 0; n_in < n;) {
        const double *block = signal + n_in;
        int64_t n_frames = MIN(block_frames, n - n_in);
        n_in += n_frames;
        for (; qv_slicq_analyze(slicq, &block, &n_frames, slice); n_out += hop)
            qv_slicq_synthesize(slicq, slice, out + n_out);
        g_assert_cmpint(n_in - (n_out - hop), <=, qv_slicq_delay_frames(slicq));
    }
    return out;
}

static void test_streaming(void)
{
    static const QvSlicing SLICINGS[] = {
        {50000, 20000}, {5000, 2000}, {4096, 32}, {2006, 0}, {1002, 500}};
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    for (size_t i = 0; i < G_N_ELEMENTS(SLICINGS); i++) {
        QvBankParams params = random_params(random);
        int64_t hop = SLICINGS[i].slice_frames / 2, n = 5 * hop + 17;
        g_autofree double *signal = test_noise(n, i);
        g_autofree double *at_once = stream(&params, SLICINGS[i], signal, n, n);
        g_autofree double *in_blocks =
            stream(&params, SLICINGS[i], signal, n, 2 * (int64_t)i * 333 + 1);
        g_assert_cmpfloat(test_snr_db(signal, at_once + hop, 4 * hop), >=, 280);
        g_assert_cmpmem(at_once, sizeof(double) * n, in_blocks, sizeof(double) * n);
    }
}

static void test_float_streaming(void)
{
    enum {
        HOP = 2500,
        N = 4 * HOP
    };
    QvBankParams params = {QV_TRANSFORM_SETTINGS_DEFAULT, TEST_RATE, 100, QV_LAYOUT_RAGGED};
    g_autoptr(QvSlicq) slicq = qv_slicq_new(&params, (QvSlicing){2L * HOP, 2000}, NULL);
    g_autofree float complex *slice =
        g_new(float complex, qv_cqt_n_coefficients(qv_slicq_cqt(slicq)));
    g_autofree double *signal = test_noise(N, 4), *back = g_new(double, N);
    float in[N], out[N] = {0};
    for (int i = 0; i < N; i++)
        in[i] = (float)signal[i];
    const float *block = in;
    for (int64_t n_frames = N, at = 0; qv_slicq_analyze_f(slicq, &block, &n_frames, slice);
         at += HOP)
        qv_slicq_synthesize_f(slicq, slice, out + at);
    for (int i = 0; i < N; i++)
        back[i] = out[i];
    g_assert_cmpfloat(test_snr_db(signal, back + HOP, N - HOP), >=, 125);
}

/* The SNR of s0 + s1 against the whole transform, on white noise. */

static void test_two_layers(void)
{
    /* A NumPy model of this set-up, on other noise, for shortest filters of 4, 8, 16 and 32 bins.
     */
    static const struct {
        QvFilterShape shape;
        double overlap, model_db[4];
    } CASES[] = {{QV_FILTER_BLACKMAN_HARRIS, 1, {35.8, 47.1, 76.5, 105.5}},
                 {QV_FILTER_HANN, 1, {42, 56.6, 69.1, 80.7}},
                 {QV_FILTER_HANN, 2, {52.5, 62.1, 73.8, 84.7}}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        for (int j = 0; j < 4; j++) {
            g_autofree double *signal = test_noise(1 << 18, 5);
            double got_db = approximation_db(
                (Approximation){{65536, 16384}, CASES[i].shape, CASES[i].overlap, 4 << j}, signal,
                1 << 18);
            g_test_message("%d bins: %.1f dB", 4 << j, got_db);
            g_assert_cmpfloat_with_epsilon(got_db, CASES[i].model_db[j], 3);
        }
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/cqt/round-trip", test_round_trip);
    test_add("/cqt/scales", test_scales);
    test_add("/cqt/inner-products", test_inner_products);

    test_add("/slicq/streaming", test_streaming);
    test_add("/slicq/float-streaming", test_float_streaming);
    test_add("/slicq/two-layers", test_two_layers);
    return g_test_run();
}
