/* The fewer columns that a band's mask can be applied on, with the result of the rectangular grid.
 *
 * Only the part of a mask that varies more slowly than the band is wide can reach the band's own
 * bins. So the weights are drawn on a grid fine enough to place an edge, and filtered down to one
 * with twice the band's bins, where the product cannot fold back into them. */
#pragma once

#include "transform/bank.h"

typedef struct {
    int64_t n_drawn, n_applied; /* the band's n_columns, each halved some number of times */
} QvThinning;

QvThinning qv_thinning_for(const QvBand *band);

/* weights[n_drawn] → weights[n_applied]. scratch[n_drawn + QV_THINNING_SPARE] is overwritten. */
#define QV_THINNING_SPARE 16
void qv_thinning_apply(QvThinning thinning, float *weights, float *scratch);
