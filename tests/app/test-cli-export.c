/* Exports that must not surprise: their level, their kind of file, and what is said of them. */
#include "edit/project-file.h"
#include "io/source-tools.h"
#include "support/cli.h"
#include "support/fixtures.h"

#include <glib/gstdio.h>

#define N TEST_RATE
#define LOW_HZ 440
#define HIGH_HZ 2000

static void write_take(void)
{
    g_autofree double *signal = g_new0(double, N);
    test_add_sine(signal, N, LOW_HZ, 0.4);
    test_add_sine(signal, N, HIGH_HZ, 0.4);
    test_write_sound("take.wav", signal, N, QV_FORMAT_PCM16);
    /* The tones then peak together at 0.4 · (10^(12/20) + 1) = 1.99, or +5.99 dB. */
    test_write_json("loud.qanvas", "{'qanvas': 1, 'layers': [{'name': 'low', 'gain_db': 12, "
                                   "'marks': [{'type': 'rect', 'freq_hz': [200, 900]}]}]}");
}

static double peak_of(const char *path)
{
    int64_t n_frames = 0;
    g_autofree double *sound = test_read_sound(path, &n_frames);
    double peak = 0;
    for (int64_t i = 0; i < n_frames; i++)
        peak = fmax(peak, fabs(sound[i]));
    return peak;
}

/* Every sample of `path` is that of `reference`, lowered, to within rounding. */
static void assert_lowered(const char *path, const char *reference, double lower_db)
{
    int64_t n_got = 0, n_wanted = 0;
    g_autofree double *got = test_read_sound(path, &n_got),
                      *wanted = test_read_sound(reference, &n_wanted);
    g_assert_cmpint(n_got, ==, n_wanted);
    for (int64_t i = 0; i < n_got; i++)
        g_assert_cmpfloat_with_epsilon(got[i], wanted[i] * pow(10, -lower_db / 20), 1 / 32768.0);
}

static double expect_fit(const char *arguments, double peak, double headroom_db)
{
    double lower_db = ceil(10 * (20 * log10(peak) + headroom_db)) / 10;
    g_autofree char *words = g_strdup_printf("lowered by %.1f dB", lower_db);
    cli_expect(arguments, 0, words);
    return lower_db;
}

static void assert_nothing_said(const char *arguments)
{
    g_autofree char *call = g_strconcat(arguments, " 2>said", NULL), *said = NULL;
    cli_expect(call, 0, "");
    g_assert_true(g_file_get_contents("said", &said, NULL, NULL));
    g_assert_cmpstr(said, ==, "");
}

static void test_fit(void)
{
    write_take();
    cli_expect("render take.wav --edits loud.qanvas -o out.wav", 0, "--fit");
    cli_expect("render take.wav --edits loud.qanvas -o full.wav --stems full --format double", 0,
               "");
    double peak = peak_of("full.wav");
    double lower_db =
        expect_fit("render take.wav --edits loud.qanvas -o out.wav --stems fit --fit", peak, 0.1);
    assert_lowered("out.wav", "full.wav", lower_db);
    assert_lowered("fit/low.wav", "full/low.wav", lower_db);
    assert_lowered("fit/remainder.wav", "full/remainder.wav", lower_db);
    expect_fit("render take.wav --edits loud.qanvas --out-dir batch --fit", peak, 0.1);
    assert_lowered("batch/take.wav", "full.wav", lower_db);
    expect_fit("render take.wav --edits loud.qanvas -o - --fit >piped.wav", peak, 0.1);
    assert_lowered("piped.wav", "full.wav", lower_db);

    assert_nothing_said("render take.wav -o same.wav --fit");
    assert_lowered("same.wav", "take.wav", 0);
    cli_expect("render - -o stream.wav --fit <take.wav", 1, "a stream can be read only once");
    g_assert_false(g_file_test("stream.wav", G_FILE_TEST_EXISTS));
}

/* A square wave's fundamental is 4/π of its height, so that stem clips where the mix does not. */
static void test_fit_a_stem(void)
{
    g_autofree double *square = g_new(double, N);
    for (int i = 0; i < N; i++)
        square[i] = i % 100 < 50 ? 0.9 : -0.9;
    test_write_sound("take.wav", square, N, QV_FORMAT_PCM16);
    test_write_json("e.qanvas", "{'qanvas': 1, 'layers': [{'name': 'low', 'marks': [{'type': "
                                "'rect', 'freq_hz': [200, 900]}]}]}");
    cli_expect("render take.wav --edits e.qanvas -o full.wav --stems full --format double", 0, "");
    double lower_db = expect_fit("render take.wav --edits e.qanvas -o out.wav --stems fit --fit",
                                 peak_of("full/low.wav"), 0.1);
    g_assert_cmpfloat(lower_db, >, 20 * log10(0.9 * 4 / G_PI));
    assert_lowered("fit/low.wav", "full/low.wav", lower_db);
    assert_lowered("out.wav", "take.wav", lower_db);
}

