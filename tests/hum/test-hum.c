/* How much of a known hum is taken out from under a voice. */
#include "takes.h"

#include <math.h>
#include <string.h>

#define RATE 8000
#define PLAIN ((Hum){50.04, 1, 1, 12})

static Take make_humming_voice(int rate_hz, double duration_s, Hum hum)
{
    Take take = take_make(rate_hz, 1, duration_s);
    take_add_voice(&take);
    take_add_hum(&take, 0, hum, 1);
    return take;
}

static void assert_reduced(const Take *take, const double *estimate, double start_s, double end_s,
                           double least_db)
{
    double db = take_reduction_db(take, estimate, start_s, end_s);
    g_test_message("%g to %g s: %.1f dB", start_s, end_s, db);
    g_assert_cmpfloat(db, >, least_db);
}

static void test_kinds(void)
{
    static const struct {
        const char *name;
        int rate_hz;
        double duration_s;
        Hum hum;
        const char *keys;
        double least_db;
    } cases[] = {
        {"50 Hz", 44100, 4, {50.04, 1, 1, 12}, "", 30},
        {"60 Hz", 48000, 4, {59.95, 1, 2, 15}, "", 30},
        {"a rectifier", RATE, 5, {60, 2, 2, 12}, "", 30},
        {"a sine", RATE, 5, {50, 1, 1, 1}, "", 30},
        {"a sine at 100 Hz", RATE, 5, {50, 2, 1, 2}, "", 25},
        {"two harmonics on a slow tape", RATE, 5, {49.55, 1, 2, 3}, "", 30},
        {"a fast tape", RATE, 5, {50.5, 1, 1, 30}, "", 30},
        {"buzz without bass, to 7 kHz", 16000, 5, {50, 8, 1, 140}, "", 25},
        {"one second", RATE, 1, {60, 1, 1, 12}, "", 22},
        {"an odd rate", 11027, 4, {60, 1, 1, 12}, "", 30},
        {"a low rate", 1000, 5, {50, 1, 1, 7}, "", 30},
        {"a high rate", 192000, 2, {50, 1, 1, 5}, "", 25},
        {"a railway", RATE, 8, {16.7, 1, 2, 9}, ", 'hz': 16.7", 20},
        {"an aircraft, guessed low", RATE, 5, {400, 1, 1, 7}, ", 'hz': 392", 30},
        {"a whine, guessed high", RATE, 5, {1965, 1, 1, 1}, ", 'hz': 2000", 30},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_test_message("%s", cases[i].name);
        g_auto(Take) take = make_humming_voice(cases[i].rate_hz, cases[i].duration_s, cases[i].hum);
        g_autofree double *estimate = take_estimate(&take, cases[i].keys);
        assert_reduced(&take, estimate, 0, cases[i].duration_s, cases[i].least_db);
    }
}

/* So no border between blocks shows, and neither does an end. */
static void test_every_moment(void)
{
    g_auto(Take) take = make_humming_voice(RATE, 20, PLAIN);
    g_autofree double *estimate = take_estimate(&take, "");
    for (int tenth = 0; tenth < 200; tenth++)
        g_assert_cmpfloat(take_reduction_db(&take, estimate, 0.1 * tenth, 0.1 * (tenth + 1)), >,
                          25);
    g_assert_cmpfloat(test_roughness(estimate, take.n_frames), <,
                      1.2 * test_roughness(take.hum, take.n_frames));
}

static void silence(const Take *take, double *part, double start_s, double end_s)
{
    for (int64_t i = take_index(take, start_s); i < take_index(take, end_s); i++)
        part[i] = 0;
}

static void test_starts_and_stops(void)
{
    g_auto(Take) take = make_humming_voice(RATE, 14, PLAIN);
    silence(&take, take.hum, 0, 4.1);
    silence(&take, take.hum, 9.9, 14);
    g_autofree double *estimate = take_estimate(&take, "");
    g_assert_true(take_is_spared(&take, estimate, 0, 0, 3.9));
    assert_reduced(&take, estimate, 4.3, 9.7, 30);
    g_assert_true(take_is_spared(&take, estimate, 0, 10.1, 14));
}

