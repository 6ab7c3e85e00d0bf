#include "edit/note.h"
#include "io/wav-stream.h"
#include "render/budget.h"
#include "support/fixtures.h"

#include <complex.h>
#include <fcntl.h>
#include <unistd.h>

#define RATE 8000L /* keeps it quick */
#define N (8 * RATE)
#define LEVEL 0.2 /* of a fundamental */

#define LOW "'time_s': [1, 4.5], 'hz': 220"
#define HIGH "'time_s': [2, 6], 'hz': 311"

typedef double (*Cents)(double time_s);

static double level(G_GNUC_UNUSED double time_s)
{
    return 0;
}

static void add_tone(double *signal, QvRange time_s, double hz, Cents cents)
{
    double turns = 0;
    for (int64_t i = (int64_t)(time_s.low * RATE); i < (int64_t)(time_s.high * RATE); i++) {
        double at_s = (double)i / RATE;
        double edge = fmin(1, fmin(at_s - time_s.low, time_s.high - at_s) / 0.02);
        turns += hz * exp2(cents(at_s) / 1200) / RATE;
        for (int h = 1; h <= 4; h++)
            signal[i] += edge * LEVEL / h * sin(2 * G_PI * h * turns);
    }
}

static double *two_notes(void)
{
    double *signal = g_new0(double, N);
    add_tone(signal, (QvRange){1, 4.5}, 220, level);
    add_tone(signal, (QvRange){2, 6}, 311, level);
    return signal;
}

static double *render(const double *signal, const QvProject *project,
                      const QvRenderOptions *options)
{
    g_autoptr(QvSource) source = qv_source_new_from_frames(signal, N, 1, RATE);
    return test_render(source, project, options);
}

static double *render_layers(const double *signal, const char *layers)
{
    g_autoptr(QvProject) project = test_project("'layers': [%s]", layers);
    return render(signal, project, NULL);
}

/* The partial near `hz`, under a Hann window. */
static double complex partial(const double *signal, double time_s, double length_s, double hz)
{
    int64_t n = (int64_t)(length_s * RATE), start = llround(time_s * RATE) - n / 2;
    double complex sum = 0;
    for (int64_t i = 0; i < n; i++)
        sum += signal[start + i] * (1 - cos(2 * G_PI * (double)i / (double)n)) *
               cexp(-2 * G_PI * I * hz * (double)(start + i) / RATE);
    return 2 * sum / (double)n;
}

static double cents_off(const double *signal, double time_s, double hz)
{
    const double step_s = 0.002, window_s = 0.03;
    double turn = carg(partial(signal, time_s + step_s / 2, window_s, hz) /
                       partial(signal, time_s - step_s / 2, window_s, hz));
    return 1200 * log2(1 + turn / (2 * G_PI * step_s) / hz);
}

static void assert_level(const double *signal, double time_s, double hz, double gain)
{
    g_assert_cmpfloat_with_epsilon(cabs(partial(signal, time_s, 0.5, hz)) / LEVEL, gain, 0.06);
}

static void test_untouched_is_exact(void)
{
    g_autofree double *signal = two_notes();
    g_autofree double *out = render_layers(
        signal, "{'notes': [{" LOW ", 'keep_formants': true, 'vibrato': 2}, {" HIGH "}, "
                "{'time_s': [20, 21], 'hz': 220, 'semitones': 1, 'shift_s': -18}, "
                "{'time_s': [-9, -8], 'hz': 220, 'mute': true}]}");
    g_assert_cmpmem(out, sizeof(double) * N, signal, sizeof(double) * N);
}

