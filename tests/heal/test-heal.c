#include "support/fixtures.h"

#define N (10 * TEST_RATE)

static double *music(void)
{
    double *signal = test_noise(N, 1);
    for (int64_t i = 0; i < N; i++)
        signal[i] *= 0.001;
    for (int h = 1; h <= 5; h++) {
        test_add_sine(signal, N, 196.3 * h, 0.1 / h);
        test_add_sine(signal, N, 247.1 * h, 0.1 / h);
    }
    return signal;
}

static QvFrames frames_of(QvRange time_s)
{
    return (QvFrames){llround(MAX(time_s.low, 0) * TEST_RATE),
                      llround(MIN(time_s.high * TEST_RATE, N))};
}

/* A burst of noise, or a whistle if `hz` is not 0. */
static QvSource *damaged(const double *clean, QvRange time_s, double hz)
{
    g_autofree double *signal = g_memdup2(clean, sizeof(double) * N), *noise = test_noise(N, 2);
    QvFrames frames = frames_of(time_s);
    for (int64_t i = frames.start + 1; i < frames.end; i++)
        signal[i] += hz > 0 ? 0.3 * sin(2 * G_PI * hz * (double)i / TEST_RATE) *
                                  MIN(1, (double)MIN(i - frames.start, frames.end - i) / 900)
                            : noise[i];
    return test_source(signal, N);
}

static void test_wounds(void)
{
    static const struct {
        const char *what;
        QvRange time_s;
        double whistle_hz;
        const char *more;
    } CASES[] = {
        {"a click", {2, 2.001}, 0, ""},
        {"a knock across two slices", {2.96, 2.99}, 0, ""},
        {"a knock at the start", {0, 0.02}, 0, ""},
        {"a knock at the end", {9.98, 10.5}, 0, ""},
        {"a cough", {4, 4.3}, 0, ""},
        {"a cough at the start", {0, 0.3}, 0, ""},
        {"a cough at the end", {9.7, 10}, 0, ""},
        {"a long cough", {4, 4.8}, 0, ""},
        {"a short chirp", {3, 3.05}, 5000, ", 'freq_hz': [4000, 6000]"},
        {"a whistle beside a partial", {3, 5}, 1000, ", 'freq_hz': [960, 1040]"},
        {"a whistle throughout", {0, 10}, 3000, ", 'freq_hz': [2900, 3100]"},
    };
    g_autofree double *clean = music(), *before = g_new(double, N);
    for (size_t c = 0; c < G_N_ELEMENTS(CASES); c++) {
        g_autoptr(QvSource) source = damaged(clean, CASES[c].time_s, CASES[c].whistle_hz);
        g_autoptr(QvProject) project = test_project(
            "'layers': [{'heal': true, 'marks': [{'type': 'rect', 'time_s': [%g, %g]%s}]}]",
            CASES[c].time_s.low, CASES[c].time_s.high, CASES[c].more);
        g_autofree double *out = test_render(source, project, NULL);
        QvFrames wound = frames_of(CASES[c].time_s);
        double score_db =
            test_snr_db(clean + wound.start, out + wound.start, wound.end - wound.start);
        g_test_message("%s: %.1f dB", CASES[c].what, score_db);
        g_assert_cmpfloat(score_db, >=, 38);
        g_assert_true(qv_source_read(source, 0, N, before, NULL));
        for (int64_t i = 0; i < N; i++)
            g_assert_true(out[i] == before[i] ||
                          (i >= wound.start - TEST_RATE / 900 && i <= wound.end + TEST_RATE / 900));
    }
}

static void test_one_side_is_not_trusted_far(void)
{
    g_autofree double *clean = music();
    g_autoptr(QvSource) source = damaged(clean, (QvRange){0, 4}, 0);
    g_autoptr(QvProject) project =
        test_project("'layers': [{'heal': true, 'marks': [{'type': 'rect', 'time_s': [0, 4]}]}]");
    g_autofree double *out = test_render(source, project, NULL);
    int64_t n_near = 3 * TEST_RATE / 10, near = 4 * TEST_RATE - n_near;
    g_assert_cmpfloat(test_snr_db(clean + near, out + near, n_near), >=, 38);
    g_assert_cmpfloat(test_energy(out, TEST_RATE), <, 1e-6 * test_energy(clean, TEST_RATE));
}

