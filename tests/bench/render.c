#include "bench/bench.h"

#define SECONDS 60

static void print_cost(const char *what, const char *layer)
{
    qv_project_free(test_project("'layers': [%s]", layer));
    double seconds[BENCH_RUNS], peak_mb[BENCH_RUNS];
    for (int i = 0; i < BENCH_RUNS; i++) {
        BenchCost cost = bench_run("qanvas-cli render song.wav --edits test.qanvas -o out.wav");
        seconds[i] = cost.seconds;
        peak_mb[i] = cost.peak_mb;
    }
    g_print("| %s | %.0f | %.0f |\n", what, SECONDS / bench_median(seconds), bench_median(peak_mb));
}

void bench_render(void)
{
    bench_write_song(SECONDS);
    g_print("\n| Rendering a minute of stereo | times real time | peak MB |\n|---|---|---|\n");
    /* The soft edge makes every weight of every band vary, so that nothing can be skipped. */
    print_cost("one painted layer over everything",
               "{'gain_db': -6, 'marks': [{'type': 'stroke', 'points': [[30, 1000]], 'radius_s': "
               "60, 'radius_semitones': 120, 'hardness': 0}]}");
    print_cost("everything transposed", "{'semitones': 2, 'marks': [{'type': 'all'}]}");
}
