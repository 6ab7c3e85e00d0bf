/* The short-time spectra that healing works in. Unlike constant-Q bands, they keep a knock as short
 * in the bass as in the treble, so the sound right beside it can be predicted from. */
#pragma once

#include "edit/mask.h"
#include "io/source.h"

#include <complex.h>

/* Column n is centred on frame start + n·step, under a Hann window of four steps. Spectra are
 * [n_bins][n_columns], and signals are [frames.end − frames.start]. */
typedef struct {
    QvFrames frames;
    int64_t start, step, n_columns, n_bins;
    float *window;
} QvStft;

/* Its columns cover all of `frames`, and lie on multiples of the step. */
QvStft *qv_stft_new(QvFrames frames, int64_t fft_frames);
void qv_stft_free(QvStft *stft);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvStft, qv_stft_free)

/* White noise of variance 1 gives a mean power of 1. */
float complex *qv_stft_analyze(const QvStft *stft, const double *signal);
void qv_stft_synthesize(const QvStft *stft, const float complex *spectra, double *signal);

/* For each cell, the greatest weight that the mask has anywhere in what the cell hears. */
float *qv_stft_weights(const QvStft *stft, const QvMask *mask, int rate_hz);
