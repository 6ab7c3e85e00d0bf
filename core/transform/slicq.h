/* The paper's two-layer form of sliCQ. The stream itself is in qanvas.h. */
#pragma once

#include "transform/cqt.h"
#include "transform/slicing.h"

/* The paper's two-layer array s for a signal of `n_hops` hops, an even count:
 * layers[2][n_coefficients · n_hops / 2]. Band k's row starts at its offset times n_hops / 2.
 * Slices wrap around, as in Algorithm 3, and s0 + s1 is close to the whole transform. These add
 * slice m to the array, and read it back. */
typedef struct {
    int64_t slice, n_hops;
} QvSlicePlace;

void qv_slicq_store(const QvSlicq *slicq, QvSlicePlace place, const double _Complex *coefficients,
                    double _Complex *layers);
void qv_slicq_store_f(const QvSlicq *slicq, QvSlicePlace place, const float _Complex *coefficients,
                      float _Complex *layers);
void qv_slicq_fetch(const QvSlicq *slicq, QvSlicePlace place, const double _Complex *layers,
                    double _Complex *coefficients);
void qv_slicq_fetch_f(const QvSlicq *slicq, QvSlicePlace place, const float _Complex *layers,
                      float _Complex *coefficients);
