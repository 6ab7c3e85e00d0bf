/* The pointer on the canvas: tools, zoom and pan. */
#include "canvas/canvas-private.h"
#include "note-tool/note-tool.h"
#include "picture/axis.h"
#include "repair/repair-layer.h"
#include "select/pointer.h"

#include <glib/gi18n.h>

#define SILENCE_DB (-160) /* no level is read out below it */

static QvPoint pointer_point(QvCanvas *self)
{
    QvView view = qv_canvas_view(self);
    /* A drag may leave the window, but not the numbers that a project can hold. */
    double hz = qv_view_hz(&view, self->y);
    return (QvPoint){qv_view_time_s(&view, self->x), CLAMP(hz, 0.1, 1e6)};
}

static void read_out(QvCanvas *self)
{
    QvPoint at = pointer_point(self);
    QvView view = qv_canvas_view(self);
    int decimals = (int)CLAMP(ceil(-log10(qv_view_pixel_s(&view))), 3, 6); /* tells pixels apart */
    QvBackdrop *shown = self->showing == QV_SHOWING_RESULT
                            ? qv_result_picture_backdrop(self->result)
                            : self->backdrop;
    double level_db =
        shown ? qv_picture_level_at(qv_backdrop_picture(shown), at.time_s, at.hz) : -INFINITY;
    g_autofree char *level =
        level_db > SILENCE_DB ? g_strdup_printf("   %.0f dB", round(level_db) + 0.0) : g_strdup("");
    g_autofree char *text =
        g_strdup_printf("%s   %s   %s%s", qv_label_time(at.time_s, decimals).text,
                        qv_label_hz(at.hz).text, qv_label_pitch(at.hz).text, level);
    g_signal_emit_by_name(self, "readout", text);
}

