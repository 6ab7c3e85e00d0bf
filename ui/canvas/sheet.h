/* A mask as pixels, which follows its marks line by line. */
#pragma once

#include "canvas/tint.h"

typedef struct {
    QvView view;
    GPtrArray *marks;
    guint8 *weights;  /* [height][width] */
    guint64 *digests; /* [height]; 0 for a line that is empty, whose weights mean nothing */
    gboolean listens;
} QvSheet;

QvSheet *qv_sheet_new(void);
void qv_sheet_free(QvSheet *sheet);

/* The weights of the marks that listen, as pictures of their own. */
typedef struct QvSheetEar QvSheetEar;

QvSheetEar *qv_sheet_ear_new(QvSource *source, QvPictureChanged changed, gpointer data);
void qv_sheet_ear_free(QvSheetEar *ear);
/* Call before each round of updates. It lets go of what the last round did not use. */
void qv_sheet_ear_begin(QvSheetEar *ear, const QvView *view);

void qv_sheet_update(QvSheet *sheet, const QvView *view, const QvLayer *layer,
                     const QvMaskExtent *extent, QvSheetEar *ear);
