#include "repair/find-lane.h"

#include "picture/axis.h"
#include "repair/repair-layer.h"

#include <glib/gi18n.h>

#define REACH_PIXELS 6.0 /* by which a click may miss a marker */
#define APART_PIXELS 2.0 /* finds that are closer cannot be told apart, and a click zooms in */
#define CROWD_ZOOM 8

static const GdkRGBA GROUND = {0.11F, 0.11F, 0.135F, 1}, HALO = {1, 1, 1, 0.3F};

struct _QvFindLane {
    GtkWidget parent;
    QvDocument *document;
    QvCanvas *canvas;
    QvFindPlace place;
    GskRenderNode *node; /* of the finds, which may be NULL */
    QvView node_view;    /* without width if they must be drawn again */
    QvFindGroup aimed;   /* by the pointer or the keys; its layer is 0 if none is */
    double pointer_x;
};

G_DEFINE_FINAL_TYPE(QvFindLane, qv_find_lane, GTK_TYPE_WIDGET)

static QvView view_of(QvFindLane *self)
{
    return qv_viewport_view(qv_canvas_viewport(self->canvas),
                            gtk_widget_get_width(GTK_WIDGET(self)),
                            gtk_widget_get_height(GTK_WIDGET(self)));
}

static const QvLayer *layer_of(QvFindLane *self, const QvFindGroup *find)
{
    return qv_project_layer_with_id(qv_document_project(self->document), find->layer_id);
}

static double middle_s(const QvFindGroup *find)
{
    return (find->time_s.low + find->time_s.high) / 2;
}

/* A search for the find that is nearest to a time. */
typedef struct {
    double time_s;
    int direction; /* −1 or 1 for only those whose middle is before or after it */
    QvFindGroup best;
    double best_s, second_s; /* how far away */
} Nearest;

static void consider(const QvFindGroup *find, gpointer data)
{
    Nearest *nearest = data;
    double away_s = MAX(find->time_s.low - nearest->time_s, nearest->time_s - find->time_s.high);
    if (nearest->direction != 0 && (middle_s(find) - nearest->time_s) * nearest->direction <= 0)
        return;
    nearest->second_s = MIN(nearest->second_s, MAX(away_s, nearest->best_s));
    if (away_s < nearest->best_s) {
        nearest->best_s = away_s;
        nearest->best = *find;
    }
}

/* `row` may be −1 for all. */
static Nearest find_nearest(QvFindLane *self, int row, double time_s, double reach_s, int direction)
{
    const QvProject *project = qv_document_project(self->document);
    Nearest nearest = {time_s, direction, {0}, INFINITY, INFINITY};
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        int own_row = qv_find_row(project, layer);
        if (own_row >= 0 && (row < 0 || row == own_row))
            qv_finds_visit(qv_finds_of(self->document), layer->id,
                           (QvRange){time_s - reach_s, time_s + reach_s}, 0, consider, &nearest);
    }
    return nearest;
}

static Nearest find_at(QvFindLane *self, double x, double y)
{
    QvView view = view_of(self);
    return find_nearest(self, (int)MAX(y / QV_FIND_ROW_HEIGHT, 0), qv_view_time_s(&view, x),
                        REACH_PIXELS * qv_view_pixel_s(&view), 0);
}

static gboolean is_crowd(QvFindLane *self, const Nearest *nearest)
{
    QvView view = view_of(self);
    double apart_s = APART_PIXELS * qv_view_pixel_s(&view);
    Nearest around = find_nearest(
        self, qv_find_row(qv_document_project(self->document), layer_of(self, &nearest->best)),
        middle_s(&nearest->best), apart_s, 0);
    /* Two layers may have found the same. */
    return around.second_s < apart_s && around.second_s > 0;
}

static char *describe(QvFindLane *self, const QvFindGroup *find)
{
    gboolean is_click = qv_layer_find_seeker(layer_of(self, find))->type == QV_MARK_CLICKS;
    return g_strdup_printf(is_click ? _("the click at %s") : _("the clipped peak at %s"),
                           qv_label_time(find->time_s.low, 3).text);
}

static void aim(QvFindLane *self, QvFindGroup find)
{
    if (find.layer_id != self->aimed.layer_id || find.time_s.low != self->aimed.time_s.low)
        gtk_widget_queue_draw(GTK_WIDGET(self));
    self->aimed = find;
}

static void toggle(QvFindLane *self, const QvFindGroup *find)
{
    const QvLayer *old = layer_of(self, find);
    if (!old || !qv_layer_find_seeker(old))
        return;
    if (old->locked) {
        g_signal_emit_by_name(self->document, "message", _("This layer is locked"));
        return;
    }
    QvProject *project = qv_document_copy(self->document);
    QvLayer *layer = qv_project_layer_with_id(project, find->layer_id);
    qv_repair_set_spared(layer, find->time_s, find->n_spared == 0);
    g_autofree char *what = describe(self, find);
    g_autofree char *name = g_strdup_printf(find->n_spared ? _("Repair %s") : _("Spare %s"), what);
    qv_document_commit_as(self->document, project, (QvCommit){.name = name});
}

