/* Brings frames to a device's channel count and rate. */
#pragma once

#include "audio/speakers.h"

typedef struct QvAdapter QvAdapter;

/* One call will bring `max_frames` at most. */
QvAdapter *qv_adapter_new(QvAudioShape from, QvAudioShape to, int64_t max_frames);
void qv_adapter_free(QvAdapter *adapter);

/* The most that one call gives. */
int64_t qv_adapter_max_out_frames(const QvAdapter *adapter);

/* Takes frames[*n_frames][channels], or none to drain the resampler at the end. Returns the
 * device's frames, which last until the next call, and sets `n_frames` to their count. */
const float *qv_adapter_convert(QvAdapter *adapter, const double *frames, int64_t *n_frames);
