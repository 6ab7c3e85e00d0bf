/* A filter that lets a word's partials through also lets the noise in them through, for half a
 * window before the word. Nothing masks it there, and it is heard as a swell. This finds it. */
#pragma once

#include "restore/noise/grid.h"

/* It reads no further beyond its frames than this many of the short window. */
#define QV_PRE_ECHO_REACH_WINDOWS 2

/* Adds the pre-echo of `denoised` to `noise`, where it is whole within `frames`. `short_grid` is
 * that of QV_NOISE_SHORT. */
void qv_pre_echo_add(const QvNoiseGrid *short_grid, const float *denoised, QvFrames frames,
                     float *noise);