static void test_edits(void)
{
    /* The gains of 220, 311 and 262 Hz at 3 s, and of 220 Hz at 5.5 s. */
    static const struct {
        const char *layers;
        double low, high, moved, late;
    } CASES[] = {
        {"{'notes': [{" LOW ", 'mute': true}, {" HIGH "}]}", 0, 1, 0, 0},
        {"{'notes': [{" LOW ", 'gain_db': -6}, {" HIGH "}]}", 0.5, 1, 0, 0},
        {"{'notes': [{" LOW ", 'semitones': 3}, {" HIGH "}]}", 0, 1, 1, 0},
        {"{'notes': [{" LOW ", 'shift_s': 3}, {" HIGH "}]}", 0, 1, 0, 1},
        {"{'notes': [{" LOW ", 'semitones': 3, 'copy': true}, {" LOW "}, {" HIGH "}]}", 1, 1, 1, 0},
        {"{'notes': [{" LOW ", 'semitones': 3, 'copy': true}, {" HIGH "}]}", 1, 1, 1, 0},
        {"{'notes': [{" LOW ", 'mute': true}, {" LOW ", 'mute': true}, {" HIGH "}]}", 0, 1, 0, 0},
        {"{'solo': true, 'notes': [{" LOW "}]}, {'notes': [{" HIGH "}]}", 1, 0, 0, 0},
        {"{'gain_db': -6, 'notes': [{" LOW ", 'semitones': 3}, {" HIGH "}]}", 0, 0.5, 0.5, 0},
        {"{'semitones': 1, 'notes': [{" LOW ", 'semitones': 2}]}, {'notes': [{" HIGH "}]}", 0, 1, 1,
         0},
        {"{'shift_s': 3, 'notes': [{" LOW ", 'gain_db': -6}]}, {'notes': [{" HIGH "}]}", 0, 1, 0,
         0.5},
        {"{'channels': [1], 'notes': [{" LOW ", 'mute': true}]}", 1, 1, 0, 0},
        {"{'heal': true, 'notes': [{" LOW ", 'mute': true}]}", 1, 1, 0, 0},
        /* The stack: each takes from what those above leave. */
        {"{'notes': [{" LOW "}]}, {'mute': true, 'marks': [{'type': 'all'}]}, {'notes': [{" HIGH
         "}]}",
         1, 0, 0, 0},
        {"{'marks': [{'type': 'all', 'strength': 0.5}]}, {'notes': [{" LOW
         ", 'semitones': 3}, {" HIGH "}]}",
         0.5, 1, 0.5, 0},
        {"{'marks': [{'type': 'all', 'strength': 0.5}]}, {'notes': [{" LOW
         "}]}, {'solo': true, 'marks': [{'type': 'all'}]}, {'notes': [{" HIGH "}]}",
         0, 0.5, 0, 0},
    };
    g_autofree double *signal = two_notes();
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_test_message("%s", CASES[i].layers);
        g_autofree double *out = render_layers(signal, CASES[i].layers);
        assert_level(out, 3, 220, CASES[i].low);
        assert_level(out, 3, 311, CASES[i].high);
        assert_level(out, 3, 220 * exp2(3.0 / 12), CASES[i].moved);
        assert_level(out, 5.5, 220, CASES[i].late);
    }
}

static void test_stems_sum_to_the_source(void)
{
    g_autofree double *signal = two_notes(), *mix = g_new(double, N), *all = g_new(double, 5 * N);
    g_autoptr(QvSource) source = qv_source_new_from_frames(signal, N, 1, RATE);
    g_autoptr(QvProject) project = test_project(
        "'layers': [{'marks': [{'type': 'rect', 'time_s': [5, 6]}]}, {'notes': [{" LOW "}]}, "
        "{'notes': [{" HIGH "}]}, {'marks': [{'type': 'all'}]}]");
    g_autoptr(QvRenderer) renderer = qv_renderer_new(source, project, NULL, NULL);
    double *stems[] = {all, all + N, all + 2 * N, all + 3 * N, all + 4 * N};
    g_assert_cmpint(qv_renderer_read(renderer, N, mix, stems, NULL), ==, N);
    assert_level(stems[1], 3, 220, 1);
    assert_level(stems[1], 3, 311, 0);
    assert_level(stems[2], 3, 311, 1);
    assert_level(stems[2], 5.5, 311, 0);
    /* The last layer takes all that is left, so the remainder is not needed. */
    for (int64_t i = 0; i < N; i++)
        mix[i] = stems[0][i] + stems[1][i] + stems[2][i] + stems[3][i];
    g_assert_cmpfloat(test_snr_db(signal, mix, N), >, 90);
}

