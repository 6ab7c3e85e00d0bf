/* Input past a limit is refused, and whatever goes wrong, earlier files stay and nothing is left
 * behind. */
#include "support/cli.h"
#include "support/fixtures.h"

#include <gio/gio.h>
#include <signal.h>
#include <unistd.h>

/* Seconds of processor time, and KiB. The sanitizers reserve far more, and run slower. */
#ifdef __SANITIZE_ADDRESS__
#define CAPS ":"
#else
#define CAPS "ulimit -t 10; ulimit -v 1200000"
#endif

static void write_take(int64_t n_frames)
{
    g_autofree double *signal = test_noise(n_frames, 1);
    test_write_sound("take.wav", signal, n_frames, QV_FORMAT_PCM16);
}

static void refuse_project(const char *start, const char *item, int n_items, const char *end,
                           const char *words)
{
    g_autoptr(GString) text = g_string_new(start);
    for (int i = 0; i < n_items; i++)
        g_string_append(text, item);
    test_write_json("e.qanvas", g_string_append(text, end)->str);
    cli_expect_after(CAPS, "render take.wav --edits e.qanvas -o out.wav", 1, words);
}

static void write_shape(int rate_hz, int n_channels)
{
    SNDFILE *file = sf_open("odd.wav", SFM_WRITE,
                            &(SF_INFO){.samplerate = rate_hz,
                                       .channels = n_channels,
                                       .format = SF_FORMAT_WAV | SF_FORMAT_PCM_16});
    sf_writef_short(file, (short[QV_MAX_CHANNELS + 1]){0}, 1);
    sf_close(file);
}

static void test_limits(void)
{
    write_take(100);
    refuse_project("{'qanvas': 1, 'layers': [", "{},", QV_MAX_LAYERS + 1, "]}",
                   "limit of 256 layers");
    refuse_project("{'qanvas': 1, 'layers': [{'marks': [", "{'type': 'all'},", QV_MAX_MARKS + 1,
                   "]}]}", "limit of 100000 marks");
    refuse_project("{'qanvas': 1, 'layers': [{'marks': [{'type': 'stroke', 'points': [", "[1,1],",
                   QV_MAX_POINTS + 1, "]}]}]}", "limit of 1000000 points");
    refuse_project("[", "0,", 9000000, "]", "limit of 5000000 values");
    refuse_project("/* ' */", "[", 1000000, "", "deeper than 32");
    refuse_project("{'qanvas': 1, 'transform': {'bins_per_octave': 385}}", "", 0, "",
                   "bins_per_octave");
    g_assert_cmpint(truncate("e.qanvas", 1L << 36), ==, 0);
    cli_expect_after(CAPS, "info e.qanvas", 1, "limit of 64 MiB");
    cli_expect_after(CAPS, "info take.wav --edits /dev/zero", 1, "limit of 64 MiB");

    /* A header for 16384 × 16384 pixels, with its checksum. */
    static const char PNG[] =
        "\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x40\0\0\0\x40\0\x08\0\0\0\0\x8c\xa3\x4f\x58\0\0\0\0IDAT";
    g_assert_true(g_file_set_contents("huge.png", PNG, sizeof PNG, NULL));
    refuse_project("{'qanvas': 1, 'layers': [{'marks': [{'type': 'image', 'path': 'huge.png'}]}]}",
                   "", 0, "", "limit of 134217728 pixels");

    write_shape(QV_MAX_RATE_HZ + 1, 1);
    cli_expect_after(CAPS, "info odd.wav", 1, "768001 Hz");
    write_shape(8000, QV_MAX_CHANNELS + 1);
    cli_expect_after(CAPS, "info odd.wav", 1, "65 channels");
    write_shape(QV_MAX_RATE_HZ, QV_MAX_CHANNELS);
    test_write_json("e.qanvas",
                    "{'qanvas': 1, 'transform': {'overlap': 8}, 'layers': [{'semitones': 48}]}");
    cli_expect_after(CAPS, "render odd.wav --edits e.qanvas -o out.wav", 1, "of memory");
}

static void assert_only_earlier_files(void)
{
    g_autofree char *text = NULL;
    g_assert_true(g_file_get_contents("out/kept.flac", &text, NULL, NULL));
    g_assert_cmpstr(text, ==, "earlier");
    g_autoptr(GDir) folder = g_dir_open("out", 0, NULL);
    g_assert_cmpstr(g_dir_read_name(folder), ==, "kept.flac");
    g_assert_null(g_dir_read_name(folder));
}

