#include "io/grey-image.h"
#include "io/json-text.h"
#include "io/wav-stream.h"
#include "support/cli.h"
#include "support/fixtures.h"

#include <gio/gio.h>

#define N (2 * TEST_RATE)

static void write_take(void)
{
    g_autofree double *signal = g_new0(double, N);
    test_add_sine(signal, N, 440, 0.4);
    test_add_sine(signal, N, 2000, 0.4);
    test_write_sound("take.wav", signal, N, QV_FORMAT_PCM16);
}

static void test_main_job(void)
{
    write_take();
    test_write_json("p.qanvas",
                    "{'qanvas': 1, 'source': {'path': 'take.wav'}, 'layers': [{'name': 'low', "
                    "'semitones': 7, 'marks': [{'type': 'rect', 'freq_hz': [400, 480]}]}]}");
    cli_expect("info p.qanvas", 0, "88200 frames");
    cli_expect("render p.qanvas -o out.wav --stems stems", 0, "");
    int64_t n = 0;
    g_autofree double *out = test_read_sound("out.wav", &n);
    g_autofree double *stem = test_read_sound("stems/low.wav", &n);
    g_assert_cmpfloat_with_epsilon(test_amplitude(out, N, 440 * exp2(7 / 12.0)), 0.4, 0.004);
    g_assert_cmpfloat_with_epsilon(test_amplitude(out, N, 2000), 0.4, 0.004);
    g_assert_cmpfloat(test_amplitude(out, N, 440) + test_amplitude(stem, N, 2000), <, 0.001);

    cli_expect("spectrogram p.qanvas -o out.png --width 640 --height 360", 0, "");
    g_autofree QvGreyImage *image = qv_grey_image_load("out.png", NULL);
    g_assert_true(image->width == 640 && image->height == 360);
}

static void test_messages(void)
{
    write_take();
    test_write_json("loud.qanvas", "{'qanvas': 1, 'remainder': {'gain_db': 12}}");
    test_write_json("empty.wav", "");
    test_write_json("text.wav", "not audio");
    cli_expect("--help", 0, "Examples");
    cli_expect("help repair", 0, "--noise-span");
    cli_expect("--version", 0, QV_VERSION);
    cli_expect("", 2, "command");
    cli_expect("render take.wav", 2, "-o OUT");
    cli_expect("render take.wav -o out.wav --format mp3", 2, "mp3");
    cli_expect("render take.wav -o out.wav --width 3", 2, "--width");
    cli_expect("info gone.wav", 1, "gone.wav: No such file");
    cli_expect("info empty.wav", 1, "empty.wav: the file is empty");
    cli_expect("info text.wav", 1, "text.wav: not audio");
    cli_expect("info loud.qanvas", 1, "names no recording");
    cli_expect("render take.wav -o no/out.wav", 1, "no/out.wav");
    cli_expect("render take.wav --edits loud.qanvas -o out.wav", 0, "clip");
}

static void test_batch(void)
{
    write_take();
    test_write_json("e.qanvas", "{'qanvas': 1, 'remainder': {'gain_db': -20}}");
    test_write_json("bad.wav", "not audio");
    cli_expect("render take.wav -o second.flac", 0, "");
    cli_expect("render take.wav second.flac -o out.wav", 2, "--out-dir");
    cli_expect("render take.wav bad.wav second.flac ./take.wav --edits e.qanvas --out-dir out", 1,
               "2 of 4 files were not rendered:\n  bad.wav: not audio");
    for (int i = 0; i < 2; i++) {
        int64_t n = 0;
        g_autofree double *out = test_read_sound(i ? "out/second.flac" : "out/take.wav", &n);
        g_assert_cmpfloat_with_epsilon(test_amplitude(out, n, 440), 0.04, 1e-4);
    }
    cli_expect("render take.wav --edits e.qanvas --out-dir .", 1, "would replace a recording");
}

static void test_info_as_json(void)
{
    write_take();
    test_write_json("e.qanvas", "{'qanvas': 1, 'layers': [{'name': 'a\\'\\\\ö\\n'}]}");
    cli_expect_after("export LC_ALL=C", "info take.wav --edits e.qanvas --json >info.json", 0, "");
    g_autoptr(JsonParser) parser = json_parser_new();
    g_assert_true(json_parser_load_from_file(parser, "info.json", NULL));
    JsonObject *info = json_node_get_object(json_parser_get_root(parser));
    g_assert_cmpint(json_object_get_int_member(info, "frames"), ==, N);
    g_assert_cmpstr(json_object_get_string_member(info, "format"), ==, "pcm16");
    JsonObject *layer =
        json_array_get_object_element(json_object_get_array_member(info, "layers"), 0);
    g_assert_cmpstr(json_object_get_string_member(layer, "name"), ==, "a\"\\ö\n");
}

