/* Draws finds: each as a marker where there is room, and else how many there are in each pixel. */
#pragma once

#include "base/view.h"
#include "repair/finds.h"

#include <gtk/gtk.h>

#define QV_FIND_ROW_HEIGHT 16 /* in pixels; clipping has one row, and clicks another */

typedef enum {
    QV_FINDS_ON_PICTURE,  /* markers along the top, and a band over a find that is wide enough */
    QV_FINDS_ON_LANE,     /* markers alone */
    QV_FINDS_ON_WAVEFORM, /* a line through each */
} QvFindPlace;

/* The row in which a layer's finds are drawn, or −1 if they are not. */
int qv_find_row(const QvProject *project, const QvLayer *layer);
gboolean qv_find_has_row(const QvProject *project, QvRepairKind kind);

void qv_find_paint(QvDocument *document, QvFindPlace place, const QvView *view, GtkWidget *widget,
                   GtkSnapshot *snapshot);
