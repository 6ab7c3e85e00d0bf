#include "restore/damage.h"
#include "restore/examine.h"
#include "sounds.h"
#include "support/fixtures.h"

#include <math.h>

#define POPS_S 0.11 /* from one to the next */

static double *declick_with(const double *frames, int64_t n_frames, int n_channels, int rate_hz,
                            double sensitivity)
{
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    g_autoptr(QvSource) source = qv_source_new_from_frames(frames, n_frames, n_channels, rate_hz);
    g_autoptr(QvProject) project = test_project(
        "'layers': [{'name': 'a', 'heal': true, 'marks': [{'type': 'clicks', 'sensitivity': %s}]}]",
        g_ascii_dtostr(number, sizeof number, sensitivity));
    return test_render(source, project, NULL);
}

static double *declick(const double *mono, int64_t n_frames, int rate_hz)
{
    return declick_with(mono, n_frames, 1, rate_hz, QV_DEFAULT_SENSITIVITY);
}

static QvFinding examine(const double *frames, int64_t n_frames, int n_channels, int rate_hz)
{
    g_autoptr(QvSource) source = qv_source_new_from_frames(frames, n_frames, n_channels, rate_hz);
    return test_finding(source, QV_REPAIR_CLICKS);
}

static double *copy_of(const double *signal, int64_t n_frames)
{
    return g_memdup2(signal, sizeof(double) * (size_t)n_frames);
}

/* Returns how many. */
static int add_clicks(double *signal, int64_t n_frames, Click click, double every_s, int rate_hz)
{
    int n = 0;
    int64_t step = (int64_t)(every_s * rate_hz), margin = rate_hz / 50;
    for (int64_t at = margin; at < n_frames - margin; at += step + n % 3 * step / 3, n++)
        click_add(signal, at, click, rate_hz);
    return n;
}

static double gain_db(const double *clean, const double *damaged, const double *repaired, int64_t n)
{
    return test_snr_db(clean, repaired, n) - test_snr_db(clean, damaged, n);
}

static int64_t count_changes(const double *before, const double *after, int64_t n)
{
    int64_t n_changes = 0;
    for (int64_t i = 0; i < n; i++)
        n_changes += before[i] != after[i];
    return n_changes;
}

static void test_repairs(void)
{
    static const struct {
        Sound sound;
        Click click;
        double every_s;
        int rate_hz;
        double least_db;
    } cases[] = {
        {SOUND_CHORD, CLICK_POP, POPS_S, 8000, 25},
        {SOUND_CHORD, CLICK_POP, POPS_S, 44100, 30},
        {SOUND_CHORD, CLICK_POP, POPS_S, 96000, 30},
        {SOUND_CHORD, CLICK_POP, POPS_S, 192000, 25},
        {SOUND_VOICE, CLICK_POP, POPS_S, 48000, 15},
        {SOUND_CHORD, CLICK_TICK, 0.005, 44100, 25},
        {SOUND_VOICE, CLICK_TICK, 0.005, 48000, 15},
        {SOUND_CHORD, CLICK_MOUTH, POPS_S, 44100, 15},
        {SOUND_CHORD, CLICK_GLITCH, POPS_S, 48000, 40},
        {SOUND_CHORD, CLICK_RINGING, POPS_S, 44100, 25},
        {SOUND_CHORD, CLICK_SCRATCH, POPS_S, 44100, 25},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        int rate_hz = cases[i].rate_hz;
        g_autofree double *clean = sound_new(cases[i].sound, rate_hz, rate_hz);
        g_autofree double *damaged = copy_of(clean, rate_hz);
        add_clicks(damaged, rate_hz, cases[i].click, cases[i].every_s, rate_hz);
        g_autofree double *repaired = declick(damaged, rate_hz, rate_hz);
        double gain = gain_db(clean, damaged, repaired, rate_hz);
        g_test_message("case %zu: %.1f dB", i, gain);
        g_assert_cmpfloat(gain, >, cases[i].least_db);
    }
}

/* A click that falls on a pulse, and is no sharper, may be spared with it. So this is the median.
 */
static void test_repairs_most_in_a_voice(void)
{
    enum {
        N_CLICKS = 15
    };
    static const struct {
        Click click;
        int rate_hz;
        double least_db;
    } cases[] = {
        {CLICK_POP, 8000, 10},
        {CLICK_POP, 16000, 15},
        {CLICK_GLITCH, 16000, 25},
        {CLICK_MOUTH, 48000, 6},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        int rate_hz = cases[i].rate_hz;
        int64_t each = rate_hz / 10, n_frames = N_CLICKS * each;
        g_autofree double *clean = sound_new(SOUND_VOICE, n_frames, rate_hz);
        g_autofree double *damaged = copy_of(clean, n_frames);
        for (int64_t at = 0; at < n_frames; at += each)
            click_add(damaged, at + each / 2, cases[i].click, rate_hz);
        g_autofree double *repaired = declick(damaged, n_frames, rate_hz);
        double gains[N_CLICKS];
        for (int64_t k = 0; k < N_CLICKS; k++)
            gains[k] = gain_db(clean + k * each, damaged + k * each, repaired + k * each, each);
        double median = test_median(gains, N_CLICKS);
        g_test_message("case %zu: %.1f dB, and %.1f at worst", i, median, gains[0]);
        g_assert_cmpfloat(median, >, cases[i].least_db);
        g_assert_cmpfloat(gains[0], >=, 0);
    }
}

