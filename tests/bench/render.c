#include "bench/bench.h"

#include <glib/gstdio.h>
#include <sndfile.h>

#define TRANSPOSED "{'semitones': 2, 'marks': [{'type': 'all'}]}"
/* The soft edge makes every weight of every band vary, so that nothing can be skipped. */
#define PAINTED                                                                                    \
    "{'gain_db': -6, 'marks': [{'type': 'stroke', 'points': [[0, 30], [700, 20000]], 'radius_s': " \
    "1000, 'radius_semitones': 200, 'hardness': 0}]}"
#define SMALL_EDIT                                                                                 \
    "{'mute': true, 'marks': [{'type': 'rect', 'time_s': [1800, 1801], 'freq_hz': [500, 2000]}]}"

void bench_render(void)
{
    bench_write_music("song.wav", 60);
    BenchCost transposed = bench_render_cost("song.wav", TRANSPOSED, ""),
              painted = bench_render_cost("song.wav", PAINTED, "");
    BenchCost r3 = bench_cost("rubberband -q -3 -p 2 song.wav out.wav");
    bench_row("transpose a minute of real music, times as fast as R3: processor time, elapsed",
              "%.1f, %.1f × (%.0f × real time)", r3.processor_s / transposed.processor_s,
              r3.seconds / transposed.seconds, 60 / transposed.seconds);
    bench_row("render it under a full painted mask", "%.0f ×", 60 / painted.seconds);
    bench_run("sox song.wav long.wav repeat 9");
    BenchCost long_transposed = bench_render_cost("long.wav", TRANSPOSED, ""),
              long_painted = bench_render_cost("long.wav", PAINTED, "");
    bench_row("time for ten times the length, over that for one: transposed, painted",
              "%.1f, %.1f ×", long_transposed.seconds / transposed.seconds,
              long_painted.seconds / painted.seconds);
    bench_row("their memory, for one minute and for ten", "%.0f and %.0f, %.0f and %.0f MB",
              transposed.peak_mb, long_transposed.peak_mb, painted.peak_mb, long_painted.peak_mb);
    g_unlink("long.wav");
}

void bench_layers(void)
{
    bench_write_music("song.wav", BENCH_NOTES_S);
    g_autofree char *layers = bench_note_layers();
    BenchCost cost = bench_render_cost("song.wav", layers, "");
    bench_row(G_STRINGIFY(BENCH_N_NOTES) " short transposed layers on three minutes of music",
              "%.0f × (%.0f × by processor time), %.0f MB", BENCH_NOTES_S / cost.seconds,
              BENCH_NOTES_S / cost.processor_s, cost.peak_mb);
}

void bench_threads(void)
{
    bench_write_music("song.wav", 300);
    double gains[2];
    for (int i = 0; i < 2; i++)
        gains[i] = bench_render_cost("song.wav", i ? PAINTED : TRANSPOSED, " --threads 1").seconds /
                   bench_render_cost("song.wav", i ? PAINTED : TRANSPOSED, " --threads 2").seconds;
    bench_row("two threads against one: transposed, painted", "%.2f, %.2f ×", gains[0], gains[1]);
    /* What the machine itself gives: two whole programs at once have nothing to wait for. */
    g_autofree char *one = g_strdup_printf("%s render song.wav --edits test.qanvas --threads 1 -o",
                                           g_getenv("QANVAS_CLI"));
    g_autofree char *both = g_strdup_printf("%s a.wav & %s b.wav; wait", one, one);
    g_assert_true(g_file_set_contents("both.sh", both, -1, NULL));
    bench_row("two separate renders at once, against one after the other", "%.2f ×",
              2 * bench_render_cost("song.wav", PAINTED, " --threads 1").seconds /
                  bench_cost("sh both.sh").seconds);
}

void bench_spectrogram(void)
{
    bench_write_song("song.wav", 300);
    double ours_s =
        bench_cost("qanvas-cli spectrogram song.wav --width 1600 --height 900 -o out.png").seconds;
    /* SoX is quick only at 2^n + 1 rows a channel, so 900 rows lie between these two. */
    bench_row("`spectrogram` of 5 minutes, 1600×900, against SoX with 514 rows, with 1026",
              "%.2f, %.2f × as fast",
              bench_cost("sox song.wav -n spectrogram -x 1600 -y 257 -o out.png").seconds / ours_s,
              bench_cost("sox song.wav -n spectrogram -x 1600 -y 513 -o out.png").seconds / ours_s);
}

/* As 16-bit integers, which is the quickest that libsndfile has. */
static double copy_s(void)
{
    static short block[1 << 16];
    g_unlink("out.wav");
    double start_s = bench_now_s();
    SF_INFO info = {0};
    SNDFILE *in = sf_open("hour.wav", SFM_READ, &info), *out = sf_open("out.wav", SFM_WRITE, &info);
    for (sf_count_t n; (n = sf_read_short(in, block, G_N_ELEMENTS(block))) > 0;)
        g_assert_cmpint(sf_write_short(out, block, n), ==, n);
    sf_close(in);
    sf_close(out);
    return bench_now_s() - start_s;
}

void bench_hour(void)
{
    bench_write_song("hour.wav", 3600);
    qv_project_free(test_project("'layers': [" SMALL_EDIT "]"));
    sync();
    /* In turn, since the time of either follows the state of the page cache. */
    double copies[BENCH_RUNS], renders[BENCH_RUNS];
    for (int i = 0; i < BENCH_RUNS; i++) {
        copies[i] = copy_s();
        g_unlink("out.wav");
        renders[i] = bench_run("qanvas-cli render hour.wav --edits test.qanvas -o out.wav").seconds;
    }
    bench_row("render an hour with one small edit, over copying it", "%.2f × (%.2f s)",
              bench_median(renders) / bench_median(copies), bench_median(renders));
}
