#include "lanes/lane.h"

GdkRGBA qv_lane_accent(float opacity)
{
    return (GdkRGBA){0.21F, 0.52F, 0.89F, opacity};
}

GdkRGBA qv_lane_stale_colour(void)
{
    return (GdkRGBA){0.5F, 0.5F, 0.5F, 0.3F};
}

GdkRGBA qv_lane_ink(GtkWidget *widget, float opacity)
{
    GdkRGBA ink;
    gtk_style_context_get_color(gtk_widget_get_style_context(widget), &ink);
    ink.alpha *= opacity;
    return ink;
}

double qv_strip_y(const QvStrip *strip, double sample)
{
    return strip->middle - strip->half * CLAMP(sample / strip->full_level, -1, 1);
}

void qv_lane_draw_peaks(cairo_t *cr, const QvStrip *strip, const QvPeak *columns, int n_columns,
                        GdkRGBA colour)
{
    GdkRGBA stale_colour = qv_lane_stale_colour();
    for (int x = 0; x < n_columns; x++) {
        QvPeak peak = columns[x], left = columns[MAX(x - 1, 0)];
        if (peak.low > peak.high)
            continue;
        if (left.low <= left.high) {
            peak.low = MIN(peak.low, left.high);
            peak.high = MAX(peak.high, left.low);
        }
        double top = floor(qv_strip_y(strip, peak.high));
        gdk_cairo_set_source_rgba(cr, peak.is_stale ? &stale_colour : &colour);
        cairo_rectangle(cr, x, top, 1, floor(qv_strip_y(strip, peak.low)) + 1 - top);
        cairo_fill(cr); /* one at a time is quicker than a path of them all */
    }
}
