/* Paints the layers' masks in their colours, and shades what has become quieter. It keeps each mask
 * as pixels, and paints again only the lines that a changed mark reaches. One thread at a time may
 * use it. */
#pragma once

#include "edit/mask.h"
#include "edit/project.h"
#include "picture/picture.h"

typedef struct QvTint QvTint;

/* `changed` is called on a worker thread when more is known of a mark that listens. */
QvTint *qv_tint_new(QvSource *source, QvPictureChanged changed, gpointer data);
void qv_tint_free(QvTint *tint);

typedef struct {
    const QvProject *project;
    QvMaskExtent extent;
    QvView view;
    int selected;
    gboolean over_result; /* only outlines, where each layer is heard */
} QvTintScene;

/* Returns premultiplied pixels[height][width], which last until the next call; NULL if all are
 * clear. */
const guint32 *qv_tint_paint(QvTint *tint, const QvTintScene *scene);
