#include "lanes/ruler.h"

#include "picture/axis.h"

#define KEYS_WIDTH 14
#define CLICK_PIXELS 4
#define CUE_HEIGHT 18

struct _QvRuler {
    GtkDrawingArea parent;
    const QvViewport *viewport;
    QvSource *source; /* NULL if it has no cue points */
    QvRange span_s;
    double press_s;
    gboolean selecting;
};

G_DEFINE_FINAL_TYPE(QvRuler, qv_ruler, GTK_TYPE_DRAWING_AREA)

static QvView ruler_view(QvRuler *self)
{
    return qv_viewport_view(self->viewport, gtk_widget_get_width(GTK_WIDGET(self)),
                            gtk_widget_get_height(GTK_WIDGET(self)));
}

static void set_ink(GtkDrawingArea *area, cairo_t *cr, double opacity)
{
    GdkRGBA ink;
    gtk_style_context_get_color(gtk_widget_get_style_context(GTK_WIDGET(area)), &ink);
    cairo_set_source_rgba(cr, ink.red, ink.green, ink.blue, ink.alpha * opacity);
}

/* Centred on y. `align` is 0 for text that starts at x, and 1 for text that ends there. */
static void draw_text(GtkDrawingArea *area, cairo_t *cr, graphene_point_t at, double align,
                      const char *text)
{
    g_autoptr(PangoLayout) layout = gtk_widget_create_pango_layout(GTK_WIDGET(area), text);
    int width = 0, height = 0;
    pango_layout_get_pixel_size(layout, &width, &height);
    double y = MAX(0, MIN(at.y - height / 2.0, gtk_widget_get_height(GTK_WIDGET(area)) - height));
    cairo_move_to(cr, round(at.x - align * width), round(y));
    pango_cairo_show_layout(cr, layout);
    cairo_new_path(cr);
}

static double cue_s(const QvRuler *self, guint index)
{
    return (double)g_array_index(qv_source_metadata(self->source)->cues, QvCue, index).frame /
           qv_source_rate_hz(self->source);
}

static guint n_cues(const QvRuler *self)
{
    return self->source ? qv_source_metadata(self->source)->cues->len : 0;
}

/* A name has the room up to the next cue, and is left out if that is too little. */
static void draw_cues(QvRuler *self, cairo_t *cr, const QvView *view, int height)
{
    g_autofree guint *shown = g_new0(guint, view->width); /* a cue's number at each pixel, or 0 */
    for (guint i = 0; i < n_cues(self); i++) {
        double x = qv_view_x(view, cue_s(self, i));
        if (x >= 0 && x < view->width)
            shown[(int)x] = i + 1;
    }
    cairo_set_source_rgb(cr, 0.9, 0.55, 0.05);
    for (int x = view->width - 1, next = view->width; x >= 0; x--) {
        if (!shown[x])
            continue;
        cairo_rectangle(cr, x, 3, 1, height);
        cairo_move_to(cr, x, 3);
        cairo_rel_line_to(cr, 7, 5);
        cairo_rel_line_to(cr, -7, 5);
        cairo_fill(cr);
        const char *name =
            g_array_index(qv_source_metadata(self->source)->cues, QvCue, shown[x] - 1).name;
        if (name && next - x > 36) {
            g_autoptr(PangoLayout) layout = gtk_widget_create_pango_layout(GTK_WIDGET(self), name);
            pango_layout_set_single_paragraph_mode(layout, TRUE);
            pango_layout_set_auto_dir(layout, FALSE);
            pango_layout_set_ellipsize(layout, PANGO_ELLIPSIZE_END);
            pango_layout_set_width(layout, (next - x - 12) * PANGO_SCALE);
            cairo_move_to(cr, x + 10, 1);
            pango_cairo_show_layout(cr, layout);
            cairo_new_path(cr);
        }
        next = x;
    }
}

static void draw_time(GtkDrawingArea *area, cairo_t *cr, G_GNUC_UNUSED int width, int height,
                      G_GNUC_UNUSED gpointer data)
{
    QvView view = ruler_view(QV_RULER(area));
    QvRange span = QV_RULER(area)->span_s;
    double left = MAX(0, qv_view_x(&view, span.low)),
           right = MIN(view.width, qv_view_x(&view, span.high));
    cairo_set_source_rgba(cr, 0.21, 0.52, 0.89, 0.45);
    cairo_rectangle(cr, left, 0, MAX(0, right - left), height);
    cairo_fill(cr);
    int top = QV_RULER(area)->source ? CUE_HEIGHT : 0;
    g_autoptr(GArray) ticks = qv_axis_time_ticks(&view, 80);
    for (guint i = 0; i < ticks->len; i++) {
        const QvTick *tick = &g_array_index(ticks, QvTick, i);
        set_ink(area, cr, 0.4);
        cairo_rectangle(cr, floor(tick->position), height, 1,
                        *tick->label.text ? top + 6 - height : -4);
        cairo_fill(cr);
        set_ink(area, cr, 0.85);
        if (*tick->label.text)
            draw_text(area, cr, GRAPHENE_POINT_INIT(tick->position + 5, (top + height) / 2.0 - 1),
                      0, tick->label.text);
    }
    draw_cues(QV_RULER(area), cr, &view, height);
}

