/* Removes the sound that transposition smears ahead of an attack. A change of pitch should not make
 * a sound much louder than its source has lately been, so wherever it does, it is turned down. */
#pragma once

#include "transform/grid.h"

/* Frames of one channel, from `before` ahead of a hop to `after` past its end. */
typedef struct {
    int64_t before, after;
} QvMargins;

QvMargins qv_pre_echo_margins(const QvGrid *grid);

/* Both are laid out as qv_grid_new_signals() does, and hold a hop with those margins. All channels
 * get one gain. `headroom` is the factor by which `moved` may rightly be louder than `source`. */
void qv_pre_echo_remove(const QvGrid *grid, const float *source, float *moved, float headroom);
