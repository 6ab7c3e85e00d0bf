#include "canvas/viewport.h"

#define LEAST_S 0.005
#define LEAST_OCTAVES 0.25

/* An adjustment has no field for its least page, so its step holds that. */
void qv_viewport_reset(QvViewport *viewport, const QvView *whole)
{
    double octaves = log2(whole->high_hz / whole->low_hz);
    viewport->top_hz = whole->high_hz;
    gtk_adjustment_configure(viewport->time, 0, 0, whole->end_s, LEAST_S, whole->end_s,
                             whole->end_s);
    gtk_adjustment_configure(viewport->pitch, 0, 0, octaves, LEAST_OCTAVES, octaves, octaves);
}

QvView qv_viewport_view(const QvViewport *viewport, int width, int height)
{
    double start_s = gtk_adjustment_get_value(viewport->time);
    double high_hz = viewport->top_hz * exp2(-gtk_adjustment_get_value(viewport->pitch));
    return (QvView){start_s,
                    start_s + gtk_adjustment_get_page_size(viewport->time),
                    high_hz * exp2(-gtk_adjustment_get_page_size(viewport->pitch)),
                    high_hz,
                    MAX(width, 1),
                    MAX(height, 1)};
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
