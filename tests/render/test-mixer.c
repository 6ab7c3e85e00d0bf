#include "render/budget.h"
#include "support/fixtures.h"

#define RATE 8000L /* keeps a long recording cheap */
#define N (60 * RATE)

static QvProject *notes(int n_notes, double gap_s, double length_s)
{
    g_autoptr(GString) layers = g_string_new("");
    for (int i = 0; i < n_notes; i++)
        g_string_append_printf(layers,
                               "%s{'semitones': %d, 'marks': [{'type': 'rect', 'time_s': [%g, %g], "
                               "'freq_hz': [300, 500]}]}",
                               i ? ", " : "", 1 + i % 5, 1 + i * gap_s, 1 + i * gap_s + length_s);
    return test_project("'layers': [%s]", layers->str);
}

static double *sine(double hz, int64_t n_frames)
{
    double *signal = g_new0(double, n_frames);
    test_add_sine(signal, n_frames, hz * TEST_RATE / RATE, 0.2);
    return signal;
}

static void test_each_note_moves(void)
{
    g_autofree double *signal = sine(400, N);
    g_autoptr(QvSource) source = qv_source_new_from_frames(signal, N, 1, RATE);
    g_autoptr(QvProject) project = notes(14, 4, 2);
    g_autofree double *out = test_render(source, project, NULL);
    for (int64_t i = 0; i < 14; i++) {
        const double *middle = out + (1 + 4 * i) * RATE + RATE / 2;
        double hz = 400 * exp2((double)(1 + i % 5) / 12);
        g_assert_cmpfloat_with_epsilon(test_amplitude(middle, RATE, hz * TEST_RATE / RATE), 0.2,
                                       0.01);
        g_assert_cmpfloat(test_amplitude(middle, RATE, 400.0 * TEST_RATE / RATE), <, 0.002);
    }
}

/* More threads prepare more hops at once, and so see a layer stop and start within one batch. */
static void test_pauses_on_any_threads(void)
{
    g_autofree double *signal = test_noise(N, 1);
    g_autoptr(QvSource) source = qv_source_new_from_frames(signal, N, 1, RATE);
    g_autoptr(QvProject) project = test_project(
        "'layers': [{'semitones': 3, 'shift_s': 1.3, 'marks': [{'type': 'rect', 'time_s': [2, 3]}, "
        "{'type': 'rect', 'time_s': [31, 32]}, {'type': 'rect', 'time_s': [58, 60]}]}]");
    g_autofree double *wanted = test_render(source, project, &(QvRenderOptions){.n_threads = 1});
    const QvRenderOptions others[] = {{.n_threads = 2}, {.n_threads = 5}, {.interactive = TRUE}};
    for (size_t i = 0; i < G_N_ELEMENTS(others); i++) {
        g_autofree double *got = test_render(source, project, &others[i]);
        g_assert_cmpmem(got, sizeof(double) * N, wanted, sizeof(double) * N);
    }
}

/* A share of 16 channels at 192 kHz takes 73 MB. */
static void test_only_layers_at_once_are_refused(void)
{
    double frame[16] = {0};
    g_autoptr(QvSource) source = qv_source_new_from_frames(frame, 1, 16, 192000);
    g_autoptr(QvProject) none = qv_project_new(), together = notes(256, 0, 1000);
    g_autoptr(GError) error = NULL, edit_error = NULL;
    g_assert_null(qv_renderer_new(source, together, NULL, &error));
    test_assert_error_has(error, "256 layers sound at once");

    g_autoptr(QvRenderer) renderer =
        qv_renderer_new(source, none, &(QvRenderOptions){.interactive = TRUE}, NULL);
    g_assert_false(qv_renderer_set_project(renderer, together, &edit_error));
    g_assert_error(edit_error, QV_ERROR, QV_ERROR_LIMIT);
    g_assert_cmpint(qv_renderer_read(renderer, 1, frame, NULL, NULL), ==, 1);
}

/* With 64 channels at 768 kHz a share takes a gigabyte, so that no machine holds all these. */
static void test_memory_counts_layers_at_once(void)
{
    g_autoptr(QvProject) project = notes(150, 0, 1000);
    QvGridParams grid = {.settings = project->transform,
                         .rate_hz = 768000,
                         .n_channels = 64,
                         .slicing = qv_slicing_default(768000)};
    g_autoptr(GError) error = NULL;
    g_assert_false(qv_budget_check(&grid, project, TRUE, &error));
    test_assert_error_has(error, "TB of memory");
    grid.n_channels = 2;
    g_autoptr(QvProject) apart = notes(150, 100, 1);
    g_assert_true(qv_budget_check(&grid, apart, TRUE, NULL));
}

/* A layer over everything skips the transform, but not where something is taken from it. */
static void test_full_layers(void)
{
    static const char *const LAYERS[] = {
        "{'solo': true, 'marks': [{'type': 'all'}, {'type': 'rect', 'mode': 'erase', 'time_s': "
        "[8, 12], 'freq_hz': [300, 500]}]}",
        "{'marks': [{'type': 'rect', 'time_s': [8, 12], 'freq_hz': [300, 500]}]}, {'solo': true, "
        "'marks': [{'type': 'all'}]}",
    };
    g_autofree double *signal = sine(400, N / 2);
    g_autoptr(QvSource) source = qv_source_new_from_frames(signal, N / 2, 1, RATE);
    for (size_t i = 0; i < G_N_ELEMENTS(LAYERS); i++) {
        g_autoptr(QvProject) project = test_project("'layers': [%s]", LAYERS[i]);
        g_autofree double *out = test_render(source, project, NULL);
        g_assert_cmpfloat(test_snr_db(signal, out, 7 * RATE), >, 100);
        g_assert_cmpfloat(test_energy(out + 9 * RATE, 2 * RATE), <, 1e-6);
        g_assert_cmpfloat(test_snr_db(signal + 13 * RATE, out + 13 * RATE, 17 * RATE), >, 100);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/mixer/each-note-moves", test_each_note_moves);
    test_add("/mixer/pauses-on-any-threads", test_pauses_on_any_threads);
    test_add("/mixer/full-layers", test_full_layers);
    test_add("/budget/only-layers-at-once-are-refused", test_only_layers_at_once_are_refused);
    test_add("/budget/memory-counts-layers-at-once", test_memory_counts_layers_at_once);
    return g_test_run();
}
