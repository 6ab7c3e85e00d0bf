/* The window on an hour of sound, and under many strokes. Each run is a process of its own, on a
 * private screen, which prints its figures. */
#include "bench/bench.h"

#include <stdio.h>

enum {
    FIRST_PICTURE,
    FIRST_SOUND,
    DRAWN,
    PEAK_MB,
    PANNING,
    ZOOMING,
    PAINTING,
    TINT_LAG,
    PANNING_SELECTED,
    N_FIGURES
};

/* Each is two figures: the elapsed time, and the main thread's processor time. */
static const char *const STALLS[] = {
    "the Result picture is replaced",
    "the transform changes",
    "drafts of 5,000 strokes are written",
    "a file is closed while its result is rendered",
};

static void run(const char *job, double (*figures)[BENCH_RUNS], size_t n_figures, int index)
{
    g_autofree char *folder = g_get_current_dir(), *out = NULL;
    g_auto(GStrv) environment = g_environ_setenv(g_get_environ(), "XDG_CACHE_HOME", folder, TRUE);
    environment = g_environ_setenv(environment, "XDG_CONFIG_HOME", folder, TRUE);
    environment = g_environ_setenv(environment, "XDG_STATE_HOME", folder, TRUE);
    g_autofree char *schemas =
        g_canonicalize_filename("../../../resources", g_getenv("QANVAS_PROBE"));
    environment = g_environ_setenv(environment, "GSETTINGS_SCHEMA_DIR", schemas, TRUE);
    const char *arguments[] = {g_getenv("QANVAS_DESKTOP"), g_getenv("QANVAS_PROBE"), job, NULL};
    int status = 0;
    if (!g_spawn_sync(NULL, (char **)arguments, environment, G_SPAWN_STDERR_TO_DEV_NULL, NULL, NULL,
                      &out, NULL, &status, NULL) ||
        status != 0)
        g_error("The window failed at: %s", job);
    char *at = out;
    for (size_t f = 0; f < n_figures; f++)
        figures[f][index] = g_ascii_strtod(at, &at);
}

void bench_window(void)
{
    bench_write_song("hour.wav", 3600);
    double cold[N_FIGURES][BENCH_RUNS], warm[N_FIGURES][BENCH_RUNS];
    for (int i = 0; i < BENCH_RUNS; i++) {
        test_remove_folder("qanvas");
        run("open", cold, N_FIGURES, i);
        run("draw", warm, N_FIGURES, i);
    }
    bench_row("window: first picture, first sound of an hour", "%.2f, %.2f s",
              bench_median(cold[FIRST_PICTURE]), bench_median(cold[FIRST_SOUND]));
    bench_row("window: the hour fully drawn; opened again", "%.1f; %.2f s",
              bench_median(cold[DRAWN]), bench_median(warm[DRAWN]));
    bench_row("window: memory after zooming around", "%.0f MB", bench_median(cold[PEAK_MB]));
    bench_row("window: a frame while panning, zooming, painting", "%.1f, %.1f, %.1f ms",
              bench_median(warm[PANNING]), bench_median(warm[ZOOMING]),
              bench_median(warm[PAINTING]));
    bench_row("window: a frame while panning with every mark selected", "%.1f ms",
              bench_median(warm[PANNING_SELECTED]));
    bench_row("window: until all 5,000 strokes are sharp again after a zoom", "%.0f ms",
              bench_median(warm[TINT_LAG]));
}

void bench_note_window(void)
{
    double ms[6][BENCH_RUNS];
    run("notes", ms, G_N_ELEMENTS(ms), 0);
    bench_row("window: a frame while panning with the note tool: 10 s, 60 s, 240 s in view",
              "%.1f, %.1f, %.1f ms (%.1f, %.1f, %.1f ms of processor time)", ms[0][0], ms[2][0],
              ms[4][0], ms[1][0], ms[3][0], ms[5][0]);
}

void bench_stalls(void)
{
    bench_write_song("song.wav", 180);
    double ms[2 * G_N_ELEMENTS(STALLS)][BENCH_RUNS];
    for (int i = 0; i < BENCH_RUNS; i++)
        run("stall", ms, G_N_ELEMENTS(ms), i);
    for (size_t s = 0; s < G_N_ELEMENTS(STALLS); s++) {
        g_autofree char *what = g_strconcat("window: longest stall while ", STALLS[s], NULL);
        bench_row(what, "%.0f ms (%.0f ms of processor time)", bench_median(ms[2 * s]),
                  bench_median(ms[2 * s + 1]));
    }
}
