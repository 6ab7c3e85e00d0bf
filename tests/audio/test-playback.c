/* The feeder and the crossfader, with the test in the place of the sound card. */
#include "audio/feeder.h"
#include "support/fixtures.h"

#define N (2 * TEST_RATE)
#define BLOCK 441L
#define LEVEL 0.5
/* The third difference of the 440 Hz tone is 1.2e-4, and a cut would give about LEVEL. */
#define SMOOTH 5e-4

typedef struct {
    QvSource *source;
    QvCrossfader *crossfader;
    QvFeeder *feeder;
    GArray *played; /* the first channel */
} Rig;

static Rig rig_new(QvSource *source, QvCrossfader *crossfader, QvRoute route)
{
    g_autoptr(QvProject) project = qv_project_new();
    Rig rig = {source, crossfader, qv_feeder_new(crossfader, source, project),
               g_array_new(FALSE, FALSE, sizeof(double))};
    qv_feeder_set_route(rig.feeder, route);
    qv_crossfader_set_running(crossfader, TRUE);
    return rig;
}

static void rig_clear(Rig *rig)
{
    qv_feeder_free(rig->feeder);
    qv_crossfader_unref(rig->crossfader);
    qv_source_unref(rig->source);
    g_array_unref(rig->played);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rig, rig_clear)

static void pull(QvCrossfader *crossfader, GArray *played)
{
    float block[2 * BLOCK];
    qv_crossfader_pull(crossfader, block, BLOCK);
    for (int64_t i = 0; i < BLOCK; i++)
        g_array_append_vals(played,
                            &(double){block[i * qv_crossfader_shape(crossfader).n_channels]}, 1);
}

/* Plays as a card would that always waits for the feeder. Returns what it played. */
static const double *play(Rig *rig, int n_blocks)
{
    guint first = rig->played->len;
    for (int i = 0; i < n_blocks; i++) {
        while (!qv_feeder_status(rig->feeder).settled)
            g_usleep(200);
        pull(rig->crossfader, rig->played);
    }
    return &g_array_index(rig->played, double, first);
}

static QvSource *tone_source(void)
{
    g_autofree double *signal = g_new0(double, N);
    test_add_sine(signal, N, 440, LEVEL);
    return test_source(signal, N);
}

/* No stretch is longer than what the feeder has written when it is settled. */
static void test_changes_arrive_without_a_click(void)
{
    g_auto(Rig) rig = rig_new(tone_source(), qv_crossfader_new((QvAudioShape){TEST_RATE, 2, NULL}),
                              (QvRoute){.start = 20025});
    g_assert_cmpfloat_with_epsilon(test_amplitude(play(&rig, 10) + 2 * BLOCK, 8 * BLOCK, 440),
                                   LEVEL, 0.001);

    g_autoptr(QvProject) project =
        test_project("'layers': [{'semitones': 7, 'marks': [{'type': 'all'}]}]");
    qv_feeder_set_project(rig.feeder, project);
    const double *moved = play(&rig, 10) + 2 * BLOCK;
    g_assert_cmpfloat_with_epsilon(test_amplitude(moved, 8 * BLOCK, 440 * exp2(7 / 12.0)), LEVEL,
                                   0.005);
    g_assert_cmpint(qv_feeder_status(rig.feeder).position, ==, 20025 + 20 * BLOCK);

    qv_feeder_set_route(rig.feeder, (QvRoute){.start = 50000});
    play(&rig, 10);
    g_assert_cmpint(qv_feeder_status(rig.feeder).position, ==, 50000 + 10 * BLOCK);

    qv_project_layer(project, 0)->mix.mute = TRUE;
    qv_feeder_set_project(rig.feeder, project);
    g_assert_cmpfloat(test_energy(play(&rig, 10) + 2 * BLOCK, 8 * BLOCK), <, 1e-8);
    g_assert_cmpfloat(test_roughness((double *)rig.played->data, rig.played->len), <, 2 * SMOOTH);
    g_assert_cmpint(qv_crossfader_n_underruns(rig.crossfader), ==, 0);
}

