/* How sliCQ cuts a signal. With hop N = slice_frames / 2, slice m covers frames
 * (m − 1)·N … (m + 1)·N − 1. */
#pragma once

#include "transform/bank.h"

#define QV_MAX_SLICE_FRAMES (1 << 23)

typedef struct {
    int64_t slice_frames;      /* 2N; even */
    int64_t transition_frames; /* M < N */
} QvSlicing;

/* The editor's: about 6 s (262144 frames at 44.1 kHz), a quarter of it transition. */
QvSlicing qv_slicing_default(double rate_hz);
gboolean qv_slicing_check(QvSlicing slicing, GError **error);

/* A rectangular bank for `settings` whose floor is 16 bins of such a slice. */
QvBankParams qv_slicing_bank_params(QvSlicing slicing, const QvTransformSettings *settings,
                                    double rate_hz);

/* The Tukey window, and the synthesis window that is 1 wherever that is not 0 and tapers in the
 * padding, at `frame` (fractions too) of a slice, 0 … slice_frames. */
double qv_slicing_window(QvSlicing slicing, double frame);
double qv_slicing_synthesis_window(QvSlicing slicing, double frame);

/* The same at every frame: [slice_frames], to free with g_free(). */
float *qv_slicing_new_window(QvSlicing slicing);
float *qv_slicing_new_synthesis_window(QvSlicing slicing);
