/* A short-time Fourier transform that is a tight frame: synthesis undoes analysis, with the same
 * window. It goes a column at a time, so the caller says which columns exist and which are kept.
 * A plan owns its scratch memory, so it allocates nothing as it runs, and serves one thread. */
#pragma once

#include "transform/fft.h"

typedef struct {
    int64_t size, hop; /* in frames */
    int64_t n_bins;    /* size / 2 + 1 */
    int64_t stride;    /* n_bins, rounded up so that rows of this length stay aligned for the FFT */
    float *window;     /* [size] */
    float *twiddles;   /* [2][size / 2]: real parts, then imaginary ones */
    float *frame, *packed; /* [size] and [size + 2], scratch */
} QvTightStft;

/* `size` is an even multiple of `hop`. The window is a sine if they are as 2 to 1, and else Hann.
 * White noise of variance 1 gives a mean power of hop / size in each bin. */
QvTightStft *qv_tight_stft_new(int64_t size, int64_t hop);
void qv_tight_stft_free(QvTightStft *stft);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvTightStft, qv_tight_stft_free)

/* Zeroed spectra, [n_columns][stride]. Free them with qv_fft_free(). */
float complex *qv_tight_stft_new_columns(const QvTightStft *stft, int64_t n_columns);

/* signal[size], at any address → column[n_bins], a row of qv_tight_stft_new_columns(). */
void qv_tight_stft_analyze(QvTightStft *stft, const float *signal, float complex *column);
/* Adds a column's sound to signal[size], and destroys the column. A frame is whole again once all
 * size / hop columns that cover it have been added. */
void qv_tight_stft_add(QvTightStft *stft, float complex *column, float *signal);
