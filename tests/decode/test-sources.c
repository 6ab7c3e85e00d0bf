#include "edit/open.h"
#include "io/writer.h"
#include "support/fixtures.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <unistd.h>

#define RATE_HZ 48000
#define N (3L * RATE_HZ)

static void write_kind(const char *path, int format)
{
    g_autofree double *signal = test_noise(N, 1);
    for (int64_t i = 0; i < N; i++)
        signal[i] *= 0.02;
    test_add_sine(signal, N, 440, 0.4);
    SNDFILE *file = sf_open(path, SFM_WRITE,
                            &(SF_INFO){.samplerate = RATE_HZ, .channels = 1, .format = format});
    g_assert_cmpint(sf_writef_double(file, signal, N), ==, N);
    sf_close(file);
}

static void check_tone(const char *path, int64_t least_frames, const char *warning)
{
    g_autoptr(QvSource) source = NULL;
    g_autoptr(QvProject) project = NULL;
    g_autoptr(GError) error = NULL;
    qv_open(path, NULL, NULL, &source, &project, &error);
    g_assert_no_error(error);
    double frames[8000];
    g_assert_cmpint(qv_source_n_frames(source), >=, least_frames);
    g_assert_true(qv_source_read(source, least_frames - 8000, 8000, frames, NULL));
    g_assert_cmpfloat_with_epsilon(test_amplitude(frames, 8000, 440), 0.4, 0.02);
    g_autofree char *said = qv_source_warning(source);
    g_assert_true(warning ? said && strstr(said, warning) : !said);
}

static void test_every_kind_under_any_name(void)
{
    static const int FORMATS[] = {
        SF_FORMAT_WAV | SF_FORMAT_PCM_U8,         SF_FORMAT_WAV | SF_FORMAT_PCM_16 | SF_ENDIAN_BIG,
        SF_FORMAT_WAV | SF_FORMAT_ULAW,           SF_FORMAT_WAV | SF_FORMAT_MS_ADPCM,
        SF_FORMAT_WAV | SF_FORMAT_IMA_ADPCM,      SF_FORMAT_WAVEX | SF_FORMAT_FLOAT,
        SF_FORMAT_RF64 | SF_FORMAT_PCM_24,        SF_FORMAT_W64 | SF_FORMAT_DOUBLE,
        SF_FORMAT_AIFF | SF_FORMAT_PCM_24,        SF_FORMAT_CAF | SF_FORMAT_PCM_16,
        SF_FORMAT_AU | SF_FORMAT_PCM_16,          SF_FORMAT_FLAC | SF_FORMAT_PCM_16,
        SF_FORMAT_OGG | SF_FORMAT_VORBIS,         SF_FORMAT_OGG | SF_FORMAT_OPUS,
        SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III};
    static const char *const NAMES[] = {"sound", "sound.mp3", "sound.qanvas", "./-"};
    for (size_t i = 0; i < G_N_ELEMENTS(FORMATS); i++) {
        const char *name = NAMES[i % G_N_ELEMENTS(NAMES)];
        g_test_message("%#x as %s", FORMATS[i], name);
        write_kind(name, FORMATS[i]);
        check_tone(name, N, NULL);
        GStatBuf status;
        g_assert_true(g_stat(name, &status) == 0 && truncate(name, status.st_size * 4 / 5) == 0);
        check_tone(name, N / 4, "cut off");
    }
}

/* Without the header that states its length, and with a first frame much larger than most. */
static void test_mp3_of_variable_rate(void)
{
    g_autofree double *signal = test_noise(4 * N, 1);
    memset(signal + N / 3, 0, sizeof(double) * (4 * N - N / 3));
    SNDFILE *file = sf_open("whole.mp3", SFM_WRITE,
                            &(SF_INFO){.samplerate = RATE_HZ,
                                       .channels = 1,
                                       .format = SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III});
    sf_writef_double(file, signal, 4 * N);
    sf_close(file);
    g_autoptr(GMappedFile) whole = g_mapped_file_new("whole.mp3", FALSE, NULL);
    const char *start = g_mapped_file_get_contents(whole),
               *end = start + g_mapped_file_get_length(whole);
    const char *second = memmem(start + 4, end - start - 4, start, 2);
    g_assert_true(g_file_set_contents("bare.mp3", second, end - second, NULL));
    g_autoptr(QvSource) source = qv_source_open("bare.mp3", NULL);
    g_assert_cmpint(qv_source_n_frames(source), >=, 4 * N);
    g_assert_null(qv_source_warning(source));
}

static void overwrite(const char *path, off_t offset, guint32 value)
{
    int fd = open(path, O_WRONLY | O_CLOEXEC);
    g_assert_cmpint(pwrite(fd, &(guint32){GUINT32_TO_LE(value)}, 4, offset), ==, 4);
    close(fd);
}

static void test_sizes_that_are_wrong(void)
{
    write_kind("crashed.wav", SF_FORMAT_WAV | SF_FORMAT_PCM_16);
    overwrite("crashed.wav", 4, 36);
    overwrite("crashed.wav", 40, 0);
    check_tone("crashed.wav", N, "never closed");

    /* A file with holes takes no room. */
    write_kind("long.wav", SF_FORMAT_WAV | SF_FORMAT_PCM_16);
    g_assert_cmpint(truncate("long.wav", 44 + 2 * N + (1L << 32)), ==, 0);
    overwrite("long.wav", 40 + 2 * N + (1L << 32), 0x40000000);
    g_autoptr(QvSource) source = qv_source_open("long.wav", NULL);
    double last = 0;
    g_assert_cmpint(qv_source_n_frames(source), ==, N + (1L << 31));
    g_assert_true(qv_source_read(source, qv_source_n_frames(source) - 1, 1, &last, NULL));
    g_assert_cmpfloat(last, ==, 0.5);
}

static void test_past_4_gib(void)
{
    QvWriterParams params = {
        .rate_hz = 48000, .n_channels = 2, .n_frames = 1L << 30, .format = QV_FORMAT_PCM16};
    g_autoptr(QvWriter) writer = qv_writer_new("long.wav", &params, NULL);
    g_assert_true(qv_writer_write(writer, (double[]){0.5, 0.5}, 1, NULL) &&
                  qv_writer_commit(writer, NULL));
    g_autofree char *bytes = NULL;
    g_assert_true(g_file_get_contents("long.wav", &bytes, NULL, NULL) &&
                  g_str_has_prefix(bytes, "RF64"));
    g_autoptr(GError) error = NULL;
    g_assert_null(qv_writer_new("long.aiff", &params, &error));
    test_assert_error_has(error, "4 GiB");
}

static void test_not_finite(void)
{
    test_write_sound("nan.wav", (double[]){0.5, NAN, -INFINITY, 1e300}, 4, QV_FORMAT_DOUBLE);
    g_autoptr(QvSource) source = qv_source_open("nan.wav", NULL);
    double frames[4];
    g_assert_true(qv_source_read(source, 0, 4, frames, NULL));
    g_assert_true(frames[0] == 0.5 && test_energy(frames + 1, 3) == 0);
    g_autofree char *warning = qv_source_warning(source);
    g_assert_nonnull(strstr(warning, "NaN"));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/sources/every-kind-under-any-name", test_every_kind_under_any_name);
    test_add("/sources/sizes-that-are-wrong", test_sizes_that_are_wrong);
    test_add("/sources/past-4-gib", test_past_4_gib);
    test_add("/sources/not-finite", test_not_finite);
    test_add("/sources/mp3-of-variable-rate", test_mp3_of_variable_rate);
    return g_test_run();
}
