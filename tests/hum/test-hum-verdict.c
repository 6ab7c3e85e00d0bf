/* What is hum and what is not. */
#include "restore/examine.h"
#include "takes.h"

#include <math.h>

#define RATE 8000

static double key_hz(int key)
{
    return 440 * exp2((key - 69) / 12.0);
}

static void assert_spared(const Take *take, const char *keys)
{
    g_autofree double *estimate = take_estimate(take, keys);
    for (int c = 0; c < take->n_channels; c++)
        g_assert_true(take_is_spared(take, estimate, c, 0, (double)take->n_frames / take->rate_hz));
}

static QvFinding examine(const Take *take)
{
    g_autoptr(QvSource) source = take_source(take);
    return test_finding(source, QV_REPAIR_HUM);
}

/* Among them are G at 49 Hz, B at 61.7 Hz, and F at seven times 49.9 Hz. */
static void test_held_notes(void)
{
    for (int key = 28; key <= 65; key++) {
        g_test_message("key %d", key);
        g_auto(Take) take = take_make(RATE, 1, 3.5);
        take_add_note(&take, key_hz(key), MIN(20, (int)(3500 / key_hz(key))), 0);
        assert_spared(&take, "");
    }
}

static void test_chords(void)
{
    static const int chords[][4] = {
        {31, 43, 50, 59}, {35, 47, 54, 63}, {41, 53, 57, 60}, {34, 46, 53, 62}};
    for (size_t i = 0; i < G_N_ELEMENTS(chords); i++) {
        g_auto(Take) take = take_make(RATE, 1, 5);
        for (size_t j = 0; j < G_N_ELEMENTS(chords[i]); j++)
            take_add_note(&take, key_hz(chords[i][j]), 11, 0);
        assert_spared(&take, "");
    }
}

static void test_test_tones(void)
{
    static const double tones_hz[] = {250, 300, 1000};
    for (size_t i = 0; i < G_N_ELEMENTS(tones_hz); i++) {
        g_auto(Take) take = take_make(RATE, 1, 4);
        take_add_note(&take, tones_hz[i], 3, 0);
        assert_spared(&take, "");
    }
}

static void test_dying_note(void)
{
    g_auto(Take) take = take_make(RATE, 1, 4);
    take_add_note(&take, 50.3, 8, 6);
    assert_spared(&take, "");
}

/* A kick drum of `hz` at every `step_s`, which dies by 1 / e in `decay_s`. */
static void add_kicks(Take *take, double hz, double step_s, double decay_s)
{
    for (int64_t i = 0; i < take->n_frames; i++) {
        double t = fmod((double)i / take->rate_hz, step_s);
        take->clean[i] += 0.5 * exp(-t / decay_s) * sin(2 * G_PI * hz * t);
    }
}

/* Each loop has a line of its own exactly on the mains. */
static void test_kick_drums(void)
{
    static const struct {
        double hz, step_s, decay_s, duration_s;
    } cases[] = {{50, 0.5, 0.4, 8},
                 {60, 0.5, 0.5, 8},
                 {50.2, 0.4, 0.3, 8},
                 {60, 1, 0.8, 8},
                 {59.9, 9, 0.45, 1.7}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_test_message("case %zu", i);
        g_auto(Take) take = take_make(RATE, 1, cases[i].duration_s);
        add_kicks(&take, cases[i].hz, cases[i].step_s, cases[i].decay_s);
        assert_spared(&take, "");
    }
}

static void test_hum_under_kick_drums(void)
{
    g_auto(Take) take = take_make(RATE, 1, 8);
    add_kicks(&take, 52, 0.5, 0.03);
    take_add_hum(&take, 0, (Hum){50, 1, 1, 8}, 1);
    g_autofree double *estimate = take_estimate(&take, "");
    g_assert_cmpfloat(take_reduction_db(&take, estimate, 0, 8), >, 25);
}

static void test_note_on_the_comb(void)
{
    g_auto(Take) take = take_make(RATE, 1, 6);
    take_add_note(&take, key_hz(65), 1, 0);
    take_add_hum(&take, 0, (Hum){key_hz(65) / 7, 1, 1, 5}, 1);
    g_autofree double *estimate = take_estimate(&take, "");
    g_assert_cmpfloat(take_reduction_db(&take, estimate, 0, 6), >, 15);
}

