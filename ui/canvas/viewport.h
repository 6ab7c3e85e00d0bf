/* The part of the recording that is on screen, as two adjustments that scrollbars and rulers
 * share: seconds from the start, and the way down from the top band. That is in octaves on the log
 * axis. Other axes spread the same range of numbers evenly over their own height. */
#pragma once

#include "base/view.h"

#include <gtk/gtk.h>

typedef struct {
    GtkAdjustment *time, *pitch;
    double top_hz, knee_hz;
} QvViewport;

/* Sets the limits, and shows all. The kind of frequency axis stays. */
void qv_viewport_reset(QvViewport *viewport, const QvView *whole);
QvView qv_viewport_view(const QvViewport *viewport, int width, int height);

/* Changes the kind of frequency axis, as in QvView. The same frequencies stay in view. */
void qv_viewport_set_knee(QvViewport *viewport, double knee_hz);
/* Shows these frequencies, as far as the limits allow. */
void qv_viewport_show_hz(QvViewport *viewport, double low_hz, double high_hz);
/* Lets time be zoomed until single samples at this rate lie well apart. */
void qv_viewport_set_rate(QvViewport *viewport, double rate_hz);

/* Calls `handler` with `object`, for as long as that lives, when an axis is zoomed or panned. */
void qv_viewport_watch(GtkAdjustment *axis, GCallback handler, gpointer object);

/* Of one axis. `pivot`, from 0 to 1 across the screen, stays where it is. */
void qv_viewport_zoom(GtkAdjustment *axis, double factor, double pivot);
void qv_viewport_pan(GtkAdjustment *axis, double screens);
void qv_viewport_show(GtkAdjustment *axis, double start, double size);

/* Zooms or pans for a turn of the wheel, with the pointer at these pivots. */
void qv_viewport_scroll(const QvViewport *viewport, GtkEventControllerScroll *scroll,
                        graphene_point_t turn, graphene_point_t pivot);
