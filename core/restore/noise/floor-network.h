/* A small network that weighs the cues of all bands, and says how far from its plateau the floor of
 * each lies. training/ makes its weights. */
#pragma once

#include "restore/noise/cues.h"
#include "restore/noise/floor.h"

/* Fills offsets[n_bands] with a level for each kind of floor. */
void qv_floor_network_run(const QvFloorCues *cues, int n_bands, float offsets[][QV_N_FLOOR_KINDS]);
