/* The range of levels that suits a recording. It moves with the recording's gain, so that a quiet
 * file looks like a loud one. */
#pragma once

#include "picture/tile.h"

typedef struct QvLevelCounts QvLevelCounts;

/* Free it with g_free(). */
QvLevelCounts *qv_level_counts_new(void);
/* Counts the first `share` of a hop, from 0 to 1, in its overview level. */
void qv_level_counts_add(QvLevelCounts *counts, const QvTiling *tiling, const QvTile *tile,
                         double share);
/* From the darkest level to the brightest, in whole dB. Silence gets the default range. */
QvRange qv_level_counts_range_db(const QvLevelCounts *counts);
