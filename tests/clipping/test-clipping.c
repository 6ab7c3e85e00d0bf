/* Sound is clipped in a known way, and rendered through a layer that heals clipping. */
#include "restore/examine.h"
#include "support/fixtures.h"

#include <complex.h>
#include <math.h>

typedef struct {
    int rate_hz, n_channels;
    int64_t n_frames;
    double *clean, *sound; /* [n_frames][n_channels]; `sound` starts as a copy */
} Take;

static Take take_make(int rate_hz, int n_channels, double duration_s)
{
    int64_t n = MAX(llround(duration_s * rate_hz), 1);
    return (Take){rate_hz, n_channels, n, g_new0(double, n *n_channels),
                  g_new0(double, n *n_channels)};
}

static void take_clear(Take *take)
{
    g_free(take->clean);
    g_free(take->sound);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Take, take_clear)

static int64_t n_samples(const Take *take)
{
    return take->n_frames * take->n_channels;
}

/* Partials that beat, over faint noise, the same in each channel. They peak near `peak`. */
static Take chord(int rate_hz, int n_channels, double duration_s, double peak)
{
    static const double HZ[] = {98, 147.3, 246.1, 311.7, 466.9, 733.3, 1187, 1979};
    Take take = take_make(rate_hz, n_channels, duration_s);
    g_autofree double *mono = test_noise(take.n_frames, 1);
    for (int k = 0; k < (int)G_N_ELEMENTS(HZ); k++) {
        double complex turn = cexp(2 * G_PI * I * HZ[k] / rate_hz), partial = cexp(I * k * k);
        for (int64_t i = 0; i < take.n_frames; i++, partial *= turn)
            mono[i] = mono[i] * (k == 0 ? 1e-3 : 1) + cimag(partial) / (k + 3);
    }
    for (int64_t i = 0; i < n_samples(&take); i++)
        take.sound[i] = take.clean[i] = (float)(0.75 * peak * mono[i / n_channels]);
    return take;
}

static void clip_span(Take *take, int channel, QvFrames frames, double low, double high)
{
    for (int64_t i = frames.start; i < frames.end; i++) {
        double *sample = &take->sound[i * take->n_channels + channel];
        *sample = (float)CLAMP(*sample, low, high);
    }
}

static void clip(Take *take, double low, double high)
{
    for (int channel = 0; channel < take->n_channels; channel++)
        clip_span(take, channel, (QvFrames){0, take->n_frames}, low, high);
}

static void round_to(Take *take, double step)
{
    for (int64_t i = 0; i < n_samples(take); i++)
        take->sound[i] = (float)(round(take->sound[i] / step) * step);
}

static QvSource *take_source(const Take *take)
{
    return qv_source_new_from_frames(take->sound, take->n_frames, take->n_channels, take->rate_hz);
}

static double *declip(const Take *take, double sensitivity)
{
    g_autoptr(QvSource) source = take_source(take);
    g_autoptr(QvProject) project = test_project(
        "'layers': [{'heal': true, 'marks': [{'type': 'clipped', 'sensitivity': %g}]}]",
        sensitivity);
    return test_render(source, project, NULL);
}

static QvFinding examine(const Take *take)
{
    g_autoptr(QvSource) source = take_source(take);
    return test_finding(source, QV_REPAIR_CLIPPING);
}

static double gain_db(const Take *take, const double *repaired)
{
    double db = test_snr_db(take->clean, repaired, n_samples(take)) -
                test_snr_db(take->clean, take->sound, n_samples(take));
    g_test_message("%.1f dB at %d Hz", db, take->rate_hz);
    return db;
}

static int64_t count_changes(const Take *take, const double *repaired)
{
    int64_t n = 0;
    for (int64_t i = 0; i < n_samples(take); i++)
        n += repaired[i] != take->sound[i];
    return n;
}

/* The error falls by `least_db`, every clipped sample grows, and no other changes. */
static void assert_repairs(const Take *take, double least_db)
{
    g_autofree double *repaired = declip(take, 0.5);
    g_assert_cmpfloat(gain_db(take, repaired), >=, least_db);
    for (int64_t i = 0; i < n_samples(take); i++) {
        if (take->sound[i] == take->clean[i])
            g_assert_cmpfloat(repaired[i], ==, take->sound[i]);
        else
            g_assert_cmpfloat(repaired[i] / take->sound[i], >=, 1 - 1e-6);
    }
}

