/* Keeps the overview of long recordings on disk, under the user's cache folder, up to 1 GiB in all.
 * It is a convenience, so failing to read or write it is no error. */
#pragma once

#include "picture/tile.h"

/* The file for this recording, as it is now, under this tiling; NULL if it is not worth keeping. */
char *qv_picture_store_path(const QvTiling *tiling, const QvSource *source);

/* Fills the levels of tiles[n_tiles] from QV_OVERVIEW_LEVEL up, or none of them. */
gboolean qv_picture_store_load(const char *path, const QvTiling *tiling, QvTile *tiles,
                               int64_t n_tiles);
/* Makes room by removing the files that were used longest ago. */
void qv_picture_store_save(const char *path, const QvTiling *tiling, const QvTile *tiles,
                           int64_t n_tiles);
