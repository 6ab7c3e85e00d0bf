/* Tells a noise of known spectrum from the sound. */
#pragma once

#include "restore/method.h"

/* Plans and scratch memory for the channels of one job. */
typedef struct QvWiener QvWiener;

/* The overhang and context that a job must have. */
int64_t qv_wiener_overhang_frames(int rate_hz);
int64_t qv_wiener_context_frames(int rate_hz);

QvWiener *qv_wiener_new(const QvRestoreJob *job);
void qv_wiener_free(QvWiener *wiener);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvWiener, qv_wiener_free)

/* Adds one channel's noise to the job's `damage`. Its spectrum (see spectrum.h) glides from
 * `at_start` of the block to `at_end`. */
void qv_wiener_estimate(QvWiener *wiener, int channel, const float *at_start, const float *at_end,
                        float *damage);
