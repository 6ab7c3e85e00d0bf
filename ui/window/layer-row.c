#include "window/layer-row.h"

#include "picture/colour-map.h"
#include "repair/repair-controls.h"
#include "repair/repair-layer.h"
#include "step-name.h"
#include "window/cut-label.h"

#include <glib/gi18n.h>

/* Changes to one control that follow each other this closely are one undo step. */
#define GESTURE_GAP_US 700000
#define SWATCH_RADIUS 6.0 /* in pixels */

struct _QvLayerRow {
    GtkListBoxRow parent;
    QvDocument *document; /* outlives the row */
    GtkDrawingArea *swatch;
    gint64 swatch_look; /* another whenever it must be drawn again */
    GtkLabel *name, *summary;
    GtkToggleButton *mute, *solo, *hidden, *locked;
    GtkAdjustment *gain, *typed_gain; /* the slider has the useful range, and the field all of it */
    GtkWidget *gain_field;
    GtkAdjustment *semitones, *shift, *balance;
    GtkCheckButton *copy, *replace, *keep_formants, *heal;
    GtkSwitch *repairing; /* in place of `mute` */
    QvRepairControls *repair_controls;
    GtkWidget *details, *layer_controls, *gain_control, *balance_control;
    gboolean refreshing, held;
    gpointer last_control;
    gint64 last_change_us;
    guint gesture;
};

G_DEFINE_FINAL_TYPE(QvLayerRow, qv_layer_row, GTK_TYPE_LIST_BOX_ROW)

static int stem_of(QvLayerRow *self)
{
    return gtk_list_box_row_get_index(GTK_LIST_BOX_ROW(self));
}

static QvLayer *layer_in(QvLayerRow *self, const QvProject *project)
{
    return stem_of(self) < qv_project_n_layers(project) ? qv_project_layer(project, stem_of(self))
                                                        : NULL;
}

static guint gesture_for(QvLayerRow *self, gpointer control)
{
    gint64 now_us = g_get_monotonic_time();
    gboolean goes_on = self->held || now_us - self->last_change_us < GESTURE_GAP_US;
    if (control != self->last_control || !GTK_IS_ADJUSTMENT(control) || !goes_on)
        self->gesture = qv_document_new_gesture(self->document);
    self->last_control = control;
    self->last_change_us = now_us;
    return self->gesture;
}

/* A press or release anywhere in the row ends a gesture, and a drag holds one open. */
static gboolean on_event(QvLayerRow *self, GdkEvent *event)
{
    GdkEventType type = gdk_event_get_event_type(event);
    if (type == GDK_BUTTON_PRESS || type == GDK_BUTTON_RELEASE) {
        self->held = type == GDK_BUTTON_PRESS;
        if (self->held)
            self->last_control = NULL;
    }
    return GDK_EVENT_PROPAGATE;
}

static void on_control(QvLayerRow *self, gpointer control)
{
    if (self->refreshing)
        return;
    QvProject *project = qv_document_copy(self->document);
    QvMix *mix = qv_project_mix(project, stem_of(self));
    QvLayer *layer = layer_in(self, project);
    mix->mute = gtk_toggle_button_get_active(self->mute);
    mix->solo = gtk_toggle_button_get_active(self->solo);
    if (control == self->gain || control == self->typed_gain)
        mix->gain_db = round(gtk_adjustment_get_value(control) * 10) / 10 + 0.0;
    if (layer && control == self->semitones)
        layer->semitones = gtk_adjustment_get_value(self->semitones);
    if (layer && control == self->shift)
        layer->shift_s = gtk_adjustment_get_value(self->shift);
    if (layer && control == self->balance)
        qv_layer_set_balance(layer, round(gtk_adjustment_get_value(self->balance) * 100) / 100);
    if (layer && control == self->heal)
        layer->mix.mute = FALSE;
    if (layer) {
        layer->heal = gtk_check_button_get_active(self->heal);
        layer->hidden = gtk_toggle_button_get_active(self->hidden);
        layer->locked = gtk_toggle_button_get_active(self->locked);
        layer->copy = gtk_check_button_get_active(self->copy);
        layer->replace = gtk_check_button_get_active(self->replace);
        layer->keep_formants = gtk_check_button_get_active(self->keep_formants);
    }
    qv_document_commit(self->document, project, gesture_for(self, control));
}

static void on_switch(QvLayerRow *self)
{
    if (self->refreshing)
        return;
    QvProject *project = qv_document_copy(self->document);
    qv_repair_switch(layer_in(self, project), gtk_switch_get_active(self->repairing));
    qv_document_commit(self->document, project, gesture_for(self, self->repairing));
}

