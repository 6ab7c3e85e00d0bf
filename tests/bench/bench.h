/* The benchmarks. Each part prints its rows of one Markdown page. */
#pragma once

#include "support/fixtures.h"

#define BENCH_RUNS 5

double bench_now_s(void);
double bench_median(double values[BENCH_RUNS]);

typedef struct {
    double seconds, peak_mb;
} BenchCost;

/* Runs a command line, in which qanvas-cli is the one just built. */
BenchCost bench_run(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* The medians of such runs, each with no out.wav to replace. */
BenchCost bench_cost(const char *command);
/* Of a render under one layer. `flags` start with a space. */
BenchCost bench_render_cost(const char *input, const char *layer, const char *flags);

/* Stereo notes over noise, so that every band is busy. */
void bench_write_song(const char *path, int seconds);

/* A row of the table of speeds. */
void bench_row(const char *what, const char *target, const char *format, ...) G_GNUC_PRINTF(3, 4);

void bench_transform(void);
void bench_render(void);
void bench_threads(void);
void bench_spectrogram(void);
void bench_hour(void);
void bench_repair(void);
void bench_window(void);
void bench_stalls(void);
void bench_undo(void);
void bench_transposition(void);
void bench_audition(void);