static void draw_keys(cairo_t *cr, const QvView *view)
{
    double left = view->width - KEYS_WIDTH;
    cairo_set_source_rgb(cr, 0.82, 0.82, 0.84);
    cairo_rectangle(cr, left, 0, KEYS_WIDTH, view->height);
    cairo_fill(cr);
    for (int note = (int)qv_hz_note(view->low_hz) - 1; qv_note_hz(note - 1) < view->high_hz;
         note++) {
        int degree = (note % 12 + 12) % 12;
        double top = qv_view_y(view, qv_note_hz(note + 0.5)),
               bottom = qv_view_y(view, qv_note_hz(note - 0.5));
        if (strchr(qv_label_note(note).text, "♯"[0])) {
            cairo_rectangle(cr, left, round(top), KEYS_WIDTH - 5, round(bottom) - round(top));
            cairo_rectangle(cr, left, floor((top + bottom) / 2), KEYS_WIDTH, 0.5);
        } else if (degree == 0 || degree == 5) {
            cairo_rectangle(cr, left, floor(bottom), KEYS_WIDTH, 0.5);
        }
    }
    cairo_set_source_rgb(cr, 0.14, 0.14, 0.16);
    cairo_fill(cr);
}

static void draw_pitch(GtkDrawingArea *area, cairo_t *cr, int width, G_GNUC_UNUSED int height,
                       G_GNUC_UNUSED gpointer data)
{
    QvView view = ruler_view(QV_RULER(area));
    draw_keys(cr, &view);
    g_autoptr(GArray) ticks = qv_axis_note_ticks(&view, 26);
    for (guint i = 0; i < ticks->len; i++) {
        const QvTick *tick = &g_array_index(ticks, QvTick, i);
        set_ink(area, cr, 0.55);
        draw_text(area, cr, GRAPHENE_POINT_INIT(width - KEYS_WIDTH - 35, tick->position), 1,
                  tick->detail.text);
        cairo_rectangle(cr, width - KEYS_WIDTH - 3, floor(tick->position), 3, 1);
        cairo_fill(cr);
        set_ink(area, cr, 0.9);
        draw_text(area, cr, GRAPHENE_POINT_INIT(width - KEYS_WIDTH - 6, tick->position), 1,
                  tick->label.text);
    }
}

static void on_press(QvRuler *self, double x)
{
    QvView view = ruler_view(self);
    self->press_s = qv_view_time_s(&view, x);
    self->selecting = FALSE;
    double nearest = CLICK_PIXELS + 2;
    for (guint i = 0; i < n_cues(self); i++) {
        if (fabs(qv_view_x(&view, cue_s(self, i)) - x) < nearest) {
            nearest = fabs(qv_view_x(&view, cue_s(self, i)) - x);
            self->press_s = cue_s(self, i);
        }
    }
}

static void on_drag(QvRuler *self, double dx)
{
    self->selecting |= fabs(dx) > CLICK_PIXELS;
    if (!self->selecting)
        return;
    QvView view = ruler_view(self);
    double end_s = CLAMP(self->press_s + dx * qv_view_pixel_s(&view), 0,
                         gtk_adjustment_get_upper(self->viewport->time));
    self->span_s = (QvRange){MIN(self->press_s, end_s), MAX(self->press_s, end_s)};
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

static void on_release(QvRuler *self)
{
    if (self->selecting)
        qv_ruler_set_span(self, self->span_s);
    else
        g_signal_emit_by_name(self, "seek", self->press_s);
}

QvRange qv_ruler_span(QvRuler *self)
{
    return self->span_s;
}

void qv_ruler_set_span(QvRuler *self, QvRange time_s)
{
    self->span_s = time_s;
    gtk_widget_queue_draw(GTK_WIDGET(self));
    g_signal_emit_by_name(self, "span-changed");
}

void qv_ruler_show_cues(QvRuler *self, QvSource *source)
{
    if (!qv_source_metadata(source) || qv_source_metadata(source)->cues->len == 0)
        return;
    self->source = qv_source_ref(source);
    int height = 0;
    gtk_widget_get_size_request(GTK_WIDGET(self), NULL, &height);
    gtk_widget_set_size_request(GTK_WIDGET(self), -1, height + CUE_HEIGHT);
}

static void qv_ruler_finalize(GObject *object)
{
    g_clear_pointer(&QV_RULER(object)->source, qv_source_unref);
    G_OBJECT_CLASS(qv_ruler_parent_class)->finalize(object);
}

static void qv_ruler_class_init(QvRulerClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_ruler_finalize;
    g_signal_new("span-changed", QV_TYPE_RULER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 0);
    g_signal_new("seek", QV_TYPE_RULER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 1,
                 G_TYPE_DOUBLE);
}

static void qv_ruler_init(QvRuler *self)
{
    gtk_widget_add_css_class(GTK_WIDGET(self), "ruler");
}

void qv_ruler_attach(QvRuler *self, const QvViewport *viewport, GtkOrientation orientation)
{
    gboolean is_time = orientation == GTK_ORIENTATION_HORIZONTAL;
    GtkAdjustment *axis = is_time ? viewport->time : viewport->pitch;
    self->viewport = viewport;
    gtk_drawing_area_set_draw_func(GTK_DRAWING_AREA(self), is_time ? draw_time : draw_pitch, NULL,
                                   NULL);
    qv_viewport_watch(axis, G_CALLBACK(gtk_widget_queue_draw), self);
    if (!is_time)
        return;
    GtkGesture *drag = gtk_gesture_drag_new();
    g_signal_connect_swapped(drag, "drag-begin", G_CALLBACK(on_press), self);
    g_signal_connect_swapped(drag, "drag-update", G_CALLBACK(on_drag), self);
    g_signal_connect_swapped(drag, "drag-end", G_CALLBACK(on_release), self);
    gtk_widget_add_controller(GTK_WIDGET(self), GTK_EVENT_CONTROLLER(drag));
}
