#include "base/error.h"
#include "io/source-private.h"
#include "render/export.h"
#include "support/fixtures.h"

#define N (12 * TEST_RATE)
#define CUT                                                                                        \
    "{'gain_db': -12, 'marks': [{'type': 'rect', 'time_s': [1, 7], 'freq_hz': [150, 3000]}]}"
#define UP                                                                                         \
    "{'semitones': 2, 'marks': [{'type': 'rect', 'time_s': [2, 11], 'freq_hz': [2000, 5000]}]}"

static QvSource *noise_source(void)
{
    g_autofree double *signal = test_noise(N, 1);
    return test_source(signal, N);
}

static void test_untouched_is_exact(void)
{
    g_autofree double *signal = test_noise(N, 1);
    g_autoptr(QvSource) source = test_source(signal, N);
    g_autoptr(QvProject) project =
        test_project("'layers': [{'mute': true, 'marks': [{'type': 'rect', 'time_s': [0, 3]}]}, "
                     "{'marks': [{'type': 'all'}]}]");
    g_autofree double *out = test_render(source, project, NULL);
    g_assert_cmpfloat(test_energy(out, TEST_RATE / 2), <, 1e-6);
    g_assert_cmpmem(out + 3 * N / 4, sizeof(double) * N / 4, signal + 3 * N / 4,
                    sizeof(double) * N / 4);
}

static void test_mute_and_solo_on_a_channel(void)
{
    g_autofree double *note = g_new0(double, N), *others = g_new0(double, N);
    g_autofree double *stereo = g_new(double, 2 * N), *left = g_new(double, N);
    test_add_sine(note, N, 440, 0.2);
    test_add_sine(others, N, 494, 0.2);
    for (int64_t i = 0; i < 2 * N; i++)
        stereo[i] = note[i / 2] + others[i / 2];
    g_autoptr(QvSource) source = qv_source_new_from_frames(stereo, N, 2, TEST_RATE);
    for (int solo = 0; solo < 2; solo++) {
        g_autoptr(QvProject) project =
            test_project("'layers': [{'%s': true, 'channels': [0], 'marks': [{'type': 'rect', "
                         "'freq_hz': [415, 466]}]}]",
                         solo ? "solo" : "mute");
        g_autofree double *out = test_render(source, project, NULL);
        for (int64_t i = 0; i < N; i++) {
            left[i] = out[2 * i];
            g_assert_cmpfloat(out[2 * i + 1], ==, solo ? 0 : stereo[2 * i + 1]);
        }
        g_assert_cmpfloat(test_snr_db((solo ? note : others) + N / 3, left + N / 3, N / 3), >=,
                          100);
    }
}

