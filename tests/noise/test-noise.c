/* Telling noise from sound, and learning it from a span. */
#include "takes.h"

#include <math.h>

#define SPAN ", 'profile_s': [0.1, 1.3]"
#define VOICE_START_S 1.5

static const char *const WAYS[] = {SPAN, ""};

static Take noisy_voice(int rate_hz, double duration_s, Colour colour)
{
    Take take = take_make(rate_hz, duration_s);
    take_add_voice(&take, VOICE_START_S);
    take_set_noise(&take, colour, -35);
    return take;
}

static void test_voice(void)
{
    static const struct {
        int rate_hz;
        Colour colour;
        double voice_db;
    } CASES[] = {
        {1000, COLOUR_WHITE, 6.5},    {8000, COLOUR_WHITE, 8},     {16000, COLOUR_ROOM, 8},
        {44100, COLOUR_RUMBLING, 10}, {48000, COLOUR_WHITE, 14.5}, {48000, COLOUR_NARROW, 11},
        {192000, COLOUR_WHITE, 20},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(Take) take = noisy_voice(CASES[i].rate_hz, 3.6, CASES[i].colour);
        for (size_t way = 0; way < G_N_ELEMENTS(WAYS); way++) {
            g_autofree double *error = take_error(&take, WAYS[way]);
            g_assert_cmpfloat(take_reduction_db(&take, error, VOICE_START_S, 4), >,
                              CASES[i].voice_db);
            g_assert_cmpfloat(take_reduction_db(&take, error, 0, 1.3), >, 35);
        }
    }
}

/* The last 5 ms are within the shortest window of the word. */
static void test_no_swell_before_words(void)
{
    g_auto(Take) take = noisy_voice(44100, 4, COLOUR_RUMBLING);
    g_autofree double *error = take_error(&take, SPAN);
    for (int word = 0; word < 3; word++) {
        double start_s = VOICE_START_S + word * SYLLABLE_PERIOD_S, end_s = start_s + SYLLABLE_S;
        g_assert_cmpfloat(take_reduction_db(&take, error, start_s - 0.1, start_s - 0.005), >, 20);
        g_assert_cmpfloat(take_reduction_db(&take, error, end_s, end_s + 0.1), >, 20);
    }
}

/* With the layer 12 dB down, so is the noise: at the ends, at borders, and however poor the span.
 */
static void test_even_reduction(void)
{
    static const char *const KEYS[] = {"", SPAN, ", 'profile_s': [1, 1.1]",
                                       ", 'profile_s': [4.8, 7]", ", 'profile_s': [5, 60]"};
    g_auto(Take) take = take_make(8000, 61);
    take_set_noise(&take, COLOUR_RUMBLING, -40);
    int64_t silent = take_frame(&take, 5), sounding = take_frame(&take, 58);
    memset(take.noise + silent, 0, sizeof(double) * (sounding - silent));
    g_autoptr(QvSource) source = take_source(&take);
    for (size_t i = 0; i < G_N_ELEMENTS(KEYS); i++) {
        g_autoptr(QvProject) project =
            test_project("'layers': [{'gain_db': -12, 'marks': [{'type': 'noise'%s}]}]", KEYS[i]);
        g_autofree double *left = test_render(source, project, NULL);
        for (int tenth = 0; tenth < 610; tenth += tenth == 49 ? 531 : 1)
            g_assert_cmpfloat_with_epsilon(
                take_reduction_db(&take, left, tenth / 10.0, (tenth + 1) / 10.0), 12, 1);
    }
}

static void test_tone_in_span(void)
{
    g_auto(Take) take = noisy_voice(TEST_RATE, 3, COLOUR_WHITE);
    test_add_sine(take.noise, take.n_frames, 5000, 0.02);
    g_autofree double *error = take_error(&take, ", 'profile_s': [0.5, 0.8]");
    g_assert_cmpfloat(test_amplitude(error, take.n_frames, 5000), <, 0.02 / 100);
}

static void test_sensitivity(void)
{
    g_auto(Take) take = noisy_voice(16000, 4, COLOUR_WHITE);
    g_autoptr(QvSource) source = take_source(&take);
    for (size_t way = 0; way < G_N_ELEMENTS(WAYS); way++) {
        double before = INFINITY;
        for (int percent = 0; percent <= 100; percent += 25) {
            g_autofree char *keys = g_strdup_printf("%s, 'sensitivity': %de-2", WAYS[way], percent);
            g_autofree double *left = denoise(source, keys);
            double energy = test_energy(left, take.n_frames);
            g_assert_cmpfloat(energy, <, before);
            g_assert_cmpfloat(take_reduction_db(&take, left, 0, 1.3), >, 35);
            before = energy;
        }
    }
}

/* Two channels are alike, one is clean, and two are as loud and as quiet as floats can be. */
static void test_channels_and_levels(void)
{
    static const double SCALES[] = {1, 1, 0, 1e30, 1e-30};
    const int64_t n_channels = G_N_ELEMENTS(SCALES);
    g_auto(Take) take = noisy_voice(8000, 4, COLOUR_WHITE);
    g_autofree double *frames = g_new(double, n_channels *take.n_frames);
    for (int64_t i = 0; i < take.n_frames; i++)
        for (int64_t c = 0; c < n_channels; c++)
            frames[i * n_channels + c] =
                SCALES[c] > 0 ? SCALES[c] * (take.clean[i] + take.noise[i]) : take.clean[i];
    g_autoptr(QvSource) source =
        qv_source_new_from_frames(frames, take.n_frames, (int)n_channels, take.rate_hz);
    for (size_t way = 0; way < G_N_ELEMENTS(WAYS); way++) {
        g_autofree double *left = denoise(source, WAYS[way]);
        for (int64_t i = 0; i < take.n_frames; i++) {
            const double *frame = left + i * n_channels;
            g_assert_cmpfloat(frame[1], ==, frame[0]);
            g_assert_cmpfloat_with_epsilon(frame[2], take.clean[i], 1e-4);
            g_assert_cmpfloat_with_epsilon(frame[3] / SCALES[3], frame[0], 1e-4);
            g_assert_cmpfloat_with_epsilon(frame[4] / SCALES[4], frame[0], 1e-4);
        }
    }
}

/* Silence, an offset, and sounds too short to judge all stay as they are. */
static void test_nothing_to_reduce(void)
{
    static const struct {
        int rate_hz;
        double duration_s, offset, noise_db;
    } CASES[] = {{8000, 3, 0, -INFINITY}, {8000, 3, 0.5, -INFINITY}, {1000, 0, 0, -20},
                 {44100, 0, 0.5, -20},    {44100, 0.01, 0, -20},     {768000, 0.1, 0, -20}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(Take) take = take_make(CASES[i].rate_hz, CASES[i].duration_s);
        take_set_noise(&take, COLOUR_WHITE, CASES[i].noise_db);
        for (int64_t n = 0; n < take.n_frames; n++)
            take.clean[n] = CASES[i].offset;
        g_autofree double *error = take_error(&take, "");
        for (int64_t n = 0; n < take.n_frames; n++)
            g_assert_cmpfloat_with_epsilon(error[n], take.noise[n], 1e-7);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/noise/voice", test_voice);
    test_add("/noise/no-swell-before-words", test_no_swell_before_words);
    test_add("/noise/even-reduction", test_even_reduction);
    test_add("/noise/tone-in-span", test_tone_in_span);
    test_add("/noise/sensitivity", test_sensitivity);
    test_add("/noise/channels-and-levels", test_channels_and_levels);
    test_add("/noise/nothing-to-reduce", test_nothing_to_reduce);
    return g_test_run();
}
