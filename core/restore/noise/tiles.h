/* A coarse picture of a block: its level in tiles of about 0.1 s by a quarter of an octave. It is
 * all that the floor is found from. */
#pragma once

#include "restore/method.h"

#define QV_TILES_PER_BLOCK 20 /* in time; each lasts a long window */
#define QV_MAX_TILE_BANDS 64  /* more than 768 kHz has */

typedef struct {
    int n, n_audible;                     /* the first are audible */
    int first_bin[QV_MAX_TILE_BANDS + 1]; /* in the middle size of STFT; the last ends them */
    float deviation[QV_MAX_TILE_BANDS];   /* of a tile's level, in steady Gaussian noise */
} QvTileBands;

void qv_tile_bands_init(QvTileBands *bands, int rate_hz);

typedef struct {
    /* Of what lies between the partials. QV_NOISE_NO_LEVEL, in all bands, at digital silence. */
    float level;
    /* How much less even its bins are than those of noise, as a level; 0 on average for noise. */
    float peakiness;
    float crest;    /* how far its mean power is above its level */
    float depth;    /* how far its valleys, as the harmonic mean of its bins, are below its level */
    float likeness; /* the covariance of its bins' levels with the tile's before; 0 for noise */
} QvTile;

/* QvTile[n_channels][QV_TILES_PER_BLOCK][bands.n]. It needs half a middle window of context. */
GBytes *qv_tiles_measure(const QvRestoreJob *job);
