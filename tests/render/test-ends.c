#include "heal/continuation.h"
#include "io/pcm.h"
#include "support/cli.h"
#include "support/fixtures.h"

#define MUTE_220 "'layers': [{'mute': true, 'marks': [{'type': 'rect', 'freq_hz': [190, 250]}]}]"

/* Notes at 220 and 330 Hz, which are cut off in mid-swing. */
static double *two_notes(int64_t n_frames, int rate_hz, double low_amplitude)
{
    double *signal = g_new(double, n_frames);
    for (int64_t i = 0; i < n_frames; i++) {
        double turns = 2 * G_PI * (double)i / rate_hz;
        signal[i] = low_amplitude * sin(220 * turns + 2) + 0.2 * sin(330 * turns + 1);
    }
    return signal;
}

static void assert_high_note_is_left(const double *out, int64_t n_frames, int rate_hz)
{
    g_autofree double *wanted = two_notes(n_frames, rate_hz, 0);
    int64_t n_end = rate_hz / 10, tail = n_frames - n_end;
    g_test_message("%d Hz: %.0f and %.0f dB", rate_hz, test_snr_db(wanted, out, n_end),
                   test_snr_db(wanted + tail, out + tail, n_end));
    g_assert_cmpfloat(test_snr_db(wanted, out, n_end), >, 50);
    g_assert_cmpfloat(test_snr_db(wanted + tail, out + tail, n_end), >, 50);
}

static void test_a_partial_stays_muted(void)
{
    static const struct {
        int rate_hz;
        QvEngine engine;
        double duration_s;
    } CASES[] = {{44100, QV_ENGINE_SLICED, 3},   {44100, QV_ENGINE_WHOLE, 3},
                 {44100, QV_ENGINE_SLICED, 0.2}, {1000, QV_ENGINE_SLICED, 7},
                 {8000, QV_ENGINE_SLICED, 4.1},  {192000, QV_ENGINE_SLICED, 1}};
    g_autoptr(QvProject) project = test_project(MUTE_220);
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        int rate_hz = CASES[i].rate_hz;
        int64_t n_frames = (int64_t)(CASES[i].duration_s * rate_hz);
        g_autofree double *signal = two_notes(n_frames, rate_hz, 0.2);
        g_autoptr(QvSource) source = qv_source_new_from_frames(signal, n_frames, 1, rate_hz);
        g_autofree double *out =
            test_render(source, project, &(QvRenderOptions){.engine = CASES[i].engine});
        assert_high_note_is_left(out, n_frames, rate_hz);
    }
}

/* The second length ends just after a hop, where least of the stream is still in hand. */
static void test_on_a_stream(void)
{
    const int64_t lengths[] = {TEST_RATE, 3 * qv_slicing_default(TEST_RATE).slice_frames / 2 + 7};
    qv_project_free(test_project(MUTE_220));
    for (size_t i = 0; i < G_N_ELEMENTS(lengths); i++) {
        g_autofree double *signal = two_notes(lengths[i], TEST_RATE, 0.2);
        test_write_sound("in.wav", signal, lengths[i], QV_FORMAT_FLOAT);
        cli_expect_after("rm -f pipe; mkfifo pipe; (cat in.wav >pipe &)",
                         "render - --edits test.qanvas -o out.wav <pipe", 0, "");
        int64_t n_frames = 0;
        g_autofree double *out = test_read_sound("out.wav", &n_frames);
        g_assert_cmpint(n_frames, ==, lengths[i]);
        assert_high_note_is_left(out, n_frames, TEST_RATE);
    }
}

static void test_a_shift_brings_in_nothing(void)
{
    const int64_t n_frames = 3 * TEST_RATE;
    g_autofree double *signal = two_notes(n_frames, TEST_RATE, 0.2);
    g_autoptr(QvSource) source = test_source(signal, n_frames);
    for (int i = 0; i < 4; i++) {
        gboolean is_later = i % 2;
        g_autoptr(QvProject) project = test_project("'layers': [{'solo': true, 'shift_s': %d, "
                                                    "'semitones': %d, 'marks': [{'type': 'all'}]}]",
                                                    is_later ? 1 : -1, i / 2);
        g_autofree double *out = test_render(source, project, NULL);
        g_assert_cmpfloat(test_energy(out + (is_later ? 0 : 2 * TEST_RATE), TEST_RATE), ==, 0);
        g_assert_cmpfloat(test_energy(out, n_frames), >, 0.6 * test_energy(signal, n_frames));
    }
}

static void test_any_signal_stays_bounded(void)
{
    enum {
        NOISE,
        OFFSET,
        SILENCE,
        CLICK,
        SWELL,
        N_KINDS
    };
    static const int64_t LENGTHS[] = {1, 2, 5, 100, 1023, 1024, 20000};
    const int64_t n_missing = 20000;
    for (int kind = 0; kind < N_KINDS; kind++) {
        for (size_t l = 0; l < G_N_ELEMENTS(LENGTHS); l++) {
            int64_t n_known = LENGTHS[l];
            g_autofree double *signal = test_noise(n_known + n_missing, 1);
            for (int64_t i = 0; i < n_known; i++) {
                double to_end = (double)(n_known - 1 - i);
                signal[i] = (double[]){signal[i], 0.5, 0, to_end == 0 ? 0.5 : 0,
                                       0.5 * exp(-to_end / 300) * cos(to_end / 20)}[kind];
            }
            qv_continuation_fill(signal, n_known, n_missing);
            g_assert_cmpfloat(qv_pcm_peak(signal + n_known, n_missing), <=,
                              kind == SILENCE ? 0 : 2);
            g_assert_cmpfloat(fabs(signal[n_known + n_missing - 1]), <, 1e-3);
            if (kind == OFFSET && n_known >= 100)
                g_assert_cmpfloat_with_epsilon(signal[n_known + 1000], 0.5, 1e-3);
        }
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/ends/a-partial-stays-muted", test_a_partial_stays_muted);
    test_add("/ends/on-a-stream", test_on_a_stream);
    test_add("/ends/a-shift-brings-in-nothing", test_a_shift_brings_in_nothing);
    test_add("/ends/any-signal-stays-bounded", test_any_signal_stays_bounded);
    return g_test_run();
}
