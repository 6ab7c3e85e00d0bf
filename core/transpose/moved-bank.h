/* The synthesis filters of a transposition. Each lies at its band's centre times the ratio, and is
 * flat over all that the turned band should hold. The bands sum to the signal, so a partial comes
 * out as its analytic signal, turned, however fast its pitch or level moves; the filters remove
 * only what a jump in phase has thrown far from a band. */
#pragma once

#include "transpose/tiers.h"

/* Adds a band to a slice's `spectrum`, from the FFT of its turned row over that slice. */
void qv_moved_bank_add(const QvGrid *grid, const QvTiers *tiers, int band,
                       const float _Complex *row_spectrum, float _Complex *spectrum);

/* Fades the top of a spectrum that bands were added to, since a cliff at Nyquist would ring. */
void qv_moved_bank_finish(const QvGrid *grid, float _Complex *spectrum);

/* For the plain shift, in the place of qv_moved_bank_add(): the dual of the analysis bank, with
 * centres and widths scaled. For whole bands in the constant-Q range that is the paper's bin shift.
 */
void qv_moved_bank_add_dual(const QvGrid *grid, const QvTiers *tiers, int band,
                            const float _Complex *row_spectrum, float _Complex *spectrum);
