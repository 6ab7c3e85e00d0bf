/* How well a transposer does: its output against the same sound made at the new pitch. All in dB,
 * and higher is better. */
#pragma once

#include "support/signals.h"

#define MEASURE_FRAMES (4 * TEST_RATE)

typedef enum {
    MEASURE_TONE,     /* steady sines at the new pitch, over all else */
    MEASURE_CHORD,    /* the same for six low notes and two high ones a semitone apart */
    MEASURE_VIBRATO,  /* the ideal's magnitude spectrogram, over the difference from it */
    MEASURE_BAR,      /* the same for three struck modes */
    MEASURE_PRE_ECHO, /* that bar's energy, over what comes 5 ms or more before the strike */
    N_MEASURES,
} Measure;

/* Returns signal[MEASURE_FRAMES], transposed. */
typedef double *(*Transpose)(const double *signal, double semitones, gconstpointer data);

void measure_all(Transpose transpose, gconstpointer data, double semitones,
                 double scores_db[N_MEASURES]);

/* A Transpose. `data` is more keys for a layer that covers everything, each after a comma. */
double *measure_with_qanvas(const double *signal, double semitones, gconstpointer data);

/* The energy of steady sines at hz[n_tones], over the rest. */
double measure_purity_db(const double *signal, int64_t n_frames, const double *hz, int n_tones);
