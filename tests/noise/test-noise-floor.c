/* Finding the noise unaided, and saying whether there is any. */
#include "restore/examine.h"
#include "takes.h"

#include <complex.h>
#include <math.h>

#define RATE 16000

static void test_rising_floor(void)
{
    g_auto(Take) take = take_make(RATE, 60);
    take_add_voice(&take, 0);
    take_set_noise(&take, COLOUR_WHITE, -45);
    for (int64_t i = 0; i < take.n_frames; i++)
        take.noise[i] *= pow(10, 0.5 * (double)i / (double)take.n_frames);
    g_autofree double *error = take_error(&take, "");
    for (int word = 0; word < 85; word++) {
        double start_s = word * SYLLABLE_PERIOD_S;
        g_assert_cmpfloat(take_reduction_db(&take, error, start_s, start_s + SYLLABLE_S), >, 6);
        g_assert_cmpfloat(take_reduction_db(&take, error, start_s + 0.4, start_s + 0.6), >, 25);
    }
}

static void check_fades(double fade_s)
{
    g_auto(Take) take = take_make(RATE, 10);
    take_add_voice(&take, 0);
    take_set_noise(&take, COLOUR_RUMBLING, -35);
    for (int64_t i = 0; i < take.n_frames; i++) {
        double from_ends_s = 4.5 - fabs((double)i / RATE - 5),
               gain = CLAMP(from_ends_s / fade_s, 0, 1);
        take.clean[i] *= gain;
        take.noise[i] *= gain;
    }
    g_autofree double *error = take_error(&take, "");
    for (int word = 1; word < 13; word++) {
        double start_s = word * SYLLABLE_PERIOD_S;
        g_assert_cmpfloat(take_reduction_db(&take, error, start_s + 0.4, start_s + 0.6), >, 25);
    }
}

static void test_fades(void)
{
    check_fades(0.6);
    check_fades(2.5);
}

/* A wash that drowns the noise in most bands, but for the first and last half second. */
static void test_quiet_ends_are_no_fades(void)
{
    g_auto(Take) take = take_make(RATE, 4);
    take_set_noise(&take, COLOUR_NARROW, -25);
    for (int64_t i = take_frame(&take, 0.5); i < take_frame(&take, 3.5); i++)
        take.clean[i] = take.noise[i];
    take_set_noise(&take, COLOUR_WHITE, -45);
    g_autofree double *error = take_error(&take, "");
    g_assert_cmpfloat(take_reduction_db(&take, error, 0, 4), >, 3);
}

/* Longer than the floor looks to each side, so that for a while there is nothing but the room. */
static void test_long_pause(void)
{
    g_auto(Take) take = take_make(RATE, 16);
    take_add_voice(&take, 14);
    take_set_noise(&take, COLOUR_ROOM, -40);
    g_autofree double *error = take_error(&take, "");
    g_assert_cmpfloat(take_reduction_db(&take, error, 0, 13.8), >, 25);
}

static void add_partials(Take *take, double hz, double start_s, double decay_s)
{
    for (int k = 1; k * hz < RATE / 2.0; k++) {
        double complex turn = cexp(2 * G_PI * I * k * hz / RATE - 1 / (decay_s * RATE));
        double complex partial = 0.05 / k * cexp(I * k * k);
        for (int64_t i = take_frame(take, start_s); i < take->n_frames; i++, partial *= turn)
            take->clean[i] += cimag(partial);
    }
}

static void add_pad(Take *take)
{
    static const double CHORD_HZ[] = {131, 165.3, 196.1, 247.2};
    for (size_t i = 0; i < G_N_ELEMENTS(CHORD_HZ); i++)
        add_partials(take, CHORD_HZ[i], 0, INFINITY);
}

static void add_arpeggio(Take *take)
{
    for (int note = 0; note < 20; note++)
        add_partials(take, 220 * exp2((note * 7 % 12) / 12.0), note * 0.25, 0.5);
}

static void add_cymbal(Take *take)
{
    g_autofree double *noise = test_noise(take->n_frames, 2);
    for (int64_t i = 0; i < take->n_frames; i++)
        take->clean[i] += noise[i] * exp(-(double)i / RATE / 0.6);
}

static void add_hum(Take *take)
{
    for (int k = 1; k <= 12; k++)
        for (int64_t i = 0; i < take->n_frames; i++)
            take->clean[i] += 0.02 / k * sin(2 * G_PI * 50 * k * (double)i / RATE + k * k);
}

static void add_voice(Take *take)
{
    take_add_voice(take, 0);
}

static void add_voice_and_hum(Take *take)
{
    add_voice(take);
    add_hum(take);
}

/* Each note rings on as a narrow band of noise, as in a hall, and a hi-hat keeps time. So below
 * 2 kHz the level never comes down to a hiss, and yet it has plateaus. */
