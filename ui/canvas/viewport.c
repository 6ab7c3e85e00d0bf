#include "canvas/viewport.h"

#define LEAST_FRAMES 24 /* across the screen */
#define LEAST_OCTAVES 0.25
#define ZOOM_STEP 1.25      /* for a notch of the wheel */
#define PAN_STEP 0.08       /* of the view, for a notch */
#define PIXELS_PER_NOTCH 30 /* of scrolling on a touchpad */

/* An adjustment has no field for its least page, so its step holds that. */
void qv_viewport_reset(QvViewport *viewport, const QvView *whole)
{
    double octaves = log2(whole->high_hz / whole->low_hz);
    viewport->top_hz = whole->high_hz;
    gtk_adjustment_configure(viewport->time, 0, 0, whole->end_s,
                             gtk_adjustment_get_step_increment(viewport->time), whole->end_s,
                             whole->end_s);
    gtk_adjustment_configure(viewport->pitch, 0, 0, octaves, LEAST_OCTAVES, octaves, octaves);
}

void qv_viewport_set_rate(QvViewport *viewport, double rate_hz)
{
    gtk_adjustment_set_step_increment(viewport->time, LEAST_FRAMES / rate_hz);
}

/* All frequencies, with y from 0 to 1. */
static QvView whole_height(const QvViewport *viewport)
{
    return (QvView){.low_hz = viewport->top_hz * exp2(-gtk_adjustment_get_upper(viewport->pitch)),
                    .high_hz = viewport->top_hz,
                    .height = 1,
                    .knee_hz = viewport->knee_hz};
}

QvView qv_viewport_view(const QvViewport *viewport, int width, int height)
{
    QvView whole = whole_height(viewport);
    double start_s = gtk_adjustment_get_value(viewport->time);
    double range = gtk_adjustment_get_upper(viewport->pitch);
    double top = gtk_adjustment_get_value(viewport->pitch);
    double bottom = top + gtk_adjustment_get_page_size(viewport->pitch);
    return (QvView){start_s,
                    start_s + gtk_adjustment_get_page_size(viewport->time),
                    qv_view_hz(&whole, bottom / range),
                    qv_view_hz(&whole, top / range),
                    MAX(width, 1),
                    MAX(height, 1),
                    viewport->knee_hz};
}

void qv_viewport_show_hz(QvViewport *viewport, double low_hz, double high_hz)
{
    QvView whole = whole_height(viewport);
    double range = gtk_adjustment_get_upper(viewport->pitch);
    double top = range * qv_view_y(&whole, CLAMP(high_hz, whole.low_hz, whole.high_hz));
    double bottom = range * qv_view_y(&whole, CLAMP(low_hz, whole.low_hz, whole.high_hz));
    double size = MAX(bottom - top, LEAST_OCTAVES);
    qv_viewport_show(viewport->pitch, (top + bottom - size) / 2, size);
}

void qv_viewport_set_knee(QvViewport *viewport, double knee_hz)
{
    if (knee_hz == viewport->knee_hz)
        return;
    QvView before = qv_viewport_view(viewport, 1, 1);
    viewport->knee_hz = knee_hz;
    qv_viewport_show_hz(viewport, before.low_hz, before.high_hz);
    g_signal_emit_by_name(viewport->pitch, "changed"); /* even if its numbers have not */
}

static double allowed_size(GtkAdjustment *axis, double size)
{
    return MIN(MAX(size, gtk_adjustment_get_step_increment(axis)), gtk_adjustment_get_upper(axis));
}

void qv_viewport_show(GtkAdjustment *axis, double start, double size)
{
    size = allowed_size(axis, size);
    gtk_adjustment_configure(axis, start, 0, gtk_adjustment_get_upper(axis),
                             gtk_adjustment_get_step_increment(axis), size, size);
}

void qv_viewport_zoom(GtkAdjustment *axis, double factor, double pivot)
{
    double before = gtk_adjustment_get_page_size(axis), after = allowed_size(axis, before / factor);
    qv_viewport_show(axis, gtk_adjustment_get_value(axis) + pivot * (before - after), after);
}

void qv_viewport_pan(GtkAdjustment *axis, double screens)
{
    gtk_adjustment_set_value(axis, gtk_adjustment_get_value(axis) +
                                       screens * gtk_adjustment_get_page_size(axis));
}

void qv_viewport_watch(GtkAdjustment *axis, GCallback handler, gpointer object)
{
    g_signal_connect_object(axis, "changed", handler, object, G_CONNECT_SWAPPED);
    g_signal_connect_object(axis, "value-changed", handler, object, G_CONNECT_SWAPPED);
}

void qv_viewport_scroll(const QvViewport *viewport, GtkEventControllerScroll *scroll,
                        graphene_point_t turn, graphene_point_t pivot)
{
    GdkModifierType modifiers =
        gtk_event_controller_get_current_event_state(GTK_EVENT_CONTROLLER(scroll));
    double notch = gtk_event_controller_scroll_get_unit(scroll) == GDK_SCROLL_UNIT_SURFACE
                       ? PIXELS_PER_NOTCH
                       : 1;
    double dx = turn.x / notch, dy = turn.y / notch;
    if (modifiers & GDK_CONTROL_MASK)
        qv_viewport_zoom(viewport->pitch, pow(ZOOM_STEP, -dy), pivot.y);
    else if (modifiers & GDK_SHIFT_MASK)
        dx += dy;
    else
        qv_viewport_zoom(viewport->time, pow(ZOOM_STEP, -dy), pivot.x);
    qv_viewport_pan(viewport->time, PAN_STEP * dx);
}