/* Most of it would otherwise be copied as bytes, at its old level. */
static void test_fit_what_is_untouched(void)
{
    g_autofree double *signal = g_new0(double, 20 * N);
    test_add_sine(signal, 20 * N, LOW_HZ, 0.5);
    test_write_sound("take.wav", signal, 20 * N, QV_FORMAT_PCM16);
    test_write_json("e.qanvas", "{'qanvas': 1, 'layers': [{'gain_db': 12, 'marks': [{'type': "
                                "'rect', 'time_s': [0.2, 0.6]}]}]}");
    cli_expect("render take.wav --edits e.qanvas -o full.wav --format double", 0, "");
    assert_lowered(
        "out.wav", "full.wav",
        expect_fit("render take.wav --edits e.qanvas -o out.wav --fit", peak_of("full.wav"), 0.1));
}

static goffset size_of(const char *path)
{
    GStatBuf status;
    g_assert_cmpint(g_stat(path, &status), ==, 0);
    return status.st_size;
}

static void test_quality(void)
{
    g_autofree double *noise = test_noise(N, 1);
    test_write_sound("take.wav", noise, N, QV_FORMAT_PCM16);
    cli_expect("render take.wav -o small.mp3 --quality 1", 0, "");
    cli_expect("render take.wav --out-dir best --stems stems --type mp3 --quality 10", 0, "");
    g_assert_cmpint(size_of("best/take.mp3"), >, 2 * size_of("small.mp3"));
    g_assert_cmpint(size_of("stems/take/remainder.mp3"), ==, size_of("best/take.mp3"));
    cli_expect("render small.mp3 --out-dir plain", 0, "");
    g_assert_true(g_file_test("plain/small.wav", G_FILE_TEST_EXISTS));
}

static void test_fit_a_lossy_file(void)
{
    write_take();
    cli_expect("render take.wav --edits loud.qanvas -o out.ogg", 0, "clips");
    cli_expect("render take.wav --edits loud.qanvas -o full.wav --format double", 0, "");
    expect_fit("render take.wav --edits loud.qanvas -o out.ogg --fit", peak_of("full.wav"), 1);
    g_assert_cmpfloat_with_epsilon(peak_of("out.ogg"), 0.9, 0.1);
}

static void test_options_that_do_not_apply(void)
{
    write_take();
    cli_expect("render take.wav -o out.wav --quality 5", 2, "--quality is for MP3");
    cli_expect("render take.wav --out-dir out --quality 5", 2, "--type");
    cli_expect("render take.wav -o out.mp3 --quality 0", 2, "from 1 to 10");
    cli_expect("render take.wav -o out.mp3 --quality 192k", 2, "from 1 to 10");
    cli_expect("render take.wav -o out.mp3 --quality nan", 2, "from 1 to 10");
    cli_expect("render take.wav -o out.ogg --format pcm24", 2, "not --format");
    cli_expect("render take.wav -o out.wav --type mp3", 2, "extension");
    cli_expect("render take.wav --out-dir out --type m4a", 2, "“m4a”");
}

static void test_changed_recording(void)
{
    write_take();
    g_autoptr(QvSource) source = qv_source_open("take.wav", NULL);
    g_autofree char *fingerprint = qv_source_fingerprint(source);
    g_autofree char *json =
        g_strdup_printf("{'qanvas': 1, 'source': {'path': 'take.wav', 'fingerprint': '%s'}, "
                        "'remainder': {'gain_db': -6}}",
                        fingerprint);
    test_write_json("p.qanvas", json);
    assert_nothing_said("render p.qanvas -o other.wav");
    assert_nothing_said("render other.wav --edits p.qanvas -o out.wav");
    cli_expect_after("ln -s take.wav link.wav", "render p.qanvas -o link.wav", 0,
                     "the recording is replaced");
    cli_expect("render p.qanvas -o out.wav", 0, "take.wav has changed");
    cli_expect("render link.wav --edits p.qanvas -o out.wav", 0, "link.wav has changed");
    cli_expect("render p.qanvas --out-dir out", 0, "take.wav has changed");
    cli_expect("spectrogram p.qanvas -o out.png --width 200 --height 100", 0, "has changed");
}

static void test_control_codes(void)
{
    write_take();
    cli_expect("render 'a\033[2J\nb.wav' -o out.wav", 1, "a\\x1b[2J\\nb.wav: No such");
    cli_expect("render 'a\033\n.wav' 'b\n.wav' --out-dir out", 1, ":\n  a\\x1b\\n.wav: No such");
    cli_expect("render take.wav --edits loud.qanvas -o 'a\033.wav'", 0, "a\\x1b.wav clips");
    cli_expect("render take.wav -o out.wav --format '\033'", 2, "“\\x1b”");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/cli-export/fit", test_fit);
    test_add("/cli-export/fit-a-stem", test_fit_a_stem);
    test_add("/cli-export/fit-what-is-untouched", test_fit_what_is_untouched);
    test_add("/cli-export/quality", test_quality);
    test_add("/cli-export/fit-a-lossy-file", test_fit_a_lossy_file);
    test_add("/cli-export/options-that-do-not-apply", test_options_that_do_not_apply);
    test_add("/cli-export/changed-recording", test_changed_recording);
    test_add("/cli-export/control-codes", test_control_codes);
    return g_test_run();
}
