/* The frame around the selection, and the handles that resize it. An open side has none. */
#pragma once

#include "select/hit.h"

#include <gtk/gtk.h>

/* A handle is known by the one or two sides that it moves. */
typedef enum {
    QV_SIDE_LEFT = 1 << 0,
    QV_SIDE_RIGHT = 1 << 1,
    QV_SIDE_TOP = 1 << 2,
    QV_SIDE_BOTTOM = 1 << 3,
} QvSide;

unsigned qv_handles_sides(QvSelection *selection); /* those that can be moved */
/* The sides that a drag from there would move; 0 away from the frame. */
unsigned qv_handles_at(QvSelection *selection, const QvView *view, QvPixel at);
const char *qv_handles_cursor(unsigned sides);
/* What moves these sides of the box by so many pixels. They stop short of the opposite ones. */
QvReshape qv_handles_reshape(QvBox box, const QvView *view, unsigned sides, QvPixel by);

void qv_handles_snapshot(QvSelection *selection, const QvView *view, GtkSnapshot *snapshot);
void qv_rubber_band_snapshot(QvPixelBox band, const QvView *view, GtkSnapshot *snapshot);
