#include "io/coefficient-folder.h"
#include "io/writer.h"
#include "support/fixtures.h"

#include <unistd.h>

#define N 20000

static void test_formats(void)
{
    static const struct {
        const char *path;
        QvSampleFormat format;
        int n_bits;
    } CASES[] = {{"a.wav", QV_FORMAT_PCM8, 8},
                 {"a.wav", QV_FORMAT_PCM16, 16},
                 {"a.FLAC", QV_FORMAT_PCM24, 24},
                 {"a.aiff", QV_FORMAT_PCM32, 32},
                 {"a.w64", QV_FORMAT_DOUBLE, 50}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree double *signal = test_noise(N, i);
        double full = ldexp(1, CASES[i].n_bits - 1);
        signal[0] = -3;
        signal[1] = 3;
        test_write_sound(CASES[i].path, signal, N, CASES[i].format);
        int64_t n_frames = 0;
        g_autofree double *back = test_read_sound(CASES[i].path, &n_frames);
        g_assert_cmpint(n_frames, ==, N);
        for (int n = 0; n < N; n++) {
            double stored = CLAMP(rint(signal[n] * full), -full, full - 1) / full;
            g_assert_cmpfloat(back[n], ==,
                              CASES[i].format == QV_FORMAT_DOUBLE ? signal[n] : stored);
        }
    }
}

static void test_cut_off(void)
{
    static const char *const PATHS[] = {"cut.wav", "cut.flac"};
    g_autofree double *signal = test_noise(N, 1);
    for (size_t i = 0; i < G_N_ELEMENTS(PATHS); i++) {
        test_write_sound(PATHS[i], signal, N, QV_FORMAT_PCM16);
        g_assert_cmpint(truncate(PATHS[i], N), ==, 0);
        g_autoptr(QvSource) source = qv_source_open(PATHS[i], NULL);
        g_autofree char *warning = qv_source_warning(source);
        g_assert_nonnull(warning);
        double frames[4000];
        g_assert_true(qv_source_read(source, 1000, 4000, frames, NULL));
        g_assert_cmpfloat(test_snr_db(signal + 1000, frames, 4000), >, 85);
    }
}

static void test_abandoned_write(void)
{
    test_write_json("kept.wav", "earlier");
    QvWriter *writer = qv_writer_new(
        "kept.wav", &(QvWriterParams){.rate_hz = 8000, .n_channels = 1, .format = QV_FORMAT_FLOAT},
        NULL);
    g_assert_true(qv_writer_write(writer, (double[]){0.5}, 1, NULL));
    qv_writer_free(writer);
    g_autofree char *text = NULL;
    g_assert_true(g_file_get_contents("kept.wav", &text, NULL, NULL));
    g_assert_cmpstr(text, ==, "earlier");
    g_autoptr(GDir) folder = g_dir_open(".", 0, NULL);
    g_assert_cmpstr(g_dir_read_name(folder), ==, "kept.wav");
    g_assert_null(g_dir_read_name(folder));
}

static void test_coefficient_folder(void)
{
    g_autofree double *signal = test_noise(N, 1), *back = g_new(double, N);
    g_autoptr(QvSource) source = qv_source_new_from_frames(signal, N / 2, 2, 8000);
    g_assert_true(qv_coefficient_folder_save("cq", source, &QV_TRANSFORM_SETTINGS_DEFAULT, NULL));
    g_autoptr(QvSource) loaded = qv_coefficient_folder_load("cq", NULL);
    g_assert_true(qv_source_read(loaded, 0, N / 2, back, NULL));
    g_assert_cmpfloat(test_snr_db(signal, back, N), >=, 280);

    g_autoptr(GError) error = NULL;
    g_assert_cmpint(truncate("cq/bands.npy", 5000), ==, 0);
    g_assert_null(qv_coefficient_folder_load("cq", &error));
    test_assert_error_has(error, "bands.npy: the file is cut off");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/files/formats", test_formats);
    test_add("/files/cut-off", test_cut_off);
    test_add("/files/abandoned-write", test_abandoned_write);
    test_add("/files/coefficient-folder", test_coefficient_folder);
    return g_test_run();
}
