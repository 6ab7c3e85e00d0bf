/* The grid that transposition works on. Each band has the columns of the highest one, halved as
 * often as its width allows, so a column of a low band is a column of every band above it. */
#pragma once

#include "transform/grid.h"

/* A row's spectrum has room for this many widths of its band, after it is moved. A turning phase
 * spreads a band, and what spreads further folds back or is lost. */
#define QV_TIER_WIDTHS 2.0
#define QV_MAX_HALVINGS 8

typedef struct {
    int first, end;
} QvBands;

typedef struct {
    double ratio;         /* α: the new frequency over the old */
    int first, end;       /* the bands that move, as the bank counts them */
    int64_t n_columns;    /* of a hop, in the finest tier */
    int *halvings;        /* [end]; band k has n_columns >> halvings[k] */
    int64_t *offset;      /* [end]; where band k's row starts in a channel's coefficients */
    int64_t n_in_channel; /* the coefficients of a hop in one channel */
} QvTiers;

/* Leaves out the bands that would land past Nyquist or below the lowest band. */
QvTiers *qv_tiers_new(const QvGrid *grid, double ratio);
void qv_tiers_free(QvTiers *tiers);