static void move_pointer(QvCanvas *self, double x, double y)
{
    self->x = x;
    self->y = y;
    QvPoint point = pointer_point(self);
    if (!self->before)
        g_array_set_size(self->drag.points, 0);
    g_array_append_val(self->drag.points, point);
    read_out(self);
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

/* Stylus and mouse alike may report a position twice. */
static gboolean is_at(QvCanvas *self, double x, double y)
{
    return x == self->x && y == self->y;
}

static void on_motion(QvCanvas *self, double x, double y)
{
    if (self->before || qv_note_tool_is_pressed(self))
        return;
    move_pointer(self, x, y);
    if (self->tool == &qv_notes_tool)
        qv_note_tool_hover(self);
    if (self->tool == &qv_pointer_tool)
        qv_pointer_hover(self, (QvPixel){x, y});
}

static void on_leave(QvCanvas *self)
{
    if (!self->before)
        g_array_set_size(self->drag.points, 0);
    if (self->tool == &qv_notes_tool)
        qv_note_tool_hover(self);
    g_signal_emit_by_name(self, "readout", "");
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

/* Takes `project`. The layer that was painted on is selected, since it may be a new one. */
static gboolean commit(QvCanvas *self, QvProject *project)
{
    if (!qv_document_commit(self->document, project, self->gesture))
        return FALSE;
    if (!self->tool->makes_layer)
        qv_document_select(self->document, self->drag.layer);
    return TRUE;
}

/* Each move commits the drag so far, so that it is seen and heard while it is made. */
static void apply_tool(QvCanvas *self, GtkEventController *controller)
{
    GdkModifierType modifiers = gtk_event_controller_get_current_event_state(controller);
    self->drag.shift = (modifiers & GDK_SHIFT_MASK) != 0;
    self->drag.control = (modifiers & GDK_CONTROL_MASK) != 0;
    self->drag.view = qv_canvas_view(self);
    if (self->tool == &qv_pointer_tool) {
        qv_pointer_drag(self, (QvPixel){self->x, self->y}, self->drag.shift);
        return;
    }
    g_autoptr(QvProject) project = qv_project_copy(self->before);
    self->applying = TRUE;
    if (self->tool->apply && self->tool->apply(&self->drag, project))
        commit(self, g_steal_pointer(&project));
    self->applying = FALSE;
}

/* A stylus gives a pressure with each point; a mouse gives none. */
static void note_pressure(QvCanvas *self, GtkEventController *gesture)
{
    GdkEvent *event = gtk_event_controller_get_current_event(gesture);
    double pressure = 0;
    if (event && gdk_event_get_device_tool(event) &&
        gdk_event_get_axis(event, GDK_AXIS_PRESSURE, &pressure))
        g_array_append_vals(self->drag.pressures,
                            &(double){round(CLAMP(pressure, 0, 1) * 1000) / 1000}, 1);
}

/* GTK gives one event a frame, with the positions that it stands for as its history. Without them
 * a quick curve would be a few straight lines. */
static void add_backlog(QvCanvas *self, GtkEventController *gesture, double x, double y)
{
    GdkEvent *event = gtk_event_controller_get_current_event(gesture);
    double event_x = 0, event_y = 0;
    if (!event || gdk_event_get_event_type(event) != GDK_MOTION_NOTIFY ||
        !gdk_event_get_position(event, &event_x, &event_y))
        return;
    guint n_earlier = 0;
    g_autofree GdkTimeCoord *earlier = gdk_event_get_history(event, &n_earlier);
    for (guint i = 0; i < n_earlier; i++) {
        if (!(earlier[i].flags & GDK_AXIS_FLAG_X) || !(earlier[i].flags & GDK_AXIS_FLAG_Y))
            continue;
        move_pointer(self, x + earlier[i].axes[GDK_AXIS_X] - event_x,
                     y + earlier[i].axes[GDK_AXIS_Y] - event_y);
        note_pressure(self, gesture);
        if (self->drag.pressures->len > 0 && earlier[i].flags & GDK_AXIS_FLAG_PRESSURE)
            g_array_index(self->drag.pressures, double, self->drag.pressures->len - 1) =
                CLAMP(earlier[i].axes[GDK_AXIS_PRESSURE], 0, 1);
    }
}

/* Why the tool cannot work on the selected layer, or NULL if it can. */
static const char *refusal(QvCanvas *self)
{
    const QvLayer *layer = qv_document_selected_layer(self->document);
    if (self->tool->makes_layer || self->tool == &qv_pointer_tool)
        return NULL;
    if (!layer)
        return _("The remainder is what no layer takes. Select or add a layer to paint on.");
    if (layer->locked && (!layer->has_notes || self->tool == &qv_move_tool))
        return _("This layer is locked");
    return self->tool->refusal ? self->tool->refusal(layer) : NULL;
}

/* Would a mark on it be seen, and change no sound? */
static gboolean is_plain(const QvLayer *layer)
{
    return qv_layer_is_selectable(layer) && !layer->has_notes && !layer->heal &&
           !qv_layer_find_repair(layer) && !layer->copy && !layer->mix.mute && !layer->mix.solo &&
           layer->mix.gain_db == 0 && layer->semitones == 0 && layer->shift_s == 0;
}

/* A layer of notes takes no marks. They go to the top plain layer, which is made if need be. */
static int layer_to_paint(QvCanvas *self, QvProject *project)
{
    const QvLayer *layer = qv_document_selected_layer(self->document);
    int selected = qv_document_selected(self->document);
    if (!layer || !layer->has_notes || self->tool->makes_layer || self->tool == &qv_pointer_tool)
        return selected;
    for (int l = 0; l < qv_project_n_layers(project); l++)
        if (is_plain(qv_project_layer(project, l)))
            return l;
    qv_project_insert_auto_layer(project, selected, NULL);
    return selected;
}

static void on_drag_begin(QvCanvas *self, double x, double y, GtkEventController *gesture)
{
    gtk_widget_grab_focus(GTK_WIDGET(self));
    GdkModifierType modifiers = gtk_event_controller_get_current_event_state(gesture);
    if (self->tool == &qv_notes_tool) {
        on_motion(self, x, y);
        qv_note_tool_press(self, modifiers);
        return;
    }
    if (refusal(self)) {
        g_signal_emit_by_name(self, "message", refusal(self));
        return;
    }
    if (self->tool == &qv_pointer_tool)
        qv_pointer_press(self, (QvPixel){x, y}, (modifiers & GDK_SHIFT_MASK) != 0);
    else if (self->tool != &qv_move_tool)
        qv_selection_set(qv_selection_of(self->document), NULL, 0);
    g_array_set_size(self->drag.pressures, 0);
    note_pressure(self, gesture);
    move_pointer(self, x, y);
    self->before = qv_document_copy(self->document);
    self->gesture = qv_document_new_gesture(self->document);
    self->drag.layer = layer_to_paint(self, self->before);
    apply_tool(self, gesture);
}

static void on_drag_update(QvCanvas *self, double dx, double dy, GtkGestureDrag *gesture)
{
    double x = 0, y = 0;
    if (!gtk_gesture_drag_get_start_point(gesture, &x, &y) || is_at(self, x + dx, y + dy))
        return;
    if (qv_note_tool_is_pressed(self)) {
        move_pointer(self, x + dx, y + dy);
        qv_note_tool_drag(
            self, gtk_event_controller_get_current_event_state(GTK_EVENT_CONTROLLER(gesture)));
    }
    if (!self->before)
        return;
    add_backlog(self, GTK_EVENT_CONTROLLER(gesture), x + dx, y + dy);
    move_pointer(self, x + dx, y + dy);
    note_pressure(self, GTK_EVENT_CONTROLLER(gesture));
    apply_tool(self, GTK_EVENT_CONTROLLER(gesture));
}

/* It may have been meant as a mark to act on. */
static void tell_if_confined(QvCanvas *self, const QvLayer *was, const QvLayer *now)
{
    if (!qv_layer_is_repair(was) || qv_repair_is_confined(was) || !qv_repair_is_confined(now))
        return;
    g_signal_emit_by_name(
        self, "message",
        _("The repair now acts only there. To mark a sound, select another layer."));
}

/* What a tool has drawn or picked is ready to be acted on. An eraser's stroke has no sound, and
 * on a repair a shape has had its effect. */
static void select_new_marks(QvCanvas *self, const QvProject *before)
{
    const QvLayer *layer = qv_document_selected_layer(self->document);
    int index = layer ? qv_project_find_layer(before, layer->id) : -1;
    if (index < 0)
        return;
    if (qv_layer_is_repair(layer)) {
        tell_if_confined(self, qv_project_layer(before, index), layer);
        return;
    }
    g_autoptr(GArray) added = qv_placed_marks_new();
    for (guint i = qv_project_layer(before, index)->marks->len; i < layer->marks->len; i++) {
        QvPlacedMark placed = {layer->id, layer->marks->pdata[i]};
        if (placed.mark->mode == QV_MODE_ADD)
            g_array_append_val(added, placed);
    }
    qv_selection_set(qv_selection_of(self->document), (QvPlacedMark *)added->data, added->len);
}

static int first_changed_layer(const QvProject *before, const QvProject *after)
{
    int index = 0;
    while (index < qv_project_n_layers(before) &&
           qv_project_layer(before, index)->marks == qv_project_layer(after, index)->marks)
        index++;
    return index;
}

static void finish_tool(QvCanvas *self)
{
    g_autoptr(QvProject) project = g_steal_pointer(&self->before);
    g_autoptr(GError) error = NULL;
    if (!self->tool->finish(&self->drag, project, &error)) {
        g_signal_emit_by_name(self, "message", error->message);
        return;
    }
    int made = first_changed_layer(qv_document_project(self->document), project);
    if (commit(self, g_steal_pointer(&project)) && self->tool->makes_layer)
        qv_document_select(self->document, made);
}

static void on_drag_end(QvCanvas *self)
{
    if (qv_note_tool_is_pressed(self))
        qv_note_tool_release(self);
    g_autoptr(QvProject) before = self->before ? qv_project_copy(self->before) : NULL;
    if (before && self->tool->finish)
        finish_tool(self);
    g_clear_pointer(&self->before, qv_project_free);
    if (before && self->tool == &qv_pointer_tool)
        qv_pointer_release(self);
    else if (before && self->tool != &qv_move_tool)
        select_new_marks(self, before);
    on_motion(self, self->x, self->y);
}

static void on_pan_begin(QvCanvas *self)
{
    self->pan_x = self->pan_y = 0;
    self->pinched = 1;
}

static void on_pan(QvCanvas *self, double dx, double dy)
{
    QvView view = qv_canvas_view(self);
    qv_viewport_pan(self->viewport.time, (self->pan_x - dx) / view.width);
    qv_viewport_pan(self->viewport.pitch, (self->pan_y - dy) / view.height);
    self->pan_x = dx;
    self->pan_y = dy;
}

static void on_right_release(QvCanvas *self, double dx, double dy, GtkGestureDrag *gesture)
{
    QvPixel at = {0, 0};
    if (self->before || qv_note_tool_is_pressed(self) || hypot(dx, dy) > QV_CLICK_PIXELS ||
        !gtk_gesture_drag_get_start_point(gesture, &at.x, &at.y))
        return;
    if (self->tool == &qv_notes_tool)
        qv_note_tool_aim(self, at);
    else
        qv_pointer_aim(self, at);
}

static void on_pinch(QvCanvas *self, double scale, GtkGesture *gesture)
{
    QvView view = qv_canvas_view(self);
    double x = self->x, y = self->y;
    gtk_gesture_get_bounding_box_center(gesture, &x, &y);
    qv_viewport_zoom(self->viewport.time, scale / self->pinched, x / view.width);
    qv_viewport_zoom(self->viewport.pitch, scale / self->pinched, y / view.height);
    self->pinched = scale;
}

static gboolean on_scroll(QvCanvas *self, double dx, double dy, GtkEventControllerScroll *scroll)
{
    QvView view = qv_canvas_view(self);
    qv_viewport_scroll(&self->viewport, scroll, GRAPHENE_POINT_INIT(dx, dy),
                       GRAPHENE_POINT_INIT(self->x / view.width, self->y / view.height));
    on_motion(self, self->x, self->y);
    return GDK_EVENT_STOP;
}

static gpointer add_controller(QvCanvas *self, gpointer controller)
{
    gtk_widget_add_controller(GTK_WIDGET(self), controller);
    return controller;
}

void qv_canvas_init_input(QvCanvas *self)
{
    gpointer motion = add_controller(self, gtk_event_controller_motion_new());
    g_signal_connect_swapped(motion, "motion", G_CALLBACK(on_motion), self);
    g_signal_connect_swapped(motion, "leave", G_CALLBACK(on_leave), self);

    gpointer drag = add_controller(self, gtk_gesture_drag_new());
    g_signal_connect_swapped(drag, "drag-begin", G_CALLBACK(on_drag_begin), self);
    g_signal_connect_swapped(drag, "drag-update", G_CALLBACK(on_drag_update), self);
    g_signal_connect_swapped(drag, "drag-end", G_CALLBACK(on_drag_end), self);

    for (guint button = GDK_BUTTON_MIDDLE; button <= GDK_BUTTON_SECONDARY; button++) {
        gpointer pan = add_controller(self, gtk_gesture_drag_new());
        gtk_gesture_single_set_button(pan, button);
        g_signal_connect_swapped(pan, "drag-begin", G_CALLBACK(on_pan_begin), self);
        g_signal_connect_swapped(pan, "drag-update", G_CALLBACK(on_pan), self);
        if (button == GDK_BUTTON_SECONDARY) {
            /* Early, so that the mark is selected by the time that its menu opens. */
            gtk_event_controller_set_propagation_phase(pan, GTK_PHASE_CAPTURE);
            g_signal_connect_swapped(pan, "drag-end", G_CALLBACK(on_right_release), self);
        }
    }

    gpointer pinch = add_controller(self, gtk_gesture_zoom_new());
    g_signal_connect_swapped(pinch, "begin", G_CALLBACK(on_pan_begin), self);
    g_signal_connect_swapped(pinch, "scale-changed", G_CALLBACK(on_pinch), self);

    gpointer scroll = add_controller(
        self, gtk_event_controller_scroll_new(GTK_EVENT_CONTROLLER_SCROLL_BOTH_AXES));
    g_signal_connect_swapped(scroll, "scroll", G_CALLBACK(on_scroll), self);
}