static void test_spares_clean_sound(void)
{
    static const int rates_hz[] = {8000, 16000, 44100, 96000};
    for (Sound sound = 0; sound < N_SOUNDS; sound++)
        for (size_t i = 0; i < G_N_ELEMENTS(rates_hz); i++) {
            int rate_hz = rates_hz[i];
            g_autofree double *clean = sound_new(sound, rate_hz, rate_hz);
            g_autofree double *repaired = declick(clean, rate_hz, rate_hz);
            g_test_message("sound %d at %d Hz", sound, rate_hz);
            g_assert_cmpint(count_changes(clean, repaired, rate_hz), ==, 0);
            g_assert_false(examine(clean, rate_hz, 1, rate_hz).is_damaged);
        }
}

static void test_spares_clipping(void)
{
    static const double tops[] = {0.04, 0.08, 0.12};
    for (Sound sound = SOUND_CHORD; sound <= SOUND_VOICE; sound++)
        for (size_t k = 0; k < G_N_ELEMENTS(tops); k++) {
            g_autofree double *clipped = sound_new(sound, TEST_RATE, TEST_RATE);
            for (int64_t i = 0; i < TEST_RATE; i++)
                clipped[i] = CLAMP(clipped[i], -0.8 * tops[k], tops[k]);
            g_assert_cmpfloat(examine(clipped, TEST_RATE, 1, TEST_RATE).evidence.n_finds, ==, 0);
        }
}

/* Wherever one pop lies about the border of two blocks, it is repaired once, and nothing else is.
 */
static void test_block_border(void)
{
    enum {
        RATE = 16000,
        NEAR = RATE / 250
    };
    g_autoptr(QvMark) mark = qv_repair_mark_new(QV_REPAIR_CLICKS);
    int64_t border = qv_clicks_method.blocking(mark, RATE).block_frames;
    g_autofree double *clean = sound_new(SOUND_CHORD, RATE, RATE);
    for (int64_t at = border - 24; at < border + 8; at++) {
        g_autofree double *damaged = copy_of(clean, RATE);
        click_add(damaged, at, CLICK_POP, RATE);
        g_autofree double *repaired = declick(damaged, RATE, RATE);
        g_assert_cmpfloat(gain_db(clean, damaged, repaired, RATE), >, 25);
        g_assert_cmpint(count_changes(damaged, repaired, RATE), ==,
                        count_changes(damaged + at - NEAR, repaired + at - NEAR, 2L * NEAR));
    }
}

static void test_channels(void)
{
    g_autofree double *clean = sound_new(SOUND_VOICE, TEST_RATE, TEST_RATE);
    g_autofree double *damaged = copy_of(clean, TEST_RATE);
    int n_pops = add_clicks(damaged, TEST_RATE, CLICK_POP, POPS_S, TEST_RATE);
    g_autofree double *frames = g_new(double, 3 * TEST_RATE);
    for (int64_t i = 0; i < 3 * TEST_RATE; i++)
        frames[i] = (i % 3 == 1 ? clean : damaged)[i / 3];
    g_autofree double *alone = declick(damaged, TEST_RATE, TEST_RATE);
    g_autofree double *all = declick_with(frames, TEST_RATE, 3, TEST_RATE, QV_DEFAULT_SENSITIVITY);
    for (int64_t i = 0; i < 3 * TEST_RATE; i++)
        g_assert_cmpfloat(all[i], ==, (i % 3 == 1 ? clean : alone)[i / 3]);
    g_assert_cmpfloat(examine(frames, TEST_RATE, 3, TEST_RATE).evidence.n_finds, ==, n_pops);
}

static void test_any_level(void)
{
    static const double scales[] = {1e-30, 1e-4, 1e30};
    for (size_t k = 0; k < G_N_ELEMENTS(scales); k++) {
        g_autofree double *clean = sound_new(SOUND_CHORD, TEST_RATE, TEST_RATE);
        g_autofree double *damaged = copy_of(clean, TEST_RATE), *scaled = g_new(double, TEST_RATE);
        add_clicks(damaged, TEST_RATE, CLICK_POP, POPS_S, TEST_RATE);
        for (int64_t i = 0; i < TEST_RATE; i++)
            scaled[i] = damaged[i] * scales[k];
        g_autofree double *repaired = declick(scaled, TEST_RATE, TEST_RATE);
        for (int64_t i = 0; i < TEST_RATE; i++)
            repaired[i] /= scales[k];
        g_assert_cmpfloat(gain_db(clean, damaged, repaired, TEST_RATE), >, 30);
    }
}

