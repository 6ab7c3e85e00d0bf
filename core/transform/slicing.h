/* The windows with which sliCQ cuts a signal. */
#pragma once

#include "transform/bank.h"

#define QV_MAX_SLICE_FRAMES (1 << 23)

gboolean qv_slicing_check(QvSlicing slicing, GError **error);

/* The Tukey window, and the synthesis window that is 1 wherever that is not 0 and tapers in the
 * padding, at `frame` (fractions too) of a slice, 0 … slice_frames. */
double qv_slicing_window(QvSlicing slicing, double frame);
double qv_slicing_synthesis_window(QvSlicing slicing, double frame);

/* The same at every frame: [slice_frames], to free with g_free(). */
float *qv_slicing_new_window(QvSlicing slicing);
float *qv_slicing_new_synthesis_window(QvSlicing slicing);
