#include "lanes/overview.h"

#include "canvas/viewport.h"
#include "lanes/lane.h"

#define PADDING 3     /* pixels above and below the trace */
#define FRAME_INSET 1 /* pixels above and below the frame */
#define LEAST_FRAME_WIDTH 2
#define FRAME_FILL_OPACITY 0.14F
#define LEAST_LEVEL 1e-9 /* so that silence has a scale */
#define KEY_STEP 0.25    /* of the view, for an arrow key */

static const GdkRGBA TRACE = {0.55F, 0.55F, 0.6F, 1};

struct _QvOverview {
    GtkDrawingArea parent;
    GtkAdjustment *time;
    QvPeaks *peaks;
    cairo_surface_t *trace; /* in the display's own pixels; NULL if it must be drawn again */
    double press_x;
};

G_DEFINE_FINAL_TYPE(QvOverview, qv_overview, GTK_TYPE_DRAWING_AREA)

static void invalidate(QvOverview *self)
{
    g_clear_pointer(&self->trace, cairo_surface_destroy);
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

/* To the original's scale, so that a result that is quieter looks so. */
static cairo_surface_t *draw_trace(QvOverview *self, int width, int height)
{
    int scale = gtk_widget_get_scale_factor(GTK_WIDGET(self));
    QvView view = {.end_s = gtk_adjustment_get_upper(self->time), .width = scale * width};
    g_autofree QvPeak *columns = g_new(QvPeak, view.width);
    qv_peaks_read(self->peaks, &view, QV_ALL_TRACES, columns);
    QvStrip strip = {scale * height / 2.0, scale * (height / 2.0 - PADDING),
                     fmax(qv_peaks_original_level(self->peaks, QV_EVERYTHING), LEAST_LEVEL)};
    cairo_surface_t *trace =
        cairo_image_surface_create(CAIRO_FORMAT_ARGB32, view.width, scale * height);
    cairo_t *cr = cairo_create(trace);
    qv_lane_draw_peaks(cr, &strip, columns, view.width, TRACE);
    cairo_destroy(cr);
    cairo_surface_set_device_scale(trace, scale, scale);
    return trace;
}

static void draw(GtkDrawingArea *area, cairo_t *cr, int width, int height,
                 G_GNUC_UNUSED gpointer data)
{
    QvOverview *self = QV_OVERVIEW(area);
    if (!self->trace)
        self->trace = draw_trace(self, width, height);
    cairo_set_source_surface(cr, self->trace, 0, 0);
    cairo_paint(cr);
    double per_s = (width - 1) / gtk_adjustment_get_upper(self->time);
    cairo_rectangle(cr, floor(gtk_adjustment_get_value(self->time) * per_s) + 0.5,
                    FRAME_INSET + 0.5,
                    MAX(LEAST_FRAME_WIDTH, round(gtk_adjustment_get_page_size(self->time) * per_s)),
                    height - 2 * FRAME_INSET - 1);
    GdkRGBA fill = qv_lane_accent(FRAME_FILL_OPACITY), edge = qv_lane_accent(1);
    gdk_cairo_set_source_rgba(cr, &fill);
    cairo_fill_preserve(cr);
    gdk_cairo_set_source_rgba(cr, &edge);
    cairo_set_line_width(cr, 1);
    cairo_stroke(cr);
}

static void on_drag(QvOverview *self, double dx)
{
    double time_s = (self->press_x + dx) / gtk_widget_get_width(GTK_WIDGET(self)) *
                    gtk_adjustment_get_upper(self->time);
    gtk_adjustment_set_value(self->time, time_s - gtk_adjustment_get_page_size(self->time) / 2);
}

static void on_press(QvOverview *self, double x)
{
    self->press_x = x;
    on_drag(self, 0);
}

static void qv_overview_finalize(GObject *object)
{
    QvOverview *self = QV_OVERVIEW(object);
    g_clear_object(&self->time);
    g_clear_object(&self->peaks);
    g_clear_pointer(&self->trace, cairo_surface_destroy);
    G_OBJECT_CLASS(qv_overview_parent_class)->finalize(object);
}

static gboolean on_arrow(GtkWidget *widget, GVariant *screens, G_GNUC_UNUSED gpointer data)
{
    qv_viewport_pan(QV_OVERVIEW(widget)->time, g_variant_get_double(screens));
    return TRUE;
}

static void qv_overview_class_init(QvOverviewClass *class)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = qv_overview_finalize;
    gtk_widget_class_set_accessible_role(widget, GTK_ACCESSIBLE_ROLE_IMG);
    gtk_widget_class_add_binding(widget, GDK_KEY_Left, 0, on_arrow, "d", -KEY_STEP);
    gtk_widget_class_add_binding(widget, GDK_KEY_Right, 0, on_arrow, "d", KEY_STEP);
}

static void qv_overview_init(QvOverview *self)
{
    gtk_widget_set_focusable(GTK_WIDGET(self), TRUE);
    gtk_widget_add_css_class(GTK_WIDGET(self), "lane");
    g_signal_connect(self, "resize", G_CALLBACK(invalidate), NULL);
    g_signal_connect(self, "notify::scale-factor", G_CALLBACK(invalidate), NULL);
}

void qv_overview_attach(QvOverview *self, QvPeaks *peaks, GtkAdjustment *time)
{
    self->time = g_object_ref(time);
    self->peaks = g_object_ref(peaks);
    gtk_drawing_area_set_draw_func(GTK_DRAWING_AREA(self), draw, NULL, NULL);
    qv_viewport_watch(time, G_CALLBACK(gtk_widget_queue_draw), self);
    g_signal_connect_object(peaks, "changed", G_CALLBACK(invalidate), self, G_CONNECT_SWAPPED);
    GtkGesture *drag = gtk_gesture_drag_new();
    g_signal_connect_swapped(drag, "drag-begin", G_CALLBACK(on_press), self);
    g_signal_connect_swapped(drag, "drag-update", G_CALLBACK(on_drag), self);
    gtk_widget_add_controller(GTK_WIDGET(self), GTK_EVENT_CONTROLLER(drag));
}
