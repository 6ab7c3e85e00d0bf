/* The tiles around a border between blocks. Where the noise was taken away along with the sound
 * they would drag the floor down, so digital silence is left out, and fades are undone. */
#pragma once

#include "restore/noise/tiles.h"

#define QV_HISTORY_BLOCKS 3 /* to each side of the border: 11 s in all */
#define QV_MAX_HISTORY_TIMES (2 * QV_HISTORY_BLOCKS * QV_TILES_PER_BLOCK)
#define QV_LEAST_HISTORY_TIMES 3 /* a shorter sound cannot be told from its noise */

typedef struct {
    QvTileBands bands;
    int n_times;
    const QvTile *times[QV_MAX_HISTORY_TIMES]; /* each [bands.n], borrowed from the job */
    float lifts[QV_MAX_HISTORY_TIMES];         /* the level that a fade took away */
} QvTileHistory;

static inline float qv_tile_history_level(const QvTileHistory *history, int time, int band)
{
    return history->times[time][band].level + history->lifts[time];
}

/* Around the start of the job's block if `border` is 0, and around its end if 1. */
void qv_tile_history_gather(QvTileHistory *history, const QvRestoreJob *job, int channel,
                            int border);
/* Fills levels[n_times] with those of one band. */
void qv_tile_history_levels(const QvTileHistory *history, int band, float *levels);

/* Fills sorted[n], lowest first. `n` is at most QV_MAX_HISTORY_TIMES. */
void qv_levels_sort(const float *values, int n, float *sorted);
/* The value that has `share`, which is below 1, of values[n] under it. */
float qv_level_quantile(const float *values, int n, float share);
