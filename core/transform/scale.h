/* Where a bank's centres lie. Each scale is a logarithm in the treble, and all but the first two
 * become linear in the bass. */
#pragma once

#include "transform/bank.h"

/* The wide bank's own scale, which no project can ask for: Bark's curve, with its knee at
 * offset_hz. */
#define QV_SCALE_WIDE ((QvFrequencyScale)(QV_SCALE_BARK + 1))

/* Centres lie a whole number of steps from min_hz. Steps may be fractions, or negative. */
double qv_scale_hz(const QvTransformSettings *settings, double steps);
double qv_scale_steps(const QvTransformSettings *settings, double hz);

/* The whole support of the filter at that step, before any floor. */
double qv_scale_bandwidth_hz(const QvTransformSettings *settings, double steps);