static void test_nothing_to_find(void)
{
    static const struct {
        int rate_hz, n_channels;
        double duration_s, offset;
        const char *keys;
    } cases[] = {
        {RATE, 2, 8, 0, ""},      {RATE, 1, 8, 0, ", 'hz': 120"},  {RATE, 1, 4, 0.5, ", 'hz': 15"},
        {RATE, 1, 4, 0.5, ""},    {RATE, 64, 0.7, 0, ""},          {RATE, 1, 0, 0.5, ""},
        {768000, 1, 0.05, 0, ""}, {1000, 1, 3, 0, ", 'hz': 2000"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_test_message("case %zu", i);
        g_auto(Take) take = take_make(cases[i].rate_hz, cases[i].n_channels, cases[i].duration_s);
        take_add_voice(&take);
        for (int64_t j = 0; j < take.n_frames * take.n_channels; j++)
            take.clean[j] += cases[i].offset;
        assert_spared(&take, cases[i].keys);
    }
}

/* A lone sine off the mains, with no pause to prove it, is doubtful. One under a voice is less so.
 */
static void test_sensitivity(void)
{
    g_auto(Take) doubtful = take_make(RATE, 1, 5);
    take_add_hum(&doubtful, 0, (Hum){49.6, 1, 1, 1}, 1);
    assert_spared(&doubtful, "");
    g_autofree double *eager = take_estimate(&doubtful, ", 'sensitivity': 1");
    g_assert_cmpfloat(take_reduction_db(&doubtful, eager, 0, 5), >, 30);

    take_add_voice(&doubtful);
    g_autofree double *usual = take_estimate(&doubtful, "");
    g_assert_cmpfloat(take_reduction_db(&doubtful, usual, 0, 5), >, 30);
    assert_spared(&doubtful, ", 'sensitivity': 0");
}

/* 35 dB under a voice, 60 Hz is below the threshold of hearing, and 180 Hz is not. */
static void test_inaudible_line(void)
{
    for (int harmonic = 1; harmonic <= 3; harmonic += 2) {
        g_auto(Take) take = take_make(RATE, 1, 5);
        take_add_voice(&take);
        take_add_hum(&take, 0, (Hum){60, harmonic, 1, harmonic}, 1);
        double gain = sqrt(test_energy(take.clean, take.n_frames) /
                           test_energy(take.hum, take.n_frames) * pow(10, -3.5));
        for (int64_t i = 0; i < take.n_frames; i++)
            take.hum[i] *= gain;
        g_assert_cmpint(examine(&take).is_damaged, ==, harmonic == 3);
        if (harmonic == 1)
            assert_spared(&take, "");
        g_autofree double *eager = take_estimate(&take, ", 'sensitivity': 0.7");
        g_assert_cmpfloat(take_reduction_db(&take, eager, 0, 5), >, 15);
    }
}

static void test_examine(void)
{
    g_auto(Take) take = take_make(RATE, 2, 10);
    take_add_voice(&take);
    g_assert_false(examine(&take).is_damaged);

    take_add_hum(&take, 1, (Hum){60.2, 1, 1, 12}, 1);
    for (int64_t i = 0; i < take_index(&take, 4); i++)
        take.hum[i] = 0;
    QvFinding finding = examine(&take);
    g_assert_true(finding.is_damaged);
    g_assert_cmpfloat_with_epsilon(qv_finding_hz(&finding), 60.2, 0.03);
    g_assert_cmpfloat_with_epsilon(finding.evidence.damaged_s, 6, 0.3);
    double energy = test_energy(take.hum, 2 * take.n_frames) / 2;
    g_assert_cmpfloat_with_epsilon(finding.evidence.damage_energy / energy, 1, 0.05);
}

static void test_a_few_seconds_of_a_long_piece(void)
{
    static const struct {
        double hz, lasts_s;
        gboolean is_damaged;
    } cases[] = {{49.6, 5, FALSE}, {49.6, 12, TRUE}, {50, 5, TRUE}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(Take) take = take_make(RATE, 1, 80);
        take_add_voice(&take);
        take_add_hum(&take, 0, (Hum){cases[i].hz, 1, 1, 12}, 1);
        for (int64_t j = take_index(&take, cases[i].lasts_s); j < take.n_frames; j++)
            take.hum[j] = 0;
        QvFinding finding = examine(&take);
        g_assert_cmpfloat_with_epsilon(finding.evidence.damaged_s, cases[i].lasts_s, 0.3);
        g_assert_cmpint(finding.is_damaged, ==, cases[i].is_damaged);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/hum-verdict/held-notes", test_held_notes);
    test_add("/hum-verdict/chords", test_chords);
    test_add("/hum-verdict/test-tones", test_test_tones);
    test_add("/hum-verdict/dying-note", test_dying_note);
    test_add("/hum-verdict/kick-drums", test_kick_drums);
    test_add("/hum-verdict/hum-under-kick-drums", test_hum_under_kick_drums);
    test_add("/hum-verdict/note-on-the-comb", test_note_on_the_comb);
    test_add("/hum-verdict/nothing-to-find", test_nothing_to_find);
    test_add("/hum-verdict/sensitivity", test_sensitivity);
    test_add("/hum-verdict/inaudible-line", test_inaudible_line);
    test_add("/hum-verdict/examine", test_examine);
    test_add("/hum-verdict/a-few-seconds-of-a-long-piece", test_a_few_seconds_of_a_long_piece);
    return g_test_run();
}
