/* The paper's shift, on the project's own transform. Each band turns as its centre moves, and is
 * synthesised with the dual bank, its centres and widths scaled. For whole bands in the constant-Q
 * range that is a shift of the bins. The two plateaus stay, and what would land past Nyquist or
 * below the lowest band is dropped. */
#pragma once

#include "transform/grid.h"

/* Shifts a slice of the sound, laid out as qv_grid_new_signals() does, into what is to be
 * overlap-added. */
void qv_plain_shift(const QvGrid *grid, double ratio, int64_t slice, float *signals);
