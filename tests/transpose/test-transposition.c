#include "support/fixtures.h"
#include "support/measures.h"
#include "transpose/angle.h"

#define N MEASURE_FRAMES

static void test_quality(void)
{
    static const struct {
        double semitones, least_db[N_MEASURES];
    } CASES[] = {{2, {110, 85, 55, 39, 100}}, {-5, {110, 85, 50, 36, 100}}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        double scores_db[N_MEASURES];
        measure_all(measure_with_qanvas, "", CASES[i].semitones, scores_db);
        for (int m = 0; m < N_MEASURES; m++)
            g_assert_cmpfloat(scores_db[m], >=, CASES[i].least_db[m]);
    }
}

/* Across slice edges, a tone stays pure and level, and its channels keep their ratio. */
static void test_any_interval_and_setting(void)
{
    static const int RATES_HZ[] = {8000, 22050, 48000};
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int trial = 0; trial < 9; trial++) {
        int64_t rate_hz = RATES_HZ[trial % 3], n = 9 * rate_hz, first = 2 * rate_hz,
                n_middle = 5 * rate_hz;
        double semitones = trial < 2 ? 48 * trial - 24 : g_rand_double_range(random, -24, 24);
        double hz = g_rand_double_range(random, 200, 800) * TEST_RATE /
                    (double)rate_hz; /* as if at TEST_RATE */
        g_autofree double *tone = g_new0(double, n), *stereo = g_new(double, 2 * n);
        test_add_sine(tone, n, hz, 0.4);
        for (int64_t i = 0; i < 2 * n; i++)
            stereo[i] = tone[i / 2] * (i % 2 ? -0.5 : 1);
        g_autoptr(QvSource) source = qv_source_new_from_frames(stereo, n, 2, (int)rate_hz);
        g_autoptr(QvProject) project =
            test_project("'transform': {'bins_per_octave': %d, 'overlap': %d, 'window': '%s'}, "
                         "'layers': [{'marks': [{'type': 'all'}], 'semitones': %.17g}]",
                         g_rand_int_range(random, 12, 97), g_rand_int_range(random, 1, 4),
                         trial % 2 ? "hann" : "blackman-harris", semitones);
        g_autofree double *out = test_render(source, project, NULL);
        for (int64_t i = 0; i < n; i++) {
            tone[i] = out[2 * i];
            g_assert_cmpfloat_with_epsilon(out[2 * i + 1], -0.5 * out[2 * i], 1e-5);
        }
        hz *= exp2(semitones / 12);
        g_assert_cmpfloat(measure_purity_db(tone + first, n_middle, &hz, 1), >=, 70);
        g_assert_cmpfloat_with_epsilon(test_amplitude(tone + first, n_middle, hz), 0.4, 0.002);
    }
}

static void test_nothing_folds_back(void)
{
    g_autofree double *signal = g_new0(double, N);
    test_add_sine(signal, N, 15000, 0.5);
    g_autofree double *out = measure_with_qanvas(signal, 12, "");
    g_assert_cmpfloat(test_energy(out + N / 4, N / 2), <, 1e-8 * test_energy(signal, N / 2));
}

/* The paper's shift moves each band as its centre moves, so only one of them lands in tune. */
static void test_plain_shift(void)
{
    g_autofree double *signal = g_new0(double, N);
    double hz = 32.7 * 16, moved_hz = hz * exp2(2 / 12.0);
    test_add_sine(signal, N, hz, 0.5);
    g_autofree double *out = measure_with_qanvas(signal, 2, ", 'phase': 'plain'");
    g_assert_cmpfloat(test_amplitude(out + N / 4, N / 2, hz), <, 0.001);
    /* With an overlap of 2 the filters there are 1/2, 1 and 1/2, so the middle band has 2/3. */
    g_assert_cmpfloat_with_epsilon(test_amplitude(out, N, moved_hz), 0.5 * 2 / 3, 0.005);
}

static void test_shift_and_copy(void)
{
    g_autofree double *signal = test_noise(N, 1), *wanted = g_new(double, N);
    g_autoptr(QvSource) source = test_source(signal, N);
    for (int trial = 0; trial < 4; trial++) {
        int copy = trial % 2;
        int64_t shift = (trial < 2 ? 7 : -3) * TEST_RATE / 2;
        g_autoptr(QvProject) project =
            test_project("'layers': [{'marks': [{'type': 'all'}], 'shift_s': %g, 'copy': %s}, "
                         "{'marks': [{'type': 'all'}], 'gain_db': 20}]",
                         (double)shift / TEST_RATE, copy ? "true" : "false");
        for (int64_t i = 0; i < N; i++) /* a copy leaves the original to the layer below */
            wanted[i] =
                10 * copy * signal[i] + (i >= shift && i - shift < N ? signal[i - shift] : 0);
        g_autofree double *out = test_render(source, project, NULL);
        g_assert_cmpfloat(test_snr_db(wanted, out, N), >=, 110);
    }
}

