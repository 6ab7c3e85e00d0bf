#include "lanes/ruler.h"

#include "lanes/frequency-axis.h"
#include "lanes/lane.h"
#include "picture/axis.h"

#include <glib/gi18n.h>

/* Lengths are in pixels. */
#define CLICK_PIXELS 4 /* a drag no longer than this is a click */
#define CUE_REACH 6    /* a click this close to a cue point goes to it */
#define KEY_PIXELS 8   /* how far an arrow key moves the playhead or the span's end */

#define CUE_HEIGHT 18
#define FLAG_TOP 3
#define FLAG_WIDTH 7
#define FLAG_HEIGHT 10
#define CUE_NAME_LEFT 10  /* clear of the flag */
#define CUE_NAME_GAP 2    /* before the next cue */
#define LEAST_CUE_ROOM 36 /* for a letter or two and an ellipsis */

#define TIME_SPACING 80 /* the least between labels */
#define MAJOR_TICK_TOP 6

#define SPAN_OPACITY 0.45F

static const GdkRGBA CUE = {0.9F, 0.55F, 0.05F, 1};

enum {
    PROP_AXIS = 1
};

struct _QvRuler {
    GtkDrawingArea parent;
    const QvViewport *viewport;
    QvFrequencyAxis axis;
    QvSource *source;
    GtkWidget *lane; /* weak */
    QvRange span_s;
    double press_x, press_s, playhead_s;
    double anchor_s; /* the end of the span that Shift and the arrows leave where it is */
    gboolean selecting;
};

G_DEFINE_FINAL_TYPE(QvRuler, qv_ruler, GTK_TYPE_DRAWING_AREA)

static QvView ruler_view(QvRuler *self)
{
    return qv_viewport_view(self->viewport, gtk_widget_get_width(GTK_WIDGET(self)),
                            gtk_widget_get_height(GTK_WIDGET(self)));
}

static double cue_s(const QvRuler *self, guint index)
{
    return (double)g_array_index(qv_source_metadata(self->source)->cues, QvCue, index).frame /
           qv_source_rate_hz(self->source);
}

