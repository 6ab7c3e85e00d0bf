/* The whole player, on a sound card that the test works. QANVAS_SWEEP=N asks for N cases. */
#include "audio/fake-portaudio.h"
#include "audio/player.h"
#include "support/fixtures.h"

#define BLOCK 441L
#define N_CASES 16
#define FIRST_TAKE 1
#define POLL_US 200
#define EDGE_S 0.02 /* longer than the crossfader's fades */

typedef struct {
    QvPlayer *player;
    GString *messages;
} Rig;

static Rig rig_new(QvSource *source, FakeCard card)
{
    g_autoptr(QvProject) project = qv_project_new();
    Rig rig = {qv_player_new(source, project), g_string_new("")};
    g_signal_connect_swapped(rig.player, "message", G_CALLBACK(g_string_append), rig.messages);
    fake_set_card(card);
    return rig;
}

static void idle(void)
{
    if (!g_main_context_iteration(NULL, FALSE))
        g_usleep(POLL_US);
}

static void run_card(gboolean has_run_dry)
{
    float block[QV_MAX_SPEAKERS * BLOCK];
    fake_pull(block, BLOCK, has_run_dry);
    idle();
}

static void rig_clear(Rig *rig)
{
    g_clear_object(&rig->player);
    g_string_free(rig->messages, TRUE);
    while (fake_playing_output())
        run_card(FALSE);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rig, rig_clear)

/* It plays a loop, so it never ends. */
static Rig playing_rig(FakeCard card)
{
    g_autofree double *silence = g_new0(double, TEST_RATE);
    g_autoptr(QvSource) source = test_source(silence, TEST_RATE);
    Rig rig = rig_new(source, card);
    qv_player_set_loop(rig.player, (QvRange){0, 1});
    qv_player_set_playing(rig.player, TRUE);
    return rig;
}

static void play_on(Rig *rig)
{
    for (double start_s = qv_player_position_s(rig->player);
         qv_player_position_s(rig->player) == start_s;)
        run_card(FALSE);
}

static void wait_for_message(Rig *rig, const char *words)
{
    while (!strstr(rig->messages->str, words))
        idle();
}

static QvCrossfader *wait_for_crossfader(void)
{
    while (!fake_playing_output())
        idle();
    return qv_output_crossfader(fake_playing_output());
}

/* Pulls a block of the first take as soon as there is one. Returns how much of it is sound. */
static int64_t pull_sound(QvCrossfader *crossfader, float *block)
{
    int64_t n_before = qv_crossfader_n_played(crossfader, FIRST_TAKE);
    int64_t n_needed = BLOCK + (int64_t)(EDGE_S * qv_crossfader_shape(crossfader).rate_hz);
    while (!qv_crossfader_can_play(crossfader, FIRST_TAKE, n_needed))
        g_usleep(POLL_US);
    fake_pull(block, BLOCK, FALSE);
    int64_t n_sounding = qv_crossfader_n_played(crossfader, FIRST_TAKE) - n_before;
    if (n_sounding == 0)
        idle();
    return n_sounding;
}

static void test_playhead_allows_for_latency(void)
{
    g_auto(Rig) rig = playing_rig((FakeCard){1, TEST_RATE, 2, 0.2});
    QvCrossfader *crossfader = wait_for_crossfader();
    float block[2 * BLOCK];
    while (qv_crossfader_n_played(crossfader, FIRST_TAKE) < TEST_RATE / 2)
        pull_sound(crossfader, block);
    while (qv_player_position_s(rig.player) == 0)
        idle();
    /* The last block began at 0.49 s, and is 0.2 s from the speakers. */
    g_assert_cmpfloat_with_epsilon(qv_player_position_s(rig.player), 0.29, 1e-9);

    qv_player_set_playing(rig.player, FALSE);
    while (qv_player_position_s(rig.player) < 0.5)
        run_card(FALSE);
    g_assert_cmpfloat(qv_player_position_s(rig.player), <, 0.5 + EDGE_S);
}

static void test_device_underruns_are_counted(void)
{
    g_auto(Rig) rig = playing_rig((FakeCard){1, TEST_RATE, 2, 0.03});
    QvCrossfader *crossfader = wait_for_crossfader();
    float block[2 * BLOCK];
    fake_pull(block, BLOCK, TRUE); /* in silence, where no one hears it */
    while (pull_sound(crossfader, block) == 0)
        ;
    fake_pull(block, BLOCK, TRUE);
    fake_pull(block, BLOCK, TRUE);
    wait_for_message(&rig, "dropped out 2 times");
}

static void on_listed(GObject *object, GAsyncResult *result, G_GNUC_UNUSED gpointer data)
{
    g_object_set_data_full(object, "names", qv_output_list_devices_finish(result),
                           (GDestroyNotify)g_strfreev);
}

