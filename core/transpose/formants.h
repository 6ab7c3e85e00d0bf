/* Keeps the spectral envelope in place while partials move. The envelope is a line in dB from one
 * strong partial to the next. */
#pragma once

#include "transpose/tiers.h"

typedef struct QvFormants QvFormants;

/* Borrows both. */
QvFormants *qv_formants_new(const QvGrid *grid, const QvTiers *tiers);
void qv_formants_free(QvFormants *formants);
void qv_formants_reset(QvFormants *formants);

/* Call at each column of the finest tier, with every band's latest power. Returns gains[band]:
 * the envelope where a partial in that band lands, over the envelope where it is. */
const float *qv_formants_follow(QvFormants *formants, const float *power, QvBands bands);