static void on_press(QvFindLane *self, double x, double y)
{
    Nearest nearest = find_at(self, x, y);
    if (nearest.best.layer_id && is_crowd(self, &nearest))
        qv_viewport_zoom(qv_canvas_viewport(self->canvas)->time, CROWD_ZOOM,
                         x / view_of(self).width);
    else
        toggle(self, &nearest.best);
}

static void on_motion(QvFindLane *self, double x, double y)
{
    Nearest nearest = find_at(self, x, y);
    gboolean crowds = nearest.best.layer_id && is_crowd(self, &nearest);
    self->pointer_x = x;
    aim(self, crowds ? (QvFindGroup){0} : nearest.best);
    gtk_widget_set_cursor_from_name(GTK_WIDGET(self), crowds                 ? "zoom-in"
                                                      : self->aimed.layer_id ? "pointer"
                                                                             : NULL);
}

static void on_leave(QvFindLane *self)
{
    aim(self, (QvFindGroup){0});
}

static gboolean on_scroll(QvFindLane *self, double dx, double dy, GtkEventControllerScroll *scroll)
{
    qv_viewport_scroll(qv_canvas_viewport(self->canvas), scroll, GRAPHENE_POINT_INIT(dx, dy),
                       GRAPHENE_POINT_INIT(self->pointer_x / view_of(self).width, 0.5));
    return GDK_EVENT_STOP;
}

static gboolean qv_find_lane_query_tooltip(GtkWidget *widget, int x, int y,
                                           G_GNUC_UNUSED gboolean by_keyboard, GtkTooltip *tooltip)
{
    QvFindLane *self = QV_FIND_LANE(widget);
    Nearest nearest = find_at(self, x, y);
    if (!nearest.best.layer_id)
        return FALSE;
    g_autofree char *what = describe(self, &nearest.best);
    g_autofree char *text =
        is_crowd(self, &nearest)
            ? g_strdup(_("Several finds. Click to zoom in."))
            : g_strdup_printf(nearest.best.n_spared ? _("Repair %s again") : _("Spare %s"), what);
    gtk_tooltip_set_text(tooltip, text);
    return TRUE;
}

/* The argument is −1 or 1. The view follows. */
static gboolean step(GtkWidget *widget, GVariant *argument, G_GNUC_UNUSED gpointer data)
{
    QvFindLane *self = QV_FIND_LANE(widget);
    QvView view = view_of(self);
    int direction = g_variant_get_int32(argument);
    double from_s = self->aimed.layer_id ? middle_s(&self->aimed)
                    : direction > 0      ? view.start_s
                                         : view.end_s;
    QvFindGroup find = find_nearest(self, -1, from_s, INFINITY, direction).best;
    if (!find.layer_id)
        return TRUE;
    aim(self, find);
    double x = qv_view_x(&view, middle_s(&find)) / view.width;
    if (x < 0 || x > 1)
        qv_viewport_pan(qv_canvas_viewport(self->canvas)->time, x - 0.5);
    g_autofree char *what = describe(self, &find);
    gtk_accessible_update_property(GTK_ACCESSIBLE(self), GTK_ACCESSIBLE_PROPERTY_DESCRIPTION, what,
                                   -1);
    return TRUE;
}

/* What is aimed at may have been spared since. */
static void toggle_aimed(QvFindLane *self)
{
    const QvLayer *layer = layer_of(self, &self->aimed);
    if (!layer)
        return;
    int row = qv_find_row(qv_document_project(self->document), layer);
    QvFindGroup find = find_nearest(self, row, middle_s(&self->aimed), 0, 0).best;
    toggle(self, &find);
}

/* Over the picture it has only its markers, and those only under the pointer tool. */
static gboolean qv_find_lane_contains(GtkWidget *widget, double x, double y)
{
    QvFindLane *self = QV_FIND_LANE(widget);
    return GTK_WIDGET_CLASS(qv_find_lane_parent_class)->contains(widget, x, y) &&
           (self->place == QV_FINDS_ON_LANE || (qv_canvas_tool(self->canvas) == &qv_pointer_tool &&
                                                find_at(self, x, y).best.layer_id));
}

static void draw_halo(QvFindLane *self, const QvView *view, GtkSnapshot *snapshot)
{
    const QvLayer *layer = layer_of(self, &self->aimed);
    int row = layer ? qv_find_row(qv_document_project(self->document), layer) : -1;
    double x = floor(qv_view_x(view, middle_s(&self->aimed))) + 0.5;
    if (row < 0 || x < 0 || x > view->width)
        return;
    const float size = QV_FIND_ROW_HEIGHT;
    GskRoundedRect halo;
    gsk_rounded_rect_init_from_rect(
        &halo, &GRAPHENE_RECT_INIT((float)x - size / 2, (float)row * size, size, size), size / 2);
    gtk_snapshot_push_rounded_clip(snapshot, &halo);
    gtk_snapshot_append_color(snapshot, &HALO, &halo.bounds);
    gtk_snapshot_pop(snapshot);
}