static void add_song(Take *take)
{
    const double beat_s = 0.25, ring_s = 0.7, width_hz = 20;
    g_autofree double *breath = test_noise(take->n_frames + RATE, 3);
    for (int note = 0; note < 3 * (double)take->n_frames / RATE / beat_s; note++) {
        int beat = note / 3;
        double hz = 82 * exp2((note * 7 % 36) / 12.0);
        int64_t start = take_frame(take, beat * beat_s),
                end = take_frame(take, beat * beat_s + 4 * ring_s);
        for (int k = 1; k <= 8 && k * hz < 2000; k++) {
            double complex turn = cexp((2 * I * k * hz - width_hz) * G_PI / RATE);
            double complex band = 0,
                           partial = 0; /* filtered twice, so that its skirts are no hiss */
            double gain = 0.004 / k, fall = exp(-1 / (ring_s * RATE));
            for (int64_t i = start; i < end; i++, gain *= fall) {
                band = band * turn + breath[i + note * 37 % RATE];
                partial = partial * turn + band * G_PI * width_hz / RATE;
                take->clean[i] += gain * cimag(partial);
            }
        }
    }
    for (int64_t i = 0; i < take->n_frames; i++)
        take->clean[i] +=
            0.05 * (breath[i + 1] - breath[i]) * exp(-fmod((double)i / RATE, beat_s) / 0.02);
}

static QvFinding examine(const Take *take)
{
    g_autoptr(QvSource) source = take_source(take);
    return test_finding(source, QV_REPAIR_NOISE);
}

static void test_clean_sound(void)
{
    static void (*const SOUNDS[])(Take *) = {add_voice,  add_pad,           add_arpeggio,
                                             add_cymbal, add_voice_and_hum, add_song};
    for (size_t i = 0; i < G_N_ELEMENTS(SOUNDS); i++) {
        g_auto(Take) take = take_make(RATE, 5);
        SOUNDS[i](&take);
        take_set_noise(&take, COLOUR_WHITE, -96);
        g_autofree double *error = take_error(&take, "");
        double spared_db =
            10 * log10(test_energy(take.clean, take.n_frames) / test_energy(error, take.n_frames));
        g_test_message("%.1f dB", spared_db);
        g_assert_cmpfloat(spared_db, >, 40);
        g_assert_false(examine(&take).is_damaged);
    }
}

/* The song's own plateaus must not be taken for its hiss. The yardstick is a span of the hiss
 * alone, after the song. */
static void test_song(void)
{
    static const Colour COLOURS[] = {COLOUR_WHITE, COLOUR_RUMBLING};
    g_auto(Take) song = take_make(RATE, 12);
    g_auto(Take) spanned = take_make(RATE, 15);
    add_song(&song);
    memcpy(spanned.clean, song.clean, sizeof(double) * song.n_frames);
    double song_db = 10 * log10(test_energy(song.clean, song.n_frames) / (double)song.n_frames);
    for (size_t i = 0; i < G_N_ELEMENTS(COLOURS); i++)
        for (int snr_db = 10; snr_db <= 40; snr_db += 10) {
            take_set_noise(&spanned, COLOURS[i], song_db - snr_db);
            memcpy(song.noise, spanned.noise, sizeof(double) * song.n_frames);
            g_autofree double *best = take_error(&spanned, ", 'profile_s': [12.2, 15]");
            g_autofree double *error = take_error(&song, "");
            double reduction_db = take_reduction_db(&song, error, 0, 11.5);
            g_assert_cmpfloat(reduction_db, >, 0);
            if (snr_db > 30) /* with so faint a hiss it is enough to do no harm */
                continue;
            g_assert_cmpfloat(reduction_db, >, take_reduction_db(&spanned, best, 0, 11.5) - 1);
            g_assert_true(examine(&song).is_damaged);
        }
}

static void test_verdicts(void)
{
    static const struct {
        void (*add)(Take *take);
        double level_db;
        Colour colour;
        gboolean is_damaged;
    } CASES[] = {
        {add_voice, -30, COLOUR_WHITE, TRUE},  {add_voice, -55, COLOUR_WHITE, TRUE},
        {add_voice, -45, COLOUR_ROOM, TRUE},   {add_voice_and_hum, -45, COLOUR_WHITE, TRUE},
        {add_voice, -75, COLOUR_WHITE, FALSE}, {NULL, -50, COLOUR_WHITE, TRUE},
        {NULL, -96, COLOUR_WHITE, FALSE},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(Take) take = take_make(RATE, 6);
        if (CASES[i].add)
            CASES[i].add(&take);
        take_set_noise(&take, CASES[i].colour, CASES[i].level_db);
        QvFinding finding = examine(&take);
        g_test_message("%.1f dB for %g", qv_finding_level_db(&finding, RATE), CASES[i].level_db);
        g_assert_cmpint(finding.is_damaged, ==, CASES[i].is_damaged);
        g_assert_cmpfloat_with_epsilon(qv_finding_level_db(&finding, RATE), CASES[i].level_db, 2);
    }
}

static void test_short_rattle(void)
{
    g_auto(Take) take = take_make(RATE, 0.5);
    take_set_noise(&take, COLOUR_WHITE, -20);
    g_assert_false(examine(&take).is_damaged);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/noise-floor/rising", test_rising_floor);
    test_add("/noise-floor/fades", test_fades);
    test_add("/noise-floor/quiet-ends-are-no-fades", test_quiet_ends_are_no_fades);
    test_add("/noise-floor/long-pause", test_long_pause);
    test_add("/noise-floor/clean-sound", test_clean_sound);
    test_add("/noise-floor/song", test_song);
    test_add("/noise-floor/verdicts", test_verdicts);
    test_add("/noise-floor/short-rattle", test_short_rattle);
    return g_test_run();
}
