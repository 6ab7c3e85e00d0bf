#include "support/fixtures.h"

#define N (8 * TEST_RATE)

static double *chord(void)
{
    double *signal = g_new0(double, N);
    for (int h = 1; h <= 4; h++) {
        test_add_sine(signal, N, 220 * h, 0.05 / h);
        test_add_sine(signal, N, 277 * h, 0.05 / h);
    }
    return signal;
}

static double *drums(void)
{
    double *signal = test_noise(N, 1);
    for (int64_t i = 0; i < N; i++)
        signal[i] *= exp(-(double)((i + 9000) % 17000) / 400);
    return signal;
}

static QvSource *sum_of(const double *a, const double *b)
{
    g_autofree double *sum = g_new(double, N);
    for (int64_t i = 0; i < N; i++)
        sum[i] = a[i] + b[i];
    return test_source(sum, N);
}

static double *solo(QvSource *source, const char *marks, const QvRenderOptions *options)
{
    g_autoptr(QvProject) project = test_project("'layers': [{'solo': true, 'marks': [%s]}]", marks);
    return test_render(source, project, options);
}

static double product(const double *a, const double *b)
{
    double sum = 0;
    for (int64_t i = 0; i < N; i++)
        sum += a[i] * b[i];
    return sum;
}

static void test_split(void)
{
    g_autofree double *notes = chord(), *hits = drums(), *whole = g_new(double, N);
    g_autoptr(QvSource) source = sum_of(notes, hits);
    g_autofree double *tonal = solo(source, "{'type': 'tonal'}", NULL);
    g_autofree double *transient = solo(source, "{'type': 'transient'}", NULL);
    g_assert_cmpfloat(test_snr_db(notes, tonal, N), >=, 17);
    g_assert_cmpfloat(test_snr_db(hits, transient, N), >=, 12);

    g_autoptr(QvProject) project = qv_project_new();
    qv_project_split(project, QV_EVERYTHING);
    qv_project_isolate(project, 1);
    g_autofree double *second = test_render(source, project, NULL);
    g_assert_cmpfloat(test_snr_db(transient, second, N), >=, 100);
    g_assert_true(qv_source_read(source, 0, N, whole, NULL));
    for (int64_t i = 0; i < N; i++)
        second[i] += tonal[i];
    g_assert_cmpfloat(test_snr_db(whole, second, N), >=, 100);

    /* One lean takes drums into the tonal layer, and the other takes notes out. */
    qv_project_isolate(project, 0);
    qv_layer_set_balance(qv_project_layer(project, 0), 1);
    g_autofree double *more = test_render(source, project, NULL);
    qv_layer_set_balance(qv_project_layer(project, 0), -1);
    g_autofree double *less = test_render(source, project, NULL);
    for (int64_t i = 0; i < N; i++) {
        more[i] -= tonal[i];
        less[i] -= tonal[i];
    }
    g_assert_cmpfloat(product(more, hits), >, 0.01 * test_energy(hits, N));
    g_assert_cmpfloat(product(less, notes), <, -0.002 * test_energy(notes, N));
}

static void test_confined_and_on_any_grid(void)
{
    g_autofree double *notes = chord(), *hits = drums();
    g_autoptr(QvSource) source = sum_of(notes, hits);
    const char *marks =
        "{'type': 'rect', 'time_s': [4, 7]}, {'type': 'tonal', 'mode': 'intersect'}";
    g_autofree double *sliced = solo(source, marks, &(QvRenderOptions){.n_threads = 1});
    g_assert_cmpfloat(test_energy(sliced, 3 * TEST_RATE), <, 1e-4);
    g_assert_cmpfloat(test_snr_db(notes + 9 * N / 16, sliced + 9 * N / 16, N / 4), >=, 17);
    g_autofree double *threaded = solo(source, marks, &(QvRenderOptions){.n_threads = 3});
    g_assert_cmpmem(sliced, sizeof(double) * N, threaded, sizeof(double) * N);
    g_autofree double *whole = solo(source, marks, &(QvRenderOptions){.engine = QV_ENGINE_WHOLE});
    g_assert_cmpfloat(test_snr_db(whole, sliced, N), >=, 60);

    g_autoptr(QvProject) coarse = test_project("'transform': {'bins_per_octave': 17}, 'layers': "
                                               "[{'solo': true, 'marks': [{'type': 'tonal'}]}]");
    g_autofree double *tonal = test_render(source, coarse, NULL);
    g_assert_cmpfloat(test_snr_db(notes, tonal, N), >=, 15);
}

