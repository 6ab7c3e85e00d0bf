/* The lane under the picture: the samples of the time in view, the playhead and the span. */
#pragma once

#include "lanes/peaks.h"
#include "lanes/ruler.h"

#define QV_TYPE_WAVEFORM (qv_waveform_get_type())
G_DECLARE_FINAL_TYPE(QvWaveform, qv_waveform, QV, WAVEFORM, GtkWidget)

/* It borrows `viewport`, and shares the span, the playhead and the input of `time_ruler`. */
QvWaveform *qv_waveform_new(QvPeaks *peaks, const QvViewport *viewport, QvRuler *time_ruler);
QvPeaks *qv_waveform_peaks(QvWaveform *self);
/* The level at the lane's edges, which fits what is in view. It emits "scaled" on a change. */
int qv_waveform_top_db(QvWaveform *self);