static void test_repair_on_a_stream(void)
{
    g_autofree double *signal = test_noise(10 * N, 1);
    test_write_sound("take.wav", signal, 10 * N, QV_FORMAT_FLOAT);
    test_write_json("e.qanvas", "{'qanvas': 1, 'layers': [{'heal': true, 'marks': [{'type': "
                                "'rect', 'time_s': [14.5, 15.2]}, "
                                "{'type': 'rect', 'time_s': [19.99, 21]}]}, {'gain_db': -9, "
                                "'marks': [{'type': 'noise', 'profile_s': [9, 10]}]}]}");
    cli_expect("render take.wav --edits e.qanvas -o file.wav", 0, "");
    cli_expect("render - --edits e.qanvas -o stream.wav <take.wav", 0, "delay");
    int64_t n_file = 0, n_stream = 0;
    g_autofree double *file = test_read_sound("file.wav", &n_file),
                      *stream = test_read_sound("stream.wav", &n_stream);
    g_assert_cmpmem(file, 8 * n_file, stream, 8 * n_stream);
}

/* The pipe stays open, so output can come only from input that has already gone in. */
static void test_stream_delay(void)
{
    enum {
        SLICE = 4096,
        DELAY = 2 * SLICE,
        BLOCK = 512,
        HEADER = QV_WAV_HEADER_BYTES
    };
    g_autofree double *signal = test_noise(N, 1);
    test_write_sound("take.wav", signal, N, QV_FORMAT_DOUBLE);
    test_write_json("e.qanvas", "{'qanvas': 1, 'layers': [{'semitones': 3, 'marks': [{'type': "
                                "'rect', 'freq_hz': [2000, 4000]}]}]}");
    cli_expect("render take.wav --edits e.qanvas --slice 4096 -o file.wav", 0,
               "delay is 8192 frames");

    g_autoptr(GSubprocess) filter =
        g_subprocess_new(G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_PIPE |
                             G_SUBPROCESS_FLAGS_STDERR_SILENCE,
                         NULL, g_getenv("QANVAS_CLI"), "render", "-", "-o", "-", "--edits",
                         "e.qanvas", "--slice", "4096", NULL);
    GOutputStream *in = g_subprocess_get_stdin_pipe(filter);
    GInputStream *out = g_subprocess_get_stdout_pipe(filter);
    guint8 header[HEADER], answer[HEADER];
    qv_wav_stream_header((QvWavShape){TEST_RATE, 1, 64, FALSE, QV_ENDLESS}, header);
    gsize n_bytes = 0;
    g_assert_true(g_output_stream_write_all(in, header, HEADER, NULL, NULL, NULL));
    g_assert_true(g_input_stream_read_all(out, answer, HEADER, &n_bytes, NULL, NULL));
    g_assert_cmpmem(answer, n_bytes, header, HEADER);

    g_autofree double *got = g_new0(double, N + 1);
    int64_t n_out = 0;
    for (int64_t n_in = 0; n_in < N;) {
        int64_t n_frames = MIN(BLOCK, N - n_in);
        g_assert_true(g_output_stream_write_all(in, signal + n_in, 8 * n_frames, NULL, NULL, NULL));
        n_in += n_frames;
        if (n_in >= DELAY) { /* a longer delay than was promised hangs here */
            g_assert_true(g_input_stream_read_all(out, got + n_out, 8 * (n_in - DELAY + 1 - n_out),
                                                  &n_bytes, NULL, NULL));
            n_out += (int64_t)n_bytes / 8;
        }
    }
    g_assert_true(g_output_stream_close(in, NULL, NULL));
    g_assert_true(
        g_input_stream_read_all(out, got + n_out, 8 * (N + 1 - n_out), &n_bytes, NULL, NULL));
    g_assert_true(g_subprocess_wait_check(filter, NULL, NULL));
    int64_t n_frames = 0;
    g_autofree double *wanted = test_read_sound("file.wav", &n_frames);
    g_assert_cmpmem(got, 8 * n_out + n_bytes, wanted, 8 * n_frames);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/cli/main-job", test_main_job);
    test_add("/cli/messages", test_messages);
    test_add("/cli/stream-delay", test_stream_delay);
    test_add("/cli/batch", test_batch);
    test_add("/cli/info-as-json", test_info_as_json);
    test_add("/cli/repair-on-a-stream", test_repair_on_a_stream);
    return g_test_run();
}