/* Its sliders move in steps, between which nothing changes. */
static void on_repair_control(QvLayerRow *self, gpointer control)
{
    if (self->refreshing)
        return;
    g_autoptr(QvProject) project = qv_document_copy(self->document);
    if (qv_repair_controls_apply(self->repair_controls, control, layer_in(self, project)))
        qv_document_commit(self->document, g_steal_pointer(&project), gesture_for(self, control));
}

/* The sign of first aid, an arm at a time. */
static void trace_cross(cairo_t *cr, double x, double y)
{
    double half_arm = SWATCH_RADIUS / 3 + 0.5, reach = SWATCH_RADIUS + 0.5;
    cairo_translate(cr, x, y);
    for (int arm = 0; arm < 4; arm++) {
        cairo_line_to(cr, half_arm, -half_arm);
        cairo_line_to(cr, reach, -half_arm);
        cairo_line_to(cr, reach, half_arm);
        cairo_rotate(cr, G_PI / 2);
    }
    cairo_close_path(cr);
}

/* A note's head and stem. */
static void trace_note(cairo_t *cr, double x, double y)
{
    double radius = 0.6 * SWATCH_RADIUS, stem = radius / 2;
    cairo_translate(cr, x, y + radius);
    cairo_arc(cr, 0, 0, radius, 0, 1.7 * G_PI);
    cairo_line_to(cr, radius - stem, -3 * radius);
    cairo_line_to(cr, radius, -3 * radius);
    cairo_close_path(cr);
}

static gboolean mends(const QvLayer *layer)
{
    return layer->heal || qv_layer_find_repair(layer);
}

static void draw_swatch(G_GNUC_UNUSED GtkDrawingArea *area, cairo_t *cr, int width, int height,
                        gpointer data)
{
    QvLayerRow *self = data;
    const QvLayer *layer = layer_in(self, qv_document_project(self->document));
    if (layer && mends(layer))
        trace_cross(cr, width / 2.0, height / 2.0);
    else if (layer && layer->has_notes)
        trace_note(cr, width / 2.0, height / 2.0);
    else
        cairo_arc(cr, width / 2.0, height / 2.0, SWATCH_RADIUS, 0, 2 * G_PI);
    if (layer) {
        QvRgb rgb = qv_colour_unpack(layer->colour);
        cairo_set_source_rgb(cr, rgb.red, rgb.green, rgb.blue);
        cairo_fill_preserve(cr);
    }
    cairo_set_source_rgba(cr, 0.5, 0.5, 0.5, 0.7);
    cairo_set_line_width(cr, 1);
    cairo_stroke(cr);
}

static char *summary_of(const QvMix *mix, const QvLayer *layer)
{
    if (layer && layer->heal)
        return g_strdup(_("heals"));
    GString *text = g_string_new(NULL);
    if (layer && layer->has_notes && mix->gain_db == 0)
        g_string_append_printf(text, ngettext("%u note", "%u notes", layer->marks->len),
                               layer->marks->len);
    if (mix->gain_db != 0)
        g_string_append_printf(text, _("%s dB "), qv_label_signed(mix->gain_db).text);
    if (layer && layer->semitones != 0)
        g_string_append_printf(text, _(" %s st"), qv_label_signed(layer->semitones).text);
    if (layer && layer->shift_s != 0)
        g_string_append_printf(text, _(" %s s"), qv_label_signed(layer->shift_s).text);
    return g_strstrip(g_string_free(text, FALSE));
}

/* The icon and the tooltip tell how things are now. */
static void show_state(GtkToggleButton *button, const char *icon, const char *tooltip)
{
    if (g_strcmp0(gtk_button_get_icon_name(GTK_BUTTON(button)), icon) == 0)
        return;
    gtk_button_set_icon_name(GTK_BUTTON(button), icon);
    gtk_widget_set_tooltip_text(GTK_WIDGET(button), tooltip);
}

static void show_flags(QvLayerRow *self, const QvLayer *layer, gboolean selected)
{
    gboolean hidden = layer && layer->hidden, locked = layer && layer->locked;
    gtk_toggle_button_set_active(self->hidden, hidden);
    gtk_toggle_button_set_active(self->locked, locked);
    gtk_widget_set_visible(GTK_WIDGET(self->hidden), hidden || (layer && selected));
    gtk_widget_set_visible(GTK_WIDGET(self->locked), locked || (layer && selected));
    if (hidden)
        show_state(self->hidden, "view-conceal-symbolic", _("Hidden. Click to show (O)"));
    else
        show_state(self->hidden, "view-reveal-symbolic", _("Shown. Click to hide (O)"));
    if (locked)
        show_state(self->locked, "changes-prevent-symbolic", _("Locked. Click to unlock (K)"));
    else
        show_state(self->locked, "changes-allow-symbolic", _("Unlocked. Click to lock (K)"));
}

