/* Sound made ready for its powers to be taken in float, however loud or quiet it is. */
#pragma once

#include "base/frames.h"

#include <glib.h>

#define QV_SILENT_EXPONENT (-127)

/* Scales samples[n] to a peak near 1, exactly. Returns the power of 2 that they were divided by,
 * which is QV_SILENT_EXPONENT if all are 0 or subnormal. */
int qv_excerpt_normalise(float *samples, int64_t n);
/* Adds samples[n], at the scale that they came from, to sum[n]. */
void qv_excerpt_add(const float *samples, int64_t n, int exponent, float *sum);

/* Is any of samples[n] part of a gap: a stretch of digital silence, or of any other constant? */
gboolean qv_excerpt_has_gap(const float *samples, int64_t n, int rate_hz);

/* Copies the `wanted` frames of `sound` to excerpt[], with those that are `inside` the recording
 * mirrored at its ends. Zeros there would be a step, and a fall in the noise. */
void qv_excerpt_mirror(const float *sound, QvFrames inside, QvFrames wanted, float *excerpt);
