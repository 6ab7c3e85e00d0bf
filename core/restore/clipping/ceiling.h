/* The level at which one side of a channel is clipped, from moment to moment. */
#pragma once

#include "restore/clipping/tops.h"

#define QV_CEILING_REACH 2 /* a level holds this many blocks from where it shows */

typedef struct {
    /* Samples that equal one of these are clipped: the levels of this cell and the two beside it,
     * since takes may be joined anywhere. 0 for none. */
    float flat[3];
    float level, ripple; /* where there are none of those: of rippled tops, or 0 */
} QvCeiling;

/* For each cell of the block tops[0]. tops[−QV_CEILING_REACH … QV_CEILING_REACH] are NULL outside
 * the recording. */
void qv_find_ceilings(const QvTops *const *tops, double sensitivity,
                      QvCeiling ceilings[QV_TOPS_N_CELLS]);