static void write_earlier_file(void)
{
    g_mkdir_with_parents("out", 0777);
    test_write_json("out/kept.flac", "earlier");
}

/* The encoder holds all of so short a sound until the file is closed. */
static void test_full_disk(void)
{
    write_earlier_file();
    for (int64_t n_frames = 3000; n_frames <= 300000; n_frames *= 100) {
        write_take(n_frames);
        cli_expect_after("ulimit -f 2", "render take.wav -o out/kept.flac", 1,
                         "kept.flac: File too large");
        cli_expect_after("ulimit -f 2", "render take.wav -o out/kept.flac --stems out/new/stems", 1,
                         "File too large");
        cli_expect_after("ulimit -f 2", "analyze take.wav -o out/new", 1, "File too large");
        assert_only_earlier_files();
    }
    cli_expect("render take.wav -o /dev/full", 1, "No space left");
}

/* The mix goes to a pipe that is read only after the mishap, so that comes in mid-render. */
static void test_interrupted(void)
{
    static const int SIGNALS[] = {SIGINT, SIGTERM, SIGKILL, 0};
    write_earlier_file();
    for (size_t i = 0; i < G_N_ELEMENTS(SIGNALS); i++) {
        write_take(30 * TEST_RATE);
        signal(SIGINT, SIG_DFL);
        g_autoptr(GSubprocess) render = g_subprocess_new(
            G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_PIPE, NULL,
            g_getenv("QANVAS_CLI"), "render", "take.wav", "-o", "-", "--stems", "out", NULL);
        char start[1000];
        g_assert_true(g_input_stream_read_all(g_subprocess_get_stdout_pipe(render), start,
                                              sizeof start, NULL, NULL, NULL));
        if (SIGNALS[i])
            g_subprocess_send_signal(render, SIGNALS[i]);
        else
            g_assert_cmpint(truncate("take.wav", 0), ==, 0);
        g_autoptr(GBytes) said = NULL, rest = NULL;
        if (SIGNALS[i])
            g_subprocess_wait(render, NULL, NULL);
        g_assert_true(g_subprocess_communicate(render, NULL, NULL, &rest, &said, NULL));
        g_assert_false(g_subprocess_get_successful(render));
        g_assert_true(SIGNALS[i] ||
                      g_strstr_len(g_bytes_get_data(said, NULL), (gssize)g_bytes_get_size(said),
                                   "take.wav: cannot be read"));
        assert_only_earlier_files();
    }
}

/* Once the pipe is full, a little more is read. The signal then only shortens a write, and the
 * rest of it waits for a reader that never comes. */
static void test_interrupted_at_a_stalled_pipe(void)
{
    write_earlier_file();
    write_take(30 * TEST_RATE);
    g_autoptr(GSubprocess) render = g_subprocess_new(
        G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE, NULL,
        g_getenv("QANVAS_CLI"), "render", "take.wav", "-o", "-", "--stems", "out/new", NULL);
    for (int i = 0; i < 2; i++) {
        char block[4096];
        g_assert_true(g_input_stream_read_all(g_subprocess_get_stdout_pipe(render), block,
                                              sizeof block, NULL, NULL, NULL));
        g_usleep(G_USEC_PER_SEC / 5);
    }
    g_subprocess_send_signal(render, SIGTERM);
    g_subprocess_wait(render, NULL, NULL);
    g_assert_false(g_subprocess_get_successful(render));
    assert_only_earlier_files();
}

static void test_onto_the_source(void)
{
    write_take(10 * TEST_RATE);
    test_write_json("e.qanvas", "{'qanvas': 1, 'layers': [{'mute': true, 'marks': [{'type': "
                                "'rect', 'freq_hz': [200, 900]}]}]}");
    cli_expect("render take.wav --edits e.qanvas -o apart.wav", 0, "");
    cli_expect_after("ln -s take.wav link.wav", "render take.wav --edits e.qanvas -o link.wav", 0,
                     "");
    int64_t n_apart = 0, n_onto = 0;
    g_autofree double *apart = test_read_sound("apart.wav", &n_apart),
                      *onto = test_read_sound("take.wav", &n_onto);
    g_assert_cmpmem(apart, 8 * n_apart, onto, 8 * n_onto);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/mishaps/limits", test_limits);
    test_add("/mishaps/full-disk", test_full_disk);
    test_add("/mishaps/interrupted", test_interrupted);
    test_add("/mishaps/interrupted-at-a-stalled-pipe", test_interrupted_at_a_stalled_pipe);
    test_add("/mishaps/onto-the-source", test_onto_the_source);
    return g_test_run();
}
