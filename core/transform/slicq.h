/* sliCQ as a stream: Algorithms 3 and 4. Blocks of any size go in and slices come out, from
 * slice 0, which is centred on frame 0. A slice's coefficients are laid out as cqt.h says. */
#pragma once

#include "transform/cqt.h"
#include "transform/slicing.h"

/* One thread at a time may use it, in one precision. */
typedef struct QvSlicq QvSlicq;

QvSlicq *qv_slicq_new(const QvBankParams *params, QvSlicing slicing, GError **error);
void qv_slicq_free(QvSlicq *slicq);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvSlicq, qv_slicq_free)

const QvCqt *qv_slicq_cqt(const QvSlicq *slicq); /* of one slice */

/* A frame has left qv_slicq_synthesize() by the time this many more have gone in. */
int64_t qv_slicq_delay_frames(const QvSlicq *slicq);

/* Takes frames from block[*n_frames] until a slice is complete, and moves both arguments past
 * them. Returns TRUE, with that slice's coefficients, or FALSE when the block is used up.
 * To end a stream, give it the delay in zeros. */
gboolean qv_slicq_analyze(QvSlicq *slicq, const double **block, int64_t *n_frames,
                          double _Complex *coefficients);
gboolean qv_slicq_analyze_f(QvSlicq *slicq, const float **block, int64_t *n_frames,
                            float _Complex *coefficients);

/* Takes slice m and gives hop[slice_frames / 2], the frames that end at its centre. Those of
 * slice 0 lie before the signal. */
void qv_slicq_synthesize(QvSlicq *slicq, const double _Complex *coefficients, double *hop);
void qv_slicq_synthesize_f(QvSlicq *slicq, const float _Complex *coefficients, float *hop);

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
