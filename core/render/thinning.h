/* The fewer columns that a band's mask can be applied on, with the result of the rectangular grid.
 *
 * Only the part of a mask that varies more slowly than the band is wide can reach the band's own
 * bins. So the weights are drawn on the rectangular grid, and filtered down to one with twice the
 * band's bins, where the product cannot fold back into them. Drawing on fewer columns would
 * misplace a short mark in the bass. */
#pragma once

#include "transform/bank.h"

/* The band's n_columns, halved some number of times. */
int64_t qv_thinning_columns(const QvBand *band);

/* weights[n_from] → weights[n_to]. scratch[n_from + QV_THINNING_SPARE] is overwritten. */
#define QV_THINNING_SPARE 16
void qv_thinning_apply(int64_t n_from, int64_t n_to, float *weights, float *scratch);