static double flat(G_GNUC_UNUSED double time_s)
{
    return -35;
}

static void test_flat_note_is_tuned(void)
{
    g_autofree double *signal = g_new0(double, N);
    add_tone(signal, (QvRange){1, 4.5}, 220, flat);
    add_tone(signal, (QvRange){2, 6}, 523, level);
    g_autofree double *out =
        render_layers(signal, "{'notes': [{'time_s': [1, 4.5], 'hz': 215.6, 'semitones': 0.35}, "
                              "{'time_s': [2, 6], 'hz': 523}]}");
    g_assert_cmpfloat_with_epsilon(cents_off(signal, 3, 220), -35, 1);
    for (int i = 12; i < 44; i++)
        g_assert_cmpfloat(fabs(cents_off(out, i / 10.0, 220)), <, 3);
}

static QvMark *sung_note(QvRange time_s, double hz, Cents cents)
{
    QvMark *note = qv_note_new(time_s, hz * exp2(cents((time_s.low + time_s.high) / 2) / 1200));
    for (int64_t i = llround(time_s.low * 100); i <= llround(time_s.high * 100); i++)
        g_array_append_vals(
            note->points, &(QvPoint){(double)i / 100, hz * exp2(cents((double)i / 100) / 1200)}, 1);
    return note;
}

static double vibrato(double time_s)
{
    return 60 * sin(2 * G_PI * 6 * time_s);
}

static void test_vibrato_is_halved(void)
{
    g_autofree double *signal = g_new0(double, N);
    add_tone(signal, (QvRange){1, 4}, 330, vibrato);
    g_autoptr(QvProject) project = test_project("'layers': [{'notes': []}]");
    g_autoptr(QvMark) note = sung_note((QvRange){1, 4}, 330, vibrato);
    note->note.vibrato = 0.5;
    qv_layer_add_mark(qv_project_layer(project, 0), note);
    g_autofree double *out = render(signal, project, NULL);
    double played[200], heard[200], product = 0;
    for (int i = 0; i < 200; i++) {
        played[i] = cents_off(signal, 1.5 + i / 100.0, 330);
        heard[i] = cents_off(out, 1.5 + i / 100.0, 330);
        product += played[i] * heard[i];
    }
    /* It is half as deep, and in step with what was played. */
    g_assert_cmpfloat_with_epsilon(sqrt(test_energy(heard, 200) / test_energy(played, 200)), 0.5,
                                   0.04);
    g_assert_cmpfloat_with_epsilon(product / test_energy(played, 200), 0.5, 0.04);
}

/* Up a tone at 2 s, and again at 3 s. */
static double steps(double time_s)
{
    return 200 + 100 * tanh((time_s - 2) / 0.03) + 100 * tanh((time_s - 3) / 0.03);
}

