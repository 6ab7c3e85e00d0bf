/* Turns the phase of the bands so that they run at `ratio` times their frequency. In each column a
 * band follows the peak that it reaches by climbing. All of a peak's bands, in all channels, turn
 * by one angle, which grows by (α − 1) times the peak's phase advance. */
#pragma once

#include "transpose/block.h"
#include "transpose/sound.h"

/* Finds the peaks and their advances, which needs nothing of the hop before. `start` is the hop's
 * first frame. */
void qv_rotator_steer(QvBlockWork *block, const QvRatio *ratio, int64_t start);

/* Hops take this short step in order. angles[n_bands], in 2^−32 of a turn, are those of the column
 * before the hop, and become those of its last. */
void qv_rotator_advance(QvBlockWork *block, const QvRatio *ratio, int64_t start, guint32 *angles);

void qv_rotator_turn(QvBlockWork *block, int band);