/* An option that is off takes room only while it would do something. */
static void show_option(GtkCheckButton *button, gboolean is_on, gboolean matters)
{
    gtk_check_button_set_active(button, is_on);
    gtk_widget_set_visible(GTK_WIDGET(button), is_on || matters);
}

static void show_move_options(QvLayerRow *self, const QvLayer *layer)
{
    gboolean is_transposed = layer && layer->semitones != 0;
    gboolean is_moved = is_transposed || (layer && layer->shift_s != 0);
    show_option(self->copy, layer && layer->copy, is_moved);
    show_option(self->replace, layer && layer->replace, is_moved);
    show_option(self->keep_formants, layer && layer->keep_formants, is_transposed);
}

/* Every row is refreshed at each move of a drag, so what has not changed is not drawn again. */
static void show_heading(QvLayerRow *self, const QvLayer *layer, const char *summary)
{
    const char *name = layer ? layer->name : _("Remainder");
    if (!g_str_equal(gtk_label_get_text(self->name), name)) {
        gtk_label_set_text(self->name, name);
        gtk_accessible_update_property(GTK_ACCESSIBLE(self), GTK_ACCESSIBLE_PROPERTY_LABEL, name,
                                       -1);
    }
    if (!g_str_equal(gtk_label_get_text(self->summary), summary))
        gtk_label_set_text(self->summary, summary);
    gint64 swatch_look =
        layer ? 3 * (gint64)layer->colour + (layer->has_notes ? 2 : mends(layer)) : -1;
    if (swatch_look != self->swatch_look)
        gtk_widget_queue_draw(GTK_WIDGET(self->swatch));
    self->swatch_look = swatch_look;
}

static void show_repair(QvLayerRow *self, const QvLayer *layer, gboolean selected)
{
    gboolean repairs = layer && qv_layer_find_repair(layer);
    gboolean has_switch = layer && qv_layer_is_repair(layer);
    gtk_widget_set_visible(GTK_WIDGET(self->repair_controls), repairs);
    if (has_switch != gtk_widget_get_visible(GTK_WIDGET(self->repairing))) {
        gtk_widget_set_visible(GTK_WIDGET(self->repairing), has_switch);
        gtk_widget_set_visible(GTK_WIDGET(self->mute), !has_switch);
        gtk_widget_set_tooltip_text(GTK_WIDGET(self->solo),
                                    has_switch ? _("Solo: hear what it removes (S)")
                                               : _("Solo (S)"));
    }
    if (has_switch)
        gtk_switch_set_active(self->repairing, qv_repair_is_on(layer));
    if (repairs && selected)
        qv_repair_controls_show(self->repair_controls, self->document, layer);
}

/* A repair goes on working while another layer is soloed. */
static gboolean is_idle(const QvProject *project, const QvLayer *layer, int stem)
{
    if (layer && qv_layer_is_repair(layer))
        return !qv_repair_is_on(layer);
    return qv_project_stem_gain(project, stem) == 0;
}

void qv_layer_row_refresh(QvLayerRow *self)
{
    const QvProject *project = qv_document_project(self->document);
    const QvLayer *layer = layer_in(self, project);
    const QvMix *mix = layer ? &layer->mix : &project->remainder;
    gboolean selected = stem_of(self) == qv_document_selected(self->document);
    gboolean repairs = layer && qv_layer_find_repair(layer);
    g_autofree char *summary =
        repairs ? qv_repair_summarise(self->document, layer) : summary_of(mix, layer);
    self->refreshing = TRUE;
    show_heading(self, layer, selected ? "" : summary);
    if (is_idle(project, layer, stem_of(self)))
        gtk_widget_add_css_class(GTK_WIDGET(self), "silent");
    else
        gtk_widget_remove_css_class(GTK_WIDGET(self), "silent");
    gtk_toggle_button_set_active(self->mute, mix->mute);
    gtk_toggle_button_set_active(self->solo, mix->solo);
    gtk_adjustment_set_value(self->gain, mix->gain_db);
    gtk_adjustment_set_value(self->typed_gain, mix->gain_db);
    gtk_adjustment_set_value(self->semitones, layer ? layer->semitones : 0);
    gtk_adjustment_set_value(self->shift, layer ? layer->shift_s : 0);
    show_move_options(self, layer);
    show_flags(self, layer, selected);
    show_repair(self, layer, selected);
    gboolean heals = layer && layer->heal, has_mask = layer && !layer->has_notes && !repairs;
    const QvMark *split = layer && !heals ? qv_layer_find_split(layer) : NULL;
    gtk_adjustment_set_value(self->balance, split ? split->balance : 0);
    gtk_check_button_set_active(self->heal, heals);
    gtk_widget_set_visible(self->balance_control, split != NULL);
    gtk_widget_set_visible(self->gain_control,
                           !heals && !(repairs && qv_repair_controls_have_gain(layer)));
    gtk_widget_set_visible(self->layer_controls, has_mask && !heals);
    gtk_widget_set_visible(GTK_WIDGET(self->heal), has_mask && (heals || !qv_layer_listens(layer)));
    gtk_widget_set_visible(self->details, selected);
    self->refreshing = FALSE;
}

