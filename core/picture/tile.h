/* The magnitudes of one hop, at each level of the pyramid. A coarser level holds the maximum of
 * the finer one, so that a click survives zooming out. */
#pragma once

#include "sense/senses.h"
#include "transform/slicing.h"

#define QV_TILE_LEVELS 4 /* 0 is the finest */
/* This level and the coarser one are small enough to keep for a whole recording. */
#define QV_OVERVIEW_LEVEL 2

/* A code is a level in dB, in fixed point. */
#define QV_CODE_DB(code) ((code) * (1 / 256.0F) - 200)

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

typedef struct {
    guint16 *codes[QV_TILE_LEVELS]; /* NULL where it is not held */
} QvTile;

typedef struct {
    int64_t hop;
    int level; /* the finest that is wanted */
} QvTilePlace;

/* Channels are mixed by power. On failure the tile is made all the same, of silence. */
gboolean qv_tile_make_from(const QvTiling *tiling, QvSource *source, QvTilePlace place,
                           QvTile *tile, GError **error);
/* With every level. */
static inline gboolean qv_tile_make(const QvTiling *tiling, QvSource *source, int64_t hop,
                                    QvTile *tile, GError **error)
{
    return qv_tile_make_from(tiling, source, (QvTilePlace){hop, 0}, tile, error);
}

/* Makes the levels above `finest` from that one. */
void qv_tile_coarsen(const QvTiling *tiling, QvTile *tile, int finest);
/* Frees the levels below `end_level`. */
void qv_tile_drop(QvTile *tile, int end_level);