static void assert_spares(const Take *take)
{
    g_autofree double *repaired = declip(take, 0.5);
    g_assert_cmpint(count_changes(take, repaired), ==, 0);
    g_assert_false(examine(take).is_damaged);
}

static void test_flat_tops(void)
{
    static const struct {
        int rate_hz;
        double duration_s, peak, low, high, least_db; /* the levels are shares of the peak */
    } CASES[] = {
        {44100, 1.6, 1, -0.8, 0.8, 30},     {44100, 1.6, 1, -0.5, 0.6, 30},
        {44100, 0.9, 1, -0.25, 0.25, 20},   {44100, 0.9, 1, -0.1, 0.1, 10},
        {48000, 0.9, 1, -2, 0.5, 30},       {48000, 0.9, 1, -0.5, 2, 30},
        {8000, 1.6, 1, -0.5, 0.5, 30},      {16000, 1.6, 1, -0.5, 0.5, 30},
        {96000, 0.9, 1, -0.6, 0.6, 30},     {192000, 0.4, 1, -0.6, 0.6, 20},
        {16000, 0.9, 1e-30, -0.5, 0.5, 30}, {16000, 0.9, 1e30, -0.5, 0.5, 30},
        {16000, 0.9, 1e30, -0.1, 0.1, 10},  {44100, 0.05, 1, -0.5, 0.5, 6},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        double peak = CASES[i].peak;
        g_auto(Take) take = chord(CASES[i].rate_hz, 1, CASES[i].duration_s, peak);
        clip(&take, peak * CASES[i].low, peak * CASES[i].high);
        assert_repairs(&take, CASES[i].least_db);
    }
}

/* Noise cannot be rebuilt, and its tops are short and full of dips. The rest still stays exact. */
static void test_clipped_noise(void)
{
    for (int i = 1; i <= 4; i++) {
        g_auto(Take) take = chord(8000, 1, 1.6, 1);
        g_autofree double *noise = test_noise(take.n_frames, 4);
        for (int64_t j = 0; j < take.n_frames; j++)
            take.sound[j] = take.clean[j] = round((take.clean[j] + 0.4 * noise[j]) * 512) / 512;
        double level = (i + 1) / 8.0 + 0x1p-10; /* where no good sample lies */
        clip(&take, -level, level);
        assert_repairs(&take, 1);
    }
}

static void test_channels(void)
{
    g_auto(Take) take = chord(16000, 4, 1, 1);
    QvFrames all = {0, take.n_frames};
    clip_span(&take, 0, all, -0.5, 0.7);
    clip_span(&take, 2, all, -0.6, 0.4);
    clip_span(&take, 3, all, -0.5, 0.7);
    assert_repairs(&take, 30);
    g_autofree double *repaired = declip(&take, 0.5);
    for (int64_t i = 0; i < take.n_frames; i++)
        g_assert_cmpfloat(repaired[4 * i], ==, repaired[4 * i + 3]);
}

static void test_joined_takes(void)
{
    g_auto(Take) take = chord(16000, 1, 3, 1);
    clip_span(&take, 0, (QvFrames){0, 15000}, -0.5, 0.5);
    clip_span(&take, 0, (QvFrames){15000, 19500}, -0.7, 0.7);
    clip_span(&take, 0, (QvFrames){19500, 33333}, -0.4, 0.45);
    assert_repairs(&take, 25);
}

/* One sample, in a block that shows no level of its own. */
static void test_lone_sample(void)
{
    enum {
        LOUD_FRAMES = 4000,
        LONE = 14000
    };
    g_auto(Take) take = chord(8000, 1, 2.2, 1);
    for (int64_t i = LOUD_FRAMES; i < take.n_frames; i++) {
        double from_lone = (double)(i - LONE);
        take.sound[i] = take.clean[i] =
            (float)(0.55 * cos(0.7 * from_lone) * exp(-pow(from_lone / 15, 2)));
    }
    clip(&take, -1, 0.5);
    g_autofree double *repaired = declip(&take, 0.5);
    g_assert_cmpfloat_with_epsilon(repaired[LONE], 0.55, 0.005);
}

