/* The formant filter alone. A harmonic should leave it as loud as the vowel is where that harmonic
 * will land, so no transposer is needed to judge it. */
#include "support/fixtures.h"
#include "transpose/formant-filter.h"

#include <math.h>

#define N (TEST_RATE / 2)
#define EDGE (N / 5) /* left out of measures, at each end */

typedef struct {
    const double *signals; /* [channel][n_frames] */
    int64_t n_frames;
    int rate_hz, n_channels;
} Sound;

static gboolean add_sound(gconstpointer data, QvFrames frames, int channel, float *signal)
{
    const Sound *sound = data;
    int64_t start = MAX(frames.start, 0), end = MIN(frames.end, sound->n_frames);
    for (int64_t i = start; signal && i < end; i++)
        signal[i - frames.start] += (float)sound->signals[channel * sound->n_frames + i];
    return start < end;
}

static QvRatio by_semitones(double semitones)
{
    return (QvRatio){.least = exp2(semitones / 12), .most = exp2(semitones / 12)};
}

static double *filter_sound(Sound sound, QvRatio ratio)
{
    g_autoptr(QvFormantFilter) filter = qv_formant_filter_new(sound.rate_hz, sound.n_channels);
    int64_t n = sound.n_channels * sound.n_frames;
    g_autofree float *floats = g_new(float, n);
    qv_formant_filter_run(filter, (QvSoundReader){add_sound, &sound}, ratio,
                          (QvFrames){0, sound.n_frames}, floats, sound.n_frames);
    double *out = g_new0(double, n);
    for (int64_t i = 0; i < n; i++)
        out[i] = floats[i];
    return out;
}

static double *filter_mono(const double *signal, double semitones)
{
    return filter_sound((Sound){signal, N, TEST_RATE, 1}, by_semitones(semitones));
}

static double gain_db(const double *before, const double *after, int64_t n)
{
    return 10 * log10(test_energy(after, n) / test_energy(before, n));
}

/* How well `got` matches `wanted`, once it has been brought to the same level. */
static double likeness_db(const double *wanted, const double *got, int64_t n)
{
    g_autofree double *scaled = g_new(double, n);
    double scale = pow(10, -gain_db(wanted, got, n) / 20);
    for (int64_t i = 0; i < n; i++)
        scaled[i] = scale * got[i];
    return test_snr_db(wanted, scaled, n);
}

typedef struct {
    double pitch_hz;
    double formants[3][2]; /* frequency and width in Hz */
} Voice;

static const Voice BASS_AH = {85, {{730, 130}, {1090, 150}, {2440, 200}}};
static const Voice TENOR_EH = {140, {{530, 130}, {1840, 150}, {2480, 200}}};
static const Voice ALTO_AH = {220, {{850, 200}, {1220, 220}, {2810, 300}}};
static const Voice SOPRANO_EH = {330, {{610, 300}, {2330, 400}, {2990, 400}}};

/* With a vibrato of half a semitone. Each harmonic is as loud as the vowel is at `ratio` times its
 * frequency. */
static double *sing(const Voice *voice, double ratio, int rate_hz, int64_t n_frames)
{
    double *signal = g_new0(double, n_frames), phase = 0;
    int n_harmonics = (int)(MIN(5000, 0.45 * rate_hz) / voice->pitch_hz);
    for (int64_t i = 0; i < n_frames; i++) {
        double hz = voice->pitch_hz * exp2(sin(2 * G_PI * 5.5 * (double)i / rate_hz) / 24);
        phase += 2 * G_PI * hz / rate_hz;
        for (int h = 1; h <= n_harmonics; h++) {
            double damping = 1;
            for (int f = 0; f < 3; f++) {
                double x = ratio * h * hz / voice->formants[f][0];
                double width = voice->formants[f][1] / voice->formants[f][0];
                damping *= (1 - x * x) * (1 - x * x) + x * x * width * width;
            }
            signal[i] += 0.01 * sin(h * (phase + h)) / sqrt(damping);
        }
    }
    return signal;
}

static void check_vowel(const Voice *voice, double semitones, int rate_hz, double least_db)
{
    int64_t n = rate_hz / 4, edge = n / 5, n_inner = n - 2 * edge;
    QvRatio ratio = by_semitones(semitones);
    g_autofree double *sung = sing(voice, 1, rate_hz, n);
    g_autofree double *wanted = sing(voice, ratio.least, rate_hz, n);
    g_autofree double *out = filter_sound((Sound){sung, n, rate_hz, 1}, ratio);
    double db = likeness_db(wanted + edge, out + edge, n_inner);
    double unfiltered_db = likeness_db(wanted + edge, sung + edge, n_inner);
    g_test_message("%g Hz %+g at %d Hz: %.1f dB, and %.1f dB unfiltered", voice->pitch_hz,
                   semitones, rate_hz, db, unfiltered_db);
    g_assert_cmpfloat(db, >, least_db);
    g_assert_cmpfloat(unfiltered_db, <, least_db - 5);
    g_assert_cmpfloat(fabs(gain_db(sung + edge, out + edge, n_inner)), <, 0.3);
}

