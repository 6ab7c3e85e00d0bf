/* The synthesis filters of a transposition. Each is flat over all that some neighbouring bands
 * should hold once they are turned. The bands sum to the signal, so a partial comes out as its
 * analytic signal, turned, however fast its pitch or level moves; the filters remove only what a
 * jump in phase has thrown far from a band. Immutable. */
#pragma once

#include "transpose/block.h"
#include "transpose/sound.h"

typedef struct {
    int n_columns;      /* of a hop: enough for any turned band */
    int end;            /* the bands from here up would land past Nyquist */
    int64_t slope_bins; /* of each side of a filter */
    float *slope;       /* [slope_bins], from 0 to 1 */
    GArray *groups;
} QvMovedBank;

QvMovedBank *qv_moved_bank_new(const QvBands *bands, const QvRatio *ratio);
void qv_moved_bank_free(QvMovedBank *bank);

/* From the turned bands, with the gate's gains, to the block's signals. */
void qv_moved_bank_synthesize(const QvMovedBank *bank, QvBlockWork *block);