static void test_rounded_and_clipped(void)
{
    static const struct {
        double step, least_db;
    } CASES[] = {{0x1p-15, 30}, {0x1p-7, 20}, {0.0013, 25}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(Take) take = chord(22050, 1, 1, 1);
        double level = (float)(round(0.5 / CASES[i].step) * CASES[i].step);
        clip(&take, -level, level);
        round_to(&take, CASES[i].step);
        g_autofree double *repaired = declip(&take, 0.5);
        g_assert_cmpfloat(gain_db(&take, repaired), >=, CASES[i].least_db);
        for (int64_t j = 0; j < take.n_frames; j++)
            g_assert_true(fabs(take.sound[j]) == level || repaired[j] == take.sound[j]);
    }
}

static void add_noise(Take *take, double width)
{
    g_autofree double *noise = test_noise(take->n_frames, 2), *more = test_noise(take->n_frames, 3);
    for (int64_t i = 0; i < take->n_frames; i++)
        take->sound[i] = (float)(take->sound[i] + width * (noise[i] + more[i]));
}

/* As a resampler does: a sharp low-pass at half the band, which leaves the chord as it is. */
static void low_pass(Take *take)
{
    enum {
        REACH = 24
    };
    double taps[2 * REACH + 1];
    for (int k = -REACH; k <= REACH; k++)
        taps[k + REACH] =
            k ? sin(G_PI * k / 2) / (G_PI * k) * pow(cos(G_PI * k / 2 / REACH), 2) : 0.5;
    g_autofree double *before = g_memdup2(take->sound, sizeof(double) * (size_t)take->n_frames);
    for (int64_t i = REACH; i < take->n_frames - REACH; i++) {
        double sum = 0;
        for (int k = -REACH; k <= REACH; k++)
            sum += taps[k + REACH] * before[i + k];
        take->sound[i] = (float)sum;
    }
}

static void test_rippled_tops(void)
{
    static const struct {
        double noise, step;
        gboolean is_resampled;
        double least_db;
    } CASES[] = {{0x1p-15, 0x1p-15, FALSE, 30}, {0.01, 0, FALSE, 12}, {0, 0, TRUE, 15}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(Take) take = chord(22050, 1, 1.6, 1);
        clip(&take, -0.45, 0.5);
        add_noise(&take, CASES[i].noise);
        if (CASES[i].step > 0)
            round_to(&take, CASES[i].step);
        if (CASES[i].is_resampled)
            low_pass(&take);
        g_autofree double *repaired = declip(&take, 0.5);
        g_assert_cmpfloat(gain_db(&take, repaired), >=, CASES[i].least_db);
        g_assert_true(examine(&take).is_damaged);
    }
}

static void test_never_worse(void)
{
    for (int i = 1; i <= 4; i++) {
        g_auto(Take) take = chord(16000, 1, 1.6, 1);
        clip(&take, -0.6, 0.6);
        add_noise(&take, 0.01 * i * i);
        g_autofree double *repaired = declip(&take, 1);
        g_assert_cmpfloat(gain_db(&take, repaired), >=, 0);
    }
}

static void test_sensitivity(void)
{
    g_auto(Take) take = chord(16000, 1, 1, 1);
    clip(&take, -0.5, 0.5);
    add_noise(&take, 0.005);
    int64_t n_before = -1;
    for (int i = 0; i <= 4; i++) {
        g_autofree double *repaired = declip(&take, i / 4.0);
        int64_t n = count_changes(&take, repaired);
        g_assert_cmpint(n, >, n_before);
        n_before = n;
    }
}

static void test_clicks_above_the_level(void)
{
    g_auto(Take) take = chord(22050, 1, 1, 1);
    clip(&take, -0.5, 0.5);
    for (int64_t i = 100; i < take.n_frames; i += 331)
        if (fabs(take.sound[i]) < 0.2)
            take.sound[i] = take.clean[i] = 0.75;
    g_assert_true(examine(&take).is_damaged);
    assert_repairs(&take, 10);
}

static void test_spares_rounded_sound(void)
{
    static const double STEPS[] = {0x1p-24, 0x1p-15, 0x1p-10, 0x1p-7, 0.0371, 0.2};
    for (size_t i = 0; i < G_N_ELEMENTS(STEPS); i++) {
        g_auto(Take) take = chord(44100, 1, 2, 1);
        round_to(&take, STEPS[i]);
        assert_spares(&take);
    }
}

typedef enum {
    SILENCE,
    DC,
    SINE,
    SQUARE,
    PULSE,
    ORGAN,
    FILTERED_SQUARE,
    HELD_SINE,
    N_WAVES
} Wave;

