/* The line around the selected marks, as a picture that is kept while they and the view stay. */
#pragma once

#include "select/hit.h"

#include <gtk/gtk.h>

/* Start it zeroed. */
typedef struct {
    GdkTexture *texture; /* NULL when out of date */
    graphene_rect_t bounds;
    QvView view;
    int scale;
} QvOutline;

void qv_outline_clear(QvOutline *outline); /* when the selection changes, and at the end */
void qv_outline_snapshot(QvOutline *outline, QvSelection *selection, const QvView *view,
                         GtkWidget *widget, GtkSnapshot *snapshot);