/* The three formants of an "ah". */
static double vowel_envelope(double hz)
{
    static const double FORMANTS[][2] = {{730, 130}, {1090, 150}, {2440, 200}};
    double gain = 0.01;
    for (int f = 0; f < 3; f++)
        gain /=
            hypot(1 - pow(hz / FORMANTS[f][0], 2), hz * FORMANTS[f][1] / pow(FORMANTS[f][0], 2));
    return gain;
}

static double envelope_error_db(const double *vowel, double semitones, const char *keys)
{
    g_autofree double *out = measure_with_qanvas(vowel, semitones, keys);
    double pitch_hz = 140 * exp2(semitones / 12), sum = 0;
    int n_partials = (int)(2800 / pitch_hz);
    for (int h = 1; h <= n_partials; h++)
        sum += pow(20 * log10(test_amplitude(out + N / 4, N / 4, h * pitch_hz) /
                              vowel_envelope(h * pitch_hz)),
                   2);
    return sqrt(sum / n_partials);
}

static void test_keep_formants(void)
{
    g_autofree double *vowel = g_new0(double, N);
    for (int h = 1; h <= 30; h++)
        test_add_sine(vowel, N, 140 * h, vowel_envelope(140 * h));
    for (int semitones = -4; semitones <= 5; semitones += 9) {
        double kept_db = envelope_error_db(vowel, semitones, ", 'keep_formants': true");
        double moved_db = envelope_error_db(vowel, semitones, "");
        g_test_message("%+d: %.2f dB off the envelope, and %.2f dB without", semitones, kept_db,
                       moved_db);
        g_assert_cmpfloat(kept_db, <, 1.5);
        g_assert_cmpfloat(moved_db, >, 6);
    }
}

static void test_angles(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int i = 0; i < 10000; i++) {
        double angle = g_rand_double_range(random, -G_PI, G_PI),
               size = exp(g_rand_double_range(random, -50, 50));
        double turns = angle / (2 * G_PI);
        guint32 fixed = qv_turns_fix(turns + i - 5000);
        g_assert_cmpfloat_with_epsilon(qv_turns_of(size * cos(angle), size * sin(angle)), turns,
                                       2e-10);
        g_assert_cmpfloat_with_epsilon((gint32)fixed * 0x1p-32, turns, 2e-10);
        g_assert_cmpfloat_with_epsilon(qv_turns_sine(fixed), sin(angle), 3e-7);
        g_assert_cmpfloat_with_epsilon(qv_turns_cosine(fixed), cos(angle), 3e-7);
    }
    g_assert_cmpfloat(qv_turns_of(0, 0), ==, 0);
}

static void test_other_scales(void)
{
    static const char *const SCALES[] = {"variable-q", "erb", "mel", "bark"};
    g_autofree double *signal = g_new0(double, N);
    test_add_sine(signal, N, 220, 0.2);
    test_add_sine(signal, N, 3100, 0.2);
    g_autoptr(QvSource) source = test_source(signal, N);
    for (int i = 0; i < 8; i++) {
        double semitones = i < 4 ? 3 : -7.3,
               hz[] = {220 * exp2(semitones / 12), 3100 * exp2(semitones / 12)};
        g_autoptr(QvProject) project =
            test_project("'transform': {'scale': '%s'}, 'layers': [{'semitones': %g, 'marks': "
                         "[{'type': 'all'}]}]",
                         SCALES[i % 4], semitones);
        g_autofree double *out = test_render(source, project, NULL);
        g_assert_cmpfloat(measure_purity_db(out + N / 4, N / 2, hz, 2), >=, 80);
        for (int tone = 0; tone < 2; tone++)
            g_assert_cmpfloat_with_epsilon(test_amplitude(out + N / 4, N / 2, hz[tone]), 0.2,
                                           0.002);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/transposition/angles", test_angles);
    test_add("/transposition/quality", test_quality);
    test_add("/transposition/any-interval-and-setting", test_any_interval_and_setting);
    test_add("/transposition/nothing-folds-back", test_nothing_folds_back);
    test_add("/transposition/plain-shift", test_plain_shift);
    test_add("/transposition/shift-and-copy", test_shift_and_copy);
    test_add("/transposition/keep-formants", test_keep_formants);
    test_add("/transposition/other-scales", test_other_scales);
    return g_test_run();
}