static void test_volume_glides(void)
{
    g_auto(Rig) rig = rig_new(tone_source(), qv_crossfader_new((QvAudioShape){TEST_RATE, 2, NULL}),
                              (QvRoute){.start = 20025});
    play(&rig, 3);
    qv_crossfader_set_volume(rig.crossfader, 0.25F);
    play(&rig, 14);
    qv_crossfader_take_peak(rig.crossfader);
    g_assert_cmpfloat_with_epsilon(test_amplitude(play(&rig, 10), 10 * BLOCK, 440), LEVEL / 4,
                                   0.001);
    g_assert_cmpfloat_with_epsilon(qv_crossfader_take_peak(rig.crossfader), LEVEL, 0.001);
    g_assert_cmpfloat(test_roughness((double *)rig.played->data, rig.played->len), <, SMOOTH);
}

static void test_route_ends(void)
{
    g_auto(Rig) rig = rig_new(tone_source(), qv_crossfader_new((QvAudioShape){TEST_RATE, 2, NULL}),
                              (QvRoute){.start = 20025, .end = 20025 + 10 * BLOCK});
    g_assert_cmpfloat_with_epsilon(test_amplitude(play(&rig, 10) + 2 * BLOCK, 5 * BLOCK, 440),
                                   LEVEL, 0.001);
    g_assert_cmpfloat(test_energy(play(&rig, 2), 2 * BLOCK), ==, 0);
    g_assert_true(qv_feeder_status(rig.feeder).finished);
    g_assert_cmpfloat(test_roughness((double *)rig.played->data, rig.played->len), <, SMOOTH);
}

static void test_loop(void)
{
    g_auto(Rig) rig = rig_new(tone_source(), qv_crossfader_new((QvAudioShape){TEST_RATE, 1, NULL}),
                              (QvRoute){1000, 1000, 4033, 0});
    const double *played = play(&rig, 25);
    g_assert_cmpmem(played + 3033, 3033 * sizeof(double), played + 6066, 3033 * sizeof(double));
    g_assert_cmpfloat(test_roughness(played, 25 * BLOCK), <, SMOOTH);
    g_assert_cmpint(qv_feeder_status(rig.feeder).position, ==, 1000 + 25 * BLOCK % 3033);
}

static void test_resampling_and_mixdown(void)
{
    g_autofree double *signal = g_new0(double, N), *frames = g_new0(double, 4 * N);
    test_add_sine(signal, N, 500, LEVEL);
    for (int64_t i = 0; i < N; i++)
        frames[4 * i + 2] = signal[i];
    g_auto(Rig) rig = rig_new(qv_source_new_from_frames(frames, N, 4, 96000),
                              qv_crossfader_new((QvAudioShape){TEST_RATE, 2, NULL}), (QvRoute){0});
    double hz = 500.0 * 96000 / TEST_RATE;
    g_assert_cmpfloat_with_epsilon(test_amplitude(play(&rig, 25) + 5 * BLOCK, 20 * BLOCK, hz),
                                   LEVEL / (1 + G_SQRT2), 0.001);
}

/* In any order, each channel is on its own side, at the gain of ITU-R BS.775 against the front. */
static void test_surround_mixdown(void)
{
    static const int FILM[] = {SF_CHANNEL_MAP_LEFT,       SF_CHANNEL_MAP_CENTER,
                               SF_CHANNEL_MAP_RIGHT,      SF_CHANNEL_MAP_SIDE_LEFT,
                               SF_CHANNEL_MAP_SIDE_RIGHT, SF_CHANNEL_MAP_LFE};
    static const double STEREO[] = {1, 0.7071, 0, 0.7071, 0, 0.5, 0, 0.7071, 1, 0, 0.7071, 0.5};
    static const int ALSA_SPEAKER[] = {0, 4, 1, 2, 3, 5};
    QvAudioShape film = {48000, 6, FILM};
    g_autofree double *down = qv_speakers_gains(film, (QvAudioShape){48000, 2, NULL});
    for (int i = 0; i < 12; i++)
        g_assert_cmpfloat_with_epsilon(down[i] / down[0], STEREO[i], 1e-4);
    g_autofree double *ordered =
        qv_speakers_gains(film, (QvAudioShape){48000, 6, qv_speakers_alsa_layout()});
    for (int i = 0; i < 36; i++)
        g_assert_cmpfloat(ordered[i], ==, ALSA_SPEAKER[i % 6] == i / 6);
}

