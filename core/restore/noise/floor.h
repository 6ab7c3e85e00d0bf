/* The noise floor of a recording in which no one has marked a span of noise alone. */
#pragma once

#include "restore/method.h"

typedef enum {
    QV_FLOOR_SURE,   /* the noise is seldom weaker than this */
    QV_FLOOR_LIKELY, /* as often too high as too low */
    QV_FLOOR_AMPLE,  /* to filter with: high where that leaves no chirps, low where in doubt */
    QV_N_FLOOR_KINDS
} QvFloorKind;

/* Writes one channel's spectrum (see spectrum.h) at the start of the job's block, if `border` is 0,
 * or at its end, if 1. Blocks that share a border find the same there. */
void qv_noise_floor_find(const QvRestoreJob *job, int channel, int border, QvFloorKind kind,
                         float *spectrum);
