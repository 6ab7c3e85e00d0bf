#include "pick/pick.h"
#include "bench/bench.h"

static double click_ms(QvSource *source, int tool, QvPoint at)
{
    double ms[BENCH_RUNS];
    for (int i = 0; i < BENCH_RUNS; i++) {
        QvClick click = {source, at, 0.05, 0.7};
        double start_s = bench_now_s();
        g_autoptr(GPtrArray) strokes = tool == 1 ? qv_pick_note(&click, TRUE, NULL) : NULL;
        g_autoptr(QvMark) mark = tool == 0   ? qv_pick_region(&click, 18, NULL)
                                 : tool == 2 ? qv_pick_attack(&click, NULL)
                                             : NULL;
        ms[i] = 1000 * (bench_now_s() - start_s);
        g_assert_true(strokes || mark);
    }
    return bench_median(ms);
}

void bench_pick(void)
{
    bench_write_song("song.wav", 60);
    bench_row("render a stereo song with its tonal layer solo", "%.0f ×",
              60 / bench_render_cost("song.wav", "{'solo': true, 'marks': [{'type': 'tonal'}]}", "")
                       .seconds);
    bench_row("the same with a noise layer turned down", "%.0f ×",
              60 / bench_render_cost(
                       "song.wav",
                       "{'gain_db': -12, 'marks': [{'type': 'noise', 'profile_s': [0, 0.25]}]}", "")
                       .seconds);
    g_autoptr(QvSource) song = qv_source_open("song.wav", NULL);
    bench_row("a click of the wand, the partial picker, the attack picker", "%.0f, %.0f, %.0f ms",
              click_ms(song, 0, (QvPoint){30.5, 784}), click_ms(song, 1, (QvPoint){30.5, 784}),
              click_ms(song, 2, (QvPoint){30.3, 784}));

    /* The worst case: it is followed as far as a pick reaches. */
    int64_t n_frames = 40 * TEST_RATE;
    g_autofree double *frames = g_new0(double, 2 * n_frames);
    for (int h = 1; h <= 12; h++)
        test_add_sine(frames, 2 * n_frames, 110 * h, 0.1 / h);
    g_autoptr(QvSource) drone = qv_source_new_from_frames(frames, n_frames, 2, TEST_RATE);
    bench_row("a click of the wand, the partial picker on an endless drone", "%.0f, %.0f ms",
              click_ms(drone, 0, (QvPoint){20, 220}), click_ms(drone, 1, (QvPoint){20, 220}));
}
