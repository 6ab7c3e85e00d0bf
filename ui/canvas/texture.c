#include "canvas/texture.h"

#include <math.h>

#define SURFACE_KEY "qv-surface"
#define ROUNDING_PIXELS 0.01 /* an edge this near to a pixel's lies on it */

GdkTexture *qv_texture_new_take(guint32 *pixels, int width, int height)
{
    static const cairo_user_data_key_t BYTES_KEY;
    size_t stride = sizeof(guint32) * width;
    GBytes *bytes = g_bytes_new_take(pixels, stride * height);
    GdkTexture *texture = gdk_memory_texture_new(width, height, GDK_MEMORY_DEFAULT, bytes, stride);
    cairo_surface_t *surface = cairo_image_surface_create_for_data(
        (guchar *)pixels, CAIRO_FORMAT_ARGB32, width, height, (int)stride);
    cairo_surface_set_user_data(surface, &BYTES_KEY, bytes, (cairo_destroy_func_t)g_bytes_unref);
    g_object_set_data_full(G_OBJECT(texture), SURFACE_KEY, surface,
                           (GDestroyNotify)cairo_surface_destroy);
    return texture;
}

/* A surface has a fractional "scale" from GTK 4.12 on. */
static double display_scale(GtkWidget *widget, GtkNative *native)
{
    double scale = gtk_widget_get_scale_factor(widget);
    GdkSurface *surface = native ? gtk_native_get_surface(native) : NULL;
    if (surface && g_object_class_find_property(G_OBJECT_GET_CLASS(surface), "scale"))
        g_object_get(surface, "scale", &scale, NULL);
    return scale;
}

graphene_rect_t qv_texture_cover(GtkWidget *widget, int *width, int *height)
{
    GtkNative *native = gtk_widget_get_native(widget);
    double scale = display_scale(widget, native), x = 0, y = 0;
    graphene_point_t corner;
    if (native &&
        gtk_widget_compute_point(widget, GTK_WIDGET(native), graphene_point_zero(), &corner)) {
        gtk_native_get_surface_transform(native, &x, &y);
        x += corner.x;
        y += corner.y;
    }
    double left = floor(x * scale + ROUNDING_PIXELS), top = floor(y * scale + ROUNDING_PIXELS);
    double right = ceil((x + gtk_widget_get_width(widget)) * scale - ROUNDING_PIXELS);
    double bottom = ceil((y + gtk_widget_get_height(widget)) * scale - ROUNDING_PIXELS);
    *width = (int)MAX(right - left, 1);
    *height = (int)MAX(bottom - top, 1);
    return GRAPHENE_RECT_INIT((float)(left / scale - x), (float)(top / scale - y),
                              (float)(*width / scale), (float)(*height / scale));
}

/* GTK's software renderer converts a whole texture for each frame, which takes tens of
 * milliseconds. A Cairo surface it draws as it is. */
void qv_texture_snapshot(GdkTexture *texture, GtkWidget *widget, const graphene_rect_t *bounds,
                         GtkSnapshot *snapshot)
{
    GtkNative *native = gtk_widget_get_native(widget);
    if (!native || !GSK_IS_CAIRO_RENDERER(gtk_native_get_renderer(native))) {
        gtk_snapshot_append_texture(snapshot, texture, bounds);
        return;
    }
    if (graphene_rect_get_area(bounds) == 0)
        return;
    cairo_t *cr = gtk_snapshot_append_cairo(snapshot, bounds);
    cairo_translate(cr, bounds->origin.x, bounds->origin.y);
    cairo_scale(cr, (double)bounds->size.width / gdk_texture_get_width(texture),
                (double)bounds->size.height / gdk_texture_get_height(texture));
    cairo_set_source_surface(cr, g_object_get_data(G_OBJECT(texture), SURFACE_KEY), 0, 0);
    cairo_pattern_set_filter(cairo_get_source(cr), CAIRO_FILTER_FAST);
    cairo_paint(cr);
    cairo_destroy(cr);
}