/* Without the renderer, which is slow to set up at the highest rates. */
static double *subtract_estimate(const double *mono, int64_t n_frames, int rate_hz)
{
    g_autoptr(QvSource) source = qv_source_new_from_frames(mono, n_frames, 1, rate_hz);
    g_autoptr(QvMark) mark = qv_repair_mark_new(QV_REPAIR_CLICKS);
    g_autoptr(QvDamage) damage = qv_damage_new(source, mark, NULL);
    double *rest = copy_of(mono, n_frames);
    QvDamageFilter all = {.channels = 1};
    g_assert_true(qv_damage_add(damage, (QvFrames){0, n_frames}, &all, -1, rest, NULL));
    return rest;
}

/* Silence and DC stay as they are, and a glitch in them goes. */
static void test_flat_sound(void)
{
    static const int rates_hz[] = {1000, 33000, 768000};
    static const int64_t lengths[] = {1, 50, 20000};
    for (size_t r = 0; r < G_N_ELEMENTS(rates_hz); r++)
        for (size_t k = 0; k < 2 * G_N_ELEMENTS(lengths); k++) {
            int64_t n = lengths[k / 2];
            double value = k % 2 ? 0.25 : 0;
            g_autofree double *flat = g_new(double, n);
            for (int64_t i = 0; i < n; i++)
                flat[i] = value;
            g_autofree double *same = subtract_estimate(flat, n, rates_hz[r]);
            g_assert_cmpint(count_changes(flat, same, n), ==, 0);
            if (n < 1000)
                continue;
            flat[n / 2] += 0.5;
            g_autofree double *repaired = subtract_estimate(flat, n, rates_hz[r]);
            g_test_message("%g at %d Hz", value, rates_hz[r]);
            for (int64_t i = 0; i < n; i++)
                g_assert_cmpfloat_with_epsilon(repaired[i], value, 0.005);
        }
}

static void test_sensitivity(void)
{
    g_autofree double *signal = sound_new(SOUND_DRUMS, TEST_RATE, TEST_RATE);
    g_autofree double *clicks = g_new0(double, TEST_RATE);
    add_clicks(clicks, TEST_RATE, CLICK_MOUTH, 0.013, TEST_RATE);
    for (int64_t i = 0; i < TEST_RATE; i++)
        signal[i] += clicks[i] * (double)i / TEST_RATE;
    int64_t n_changes[5];
    for (int step = 0; step < 5; step++) {
        g_autofree double *repaired = declick_with(signal, TEST_RATE, 1, TEST_RATE, step / 4.0);
        n_changes[step] = count_changes(signal, repaired, TEST_RATE);
        g_assert_cmpint(n_changes[step], >=, step ? n_changes[step - 1] : 0);
    }
    g_assert_cmpint(n_changes[0], <, n_changes[2]);
    g_assert_cmpint(n_changes[2], <, n_changes[4]);
}

static void test_examine(void)
{
    enum {
        RATE = 16000,
        N_FRAMES = 20 * RATE
    };
    g_autofree double *song = sound_new(SOUND_CHORD, N_FRAMES, RATE);
    click_add(song, N_FRAMES / 3, CLICK_POP, RATE);
    QvFinding one = examine(song, N_FRAMES, 1, RATE);
    g_assert_true(one.is_damaged);
    g_assert_cmpfloat(one.evidence.n_finds, ==, 1);

    g_autofree double *voice = sound_new(SOUND_VOICE, 2 * TEST_RATE, TEST_RATE);
    int n_ticks = add_clicks(voice, 2 * TEST_RATE, CLICK_TICK, 0.01, TEST_RATE);
    QvFinding crackle = examine(voice, 2 * TEST_RATE, 1, TEST_RATE);
    g_assert_true(crackle.is_damaged);
    g_assert_cmpfloat_with_epsilon(crackle.evidence.n_finds, n_ticks, 0.05 * n_ticks);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/clicks/repairs", test_repairs);
    test_add("/clicks/repairs-most-in-a-voice", test_repairs_most_in_a_voice);
    test_add("/clicks/spares-clean-sound", test_spares_clean_sound);
    test_add("/clicks/spares-clipping", test_spares_clipping);
    test_add("/clicks/block-border", test_block_border);
    test_add("/clicks/channels", test_channels);
    test_add("/clicks/any-level", test_any_level);
    test_add("/clicks/flat-sound", test_flat_sound);
    test_add("/clicks/sensitivity", test_sensitivity);
    test_add("/clicks/examine", test_examine);
    return g_test_run();
}