/* Hiss and hum, on one channel; the other has nothing to take. */
static void test_noise_layer(void)
{
    g_autofree double *clean = chord(), *noise = test_noise(N, 2), *frames = g_new(double, 2 * N);
    memset(clean, 0, sizeof(double) * N / 2);
    test_add_sine(noise, N, 50, 0.3);
    for (int64_t i = 0; i < N; i++) {
        frames[2 * i] = noise[i] = clean[i] + 0.03 * noise[i];
        frames[2 * i + 1] = 0.001 * clean[i];
    }
    g_autoptr(QvSource) source = qv_source_new_from_frames(frames, N, 2, TEST_RATE);
    g_autoptr(QvProject) project = test_project(
        "'layers': [{'mute': true, 'marks': [{'type': 'noise', 'profile_s': [0.3, 1.8]}]}]");
    g_autofree double *out = test_render(source, project, NULL), *left = g_new(double, N),
                      *right = g_new(double, N);
    for (int64_t i = 0; i < N; i++) {
        left[i] = out[2 * i];
        right[i] = 1000 * out[2 * i + 1];
    }
    int64_t at = 5 * TEST_RATE, n = 2 * TEST_RATE;
    g_assert_cmpfloat(test_snr_db(clean + at, left + at, n), >=,
                      test_snr_db(clean + at, noise + at, n) + 12);
    g_assert_cmpfloat(test_snr_db(clean + at, right + at, n), >=, 60);
    /* Where there is noise alone, no chirps of it are left. */
    g_assert_cmpfloat(test_energy(left + n, TEST_RATE), <,
                      0.003 * test_energy(noise + n, TEST_RATE));
}

static void test_unfit_noise_spans(void)
{
    static const char *const CASES[][2] = {{"5, 5.05", "too short"},
                                           {"7, 9", "not within"},
                                           {"-1, 6", "not within"},
                                           {"0, 1", "only silence"}};
    g_autofree double *signal = chord();
    memset(signal, 0, sizeof(double) * N / 2);
    g_autoptr(QvSource) source = test_source(signal, N);
    g_autoptr(QvProject) earlier = test_project("'remainder': {'gain_db': -20}");
    g_autoptr(QvRenderer) renderer = qv_renderer_new(source, earlier, NULL, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(QvProject) project = test_project(
            "'layers': [{'heal': true, 'marks': [{'type': 'rect', 'time_s': [6, 6.01]}]}, "
            "{'marks': [{'type': 'noise', 'profile_s': [%s]}]}]",
            CASES[i][0]);
        g_autoptr(GError) error = NULL;
        g_assert_false(qv_renderer_set_project(renderer, project, &error));
        test_assert_error_has(error, CASES[i][1]);
        double sample = 0;
        qv_renderer_seek(renderer, 6 * TEST_RATE + 9);
        g_assert_cmpint(qv_renderer_read(renderer, 1, &sample, NULL, NULL), ==, 1);
        g_assert_cmpfloat_with_epsilon(sample, 0.1 * signal[6 * TEST_RATE + 9], 1e-15);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/senses/split", test_split);
    test_add("/senses/confined-and-on-any-grid", test_confined_and_on_any_grid);
    test_add("/senses/noise-layer", test_noise_layer);
    test_add("/senses/unfit-noise-spans", test_unfit_noise_spans);
    return g_test_run();
}
