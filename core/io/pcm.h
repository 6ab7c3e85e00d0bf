/* Samples as little-endian bytes, as WAV holds them. Going past libsndfile's own conversion, which
 * reads and writes 8 kB at a time, makes a long render several times as fast. */
#pragma once

#include "io/sample-format.h"

#include <glib.h>
#include <stdint.h>

int qv_pcm_size(QvSampleFormat format); /* in bytes */
gboolean qv_pcm_is_integer(QvSampleFormat format);

void qv_pcm_decode(QvSampleFormat format, const guint8 *bytes, int64_t n_samples, double *samples);
/* Integers are rounded and clamped. */
void qv_pcm_encode(QvSampleFormat format, const double *samples, int64_t n_samples, guint8 *bytes);
/* The same for libsndfile's sf_write_int(), which takes the top bits. */
void qv_pcm_quantize(QvSampleFormat format, const double *samples, int64_t n_samples,
                     int *integers);

/* The greatest magnitude. */
double qv_pcm_peak(const double *samples, int64_t n_samples);
/* Makes zero of what would not be finite as a float. Returns TRUE if there was any. */
gboolean qv_pcm_zero_non_finite(double *samples, int64_t n_samples);