static guint n_cues(const QvRuler *self)
{
    const QvMetadata *metadata = self->source ? qv_source_metadata(self->source) : NULL;
    return metadata ? metadata->cues->len : 0;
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
    gdk_cairo_set_source_rgba(cr, &CUE);
    for (int x = view->width - 1, next = view->width; x >= 0; x--) {
        if (!shown[x])
            continue;
        cairo_rectangle(cr, x, FLAG_TOP, 1, height);
        cairo_move_to(cr, x, FLAG_TOP);
        cairo_rel_line_to(cr, FLAG_WIDTH, FLAG_HEIGHT / 2.0);
        cairo_rel_line_to(cr, -FLAG_WIDTH, FLAG_HEIGHT / 2.0);
        cairo_fill(cr);
        const char *name =
            g_array_index(qv_source_metadata(self->source)->cues, QvCue, shown[x] - 1).name;
        if (name && next - x > LEAST_CUE_ROOM) {
            g_autoptr(PangoLayout) layout = gtk_widget_create_pango_layout(GTK_WIDGET(self), name);
            pango_layout_set_single_paragraph_mode(layout, TRUE);
            pango_layout_set_auto_dir(layout, FALSE);
            pango_layout_set_ellipsize(layout, PANGO_ELLIPSIZE_END);
            pango_layout_set_width(layout, (next - x - CUE_NAME_LEFT - CUE_NAME_GAP) * PANGO_SCALE);
            cairo_move_to(cr, x + CUE_NAME_LEFT, 1);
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
    GdkRGBA accent = qv_lane_accent(SPAN_OPACITY);
    gdk_cairo_set_source_rgba(cr, &accent);
    cairo_rectangle(cr, left, 0, MAX(0, right - left), height);
    cairo_fill(cr);
    int top = n_cues(QV_RULER(area)) ? CUE_HEIGHT : 0;
    g_autoptr(GArray) ticks = qv_axis_time_ticks(&view, TIME_SPACING);
    for (guint i = 0; i < ticks->len; i++) {
        const QvTick *tick = &g_array_index(ticks, QvTick, i);
        qv_lane_set_ink(GTK_WIDGET(area), cr, QV_TICK_OPACITY);
        cairo_rectangle(cr, floor(tick->position), height, 1,
                        *tick->label.text ? top + MAJOR_TICK_TOP - height : -QV_TICK_LENGTH);
        cairo_fill(cr);
        qv_lane_set_ink(GTK_WIDGET(area), cr, QV_LABEL_OPACITY);
        if (*tick->label.text)
            qv_lane_draw_label(
                GTK_WIDGET(area), cr,
                GRAPHENE_POINT_INIT(tick->position + QV_LABEL_GAP, (top + height) / 2.0 - 1), 0,
                tick->label.text);
    }
    draw_cues(QV_RULER(area), cr, &view, height);
}

static void draw_pitch(GtkDrawingArea *area, cairo_t *cr, G_GNUC_UNUSED int width,
                       G_GNUC_UNUSED int height, G_GNUC_UNUSED gpointer data)
{
    QvView view = ruler_view(QV_RULER(area));
    if (QV_RULER(area)->axis == QV_AXIS_NOTES)
        qv_draw_note_axis(GTK_WIDGET(area), cr, &view);
    else
        qv_draw_hertz_axis(GTK_WIDGET(area), cr, &view);
}

static void redraw(QvRuler *self)
{
    gtk_widget_queue_draw(GTK_WIDGET(self));
    if (self->lane)
        gtk_widget_queue_draw(self->lane);
}

/* The time of the nearest frame within the recording. */
static double snapped_s(const QvRuler *self, double time_s)
{
    double rate_hz = qv_source_rate_hz(self->source);
    return CLAMP(round(time_s * rate_hz) / rate_hz, 0, qv_source_duration_s(self->source));
}

static void on_press(QvRuler *self, double x)
{
    QvView view = ruler_view(self);
    self->press_s = snapped_s(self, qv_view_time_s(&view, x));
    self->press_x = x;
    self->selecting = FALSE;
    double nearest = CUE_REACH;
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
    double end_s = snapped_s(self, qv_view_time_s(&view, self->press_x + dx));
    self->span_s = (QvRange){MIN(self->press_s, end_s), MAX(self->press_s, end_s)};
    redraw(self);
}

static void on_release(QvRuler *self)
{
    if (self->selecting)
        qv_ruler_set_span(self, self->span_s);
    else
        g_signal_emit_by_name(self, "seek", self->press_s);
}

/* An arrow moves the playhead. With Shift it moves an end of the span, which starts there. */
static gboolean on_arrow(G_GNUC_UNUSED GtkWidget *widget, GVariant *arguments, gpointer data)
{
    QvRuler *self = data;
    int direction = 0;
    gboolean selects = FALSE;
    g_variant_get(arguments, "(ib)", &direction, &selects);
    QvView view = ruler_view(self);
    double step_s = direction * fmax(KEY_PIXELS * qv_view_pixel_s(&view),
                                     1.0 / qv_source_rate_hz(self->source));
    QvRange span = self->span_s;
    if (!selects || span.low == span.high) {
        gboolean is_in_view = self->playhead_s >= view.start_s && self->playhead_s <= view.end_s;
        span.low = span.high = snapped_s(self, is_in_view ? self->playhead_s : view.start_s);
    }
    if (self->anchor_s != span.high)
        self->anchor_s = span.low;
    double end_s = snapped_s(self, (self->anchor_s == span.low ? span.high : span.low) + step_s);
    gtk_adjustment_clamp_page(self->viewport->time, end_s, end_s);
    if (selects) {
        qv_ruler_set_span(self, (QvRange){MIN(self->anchor_s, end_s), MAX(self->anchor_s, end_s)});
    } else {
        qv_ruler_set_playhead(self, end_s);
        g_signal_emit_by_name(self, "seek", end_s);
    }
    return TRUE;
}

static void add_input(QvRuler *self, GtkWidget *widget)
{
    GtkGesture *drag = gtk_gesture_drag_new();
    g_signal_connect_swapped(drag, "drag-begin", G_CALLBACK(on_press), self);
    g_signal_connect_swapped(drag, "drag-update", G_CALLBACK(on_drag), self);
    g_signal_connect_swapped(drag, "drag-end", G_CALLBACK(on_release), self);
    gtk_widget_add_controller(widget, GTK_EVENT_CONTROLLER(drag));

    GtkEventController *keys = gtk_shortcut_controller_new();
    for (int direction = -1; direction <= 1; direction += 2)
        for (gboolean selects = FALSE; selects <= TRUE; selects++)
            gtk_shortcut_controller_add_shortcut(
                GTK_SHORTCUT_CONTROLLER(keys),
                gtk_shortcut_new_with_arguments(
                    gtk_keyval_trigger_new(direction < 0 ? GDK_KEY_Left : GDK_KEY_Right,
                                           selects ? GDK_SHIFT_MASK : 0),
                    gtk_callback_action_new(on_arrow, self, NULL), "(ib)", direction, selects));
    gtk_widget_add_controller(widget, keys);
    gtk_widget_set_focusable(widget, TRUE);
    gtk_widget_add_css_class(widget, "lane");
    gtk_accessible_update_property(
        GTK_ACCESSIBLE(widget), GTK_ACCESSIBLE_PROPERTY_DESCRIPTION,
        _("Left and Right move the playhead. With Shift they select a span."), -1);
}

void qv_ruler_share_input(QvRuler *self, GtkWidget *lane)
{
    g_set_weak_pointer(&self->lane, lane);
    add_input(self, lane);
}

double qv_ruler_playhead_s(QvRuler *self)
{
    return self->playhead_s;
}

void qv_ruler_set_playhead(QvRuler *self, double time_s)
{
    self->playhead_s = time_s;
    if (self->lane)
        gtk_widget_queue_draw(self->lane);
}

QvFrequencyAxis qv_ruler_axis(QvRuler *self)
{
    return self->axis;
}

QvRange qv_ruler_span(QvRuler *self)
{
    return self->span_s;
}

void qv_ruler_set_span(QvRuler *self, QvRange time_s)
{
    self->span_s = time_s;
    redraw(self);
    g_signal_emit_by_name(self, "span-changed");
}

void qv_ruler_set_source(QvRuler *self, QvSource *source)
{
    self->source = qv_source_ref(source);
    add_input(self, GTK_WIDGET(self));
    if (n_cues(self) == 0)
        return;
    int height = 0;
    gtk_widget_get_size_request(GTK_WIDGET(self), NULL, &height);
    gtk_widget_set_size_request(GTK_WIDGET(self), -1, height + CUE_HEIGHT);
}

static void qv_ruler_get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value,
                                  G_GNUC_UNUSED GParamSpec *property)
{
    g_value_set_uint(value, QV_RULER(object)->axis);
}

static void qv_ruler_set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                                  G_GNUC_UNUSED GParamSpec *property)
{
    QV_RULER(object)->axis = g_value_get_uint(value);
    redraw(QV_RULER(object));
}

static void qv_ruler_finalize(GObject *object)
{
    g_clear_weak_pointer(&QV_RULER(object)->lane);
    g_clear_pointer(&QV_RULER(object)->source, qv_source_unref);
    G_OBJECT_CLASS(qv_ruler_parent_class)->finalize(object);
}

static void qv_ruler_class_init(QvRulerClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_ruler_finalize;
    G_OBJECT_CLASS(class)->get_property = qv_ruler_get_property;
    G_OBJECT_CLASS(class)->set_property = qv_ruler_set_property;
    g_object_class_install_property(G_OBJECT_CLASS(class), PROP_AXIS,
                                    g_param_spec_uint("axis", NULL, NULL, QV_AXIS_NOTES,
                                                      QV_AXIS_LINEAR, QV_AXIS_NOTES,
                                                      G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
    gtk_widget_class_set_accessible_role(GTK_WIDGET_CLASS(class), GTK_ACCESSIBLE_ROLE_IMG);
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
}