static void assert_none_lost(QvAudioShape from, QvAudioShape to)
{
    g_autofree double *gains = qv_speakers_gains(from, to);
    double of_channel[QV_MAX_CHANNELS] = {0}, of_speaker[QV_MAX_SPEAKERS] = {0};
    for (int i = 0; i < from.n_channels * to.n_channels; i++) {
        of_channel[i % from.n_channels] += fabs(gains[i]);
        of_speaker[i / from.n_channels] += fabs(gains[i]);
    }
    for (int channel = 0; channel < from.n_channels; channel++)
        g_assert_cmpfloat(of_channel[channel], >=, 0.25 / from.n_channels);
    for (int speaker = 0; speaker < to.n_channels; speaker++)
        g_assert_cmpfloat(of_speaker[speaker], <, 1 + 1e-12);
}

static void test_no_channel_is_lost(void)
{
    int every_place[QV_MAX_CHANNELS];
    for (int i = 0; i < QV_MAX_CHANNELS; i++)
        every_place[i] = i; /* and some that are none */
    for (int n_in = 1; n_in <= QV_MAX_CHANNELS; n_in++)
        for (int n_out = 1; n_out <= QV_MAX_SPEAKERS; n_out += n_out < 2 ? 1 : 2)
            for (int kind = 0; kind < 4; kind++)
                assert_none_lost(
                    (QvAudioShape){48000, n_in, kind & 1 ? every_place : NULL},
                    (QvAudioShape){48000, n_out, kind & 2 ? qv_speakers_alsa_layout() : NULL});
}

static void test_underrun_fades_and_resumes(void)
{
    QvCrossfader *crossfader = qv_crossfader_new((QvAudioShape){TEST_RATE, 1, NULL});
    g_autoptr(GArray) played = g_array_new(FALSE, FALSE, sizeof(double));
    g_autofree float *tone = g_new(float, TEST_RATE);
    for (int i = 0; i < TEST_RATE; i++)
        tone[i] = (float)(LEVEL * cos(2 * G_PI * 440 * i / TEST_RATE));
    int take = qv_crossfader_open_take(crossfader);
    qv_crossfader_cue(crossfader, take, -1);
    qv_crossfader_set_running(crossfader, TRUE);
    for (int half = 0; half < 2; half++) {
        qv_crossfader_write(crossfader, take, tone + half * TEST_RATE / 2, TEST_RATE / 2);
        for (int i = 0; i < 60; i++)
            pull(crossfader, played);
        const double *end = (double *)played->data + played->len;
        g_assert_cmpfloat_with_epsilon(test_amplitude(end - 40 * BLOCK, 10 * BLOCK, 440), LEVEL,
                                       0.001);
        g_assert_cmpfloat(test_energy(end - BLOCK, BLOCK), ==, 0);
        g_assert_cmpint(qv_crossfader_n_underruns(crossfader), ==, half + 1);
    }
    g_assert_cmpfloat(test_roughness((double *)played->data, played->len), <, SMOOTH);
    qv_crossfader_unref(crossfader);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/playback/changes-arrive-without-a-click", test_changes_arrive_without_a_click);
    test_add("/playback/volume-glides", test_volume_glides);
    test_add("/playback/route-ends", test_route_ends);
    test_add("/playback/loop", test_loop);
    test_add("/playback/resampling-and-mixdown", test_resampling_and_mixdown);
    test_add("/playback/underrun-fades-and-resumes", test_underrun_fades_and_resumes);
    test_add("/playback/surround-mixdown", test_surround_mixdown);
    test_add("/playback/no-channel-is-lost", test_no_channel_is_lost);
    return g_test_run();
}