static void test_new_device_is_listed(void)
{
#ifdef __SANITIZE_THREAD__
    g_test_skip("ThreadSanitizer cannot see the locks inside a GTask");
    return;
#endif
    g_auto(Rig) rig = playing_rig((FakeCard){1, TEST_RATE, 2, 0.03});
    play_on(&rig);
    fake_set_card((FakeCard){2, TEST_RATE, 2, 0.03});
    qv_output_list_devices(rig.player, on_listed);
    while (!g_object_get_data(G_OBJECT(rig.player), "names"))
        run_card(FALSE);
    g_assert_cmpstrv(g_object_get_data(G_OBJECT(rig.player), "names"),
                     ((const char *[]){"built-in", "usb", NULL}));
    play_on(&rig);
}

static void test_devices_come_and_go(void)
{
    g_auto(Rig) rig = playing_rig((FakeCard){1, TEST_RATE, 2, 0.03});
    play_on(&rig);
    fake_set_card((FakeCard){2, TEST_RATE, 2, 0.03});
    qv_player_open_device(rig.player, "usb");
    play_on(&rig);
    g_assert_cmpint(fake_playing_device(), ==, 1);

    fake_set_card((FakeCard){1, TEST_RATE, 2, 0.03});
    fake_unplug();
    wait_for_message(&rig, "has gone");
    g_assert_false(qv_player_is_playing(rig.player));
    qv_player_set_playing(rig.player, TRUE);
    play_on(&rig);
    g_assert_cmpint(fake_playing_device(), ==, 0);
    g_assert_nonnull(strstr(rig.messages->str, "the default one plays"));
}

/* Any call that waited for the server would never return. */
static void test_stalled_server(void)
{
    FakeCard card = {2, TEST_RATE, 2, 0.03};
    g_auto(Rig) rig = playing_rig(card);
    play_on(&rig);
    fake_set_stalled(TRUE);
    wait_for_message(&rig, "not answering");
    g_assert_false(qv_player_has_device(rig.player));
    qv_player_set_playing(rig.player, FALSE);
    qv_player_seek(rig.player, 0.5);
    qv_player_open_device(rig.player, "usb");
    qv_player_set_playing(rig.player, TRUE);

    fake_set_stalled(FALSE);
    play_on(&rig);
    g_assert_true(qv_player_has_device(rig.player));
    g_assert_cmpint(fake_playing_device(), ==, 1);

    fake_set_stalled(TRUE);
    g_clear_object(&rig.player);
    fake_set_stalled(FALSE);
}

typedef struct {
    int rate_hz, n_channels, n_speakers;
    int64_t n_frames;
    FakeCard card;
} Case;

static int64_t log_uniform(GRand *random, double low, double high)
{
    return llround(low * pow(high / low, g_rand_double(random)));
}

/* The first cases are the corners. */
static Case draw_case(int index)
{
    static const int DEVICE_RATES_HZ[] = {8000, 192000, 16000, 44100, 48000, 96000};
    static const int DEVICE_CHANNELS[] = {1, 2, 2, 4, 6, 8};
    const double most_samples = 4e5,
                 longest_s = 2.5; /* which goes round the crossfader's ring twice */
    g_autoptr(GRand) random = g_rand_new_with_seed(index);
    Case drawn = {
        .rate_hz = (int)log_uniform(random, QV_MIN_RATE_HZ, QV_MAX_RATE_HZ),
        .n_channels = (int)log_uniform(random, 1, QV_MAX_CHANNELS),
        .n_speakers = 2 * g_rand_int_range(random, 1, 5),
        .card = {1, DEVICE_RATES_HZ[g_rand_int_range(random, 0, G_N_ELEMENTS(DEVICE_RATES_HZ))],
                 DEVICE_CHANNELS[g_rand_int_range(random, 0, G_N_ELEMENTS(DEVICE_CHANNELS))],
                 g_rand_double_range(random, 0, 0.3)},
    };
    if (index < 8) {
        drawn.rate_hz = index & 1 ? QV_MAX_RATE_HZ : QV_MIN_RATE_HZ;
        drawn.card.rate_hz = DEVICE_RATES_HZ[index >> 1 & 1];
        drawn.n_channels = index % 3 ? 1 : QV_MAX_CHANNELS;
    } else if (index % 4 == 0) {
        drawn.rate_hz = drawn.card.rate_hz;
    }
    double most = MIN(most_samples / drawn.n_channels, longest_s * drawn.rate_hz);
    drawn.n_frames =
        index < 4 ? 1 : log_uniform(random, index > 7 && index % 3 == 0 ? 1 : most / 2, most);
    return drawn;
}

