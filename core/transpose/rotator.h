/* Turns the phase of coefficients so that they run at `ratio` times their frequency. */
#pragma once

#include "transpose/tiers.h"
#include "transpose/transposer.h"

typedef struct QvRotator QvRotator;

/* Borrows `grid` and `tiers`. */
QvRotator *qv_rotator_new(const QvGrid *grid, const QvTiers *tiers,
                          const QvTransposeSettings *settings);
void qv_rotator_free(QvRotator *rotator);

/* Forgets the hops so far: after a seek, or silence. */
void qv_rotator_reset(QvRotator *rotator);

/* Turns the `bands` of hop[n_channels][n_in_channel] in place. Hops come in order. */
void qv_rotator_turn(QvRotator *rotator, int64_t hop_index, float _Complex *hop, QvBands bands);
