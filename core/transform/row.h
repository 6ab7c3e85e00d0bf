/* One band of Algorithms 1 and 2, on a grid of the caller's choice.
 *
 * A coefficient is a sample of the analytic band-pass signal: a sine of amplitude A at a band's
 * centre gives magnitude A, on any grid. Column n stands at frame n · n_frames / n_columns. */
#pragma once

#include "transform/bank.h"

#include <complex.h>

typedef struct {
    const QvBank *bank;
    int band;
    int64_t n_columns; /* even, and at least the band's least_columns */
} QvRow;

/* spectrum[n_frames / 2 + 1], as qv_fft_real() gives it → row[n_columns].
 * scratch[n_columns] is overwritten. `row` and `scratch` are aligned as fft.h says. */
void qv_row_analyze(QvRow grid, const double complex *spectrum, double complex *row,
                    double complex *scratch);
void qv_row_analyze_f(QvRow grid, const float complex *spectrum, float complex *row,
                      float complex *scratch);

/* Adds the band's part to `spectrum`, on the same scale, touching only the band's own bins. */
void qv_row_synthesize(QvRow grid, const double complex *row, double complex *spectrum,
                       double complex *scratch);
void qv_row_synthesize_f(QvRow grid, const float complex *row, float complex *spectrum,
                         float complex *scratch);