/* A tone for each channel, under a swell. Being a formula, it is known at any rate. */
static double tone_at(const Case *drawn, int channel, double time_s)
{
    double top_hz = 0.3 * MIN(drawn->rate_hz, drawn->card.rate_hz);
    double swell = sin(G_PI * MIN(1, time_s * drawn->rate_hz / (double)drawn->n_frames));
    return 0.9 * swell * swell *
           cos(2 * G_PI * top_hz * (channel + 1) / drawn->n_channels * time_s + channel);
}

static void check_frame(const Case *drawn, const double *gains, int64_t at, const float *frame,
                        int n_out)
{
    double time_s = (double)at / drawn->card.rate_hz;
    gboolean is_fading =
        time_s < EDGE_S || time_s > (double)drawn->n_frames / drawn->rate_hz - EDGE_S;
    for (int out = 0; out < n_out; out++) {
        double expected = 0;
        for (int in = 0; !is_fading && in < drawn->n_channels; in++)
            expected += gains[out * drawn->n_channels + in] * tone_at(drawn, in, time_s);
        g_assert_cmpfloat_with_epsilon(frame[out], expected, is_fading ? 1 : 2e-3);
    }
}

static void check_case(const Case *drawn)
{
    const int checked_every = 7; /* frames, to be quick */
    int64_t n_samples = drawn->n_frames * drawn->n_channels;
    g_autofree double *frames = g_new(double, n_samples);
    for (int64_t i = 0; i < drawn->n_frames; i++)
        for (int c = 0; c < drawn->n_channels; c++)
            frames[i * drawn->n_channels + c] = tone_at(drawn, c, (double)i / drawn->rate_hz);
    g_autoptr(QvSource) source =
        qv_source_new_from_frames(frames, drawn->n_frames, drawn->n_channels, drawn->rate_hz);
    g_auto(Rig) rig = rig_new(source, drawn->card);
    qv_player_choose_device(rig.player, "", drawn->n_speakers);
    qv_player_set_playing(rig.player, TRUE);

    QvCrossfader *crossfader = wait_for_crossfader();
    int n_out = MIN(drawn->n_channels > 2 ? drawn->n_speakers : 2, drawn->card.n_channels);
    g_assert_cmpint(qv_crossfader_shape(crossfader).n_channels, ==, n_out);
    g_autofree double *gains =
        qv_speakers_gains((QvAudioShape){.n_channels = drawn->n_channels},
                          (QvAudioShape){.n_channels = n_out, .layout = qv_speakers_alsa_layout()});
    int64_t n_played = 0;
    while (qv_player_is_playing(rig.player)) {
        float block[QV_MAX_SPEAKERS * BLOCK];
        int64_t n_sounding = pull_sound(crossfader, block);
        for (int64_t i = 0; i < n_sounding; i++, n_played++)
            if (n_played % checked_every == 0)
                check_frame(drawn, gains, n_played, block + i * n_out, n_out);
    }
    g_assert_cmpfloat_with_epsilon(
        (double)n_played, (double)drawn->n_frames * drawn->card.rate_hz / drawn->rate_hz, 1);
    g_assert_cmpfloat(qv_player_position_s(rig.player), ==, 0);
    g_assert_cmpstr(rig.messages->str, ==, "");
}

static void test_sweep(void)
{
    const char *asked = g_getenv("QANVAS_SWEEP");
    int64_t n_cases = asked ? g_ascii_strtoll(asked, NULL, 10) : N_CASES;
    for (int i = 0; i < n_cases; i++) {
        Case drawn = draw_case(i);
        g_test_message("case %d: %" G_GINT64_FORMAT
                       " frames of %d channels at %d Hz, to %d at %d Hz",
                       i, drawn.n_frames, drawn.n_channels, drawn.rate_hz, drawn.card.n_channels,
                       drawn.card.rate_hz);
        check_case(&drawn);
    }
}

/* The card has room for one stream. */
static void test_device_is_handed_over(void)
{
    FakeCard card = {.n_devices = 1, .rate_hz = TEST_RATE, .n_channels = 2};
    g_auto(Rig) first = playing_rig(card);
    play_on(&first);
    g_assert_false(qv_player_release_device(first.player));
    qv_player_set_playing(first.player, FALSE);
    g_auto(Rig) second = playing_rig(card);
    g_signal_connect_swapped(second.player, "device-refused", G_CALLBACK(qv_player_release_device),
                             first.player);
    play_on(&second);
    g_assert_null(strstr(second.messages->str, "No sound device"));
    g_assert_true(qv_player_has_device(first.player));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/player/playhead-allows-for-latency", test_playhead_allows_for_latency);
    test_add("/player/device-underruns-are-counted", test_device_underruns_are_counted);
    test_add("/player/new-device-is-listed", test_new_device_is_listed);
    test_add("/player/devices-come-and-go", test_devices_come_and_go);
    test_add("/player/stalled-server", test_stalled_server);
    test_add("/player/device-is-handed-over", test_device_is_handed_over);
    test_add("/player/sweep", test_sweep);
    return g_test_run();
}
