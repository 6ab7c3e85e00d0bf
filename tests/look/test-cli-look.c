/* The range, colours, span and detail of `qanvas-cli spectrogram`. */
#include "io/grey-image.h"
#include "support/cli.h"
#include "support/fixtures.h"

#define N (2L * TEST_RATE)
/* Where the sound is, in a picture of 390 × 246. */
enum {
    LEFT = 104,
    TOP = 14,
    SIDE = 200
};

/* Noise for a second, and then silence. */
static void write_burst(const char *path, double amplitude)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree double *signal = g_new0(double, N);
    for (int64_t n = 0; n < N / 2; n++)
        signal[n] = g_rand_double_range(random, -amplitude, amplitude);
    test_write_sound(path, signal, N, QV_FORMAT_FLOAT);
}

/* The mean lightness of the treble, from 0 to 1. */
static double lightness(const char *arguments)
{
    g_autofree char *line =
        g_strdup_printf("spectrogram %s -o out.png --width 390 --height 246", arguments);
    cli_expect(line, 0, "");
    g_autofree QvGreyImage *image = qv_grey_image_load("out.png", NULL);
    double sum = 0;
    for (int y = TOP; y < TOP + SIDE / 4; y++)
        for (int x = LEFT; x < LEFT + SIDE; x++)
            sum += image->pixels[y * image->width + x];
    return sum / G_MAXUINT16 / (SIDE * SIDE / 4.0);
}

static void test_flags(void)
{
    write_burst("loud.wav", 0.5);
    write_burst("quiet.wav", 0.0005);
    double whole = lightness("loud.wav");
    g_assert_cmpfloat(whole, >, 0.2);
    g_assert_cmpfloat_with_epsilon(lightness("quiet.wav --range auto"), whole, 0.02);
    g_assert_cmpfloat(lightness("quiet.wav --range -60:0"), <, 0.05);
    g_assert_cmpfloat(lightness("loud.wav --range -190:-100 --span :0.9 --colours grey"), >, 0.95);
    double first = lightness("loud.wav --span 0:1"), second = lightness("loud.wav --span 1:99");
    g_assert_cmpfloat(second, <, 0.05);
    g_assert_cmpfloat_with_epsilon((first + second) / 2, whole, 0.02);
    g_assert_cmpfloat(lightness("loud.wav --colours sea"), !=, whole);
    /* Bands four times as wide hold 6 dB more of the noise. */
    g_assert_cmpfloat(lightness("loud.wav --range -60:0 --detail sharp"), >,
                      lightness("loud.wav --range -60:0") + 0.03);
    test_write_json("lower.qanvas", "{'qanvas': 1, 'remainder': {'gain_db': -20}}");
    g_assert_cmpfloat(lightness("loud.wav --edits lower.qanvas"), <, whole - 0.1);
}

static void test_wrong_flags(void)
{
    static const char *const CASES[][2] = {
        {"--range -10:-20", "--range"},  {"--range 80", "--range"}, {"--range :0", "--range"},
        {"--range nan:0", "--range"},    {"--span 1:1", "--span"},  {"--span -1:1", "--span"},
        {"--span 1:2s", "--span"},       {"--span ''", "--span"},   {"--span 5:", "ends at 2 s"},
        {"--colours red", "ember, sea"}, {"--detail 3", "speech"}};
    write_burst("take.wav", 0.5);
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *line = g_strconcat("spectrogram take.wav -o out.png ", CASES[i][0], NULL);
        cli_expect(line, 2, CASES[i][1]);
    }
}

int main(int argc, char **argv)
{
    g_unsetenv("MALLOC_PERTURB_"); /* with which each picture takes six times as long */
    test_init(&argc, &argv);
    test_add("/cli-look/flags", test_flags);
    test_add("/cli-look/wrong-flags", test_wrong_flags);
    return g_test_run();
}