static void test_stems_blocks_and_threads(void)
{
    g_autoptr(QvSource) source = noise_source();
    g_autoptr(QvProject) project =
        test_project("'layers': [" CUT ", " UP "], 'remainder': {'gain_db': -3}");
    g_autofree double *wanted = test_render(source, project, &(QvRenderOptions){.n_threads = 1});
    g_autoptr(QvRenderer) renderer =
        qv_renderer_new(source, project, &(QvRenderOptions){.n_threads = 3}, NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    double mix[9000], parts[3][9000];
    for (int64_t at = 0, n = 0; at < N; at += n) {
        n = qv_renderer_read(renderer, g_rand_int_range(random, 1, 9000), mix,
                             (double *[]){parts[0], parts[1], parts[2]}, NULL);
        g_assert_cmpmem(mix, sizeof(double) * n, wanted + at, sizeof(double) * n);
        for (int64_t i = 0; i < n; i++)
            g_assert_cmpfloat_with_epsilon(parts[0][i] + parts[1][i] + parts[2][i], mix[i], 1e-12);
    }
    g_assert_cmpint(qv_renderer_read(renderer, 1, mix, NULL, NULL), ==, 0);
}

static void test_whole_equals_sliced(void)
{
    g_autofree double *signal = test_noise(N, 1);
    g_autoptr(QvSource) source = test_source(signal, N);
    g_autoptr(QvProject) project = test_project("'layers': [" CUT "]");
    g_autofree double *sliced = test_render(source, project, NULL);
    g_autofree double *whole =
        test_render(source, project, &(QvRenderOptions){.engine = QV_ENGINE_WHOLE});
    for (int64_t i = 0; i < N; i++) {
        sliced[i] -= signal[i];
        whole[i] -= signal[i];
    }
    g_assert_cmpfloat(test_energy(whole, N), >, 100);
    g_assert_cmpfloat(test_snr_db(whole, sliced, N), >=, 60);

    g_autoptr(GError) error = NULL;
    source->n_frames = 1000L * 3600 * TEST_RATE; /* it is refused before a frame is read */
    g_assert_null(
        qv_renderer_new(source, project, &(QvRenderOptions){.engine = QV_ENGINE_WHOLE}, &error));
    test_assert_error_has(error, "TB of memory");
}

static void test_thinning_equals_the_rectangular_grid(void)
{
    static const char *const MARKS[] = {
        "{'type': 'rect', 'time_s': [2, 2.002], 'freq_hz': [0, 200]}",
        "{'type': 'rect', 'time_s': [2, 2.03], 'freq_hz': [40, 90]}",
        "{'type': 'rect', 'time_s': [1.4, 4.5], 'freq_hz': [300, 6000]}",
        ("{'type': 'stroke', 'points': [[1, 100], [1.2, 9000], [3, 400]], 'radius_s': 0.004, "
         "'hardness': 1}"),
        "{'type': 'stroke', 'points': [[1, 700]], 'radius_s': 0.02, 'radius_semitones': 6}",
        "{'type': 'polygon', 'points': [[1, 50], [1.3, 3000], [1.31, 200]]}",
        "{'type': 'transient'}",
    };
    g_autofree double *signal = test_noise(N / 2, 1);
    g_autoptr(QvSource) source = test_source(signal, N / 2);
    for (size_t i = 0; i < G_N_ELEMENTS(MARKS); i++) {
        g_autoptr(QvProject) project =
            test_project("'layers': [{'solo': true, 'marks': [%s]}]", MARKS[i]);
        g_autofree double *quick = test_render(source, project, NULL);
        g_autofree double *reference =
            test_render(source, project, &(QvRenderOptions){.rectangular = TRUE});
        g_test_message("%.1f dB", test_snr_db(reference, quick, N / 2));
        g_assert_cmpfloat(test_snr_db(reference, quick, N / 2), >=, 60);
    }
}

/* An export copies what no edit touches, and must give what the renderer does. */
static void test_copying_equals_rendering(void)
{
    g_autofree double *signal = test_noise(3 * N, 1);
    test_write_sound("in.wav", signal, 3 * N, QV_FORMAT_PCM24);
    g_autoptr(QvSource) source = qv_source_open("in.wav", NULL);
    g_autoptr(QvProject) project = test_project(
        "'layers': [{'heal': true, 'marks': [{'type': 'rect', 'time_s': [1, 1.01]}]}, {'copy': "
        "true, 'gain_db': -9, "
        "'shift_s': 18, 'semitones': 1, 'marks': [{'type': 'rect', 'time_s': [13, 13.5]}]}, "
        "{'mute': true, 'marks': [{'type': 'rect', 'time_s': [16.3, 16.4]}]}]");
    double peak = 0;
    g_assert_true(
        qv_export(source, project, &(QvExport){.path = "out.wav", .start = 1001}, &peak, NULL));
    int64_t n_frames = 0;
    g_autofree double *wanted = test_render(source, project, NULL),
                      *got = test_read_sound("out.wav", &n_frames);
    g_assert_cmpint(n_frames, ==, 3 * N - 1001);
    for (int64_t i = 0; i < n_frames; i++)
        g_assert_cmpfloat(fabs(got[i] - wanted[1001 + i]), <=, 0x1p-24);
}

/* What a renderer has kept never shows through a change. */
static void test_random_edits_and_seeks(void)
{
    g_autoptr(QvSource) source = noise_source();
    g_autoptr(QvProject) project = test_project("'layers': [" CUT ", {'mute': true}]");
    g_autoptr(QvRenderer) renderer =
        qv_renderer_new(source, project, &(QvRenderOptions){.interactive = TRUE}, NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    for (int step = 0; step < 12; step++) {
        g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_RECT);
        double start_s = g_rand_double_range(random, 0, 10),
               low_hz = g_rand_double_range(random, 100, 2000);
        mark->time_s = (QvRange){start_s, start_s + 2};
        mark->freq_hz = (QvRange){low_hz, 2 * low_hz};
        mark->mode = g_rand_int_range(random, 0, 2);
        qv_layer_add_mark(qv_project_layer(project, step % 2), mark);
        g_assert_true(qv_renderer_set_project(renderer, project, NULL));
        g_autoptr(QvRenderer) fresh = qv_renderer_new(source, project, NULL, NULL);
        double got[2000], wanted[2000];
        qv_renderer_seek(renderer, (int64_t)(start_s * TEST_RATE));
        qv_renderer_seek(fresh, (int64_t)(start_s * TEST_RATE));
        g_assert_cmpint(qv_renderer_read(renderer, 2000, got, NULL, NULL), ==,
                        qv_renderer_read(fresh, 2000, wanted, NULL, NULL));
        g_assert_cmpmem(got, sizeof got, wanted, sizeof wanted);
    }
}

static void test_stem_names(void)
{
    g_autoptr(QvProject) project =
        test_project("'layers': [{'name': '../a'}, {'name': 'Remainder'}, {'name': ''}, {'name': "
                     "'x'}, {'name': 'X'}]");
    g_auto(GStrv) names = qv_export_stem_names(project, ".wav");
    const char *const wanted[] = {"_._a.wav", "Remainder 2.wav", "layer.wav", "x.wav",
                                  "X 2.wav",  "remainder.wav",   NULL};
    g_assert_cmpstrv(names, wanted);
}

static void cancel(G_GNUC_UNUSED double fraction, gpointer cancellable)
{
    g_cancellable_cancel(cancellable);
}

static void test_cancelled_export(void)
{
    g_autoptr(QvSource) source = noise_source();
    g_autoptr(QvProject) project = qv_project_new();
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_autoptr(GError) error = NULL;
    double peak = 0;
    QvExport export = {
        .path = "out.wav", .cancellable = cancellable, .progress = cancel, .data = cancellable};
    g_assert_false(qv_export(source, project, &export, &peak, &error));
    g_assert_error(error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
    g_assert_false(g_file_test("out.wav", G_FILE_TEST_EXISTS));
}

static void test_span_stems_and_clipping(void)
{
    g_autofree double *signal = test_noise(N, 1);
    g_autoptr(QvSource) source = test_source(signal, N);
    g_autoptr(QvProject) project =
        test_project("'layers': [{'name': 'empty'}], 'remainder': {'gain_db': 12.0412}");
    QvExport export = {.stems_folder = "stems",
                       .stem_suffix = ".flac",
                       .start = 1000,
                       .end = 31000,
                       .refuse_clipping = TRUE};
    g_autoptr(GError) error = NULL;
    double peak = 0;
    g_assert_false(qv_export(source, project, &export, &peak, &error));
    g_assert_error(error, QV_ERROR, QV_ERROR_CLIPS);
    test_assert_error_has(error, "+6.0 dB");
    g_assert_false(g_file_test("stems/remainder.flac", G_FILE_TEST_EXISTS));

    project->remainder.gain_db = 0;
    g_assert_true(qv_export(source, project, &export, &peak, NULL));
    int64_t n_frames = 0;
    g_autofree double *stem = test_read_sound("stems/remainder.flac", &n_frames);
    g_assert_cmpint(n_frames, ==, 30000);
    g_assert_cmpfloat(test_snr_db(signal + 1000, stem, n_frames), >, 130);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/renderer/untouched-is-exact", test_untouched_is_exact);
    test_add("/renderer/mute-and-solo-on-a-channel", test_mute_and_solo_on_a_channel);
    test_add("/renderer/stems-blocks-and-threads", test_stems_blocks_and_threads);
    test_add("/renderer/whole-equals-sliced", test_whole_equals_sliced);
    test_add("/renderer/random-edits-and-seeks", test_random_edits_and_seeks);
    test_add("/export/stem-names", test_stem_names);
    test_add("/export/cancelled", test_cancelled_export);
    test_add("/export/span-stems-and-clipping", test_span_stems_and_clipping);
    test_add("/renderer/thinning-equals-the-rectangular-grid",
             test_thinning_equals_the_rectangular_grid);
    test_add("/renderer/copying-equals-rendering", test_copying_equals_rendering);
    return g_test_run();
}
