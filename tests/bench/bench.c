#include "bench/bench.h"
#include "base/memory.h"

#include "io/demo.h"
#include "io/writer.h"

#include <glib/gstdio.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>

double bench_now_s(void)
{
    return (double)g_get_monotonic_time() / G_USEC_PER_SEC;
}

double bench_median(double values[BENCH_RUNS])
{
    return test_median(values, BENCH_RUNS);
}

BenchCost bench_run(const char *format, ...)
{
    va_list list;
    va_start(list, format);
    g_autofree char *command = g_strdup_vprintf(format, list);
    va_end(list);
    g_auto(GStrv) arguments = g_strsplit(command, " ", -1);
    if (g_str_equal(arguments[0], "qanvas-cli")) {
        g_free(arguments[0]);
        arguments[0] = g_strdup(g_getenv("QANVAS_CLI"));
    }
    double start_s = bench_now_s();
    GPid child = 0;
    int status = 0;
    struct rusage usage = {0};
    GSpawnFlags flags =
        G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_STDERR_TO_DEV_NULL;
    if (!g_spawn_async(NULL, arguments, NULL, flags, NULL, NULL, &child, NULL) ||
        wait4(child, &status, 0, &usage) != child || status != 0)
        g_error("Failed: %s", command);
    double processor_s = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                         (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / G_USEC_PER_SEC;
    return (BenchCost){bench_now_s() - start_s, (double)usage.ru_maxrss * 1024 / 1e6, processor_s};
}

BenchCost bench_cost(const char *command)
{
    double seconds[BENCH_RUNS], peak_mb[BENCH_RUNS], processor_s[BENCH_RUNS];
    for (int i = 0; i < BENCH_RUNS; i++) {
        g_unlink("out.wav");
        BenchCost cost = bench_run("%s", command);
        seconds[i] = cost.seconds;
        peak_mb[i] = cost.peak_mb;
        processor_s[i] = cost.processor_s;
    }
    return (BenchCost){bench_median(seconds), bench_median(peak_mb), bench_median(processor_s)};
}

BenchCost bench_render_cost(const char *input, const char *layer, const char *flags)
{
    qv_project_free(test_project("'layers': [%s]", layer));
    g_autofree char *command =
        g_strdup_printf("qanvas-cli render %s --edits test.qanvas -o out.wav%s", input, flags);
    return bench_cost(command);
}

void bench_row(const char *what, const char *format, ...)
{
    static int n_rows;
    if (n_rows++ == 0)
        printf("| What | Measured |\n|---|---|\n");
    va_list list;
    va_start(list, format);
    g_autofree char *figure = g_strdup_vprintf(format, list);
    va_end(list);
    printf("| %s | %s |\n", what, figure);
}

void bench_write_song(const char *path, int seconds)
{
    g_autoptr(QvSource) demo = qv_demo_new();
    QvWriterParams params = {.rate_hz = TEST_RATE, .n_channels = 2, .format = QV_FORMAT_PCM16};
    g_autoptr(QvWriter) writer = qv_writer_new(path, &params, NULL);
    g_autofree double *frames = g_new(double, 2 * TEST_RATE);
    for (int s = 0; s < seconds; s++) {
        g_autofree double *noise = test_noise(2 * TEST_RATE, s);
        g_assert_true(qv_source_read(demo, s % 6 * TEST_RATE, TEST_RATE, frames, NULL));
        for (int i = 0; i < 2 * TEST_RATE; i++)
            frames[i] += 0.05 * noise[i];
        g_assert_true(qv_writer_write(writer, frames, TEST_RATE, NULL));
    }
    g_assert_true(qv_writer_commit(writer, NULL));
}

void bench_write_music(const char *path, int seconds)
{
    bench_run(
        "sox /usr/share/games/frozen-bubble/snd/frozen-mainzik-1p.ogg -b 16 %s trim 0 %d gain -6",
        path, seconds);
}

char *bench_note_layers(void)
{
    GString *layers = g_string_new("");
    for (int i = 0; i < BENCH_N_NOTES; i++) {
        double start_s = 1 + (BENCH_NOTES_S - 3.0) * i / BENCH_N_NOTES,
               hz = 220 * exp2(i * 5 % 24 / 12.0);
        g_string_append_printf(layers,
                               "%s{'semitones': %d, 'marks': [{'type': 'stroke', 'harmonics': 8, "
                               "'radius_semitones': 0.6, 'points': [[%g, %g], [%g, %g]]}]}",
                               i ? ", " : "", 1 + i % 4, start_s, hz, start_s + 0.8, hz);
    }
    return g_string_free(layers, FALSE);
}

/* With arguments, runs only the parts that they name. */
int main(int argc, char **argv)
{
    qv_memory_keep_freed();
    setvbuf(stdout, NULL, _IOLBF, 0);
    static const struct {
        const char *name;
        void (*run)(void);
    } PARTS[] = {{"transform", bench_transform}, {"render", bench_render},
                 {"threads", bench_threads},     {"spectrogram", bench_spectrogram},
                 {"pick", bench_pick},           {"hour", bench_hour},
                 {"window", bench_window},       {"stalls", bench_stalls},
                 {"undo", bench_undo},           {"transposition", bench_transposition},
                 {"real", bench_real},           {"layers", bench_layers},
                 {"audition", bench_audition},   {"notes", bench_notes},
                 {"restore", bench_restore}};
    g_autofree char *folder = g_dir_make_tmp("qanvas-bench-XXXXXX", NULL);
    g_assert_cmpint(g_chdir(folder), ==, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(PARTS); i++)
        if (argc == 1 || g_strv_contains((const char *const *)argv, PARTS[i].name))
            PARTS[i].run();
    test_remove_folder(folder);
    return 0;
}
