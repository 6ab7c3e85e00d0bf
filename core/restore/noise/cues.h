/* In each band, the plateau that the level comes down to whenever the sound leaves it alone, and
 * the cues to whether that is noise. Levels are log2 of a power, so 1 is 3 dB. */
#pragma once

#include "restore/noise/history.h"

#define QV_N_CUES 26

typedef struct {
    float plateaus[QV_MAX_TILE_BANDS];
    float peakinesses[QV_MAX_TILE_BANDS]; /* on them; see QvTile */
    /* Each is within a few units of 0, and none depends on how loud the recording is. */
    float cues[QV_MAX_TILE_BANDS][QV_N_CUES];
} QvFloorCues;

/* The history must not be empty. Whatever changes a cue calls for new weights: see training/. */
void qv_floor_cues_find(const QvTileHistory *history, QvFloorCues *found);
