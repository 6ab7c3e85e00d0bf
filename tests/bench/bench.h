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

/* Writes song.wav: stereo notes over noise, so that every band is busy. */
void bench_write_song(int seconds);

void bench_render(void);
void bench_transposition(void);
void bench_audition(void);