static GdkContentProvider *on_drag_prepare(QvLayerRow *self, G_GNUC_UNUSED double x,
                                           G_GNUC_UNUSED double y, GtkDragSource *source)
{
    if (!layer_in(self, qv_document_project(self->document)))
        return NULL;
    g_autoptr(GdkPaintable) icon =
        gtk_widget_paintable_new(gtk_widget_get_parent(GTK_WIDGET(self->name)));
    gtk_drag_source_set_icon(source, icon, 0, 0);
    return gdk_content_provider_new_typed(QV_TYPE_LAYER_ROW, self);
}

static gboolean on_drop(QvLayerRow *self, const GValue *value)
{
    QvLayerRow *dragged = g_value_get_object(value);
    int to = MIN(stem_of(self), qv_project_n_layers(qv_document_project(self->document)) - 1);
    if (dragged->document != self->document || stem_of(dragged) == to)
        return FALSE;
    QvProject *project = qv_document_copy(self->document);
    qv_project_move_layer(project, stem_of(dragged), to);
    qv_document_commit(self->document, project, 0);
    return TRUE;
}

static void on_name_pressed(QvLayerRow *self, int n_presses)
{
    if (n_presses == 2)
        gtk_widget_activate_action(GTK_WIDGET(self), "editor.layer-properties", NULL);
}

/* The name is the handle, so that the sliders keep their drags. */
static void make_draggable(QvLayerRow *self)
{
    GtkDragSource *source = gtk_drag_source_new();
    gtk_drag_source_set_actions(source, GDK_ACTION_MOVE);
    g_signal_connect_swapped(source, "prepare", G_CALLBACK(on_drag_prepare), self);
    gtk_widget_add_controller(GTK_WIDGET(self->name), GTK_EVENT_CONTROLLER(source));
    GtkDropTarget *target = gtk_drop_target_new(QV_TYPE_LAYER_ROW, GDK_ACTION_MOVE);
    g_signal_connect_swapped(target, "drop", G_CALLBACK(on_drop), self);
    gtk_widget_add_controller(GTK_WIDGET(self), GTK_EVENT_CONTROLLER(target));
    GtkGesture *click = gtk_gesture_click_new();
    g_signal_connect_swapped(click, "pressed", G_CALLBACK(on_name_pressed), self);
    gtk_widget_add_controller(GTK_WIDGET(self->name), GTK_EVENT_CONTROLLER(click));
}

static void qv_layer_row_class_init(QvLayerRowClass *class)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(class);
    g_type_ensure(QV_TYPE_REPAIR_CONTROLS);
    gtk_widget_class_set_template_from_resource(widget, "/app/qanvas/Qanvas/layer-row.ui");
    gtk_widget_class_bind_template_child(widget, QvLayerRow, swatch);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, name);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, summary);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, mute);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, solo);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, hidden);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, locked);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, gain);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, typed_gain);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, gain_field);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, semitones);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, shift);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, copy);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, replace);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, keep_formants);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, details);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, layer_controls);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, heal);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, balance);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, gain_control);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, balance_control);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, repairing);
    gtk_widget_class_bind_template_child(widget, QvLayerRow, repair_controls);
    gtk_widget_class_bind_template_callback(widget, on_control);
    gtk_widget_class_bind_template_callback(widget, on_switch);
    gtk_widget_class_bind_template_callback(widget, on_repair_control);
}

static void qv_layer_row_init(QvLayerRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    make_draggable(self);
    qv_tell_whole_text(self->name);
    qv_tell_whole_text(self->summary);
    /* The slider beside the field does the work of its − and +, and needs their room. */
    for (GtkWidget *part = gtk_widget_get_first_child(self->gain_field); part;
         part = gtk_widget_get_next_sibling(part))
        if (GTK_IS_BUTTON(part))
            gtk_widget_set_visible(part, FALSE);
    gtk_drawing_area_set_draw_func(self->swatch, draw_swatch, self, NULL);
    GtkEventController *events = gtk_event_controller_legacy_new();
    gtk_event_controller_set_propagation_phase(events, GTK_PHASE_CAPTURE);
    g_signal_connect_swapped(events, "event", G_CALLBACK(on_event), self);
    gtk_widget_add_controller(GTK_WIDGET(self), events);
}

GtkWidget *qv_layer_row_new(QvDocument *document)
{
    QvLayerRow *self = g_object_new(QV_TYPE_LAYER_ROW, NULL);
    self->document = document;
    return GTK_WIDGET(self);
}