static void test_line_stays_joined(void)
{
    g_autofree double *signal = g_new0(double, N);
    add_tone(signal, (QvRange){1, 4.5}, 262, steps);
    /* These end the middle note at phases all round the circle. */
    for (int k = 0; k < 4; k++) {
        g_autoptr(QvProject) project = test_project("'layers': [{'notes': []}]");
        double semitones = 1 + 0.014 * k;
        for (int i = 1; i <= 3; i++) {
            g_autoptr(QvMark) note = sung_note((QvRange){i, i < 3 ? i + 1 : 4.5}, 262, steps);
            note->note.semitones = i == 2 ? semitones : 0;
            qv_layer_add_mark(qv_project_layer(project, 0), note);
        }
        g_autofree double *out = render(signal, project, NULL);
        g_assert_cmpfloat(fabs(cents_off(out, 2.5, 262 * exp2((2 + semitones) / 12))), <, 3);
        for (int64_t at = 3 * RATE / 2; at < 4 * RATE; at += RATE / 100) {
            double ratio = test_energy(out + at, RATE / 40) / test_energy(signal + at, RATE / 40);
            g_assert_cmpfloat(fabs(10 * log10(ratio)), <, 1.5);
        }
        g_assert_cmpfloat(test_roughness(out + 3 * RATE / 2, 2 * RATE), <,
                          1.3 * test_roughness(signal + 3 * RATE / 2, 2 * RATE));
        g_assert_cmpmem(out + 7 * RATE / 2, sizeof(double) * RATE, signal + 7 * RATE / 2,
                        sizeof(double) * RATE);
    }
}

static void test_repeated_note_is_not_bent(void)
{
    g_autofree double *signal = g_new0(double, N);
    add_tone(signal, (QvRange){1, 2}, 262, level);
    add_tone(signal, (QvRange){2, 3}, 262, level);
    g_autofree double *out =
        render_layers(signal, "{'notes': [{'time_s': [1, 2], 'hz': 262, 'semitones': 5}, "
                              "{'time_s': [2, 3], 'hz': 262}]}");
    int64_t second = 2 * RATE + RATE / 20;
    g_assert_cmpfloat(test_snr_db(signal + second, out + second, RATE / 5), >, 15);
}

static void test_channels(void)
{
    g_autofree double *mono = two_notes(), *frames = g_new(double, 2 * N);
    for (int64_t i = 0; i < 2 * N; i++)
        frames[i] = mono[i / 2];
    g_autoptr(QvSource) source = qv_source_new_from_frames(frames, N, 2, RATE);
    g_autoptr(QvProject) project = test_project("'layers': [{'channels': [1], 'notes': [{" LOW
                                                ", 'semitones': 3}, {" HIGH "}]}]");
    g_autofree double *out = test_render(source, project, NULL);
    for (int64_t i = 0; i < N; i++) {
        g_assert_cmpfloat(out[2 * i], ==, mono[i]);
        mono[i] = out[2 * i + 1];
    }
    assert_level(mono, 3, 220, 0);
    assert_level(mono, 3, 220 * exp2(3.0 / 12), 1);
}

static void test_stream_is_refused(void)
{
    test_write_sound("in.wav", (double[16]){0}, 16, QV_FORMAT_PCM16);
    int fd = open("in.wav", O_RDONLY | O_CLOEXEC);
    g_autoptr(QvSource) stream = qv_wav_stream_open(fd, NULL);
    g_autoptr(QvProject) project = test_project("'layers': [{'notes': [{" LOW "}]}]");
    g_autoptr(GError) error = NULL;
    g_assert_null(qv_renderer_new(stream, project, NULL, &error));
    test_assert_error_has(error, "Notes cannot be rendered from a stream");
    close(fd);
}

#define BUSY                                                                                       \
    "'layers': [{'gain_db': -3, 'marks': [{'type': 'rect', 'time_s': [5, 6]}]}, {'notes': [{" LOW  \
    ", 'semitones': %d, 'shift_s': 0.7}, {" HIGH ", 'semitones': -2, 'keep_formants': true}]}, "   \
    "{'mute': true, 'marks': [{'type': 'rect', 'time_s': [1, 2]}]}]"

