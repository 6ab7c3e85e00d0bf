/* Transposes a layer's share: sliCQ analysis, a turn of s0 + s1, and synthesis slice by slice with
 * the moved bank. The DC and Nyquist bands stay where they are. */
#pragma once

#include "render/slices.h"

typedef struct QvTransposer QvTransposer;

/* Borrows `grid` and `workers`. */
QvTransposer *qv_transposer_new(const QvGrid *grid, QvWorkers *workers, const QvLayer *layer);
void qv_transposer_free(QvTransposer *transposer);

/* Does it move sound as `layer` asks? */
gboolean qv_transposer_suits(const QvTransposer *transposer, const QvLayer *layer);
/* Drops what it has made, for the share has changed. */
void qv_transposer_reset(QvTransposer *transposer);

/* The span of the share that making `span` of the output may read. */
QvShareSpan qv_transposer_input(const QvTransposer *transposer, QvShareSpan span);
/* Makes `span`, once its input is prepared, and keeps `n_spare` slices before it. It carries on
 * from the last span where it can; after a jump the phase starts from zero. */
void qv_transposer_make(QvTransposer *transposer, const QvSlices *slices, QvShareSpan span,
                        int n_spare);
/* As qv_slices_add_share(), for frames that it has made. */
gboolean qv_transposer_add(const QvTransposer *transposer, QvShareSpan span, int channel,
                           float *signal);
