/* The feeder and the deck, with the test in the place of the sound card. */
#include "audio/adapter.h"
#include "audio/feeder.h"
#include "support/fixtures.h"

#define N (2 * TEST_RATE)
#define BLOCK 441L
#define LEVEL 0.5
/* The third difference of the 440 Hz tone is 1.2e-4, and a cut would give about LEVEL. */
#define SMOOTH 5e-4

typedef struct {
    QvSource *source;
    QvDeck *deck;
    QvFeeder *feeder;
    GArray *heard; /* the first channel */
} Rig;

static Rig rig_new(QvSource *source, QvDeck *deck, QvRoute route)
{
    g_autoptr(QvProject) project = qv_project_new();
    Rig rig = {source, deck, qv_feeder_new(deck, source, project),
               g_array_new(FALSE, FALSE, sizeof(double))};
    qv_feeder_set_route(rig.feeder, route);
    qv_deck_set_running(deck, TRUE);
    return rig;
}

static void rig_clear(Rig *rig)
{
    qv_feeder_free(rig->feeder);
    qv_deck_free(rig->deck);
    qv_source_unref(rig->source);
    g_array_unref(rig->heard);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rig, rig_clear)

static void pull(QvDeck *deck, GArray *heard)
{
    float block[2 * BLOCK];
    qv_deck_pull(deck, block, BLOCK);
    for (int64_t i = 0; i < BLOCK; i++)
        g_array_append_vals(heard, &(double){block[i * qv_deck_n_channels(deck)]}, 1);
}

/* Plays as a card would that always waits for the feeder. Returns what it played. */
static const double *play(Rig *rig, int n_blocks)
{
    guint first = rig->heard->len;
    for (int i = 0; i < n_blocks; i++) {
        while (!qv_feeder_status(rig->feeder).settled)
            g_usleep(200);
        pull(rig->deck, rig->heard);
    }
    return &g_array_index(rig->heard, double, first);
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
    g_auto(Rig) rig = rig_new(tone_source(), qv_deck_new(TEST_RATE, 2), (QvRoute){.start = 20025});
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
    g_assert_cmpfloat(test_roughness((double *)rig.heard->data, rig.heard->len), <, 2 * SMOOTH);
    g_assert_cmpint(qv_deck_n_underruns(rig.deck), ==, 0);
}

static void test_loop(void)
{
    g_auto(Rig) rig =
        rig_new(tone_source(), qv_deck_new(TEST_RATE, 1), (QvRoute){1000, 1000, 4033});
    const double *heard = play(&rig, 25);
    g_assert_cmpmem(heard + 3033, 3033 * sizeof(double), heard + 6066, 3033 * sizeof(double));
    g_assert_cmpfloat(test_roughness(heard, 25 * BLOCK), <, SMOOTH);
    g_assert_cmpint(qv_feeder_status(rig.feeder).position, ==, 1000 + 25 * BLOCK % 3033);
}

static void test_resampling_and_mixdown(void)
{
    g_autofree double *signal = g_new0(double, N), *frames = g_new0(double, 4 * N);
    test_add_sine(signal, N, 500, LEVEL);
    for (int64_t i = 0; i < N; i++)
        frames[4 * i + 2] = signal[i];
    g_auto(Rig) rig = rig_new(qv_source_new_from_frames(frames, N, 4, 96000),
                              qv_deck_new(TEST_RATE, 2), (QvRoute){0});
    double hz = 500.0 * 96000 / TEST_RATE;
    g_assert_cmpfloat_with_epsilon(test_amplitude(play(&rig, 25) + 5 * BLOCK, 20 * BLOCK, hz),
                                   LEVEL / 2, 0.001);
}

static void test_surround_mixdown(void)
{
    /* Left, right, centre, subwoofer, and the two behind. */
    static const double FRAME[] = {4, 8, 16, 32, 64, 128};
    QvAdapter *adapter = qv_adapter_new((QvAudioShape){48000, 6}, (QvAudioShape){48000, 2}, 1);
    const float *stereo = qv_adapter_convert(adapter, FRAME, &(int64_t){1});
    g_assert_cmpfloat(stereo[0], ==, (4 + 16 + 32 + 64) / 4.0);
    g_assert_cmpfloat(stereo[1], ==, (8 + 16 + 32 + 128) / 4.0);
    qv_adapter_free(adapter);
}

static void test_underrun_fades_and_resumes(void)
{
    QvDeck *deck = qv_deck_new(TEST_RATE, 1);
    g_autoptr(GArray) heard = g_array_new(FALSE, FALSE, sizeof(double));
    g_autofree float *tone = g_new(float, TEST_RATE);
    for (int i = 0; i < TEST_RATE; i++)
        tone[i] = (float)(LEVEL * cos(2 * G_PI * 440 * i / TEST_RATE));
    int take = qv_deck_open_take(deck);
    qv_deck_cue(deck, take, -1);
    qv_deck_set_running(deck, TRUE);
    for (int half = 0; half < 2; half++) {
        qv_deck_write(deck, take, tone + half * TEST_RATE / 2, TEST_RATE / 2);
        for (int i = 0; i < 60; i++)
            pull(deck, heard);
        const double *end = (double *)heard->data + heard->len;
        g_assert_cmpfloat_with_epsilon(test_amplitude(end - 40 * BLOCK, 10 * BLOCK, 440), LEVEL,
                                       0.001);
        g_assert_cmpfloat(test_energy(end - BLOCK, BLOCK), ==, 0);
        g_assert_cmpint(qv_deck_n_underruns(deck), ==, half + 1);
    }
    g_assert_cmpfloat(test_roughness((double *)heard->data, heard->len), <, SMOOTH);
    qv_deck_free(deck);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/playback/changes-arrive-without-a-click", test_changes_arrive_without_a_click);
    test_add("/playback/loop", test_loop);
    test_add("/playback/resampling-and-mixdown", test_resampling_and_mixdown);
    test_add("/playback/underrun-fades-and-resumes", test_underrun_fades_and_resumes);
    test_add("/playback/surround-mixdown", test_surround_mixdown);
    return g_test_run();
}