/* The higher the voice, the less its harmonics tell of the envelope between them. An octave down,
 * a formant must be made of harmonics from a valley that is deeper than the greatest boost. */
static void test_vowels(void)
{
    static const double SEMITONES[] = {-12, -5, 4, 12};
    static const struct {
        const Voice *voice;
        double least_db[G_N_ELEMENTS(SEMITONES)];
    } CASES[] = {
        {&BASS_AH, {13, 24, 23, 23}},
        {&TENOR_EH, {6, 17, 18, 16}},
        {&ALTO_AH, {12, 16, 20, 25}},
        {&SOPRANO_EH, {8, 17, 17, 14}},
    };
    for (size_t c = 0; c < G_N_ELEMENTS(CASES); c++)
        for (size_t s = 0; s < G_N_ELEMENTS(SEMITONES); s++)
            check_vowel(CASES[c].voice, SEMITONES[s], TEST_RATE, CASES[c].least_db[s]);
}

static void test_rates(void)
{
    static const Voice HUM = {70, {{210, 70}, {2000, 500}, {3000, 500}}};
    check_vowel(&HUM, -5, 1000, 18);
    static const int RATES_HZ[] = {8000, 11025, 48000, 51300, 192000, 768000};
    for (size_t r = 0; r < G_N_ELEMENTS(RATES_HZ); r++)
        check_vowel(&ALTO_AH, -5, RATES_HZ[r], 16);
}

static void test_sine_is_kept(void)
{
    static const double HZ[] = {31, 55, 82, 100, 220, 440, 1000, 5465, 9000};
    static const double SEMITONES[] = {-12, -5, 0.3, 2, 12};
    for (size_t f = 0; f < G_N_ELEMENTS(HZ); f++) {
        g_autofree double *sine = g_new0(double, N);
        test_add_sine(sine, N, HZ[f], 0.5);
        for (size_t s = 0; s < G_N_ELEMENTS(SEMITONES); s++) {
            g_autofree double *out = filter_mono(sine, SEMITONES[s]);
            g_assert_cmpfloat(fabs(gain_db(sine + EDGE, out + EDGE, N - 2 * EDGE)), <, 0.5);
            g_assert_cmpfloat(likeness_db(sine + EDGE, out + EDGE, N - 2 * EDGE), >, 35);
        }
    }
}

/* White noise has no formants to keep. */
static void test_noise_is_kept(void)
{
    g_autofree double *noise = test_noise(N, 1), *out = filter_mono(noise, -5);
    g_assert_cmpfloat(fabs(gain_db(noise, out, N)), <, 0.3);
    g_assert_cmpfloat(test_snr_db(noise, out, N), >, 12);
    g_autofree double *unmoved = filter_mono(noise, 0);
    g_assert_cmpfloat(test_snr_db(noise, unmoved, N), >, 120);
}

/* The weak tone lands past the Nyquist frequency, just above the strong one. */
static void test_no_boost_past_nyquist(void)
{
    g_autofree double *signal = g_new0(double, N);
    test_add_sine(signal, N, 1000, 0.3);
    test_add_sine(signal, N, 13000, 0.003);
    test_add_sine(signal, N, 21500, 0.3);
    g_autofree double *out = filter_mono(signal, 12);
    g_assert_cmpfloat_with_epsilon(test_amplitude(out, N, 13000), 0.003, 0.0001);
}

static void test_no_pre_echo(void)
{
    const int64_t gap = TEST_RATE / 200;
    for (int64_t onset = N / 2; onset < N / 2 + 400; onset += 100) {
        g_autofree double *signal = sing(&TENOR_EH, 1, TEST_RATE, onset + EDGE);
        memset(signal, 0, sizeof(double) * (size_t)onset);
        g_autofree double *out =
            filter_sound((Sound){signal, onset + EDGE, TEST_RATE, 1}, by_semitones(-5));
        double db = 10 * log10(test_energy(out + onset, EDGE) / test_energy(out, onset - gap));
        g_test_message("%.1f dB over what comes 5 ms before", db);
        g_assert_cmpfloat(db, >, 45);
    }
}