static double wave_at(Wave wave, double turns_per_frame, int64_t frame, double previous)
{
    double turns = turns_per_frame * (double)(wave == HELD_SINE ? frame / 6 * 6 : frame);
    double square = fmod(turns, 1) < (wave == PULSE ? 0.2 : 0.5) ? 0.5 : -0.5;
    switch (wave) {
    case SILENCE:
        return 0;
    case DC:
        return 0.3;
    case SQUARE:
    case PULSE:
        return square;
    case ORGAN: /* as flat a top as two partials make */
        return 0.5 * (sin(2 * G_PI * turns) + sin(6 * G_PI * turns) / 9);
    case FILTERED_SQUARE:
        return previous + (square - previous) * (1 - exp(-40 * turns_per_frame));
    default:
        return 0.5 * sin(2 * G_PI * turns);
    }
}

static Take tone(Wave wave, double hz, double step)
{
    Take take = take_make(48000, 1, 0.8);
    for (int64_t i = 1; i < take.n_frames; i++)
        take.sound[i] = take.clean[i] = wave_at(wave, hz / take.rate_hz, i, take.clean[i - 1]);
    round_to(&take, step);
    return take;
}

static void test_spares_tones(void)
{
    static const double HZ[] = {41.2, 440, 480, 1000}, STEPS[] = {0x1p-24, 0x1p-15, 0x1p-7};
    for (Wave wave = 0; wave < N_WAVES; wave++) {
        for (size_t i = 0; i < G_N_ELEMENTS(HZ) * G_N_ELEMENTS(STEPS); i++) {
            double hz = HZ[i / G_N_ELEMENTS(STEPS)], step = STEPS[i % G_N_ELEMENTS(STEPS)];
            g_test_message("wave %d at %g Hz in steps of %g", wave, hz, step);
            g_auto(Take) take = tone(wave, hz, step);
            assert_spares(&take);
        }
    }
}

static void test_clipped_sine(void)
{
    static const double HZ[] = {50, 440, 1000};
    for (size_t i = 0; i < G_N_ELEMENTS(HZ); i++) {
        g_auto(Take) take = tone(SINE, HZ[i], 0x1p-15);
        clip(&take, -0.375, 0.375);
        g_autofree double *repaired = declip(&take, 0.5);
        g_assert_cmpfloat(gain_db(&take, repaired), >=, 15);
    }
}

static void test_counts_peaks(void)
{
    g_auto(Take) take = tone(SINE, 100, 0x1p-15);
    clip(&take, -1, 0.25); /* a third of each period */
    QvFinding finding = examine(&take);
    g_assert_true(finding.is_damaged);
    g_assert_cmpfloat(finding.evidence.n_finds, ==, 80);
    g_assert_cmpfloat_with_epsilon(finding.evidence.damaged_s, 0.8 / 3, 0.003);
}

static void test_odd_shapes(void)
{
    static const struct {
        int rate_hz, n_channels;
        double duration_s;
    } CASES[] = {{44100, 1, 0}, {44100, 2, 0.0002}, {44100, 1, 0.005},
                 {1000, 1, 3},  {768000, 1, 0.03},  {8000, 64, 0.1}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(Take) take = chord(CASES[i].rate_hz, CASES[i].n_channels, CASES[i].duration_s, 1);
        clip(&take, -0.3, 0.3);
        g_autofree double *repaired = declip(&take, 1);
        for (int64_t j = 0; j < n_samples(&take); j++)
            g_assert_cmpfloat(fabs(repaired[j]), <, 2);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/clipping/flat-tops", test_flat_tops);
    test_add("/clipping/clipped-noise", test_clipped_noise);
    test_add("/clipping/channels", test_channels);
    test_add("/clipping/joined-takes", test_joined_takes);
    test_add("/clipping/lone-sample", test_lone_sample);
    test_add("/clipping/rounded-and-clipped", test_rounded_and_clipped);
    test_add("/clipping/rippled-tops", test_rippled_tops);
    test_add("/clipping/never-worse", test_never_worse);
    test_add("/clipping/sensitivity", test_sensitivity);
    test_add("/clipping/clicks-above-the-level", test_clicks_above_the_level);
    test_add("/clipping/spares-rounded-sound", test_spares_rounded_sound);
    test_add("/clipping/spares-tones", test_spares_tones);
    test_add("/clipping/clipped-sine", test_clipped_sine);
    test_add("/clipping/counts-peaks", test_counts_peaks);
    test_add("/clipping/odd-shapes", test_odd_shapes);
    return g_test_run();
}
