/* Tints the picture with each layer's mask. It keeps the masks as pixels, and draws again only the
 * lines that a changed mark reaches. */
#pragma once

#include "base/view.h"
#include "edit/mask.h"
#include "edit/project.h"

typedef struct QvOverlay QvOverlay;

QvOverlay *qv_overlay_new(void);
void qv_overlay_free(QvOverlay *overlay);

typedef struct {
    const QvProject *project;
    int selected;
    QvMaskExtent extent;
    QvView view;
    gboolean over_result; /* only outlines, where each layer is heard */
} QvOverlayScene;

/* Draws over pixels[height][width]. */
void qv_overlay_draw(QvOverlay *overlay, const QvOverlayScene *scene, guint32 *pixels);
