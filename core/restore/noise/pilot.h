/* A first guess at the sound without its noise, from which the Wiener filter takes its gains. */
#pragma once

#include "restore/noise/grid.h"

#define QV_PILOT_REACH_HOPS 6 /* it reads this much further than the columns that it adds */

typedef struct {
    float weight;   /* of this guess among the others */
    float boldness; /* 1 by default; the more, the more counts as noise */
} QvPilotSettings;

/* Adds the guess to `pilot`, where it is whole within `frames`. */
void qv_pilot_add(QvNoiseGrid *grid, const float *sound, QvFrames frames, QvPilotSettings settings,
                  float *pilot);