static void qv_find_lane_snapshot(GtkWidget *widget, GtkSnapshot *snapshot)
{
    QvFindLane *self = QV_FIND_LANE(widget);
    QvView view = view_of(self);
    if (!qv_view_equal(&view, &self->node_view)) {
        GtkSnapshot *finds = gtk_snapshot_new();
        qv_find_paint(self->document, self->place, &view, widget, finds);
        g_clear_pointer(&self->node, gsk_render_node_unref);
        self->node = gtk_snapshot_free_to_node(finds);
        self->node_view = view;
    }
    if (self->place == QV_FINDS_ON_LANE)
        gtk_snapshot_append_color(snapshot, &GROUND,
                                  &GRAPHENE_RECT_INIT(0, 0, (float)view.width, (float)view.height));
    draw_halo(self, &view, snapshot);
    if (self->node)
        gtk_snapshot_append_node(snapshot, self->node);
}

static void invalidate(QvFindLane *self)
{
    self->node_view.width = 0;
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

static void qv_find_lane_finalize(GObject *object)
{
    QvFindLane *self = QV_FIND_LANE(object);
    g_clear_pointer(&self->node, gsk_render_node_unref);
    g_object_unref(self->document);
    G_OBJECT_CLASS(qv_find_lane_parent_class)->finalize(object);
}

static void qv_find_lane_class_init(QvFindLaneClass *class)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = qv_find_lane_finalize;
    widget->snapshot = qv_find_lane_snapshot;
    widget->contains = qv_find_lane_contains;
    widget->query_tooltip = qv_find_lane_query_tooltip;
    gtk_widget_class_set_accessible_role(widget, GTK_ACCESSIBLE_ROLE_IMG);
    gtk_widget_class_set_activate_signal(
        widget, g_signal_new_class_handler(
                    "activate", QV_TYPE_FIND_LANE, G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION,
                    G_CALLBACK(toggle_aimed), NULL, NULL, NULL, G_TYPE_NONE, 0));
    gtk_widget_class_add_binding(widget, GDK_KEY_Left, 0, step, "i", -1);
    gtk_widget_class_add_binding(widget, GDK_KEY_Right, 0, step, "i", 1);
    gtk_widget_class_add_binding_signal(widget, GDK_KEY_Return, 0, "activate", NULL);
}

static gpointer add_controller(QvFindLane *self, gpointer controller)
{
    gtk_widget_add_controller(GTK_WIDGET(self), controller);
    return controller;
}

static void qv_find_lane_init(QvFindLane *self)
{
    g_object_set(self, "has-tooltip", TRUE, "overflow", GTK_OVERFLOW_HIDDEN, "focus-on-click",
                 FALSE, NULL);
    gtk_accessible_update_property(GTK_ACCESSIBLE(self), GTK_ACCESSIBLE_PROPERTY_LABEL, _("Finds"),
                                   -1);
    gpointer motion = add_controller(self, gtk_event_controller_motion_new());
    g_signal_connect_swapped(motion, "enter", G_CALLBACK(on_motion), self);
    g_signal_connect_swapped(motion, "motion", G_CALLBACK(on_motion), self);
    g_signal_connect_swapped(motion, "leave", G_CALLBACK(on_leave), self);
    g_signal_connect_swapped(add_controller(self, gtk_gesture_drag_new()), "drag-begin",
                             G_CALLBACK(on_press), self);
    g_signal_connect_swapped(add_controller(self, gtk_event_controller_scroll_new(
                                                      GTK_EVENT_CONTROLLER_SCROLL_BOTH_AXES)),
                             "scroll", G_CALLBACK(on_scroll), self);
}

GtkWidget *qv_find_lane_new(QvDocument *document, QvCanvas *canvas, QvFindPlace place)
{
    QvFindLane *self = g_object_new(QV_TYPE_FIND_LANE, "can-target", place != QV_FINDS_ON_WAVEFORM,
                                    "focusable", place == QV_FINDS_ON_LANE, NULL);
    self->document = g_object_ref(document);
    self->canvas = canvas;
    self->place = place;
    gtk_widget_add_css_class(GTK_WIDGET(self), "lane");
    qv_viewport_watch(qv_canvas_viewport(canvas)->time, G_CALLBACK(invalidate), self);
    g_signal_connect_object(document, "changed", G_CALLBACK(invalidate), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(qv_finds_of(document), "changed", G_CALLBACK(invalidate), self,
                            G_CONNECT_SWAPPED);
    return GTK_WIDGET(self);
}