/* Even in opposite phase, where their sum is silent. */
static void test_channels_share_gains(void)
{
    g_autofree double *mono = sing(&ALTO_AH, 1, TEST_RATE, N), *stereo = g_new(double, 2 * N);
    for (int64_t i = 0; i < N; i++) {
        stereo[i] = mono[i];
        stereo[N + i] = -mono[i];
    }
    g_autofree double *wanted = filter_mono(mono, 4);
    g_autofree double *out = filter_sound((Sound){stereo, N, TEST_RATE, 2}, by_semitones(4));
    g_assert_cmpfloat(test_snr_db(wanted, out, N), >, 60);
    for (int64_t i = 0; i < N; i++)
        g_assert_cmpfloat(out[N + i], ==, -out[i]);
}

static double step_up_halfway(gconstpointer data, double frame)
{
    (void)data;
    return (int64_t)(2 * frame) < N ? 0.5 : 2;
}

static const QvRatio STEP = {.least = 0.5, .most = 2, .at = step_up_halfway};

static void test_varying_ratio(void)
{
    g_autofree double *sung = sing(&ALTO_AH, 1, TEST_RATE, N);
    g_autofree double *out = filter_sound((Sound){sung, N, TEST_RATE, 1}, STEP);
    g_autofree double *down = filter_mono(sung, -12), *up = filter_mono(sung, 12);
    int64_t n = N / 2 - TEST_RATE / 50;
    g_assert_cmpmem(out, n * sizeof(double), down, n * sizeof(double));
    g_assert_cmpmem(out + N - n, n * sizeof(double), up + N - n, n * sizeof(double));
}

typedef struct {
    Sound sound;
    QvFrames allowed;
} Fenced;

static gboolean add_fenced(gconstpointer data, QvFrames frames, int channel, float *signal)
{
    const Fenced *fenced = data;
    g_assert_cmpint(frames.start, >=, fenced->allowed.start);
    g_assert_cmpint(frames.end, <=, fenced->allowed.end);
    return add_sound(&fenced->sound, frames, channel, signal);
}

static void test_pieces_match_whole(void)
{
    const int64_t n_frames = 3 * N, before = 5000, stride = n_frames + 2 * before;
    g_autofree double *noise = test_noise(2 * n_frames, 2);
    Fenced fenced = {.sound = {noise, n_frames, TEST_RATE, 2}};
    g_autoptr(QvFormantFilter) filter = qv_formant_filter_new(TEST_RATE, 2);
    int64_t reach = qv_formant_filter_reach_frames(filter), end = n_frames + before;
    g_assert_cmpint(reach, <, TEST_RATE / 20);
    g_autofree float *whole = g_new(float, 2 * stride), *pieces = g_new(float, 2 * stride);
    qv_formant_filter_run(filter, (QvSoundReader){add_sound, &fenced.sound}, STEP,
                          (QvFrames){-before, end}, whole, stride);
    for (int64_t start = -before, n = 1; start < end; start += n, n = 2 * n + 1) {
        QvFrames frames = {start, MIN(start + n, end)};
        fenced.allowed = (QvFrames){frames.start - reach, frames.end + reach};
        qv_formant_filter_run(filter, (QvSoundReader){add_fenced, &fenced}, STEP, frames,
                              pieces + before + start, stride);
    }
    g_assert_cmpmem(pieces, 2 * stride * sizeof(float), whole, 2 * stride * sizeof(float));
}

static void test_extremes_stay_finite(void)
{
    static const double LEVELS[] = {0, 1e-30, 1e-12, 1, 1e11, 1e20};
    for (size_t l = 0; l < G_N_ELEMENTS(LEVELS); l++) {
        g_autofree double *signal = test_noise(N, 3);
        for (int64_t i = 0; i < N; i++) /* noise, then a constant, then a click */
            signal[i] = LEVELS[l] * (i < EDGE ? signal[i] : i < 2 * EDGE || i == 4 * EDGE);
        for (int semitones = -48; semitones <= 48; semitones += 96) {
            g_autofree double *out = filter_mono(signal, semitones);
            g_assert_cmpfloat(test_energy(out, N), <=, 4 * test_energy(signal, N));
        }
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/formants/vowels", test_vowels);
    test_add("/formants/rates", test_rates);
    test_add("/formants/sine-is-kept", test_sine_is_kept);
    test_add("/formants/noise-is-kept", test_noise_is_kept);
    test_add("/formants/no-boost-past-nyquist", test_no_boost_past_nyquist);
    test_add("/formants/no-pre-echo", test_no_pre_echo);
    test_add("/formants/channels-share-gains", test_channels_share_gains);
    test_add("/formants/varying-ratio", test_varying_ratio);
    test_add("/formants/pieces-match-whole", test_pieces_match_whole);
    test_add("/formants/extremes-stay-finite", test_extremes_stay_finite);
    return g_test_run();
}
