/* The benchmarks. Each part prints its rows of one Markdown page. */
#pragma once

#include "support/fixtures.h"

#define BENCH_RUNS 5

double bench_now_s(void);
double bench_median(double values[BENCH_RUNS]);

typedef struct {
    double seconds, peak_mb, processor_s;
} BenchCost;

/* Runs a command line, in which qanvas-cli is the one just built. */
BenchCost bench_run(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* The medians of such runs, each with no out.wav to replace. */
BenchCost bench_cost(const char *command);
/* Of a render under one layer. `flags` start with a space. */
BenchCost bench_render_cost(const char *input, const char *layer, const char *flags);

/* Stereo notes over noise, so that every band is busy. */
void bench_write_song(const char *path, int seconds);

/* The start of a song of Debian's frozen-bubble-data, in stereo. Up to 320 s. */
void bench_write_music(const char *path, int seconds);

/* The JSON of so many transposed layers, each a note of 0.8 s, spread over three minutes. */
#define BENCH_N_NOTES 250
#define BENCH_NOTES_S 180
char *bench_note_layers(void);

/* A row of the table of speeds. */
void bench_row(const char *what, const char *format, ...) G_GNUC_PRINTF(2, 3);

void bench_transform(void);
void bench_render(void);
void bench_layers(void);
void bench_threads(void);
void bench_spectrogram(void);
void bench_hour(void);
void bench_pick(void);
void bench_window(void);
void bench_stalls(void);
void bench_undo(void);
void bench_transposition(void);
void bench_real(void);
void bench_audition(void);
void bench_notes(void);
void bench_restore(void);

/* Rows of bench_notes(). The window opens notes.qanvas. */
void bench_note_audition(const QvProject *project);
void bench_note_window(void);
/* A row of bench_restore(), on a stereo recording of 100 s or more. */
void bench_repair_audition(const char *path, const char *layers);
