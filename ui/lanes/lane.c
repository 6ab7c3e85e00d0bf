#include "lanes/lane.h"

GdkRGBA qv_lane_accent(float opacity)
{
    return (GdkRGBA){0.21F, 0.52F, 0.89F, opacity};
}

GdkRGBA qv_lane_stale_colour(void)
{
    return (GdkRGBA){0.5F, 0.5F, 0.5F, 0.3F};
}

void qv_lane_set_ink(GtkWidget *widget, cairo_t *cr, float opacity)
{
    GdkRGBA ink;
    gtk_style_context_get_color(gtk_widget_get_style_context(widget), &ink);
    ink.alpha *= opacity;
    gdk_cairo_set_source_rgba(cr, &ink);
}

void qv_lane_draw_label(GtkWidget *widget, cairo_t *cr, graphene_point_t at, double align,
                        const char *text)
{
    g_autoptr(PangoLayout) layout = gtk_widget_create_pango_layout(widget, text);
    int width = 0, height = 0;
    pango_layout_get_pixel_size(layout, &width, &height);
    double y = MAX(0, MIN(at.y - height / 2.0, gtk_widget_get_height(widget) - height));
    cairo_move_to(cr, round(at.x - align * width), round(y));
    pango_cairo_show_layout(cr, layout);
    cairo_new_path(cr);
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