static void test_noise_goes_on_across_a_gap(void)
{
    for (int n_tenths = 3; n_tenths <= 8; n_tenths += 5) { /* by samples, and by spectra */
        g_autofree double *signal = test_noise(N, 3);
        double energy = test_energy(signal + 4 * TEST_RATE, TEST_RATE / 10);
        memset(signal + 4 * TEST_RATE, 0, sizeof(double) * n_tenths * TEST_RATE / 10);
        g_autoptr(QvSource) source = test_source(signal, N);
        g_autoptr(QvProject) project = test_project(
            "'layers': [{'heal': true, 'marks': [{'type': 'rect', 'time_s': [4, 4.%d]}]}]",
            n_tenths);
        g_autofree double *out = test_render(source, project, NULL);
        for (int tenth = 40; tenth < 40 + n_tenths; tenth++)
            g_assert_cmpfloat(
                fabs(10 *
                     log10(test_energy(out + tenth * TEST_RATE / 10, TEST_RATE / 10) / energy)),
                <, 2.5);
    }
}

static void test_clicks_close_together_and_silence(void)
{
    g_autofree double *clean = music(), *signal = g_memdup2(clean, sizeof(double) * N);
    memset(signal, 0, sizeof(double) * 2 * TEST_RATE);
    g_autoptr(QvProject) project = test_project("'layers': [{'heal': true}]");
    for (int i = 0; i <= 6; i++) {
        g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_RECT);
        double time_s = i ? 5 + 0.02 * i : 1;
        signal[llround(time_s * TEST_RATE)] += 1;
        mark->time_s = (QvRange){time_s - 0.0005, time_s + 0.0005};
        qv_layer_add_mark(qv_project_layer(project, 0), mark);
    }
    g_autoptr(QvSource) source = test_source(signal, N);
    g_autofree double *out = test_render(source, project, NULL);
    g_assert_cmpfloat(test_energy(out, 2 * TEST_RATE), ==, 0);
    g_assert_cmpfloat(test_snr_db(clean + N / 2, out + N / 2, TEST_RATE / 7), >=, 50);
}

/* One renderer goes through each, so that nothing that it keeps may show. */
static void test_with_other_layers(void)
{
    g_autofree double *clean = music(), *before = g_new(double, N), *out = g_new(double, N);
    g_autoptr(QvSource) source = damaged(clean, (QvRange){2, 2.01}, 0);
    g_assert_true(qv_source_read(source, 0, N, before, NULL));
    g_autoptr(QvProject) project = test_project(
        "'layers': [{'gain_db': -20, 'marks': [{'type': 'all'}]}, "
        "{'heal': true, 'mute': true, 'marks': [{'type': 'rect', 'time_s': [2, 2.01]}]}]");
    g_autoptr(QvRenderer) renderer =
        qv_renderer_new(source, project, &(QvRenderOptions){.interactive = TRUE}, NULL);
    const QvMix mixes[] = {{.mute = TRUE}, {.mute = FALSE}, {.solo = TRUE}};
    for (size_t m = 0; m < G_N_ELEMENTS(mixes); m++) {
        qv_project_layer(project, 1)->mix = mixes[m];
        g_assert_true(qv_renderer_set_project(renderer, project, NULL));
        qv_renderer_seek(renderer, 2 * TEST_RATE);
        g_assert_cmpint(qv_renderer_read(renderer, 441, out, NULL, NULL), ==, 441);
        for (int64_t i = 0, at = 2 * TEST_RATE; i < 441; i++, at++) {
            double wanted = m == 0   ? 0.1 * before[at]
                            : m == 1 ? 0.1 * clean[at]
                                     : before[at] - clean[at];
            g_assert_cmpfloat_with_epsilon(out[i], wanted, 0.003);
        }
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/heal/noise-goes-on-across-a-gap", test_noise_goes_on_across_a_gap);
    test_add("/heal/clicks-close-together-and-silence", test_clicks_close_together_and_silence);
    test_add("/heal/with-other-layers", test_with_other_layers);
    test_add("/heal/one-side-is-not-trusted-far", test_one_side_is_not_trusted_far);
    test_add("/heal/wounds", test_wounds);
    return g_test_run();
}
