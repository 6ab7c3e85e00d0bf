/* Turns tiles into the levels of a view's pixels: pooled where a pixel holds several columns, the
 * maximum where it holds several bands, and a straight line between them where it does not. */
#pragma once

#include "base/view.h"
#include "picture/tile.h"

typedef struct QvRaster QvRaster;

/* Borrows both. The recording ends at `duration_s`. */
QvRaster *qv_raster_new(const QvTiling *tiling, const QvView *view, double duration_s);
void qv_raster_add(QvRaster *raster, int64_t hop, int level, const guint16 *codes);
/* Fills levels_db[height][width], and frees `raster`. */
void qv_raster_finish(QvRaster *raster, float *levels_db);