static void test_fades_out(void)
{
    g_auto(Take) take = make_humming_voice(RATE, 10, PLAIN);
    for (int64_t i = 0; i < take.n_frames; i++)
        take.hum[i] *= CLAMP((9 - (double)i / RATE) / 3, 0, 1);
    g_autofree double *estimate = take_estimate(&take, "");
    assert_reduced(&take, estimate, 6, 10, 25);
}

static void test_cut(void)
{
    g_auto(Take) take = make_humming_voice(RATE, 10, PLAIN);
    int64_t at = take_index(&take, 4.68), n_lost = take_index(&take, 0.007);
    take.n_frames -= n_lost;
    memmove(take.hum + at, take.hum + at + n_lost, (size_t)(take.n_frames - at) * sizeof(double));
    g_autofree double *estimate = take_estimate(&take, "");
    assert_reduced(&take, estimate, 3.6, 4.6, 25);
    assert_reduced(&take, estimate, 4.76, 5.76, 25);
}

static void test_digital_silence(void)
{
    g_auto(Take) take = make_humming_voice(RATE, 9, PLAIN);
    static const QvRange gaps_s[] = {{0, 1.5}, {3.8, 3.9}, {6, 7}};
    for (size_t i = 0; i < G_N_ELEMENTS(gaps_s); i++) {
        silence(&take, take.clean, gaps_s[i].low, gaps_s[i].high);
        silence(&take, take.hum, gaps_s[i].low, gaps_s[i].high);
    }
    g_autofree double *estimate = take_estimate(&take, "");
    for (size_t i = 0; i < G_N_ELEMENTS(gaps_s); i++)
        g_assert_true(take_is_spared(&take, estimate, 0, gaps_s[i].low, gaps_s[i].high));
    assert_reduced(&take, estimate, 0, 9, 30);
}

/* Two with hums of their own, a copy of the first, and a clean one. */
static void test_channels(void)
{
    g_auto(Take) take = take_make(RATE, 4, 5);
    take_add_voice(&take);
    take_add_hum(&take, 0, PLAIN, 1);
    take_add_hum(&take, 1, (Hum){PLAIN.hz, 2, 2, 20}, 2);
    take_add_hum(&take, 2, PLAIN, 1);
    for (int64_t i = 0; i < take.n_frames; i++)
        take.clean[4 * i + 2] = take.clean[4 * i];
    g_autofree double *estimate = take_estimate(&take, "");
    assert_reduced(&take, estimate, 0, 5, 30);
    for (int64_t i = 0; i < take.n_frames; i++)
        g_assert_cmpfloat(estimate[4 * i + 2], ==, estimate[4 * i]);
    g_assert_true(take_is_spared(&take, estimate, 3, 0, 5));
}

static void test_levels(void)
{
    static const double gains[] = {1e-30, 1e-4, 1e30};
    for (size_t g = 0; g < G_N_ELEMENTS(gains); g++) {
        g_auto(Take) take = make_humming_voice(RATE, 4, PLAIN);
        for (int64_t i = 0; i < take.n_frames; i++) {
            take.clean[i] *= gains[g];
            take.hum[i] *= gains[g];
        }
        g_autofree double *estimate = take_estimate(&take, "");
        for (int64_t i = 0; i < take.n_frames; i++) {
            estimate[i] /= gains[g];
            take.hum[i] /= gains[g];
        }
        assert_reduced(&take, estimate, 0, 4, 30);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/hum/kinds", test_kinds);
    test_add("/hum/every-moment", test_every_moment);
    test_add("/hum/starts-and-stops", test_starts_and_stops);
    test_add("/hum/fades-out", test_fades_out);
    test_add("/hum/cut", test_cut);
    test_add("/hum/digital-silence", test_digital_silence);
    test_add("/hum/channels", test_channels);
    test_add("/hum/levels", test_levels);
    return g_test_run();
}
