/* The dual of the analysis bank, with centres and widths scaled by the ratio. For whole bands in
 * the constant-Q range that is the paper's bin shift; it also serves fractions of a band, and
 * keeps the level under the bandwidth floor. */
#pragma once

#include "render/tiers.h"

typedef struct QvScaledBank QvScaledBank;

QvScaledBank *qv_scaled_bank_new(const QvGrid *grid, const QvTiers *tiers);
void qv_scaled_bank_free(QvScaledBank *scaled);

/* Adds a band to a slice's `spectrum`, from the FFT of its turned row over that slice. */
void qv_scaled_bank_add(const QvScaledBank *scaled, int band, const float _Complex *row_spectrum,
                        float _Complex *spectrum);
