/* Keeps attacks sharp. Ahead of one, the bands ring and cancel each other, but once they have
 * turned by different angles they no longer do. So each zone is held to what it has lately been in
 * the source. Starting the angles anew at an attack instead costs 3 to 7 dB of timing on drums. */
#pragma once

#include "transpose/block.h"

/* After the angles have advanced: turns the bands, and sets each zone's QV_ZONE_GAIN. */
void qv_gate_turn(QvBlockWork *block);

/* Fills gains[n_columns] for a band. */
void qv_gate_gains(const QvBlockWork *block, int band, float *gains);
