/* A mask as pixels, which follows its marks line by line. */
#pragma once

#include "canvas/tint.h"

typedef struct {
    QvView view;
    GPtrArray *marks;
    guint8 *weights;  /* [height][width] */
    guint64 *digests; /* [height]; 0 for a line that is empty, whose weights mean nothing */
    gboolean listens;
} QvMaskRaster;

QvMaskRaster *qv_mask_raster_new(void);
void qv_mask_raster_free(QvMaskRaster *raster);

/* The weights of the marks that listen, as pictures of their own. */
typedef struct QvSenseRasters QvSenseRasters;

QvSenseRasters *qv_sense_rasters_new(QvSource *source, QvPictureChanged changed, gpointer data);
void qv_sense_rasters_free(QvSenseRasters *senses);
/* Call before each round of updates. It lets go of what the last round did not use. */
void qv_sense_rasters_begin(QvSenseRasters *senses, const QvView *view);

typedef struct {
    const QvLayer *layer;
    gboolean is_outline; /* as in a QvTintStyle */
} QvMaskShown;

void qv_mask_raster_update(QvMaskRaster *raster, const QvView *view, QvMaskShown shown,
                           const QvMaskExtent *extent, QvSenseRasters *senses);
