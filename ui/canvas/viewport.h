/* The part of the recording that is on screen, as two adjustments that scrollbars and rulers
 * share: seconds from the start, and octaves below the top band. */
#pragma once

#include "base/view.h"

#include <gtk/gtk.h>

typedef struct {
    GtkAdjustment *time, *pitch;
    double top_hz;
} QvViewport;

/* Sets the limits, and shows all. */
void qv_viewport_reset(QvViewport *viewport, const QvView *whole);
QvView qv_viewport_view(const QvViewport *viewport, int width, int height);

/* Calls `handler` with `object`, for as long as that lives, when an axis is zoomed or panned. */
void qv_viewport_watch(GtkAdjustment *axis, GCallback handler, gpointer object);

/* Of one axis. `pivot`, from 0 to 1 across the screen, stays where it is. */
void qv_viewport_zoom(GtkAdjustment *axis, double factor, double pivot);
void qv_viewport_pan(GtkAdjustment *axis, double screens);
void qv_viewport_show(GtkAdjustment *axis, double start, double size);