static void test_any_threads_and_engine(void)
{
    g_autofree double *signal = two_notes();
    g_autoptr(QvProject) project = test_project(BUSY, 3);
    g_autofree double *wanted = render(signal, project, &(QvRenderOptions){.n_threads = 1});
    const QvRenderOptions others[] = {{.n_threads = 2}, {.n_threads = 5}, {.interactive = TRUE}};
    for (size_t i = 0; i < G_N_ELEMENTS(others); i++) {
        g_autofree double *got = render(signal, project, &others[i]);
        g_assert_cmpmem(got, sizeof(double) * N, wanted, sizeof(double) * N);
    }
    g_autofree double *whole =
        render(signal, project, &(QvRenderOptions){.engine = QV_ENGINE_WHOLE});
    /* The least difference in a transposer's input gives its output other phases. */
    const double hz[] = {220, 311, 220 * exp2(3.0 / 12), 311 * exp2(-2.0 / 12)};
    for (size_t i = 0; i < G_N_ELEMENTS(hz); i++)
        assert_level(whole, 3, hz[i], cabs(partial(wanted, 3, 0.5, hz[i])) / LEVEL);
}

static void test_seeks_and_edits_in_playback(void)
{
    g_autofree double *signal = two_notes(), *got = g_new(double, RATE);
    g_autoptr(QvSource) source = qv_source_new_from_frames(signal, N, 1, RATE);
    g_autoptr(QvProject) first = test_project(BUSY, 3), second = test_project(BUSY, -1);
    g_autoptr(QvProject) third = qv_project_copy(second);
    qv_project_remove_layer(third, 0);
    g_autoptr(QvRenderer) renderer =
        qv_renderer_new(source, first, &(QvRenderOptions){.interactive = TRUE}, NULL);
    const QvProject *projects[] = {first, second, third};
    for (size_t p = 0; p < G_N_ELEMENTS(projects); p++) {
        g_autofree double *wanted = test_render(source, projects[p], NULL);
        g_assert_true(qv_renderer_set_project(renderer, projects[p], NULL));
        const int64_t starts[] = {4 * RATE + 7, RATE, 7 * RATE, 5 * RATE};
        for (size_t i = 0; i < G_N_ELEMENTS(starts); i++) {
            qv_renderer_seek(renderer, starts[i]);
            g_assert_cmpint(qv_renderer_read(renderer, RATE, got, NULL, NULL), ==, RATE);
            g_assert_cmpmem(got, sizeof(double) * RATE, wanted + starts[i], sizeof(double) * RATE);
        }
    }
}

static void test_memory_counts_edited_notes(void)
{
    g_autoptr(QvProject) project = test_project("'layers': [{'notes': []}]");
    QvGridParams grid = {.settings = project->transform,
                         .rate_hz = 192000,
                         .n_channels = 8,
                         .slicing = qv_slicing_default(192000)};
    GPtrArray *notes = qv_project_layer(project, 0)->marks;
    for (int i = 0; i < 50000; i++)
        g_ptr_array_add(notes, qv_note_new((QvRange){0, 10}, 100 + i));
    g_assert_true(qv_budget_check(&grid, project, FALSE, NULL));
    for (guint i = 0; i < notes->len; i++)
        ((QvMark *)notes->pdata[i])->note.semitones = 1;
    g_autoptr(GError) error = NULL;
    g_assert_false(qv_budget_check(&grid, project, FALSE, &error));
    test_assert_error_has(error, "TB of memory");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/note-render/untouched-is-exact", test_untouched_is_exact);
    test_add("/note-render/edits", test_edits);
    test_add("/note-render/stems-sum-to-the-source", test_stems_sum_to_the_source);
    test_add("/note-render/flat-note-is-tuned", test_flat_note_is_tuned);
    test_add("/note-render/vibrato-is-halved", test_vibrato_is_halved);
    test_add("/note-render/line-stays-joined", test_line_stays_joined);
    test_add("/note-render/repeated-note-is-not-bent", test_repeated_note_is_not_bent);
    test_add("/note-render/channels", test_channels);
    test_add("/note-render/stream-is-refused", test_stream_is_refused);
    test_add("/note-render/any-threads-and-engine", test_any_threads_and_engine);
    test_add("/note-render/seeks-and-edits-in-playback", test_seeks_and_edits_in_playback);
    test_add("/note-render/memory-counts-edited-notes", test_memory_counts_edited_notes);
    return g_test_run();
}
