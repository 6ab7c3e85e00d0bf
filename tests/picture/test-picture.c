#include "io/source-private.h"
#include "picture/axis.h"
#include "picture/picture.h"
#include "support/fixtures.h"

#define N (20 * TEST_RATE)

static float *levels_of(const double *signal, const QvView *view)
{
    g_autoptr(QvSource) source = test_source(signal, N);
    g_autoptr(QvPicture) picture =
        qv_picture_new(source, &QV_TRANSFORM_SETTINGS_DEFAULT, NULL, NULL, NULL);
    float *levels_db = g_new(float, (size_t)view->width * view->height);
    g_assert_true(qv_picture_wait(picture, view, NULL));
    g_assert_true(qv_picture_levels(picture, view, levels_db));
    return levels_db;
}

static int loudest(const float *levels_db, int n)
{
    int found = 0;
    for (int i = 0; i < n; i++)
        found = levels_db[i] > levels_db[found] ? i : found;
    return found;
}

static void test_sine(void)
{
    for (int octave = 1; octave < 10; octave += 4) {
        double hz = 32.7 * exp2(octave); /* a band's centre */
        g_autofree double *signal = g_new0(double, N);
        test_add_sine(signal, N, hz, 1);
        QvView view = {8, 9, 40, 20000, 1, 300, QV_KNEE_LOG_HZ};
        g_autofree float *levels_db = levels_of(signal, &view);
        int y = loudest(levels_db, view.height);
        g_assert_cmpint(y, ==, (int)qv_view_y(&view, hz));
        g_assert_cmpfloat_with_epsilon(levels_db[y], 0, 0.1);
    }
}

static void test_click_survives_zooming_out(void)
{
    static const QvView VIEWS[] = {{11.995, 12.006, 9000, 10000, 200, 1, QV_KNEE_LOG_HZ},
                                   {0.1, 20, 9000, 10000, 1000, 1, QV_KNEE_LOG_HZ},
                                   {0, 20.5, 9000, 10000, 20, 1, QV_KNEE_LOG_HZ}};
    g_autofree double *signal = g_new0(double, N);
    signal[12 * TEST_RATE] = 1;
    float close_db = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(VIEWS); i++) {
        g_autofree float *levels_db = levels_of(signal, &VIEWS[i]);
        int x = loudest(levels_db, VIEWS[i].width);
        close_db = i == 0 ? levels_db[x] : close_db;
        g_assert_cmpfloat_with_epsilon(qv_view_time_s(&VIEWS[i], x + 0.5), 12,
                                       MAX(0.001, qv_view_pixel_s(&VIEWS[i])));
        g_assert_cmpfloat_with_epsilon(levels_db[x], close_db, 0.5);
    }
}

static void test_readout(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int trial = 0; trial < 8; trial++) {
        double hz = 40 * exp2(g_rand_double_range(random, 0, 8.9));
        g_autofree double *signal = g_new0(double, N / 2);
        test_add_sine(signal, N / 2, hz, 1);
        g_autoptr(QvSource) source = test_source(signal, N / 2);
        QvTransformSettings settings = QV_TRANSFORM_SETTINGS_DEFAULT;
        settings.overlap = 1 + trial % 2;
        g_autoptr(QvPicture) picture = qv_picture_new(source, &settings, NULL, NULL, NULL);
        g_assert_true(
            qv_picture_wait(picture, &(QvView){4, 5, 40, 20000, 100, 100, QV_KNEE_LOG_HZ}, NULL));
        g_assert_cmpfloat_with_epsilon(qv_picture_level_at(picture, 4.5, hz), 0, 0.1);
    }
}

static void test_every_rate(void)
{
    static const int RATES_HZ[] = {8000, 16000, 24000, 32000, 44100, 48000, 96000, 192000};
    for (size_t i = 0; i < G_N_ELEMENTS(RATES_HZ); i++) {
        int rate_hz = RATES_HZ[i];
        g_autofree double *signal = g_new(double, 2L * rate_hz);
        for (int n = 0; n < 2 * rate_hz; n++)
            signal[n] = sin(2 * G_PI * 1000 * n / rate_hz);
        g_autoptr(QvSource) source = qv_source_new_from_frames(signal, 2L * rate_hz, 1, rate_hz);
        QvTransformSettings settings = QV_TRANSFORM_SETTINGS_DEFAULT;
        settings.bins_per_octave = rate_hz == 44100 ? 60 : 48;
        g_autoptr(QvPicture) picture = qv_picture_new(source, &settings, NULL, NULL, NULL);
        g_assert_true(
            qv_picture_wait(picture, &(QvView){1, 1.01, 40, 4000, 500, 100, QV_KNEE_LOG_HZ}, NULL));
        g_assert_cmpfloat_with_epsilon(qv_picture_level_at(picture, 1, 1000), 0, 0.1);
    }
}

static void test_labels(void)
{
    QvLabel labels[] = {qv_label_time(59.999, 2), qv_label_time(3725, 0), qv_label_hz(1760),
                        qv_label_pitch(445), qv_label_note(-1)};
    const char *wanted[] = {"1:00.00", "1:02:05", "1.76 kHz", "A4 +20¢", "B-2"};
    for (size_t i = 0; i < G_N_ELEMENTS(labels); i++)
        g_assert_cmpstr(labels[i].text, ==, wanted[i]);
}

static gboolean refuse(G_GNUC_UNUSED QvSource *source, G_GNUC_UNUSED int64_t start,
                       G_GNUC_UNUSED int64_t n_frames, G_GNUC_UNUSED double *frames,
                       G_GNUC_UNUSED GError **error)
{
    g_assert_not_reached();
}

static float stored_level_db(gboolean may_read)
{
    g_autoptr(QvSource) source = qv_source_open("long.wav", NULL);
    if (!may_read)
        source->read = refuse;
    g_autoptr(QvPicture) picture =
        qv_picture_new(source, &QV_TRANSFORM_SETTINGS_DEFAULT, NULL, NULL, NULL);
    QvView view = {0, 140, 900, 1100, 1, 1, QV_KNEE_LOG_HZ};
    float level_db = 0;
    g_assert_true(qv_picture_wait(picture, &view, NULL) &&
                  qv_picture_levels(picture, &view, &level_db));
    return level_db;
}

static void test_store(void)
{
    g_autofree char *folder = g_get_current_dir();
    g_setenv("XDG_CACHE_HOME", folder, TRUE);
    g_autofree double *signal = g_new0(double, 7 * N);
    test_add_sine(signal, 7 * N, 1000, 0.1);
    test_write_sound("long.wav", signal, 7 * N, QV_FORMAT_PCM16);
    float level_db = stored_level_db(TRUE);
    g_assert_cmpfloat_with_epsilon(level_db, -20, 2);
    g_assert_cmpfloat(stored_level_db(FALSE), ==, level_db);
    test_add_sine(signal, 7 * N, 1000, 0.1);
    test_write_sound("long.wav", signal, 7 * N, QV_FORMAT_PCM16);
    g_assert_cmpfloat_with_epsilon(stored_level_db(TRUE), level_db + 6, 0.1);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/picture/sine", test_sine);
    test_add("/picture/click-survives-zooming-out", test_click_survives_zooming_out);
    test_add("/picture/every-rate", test_every_rate);
    test_add("/picture/labels", test_labels);
    test_add("/picture/readout", test_readout);
    test_add("/picture/store", test_store);
    return g_test_run();
}
