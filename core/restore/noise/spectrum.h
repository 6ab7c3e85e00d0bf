/* The three sizes of STFT that noise is seen in, and a noise's spectrum in all of them. */
#pragma once

#include "edit/mark.h"
#include "restore/stft.h"

/* Windows of about 23, 46 and 93 ms: the short one keeps attacks, and the long one partials. */
enum {
    QV_NOISE_SHORT,
    QV_NOISE_MIDDLE,
    QV_NOISE_LONG,
    QV_NOISE_N_SIZES
};
#define QV_NOISE_OVERLAP 4 /* hops in a window */

int64_t qv_noise_window_frames(int rate_hz, int size);
QvTightStft *qv_noise_stft_new(int rate_hz, int size);

/* A level is log2 of a power, so that any float sound has one. White noise of variance 1 has
 * QV_NOISE_UNIT_LEVEL in every bin. */
#define QV_NOISE_UNIT_LEVEL (-2.0F)
#define QV_NOISE_NO_LEVEL (-400.0F) /* below the square of the least float */
#define QV_LEVEL_PER_DB 0.33219F

/* A spectrum has the levels of each size's bins, one size after another. This is where a size's
 * begin, and for QV_NOISE_N_SIZES the length of the whole. */
int64_t qv_noise_spectrum_offset(int rate_hz, int size);
/* Sets the levels of one size by interpolating those of another. */
void qv_noise_spectrum_resize(float *spectrum, int rate_hz, int from_size, int to_size);
/* Errs on the side of noise below what is heard. There a cell has few neighbours to steady it, and
 * there is much rumble and no music. */
void qv_noise_spectrum_raise_infrasound(float *spectrum, int rate_hz);
/* Of the part of the noise that lies within `freq_hz`. */
double qv_noise_spectrum_variance(const float *spectrum, int rate_hz, QvRange freq_hz);
