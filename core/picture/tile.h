/* The magnitudes of one hop, at each level of the pyramid. A coarser level pools the columns of
 * the finer one, as pooling.h says. */
#pragma once

#include "picture/pooling.h"
#include "sense/senses.h"
#include "transform/slicing.h"

#define QV_TILE_LEVELS 4 /* 0 is the finest */
/* This level and the coarser one are small enough to keep for a whole recording. */
#define QV_OVERVIEW_LEVEL 2

/* Immutable, so threads may share it. Its bands are the constant-Q ones, from 0. */
typedef struct {
    QvBank *bank;
    int n_bands;
    int64_t hop_frames;
    float *window;
    /* [level][n_bands + 1]. A row is a power of two of columns, and the next hop's first. */
    int *offsets[QV_TILE_LEVELS];
    int most_columns; /* of any row */
    QvMark *mark;     /* if not NULL, codes are its weights from 0 to 1, and not levels */
    QvSenses *senses;
} QvTiling;

QvTiling *qv_tiling_new(const QvTransformSettings *settings, int rate_hz, GError **error);
/* For a mark that listens; see qv_senses_mix(). */
QvTiling *qv_tiling_new_for_mark(QvSource *source, QvMark *mark);
QvTiling *qv_tiling_ref(QvTiling *tiling);
void qv_tiling_unref(QvTiling *tiling);
int qv_tiling_n_columns(const QvTiling *tiling, int level, int band);

/* The finest level has plain codes, and so have a mark's weights. */
static inline int qv_tiling_crest_bits(const QvTiling *tiling, int level)
{
    return level > 0 && !tiling->mark ? QV_CREST_BITS : 0;
}

typedef struct {
    guint16 *codes[QV_TILE_LEVELS]; /* NULL where it is not held */
} QvTile;

typedef struct {
    int64_t hop;
    int level; /* the finest that is wanted */
} QvTilePlace;

/* Channels are mixed by power. On failure the tile is made all the same, of silence. */
gboolean qv_tile_make(const QvTiling *tiling, QvSource *source, QvTilePlace place, QvTile *tile,
                      GError **error);

/* Makes the levels above `finest` from that one. */
void qv_tile_coarsen(const QvTiling *tiling, QvTile *tile, int finest);
/* Frees the levels below `end_level`. */
void qv_tile_drop(QvTile *tile, int end_level);
