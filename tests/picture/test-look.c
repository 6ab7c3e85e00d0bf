/* The range of levels, the pooling of columns and the detail. */
#include "picture/colour-map.h"
#include "picture/detail.h"
#include "picture/picture.h"
#include "support/fixtures.h"

#define SECONDS 12
#define N ((int64_t)SECONDS * TEST_RATE)

static double *new_noise(double amplitude)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    double *signal = g_new(double, N);
    for (int64_t n = 0; n < N; n++)
        signal[n] = g_rand_double_range(random, -amplitude, amplitude);
    return signal;
}

static QvPicture *picture_of(const double *signal, QvDetail detail)
{
    g_autoptr(QvSource) source = test_source(signal, N);
    QvTransformSettings settings =
        qv_detail_transform(detail, &QV_TRANSFORM_SETTINGS_DEFAULT, TEST_RATE);
    return qv_picture_new_passing(source, &settings, NULL);
}

/* One row of pixels, from the whole recording. */
static float *row_of(QvPicture *picture, double hz, int width)
{
    QvView view = {0, SECONDS, hz / 1.001, hz * 1.001, width, 1, QV_KNEE_LOG_HZ};
    float *levels_db = g_new(float, width);
    g_assert_true(qv_picture_wait(picture, &view, NULL));
    g_assert_true(qv_picture_levels(picture, &view, levels_db));
    return levels_db;
}

static QvRange range_of(double gain)
{
    g_autofree double *signal = new_noise(gain / 100);
    test_add_sine(signal, N, 523.2, gain / 2);
    g_autoptr(QvPicture) picture = picture_of(signal, QV_DETAIL_NORMAL);
    return qv_picture_wait_range_db(picture);
}

static void test_range_follows_gain(void)
{
    QvRange loud = range_of(1), quiet = range_of(0.001), silent = range_of(0);
    g_assert_cmpfloat_with_epsilon(loud.high, 20 * log10(0.5), 3);
    g_assert_cmpfloat_with_epsilon(quiet.high, loud.high - 60, 1.01);
    g_assert_cmpfloat_with_epsilon(quiet.low, loud.low - 60, 1.01);
    g_assert_true(silent.low == QV_DEFAULT_LOW_DB && silent.high == QV_DEFAULT_HIGH_DB);
}

/* The maximum would put the noise 8 dB above its power, and the mean would hide the click. */
static void test_structure_and_click(void)
{
    const double noise = 0.001, hz = 32.7 * 256, tone_hz = 32.7 * 64;
    g_autofree double *signal = new_noise(noise);
    test_add_sine(signal, N, tone_hz, 0.01);
    signal[(int64_t)(7.3 * TEST_RATE)] += 0.1;
    g_autoptr(QvPicture) picture = picture_of(signal, QV_DETAIL_NORMAL);
    /* A Hann filter passes the noise of 3/8 of its support, which is four bands wide. */
    double passed_hz = 3.0 / 8 * 4 * hz * G_LN2 / 48;
    double noise_db = 10 * log10(2 * noise * noise / 3 * passed_hz / (TEST_RATE / 2.0));
    static const int WIDTHS[] = {6, 50, 200, 1000}; /* from every coarse level */
    for (size_t i = 0; i < G_N_ELEMENTS(WIDTHS); i++) {
        int width = WIDTHS[i], click = (int)(7.3 / SECONDS * width);
        g_autofree float *row = row_of(picture, hz, width), *tone = row_of(picture, tone_hz, width);
        double mean_db = 0;
        for (int x = width / 6; x < width / 2; x++)
            mean_db += row[x];
        int n_summed = width / 2 - width / 6;
        g_assert_cmpfloat_with_epsilon(mean_db / n_summed, noise_db, 2);
        g_assert_cmpfloat(MAX(row[click], row[click + 1]), >,
                          noise_db + 10); /* a fifth of the least range of colours */
        g_assert_cmpfloat_with_epsilon(tone[width / 3], -40, 0.5);
    }
}

/* For how long a click stays within 6 dB of its peak, at 100 Hz. */
static double click_width_s(QvDetail detail)
{
    const int width = 6000;
    g_autofree double *signal = g_new0(double, N);
    signal[N / 2] = 1;
    g_autoptr(QvPicture) picture = picture_of(signal, detail);
    g_autofree float *row = row_of(picture, 100, width);
    int n_pixels = 0;
    for (int x = 0; x < width; x++)
        n_pixels += row[x] > row[width / 2] - 6;
    return (double)n_pixels * SECONDS / width;
}

static void test_detail_sharpens_the_bass(void)
{
    double wider_s = INFINITY;
    for (QvDetail detail = QV_DETAIL_FINE; detail <= QV_DETAIL_SHARP; detail++) {
        double width_s = click_width_s(detail);
        g_assert_cmpfloat(width_s, <, 0.7 * wider_s);
        if (detail == QV_DETAIL_SPEECH)
            g_assert_cmpfloat(width_s, <, 0.04); /* shorter than any syllable */
        wider_s = width_s;
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/look/range-follows-gain", test_range_follows_gain);
    test_add("/look/structure-and-click", test_structure_and_click);
    test_add("/look/detail-sharpens-the-bass", test_detail_sharpens_the_bass);
    return g_test_run();
}
