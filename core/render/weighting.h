/* A product of masks applied to one slice: analysis, weights, and synthesis. Bands whose weight is
 * 0 cost nothing. */
#pragma once

#include "edit/mask.h"
#include "sense/senses.h"
#include "transform/grid.h"

/* offset + slope · mask on `channels`, and 1 on the others. */
typedef struct {
    const QvMask *mask;
    float offset, slope;
    uint64_t channels;
} QvFactor;

typedef struct {
    const QvGrid *grid;
    const QvSenses *senses; /* if any mark listens */
    double start_s;         /* of the slice */
    gboolean is_wide;       /* on the grid's wide bank, and not the project's */
    QvRange hz;             /* bands that lie wholly outside this are left out */
    uint64_t channels;      /* and so are other channels */
    const QvFactor *factors;
    int n_factors;
} QvWeighting;

/* Adds the weighted `in` to `out`, both as qv_grid_new_spectra() lays them out. Returns FALSE if
 * nothing was added. */
gboolean qv_weighting_add(const QvWeighting *weighting, const float _Complex *in,
                          float _Complex *out);

/* All that the bands cover whose weights are read from a mask within `hz`. */
QvRange qv_weighting_reach_hz(const QvGrid *grid, gboolean is_wide, QvRange hz);
