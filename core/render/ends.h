/* A recording as its slices see it: continued past both ends by prediction. Against zeros an end
 * would be a click, which reaches every band and which no mask can follow. */
#pragma once

#include "base/workers.h"
#include "io/source.h"
#include "transform/grid.h"

typedef struct QvEnds QvEnds;

/* Borrows both. */
QvEnds *qv_ends_new(const QvGrid *grid, QvSource *source);
void qv_ends_free(QvEnds *ends);

/* Is the slice silent, since it lies beyond the continuations too? */
gboolean qv_ends_exclude(const QvEnds *ends, int64_t slice);

/* Predicts what the slice needs, unless that is done. It reads up to a hop at an end. */
gboolean qv_ends_prepare(QvEnds *ends, int64_t slice, QvWorkers *workers, GError **error);

/* A prepared slice under its window, as qv_grid_new_signals() lays it out; or NULL on error.
 * Threads may call this together. */
float *qv_ends_read_slice(const QvEnds *ends, int64_t slice, GError **error);
