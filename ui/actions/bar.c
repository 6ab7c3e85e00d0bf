/* The bar beside the selection. */
#include "actions/actions-private.h"
#include "actions/floating.h"

#include <glib/gi18n.h>

#define SLIDER_PIXELS 220

typedef struct {
    const char *label, *tip, *name, *unit;
    double low, high, step;
    int digits;
} DialKind;

static const DialKind GAIN = {N_("Gain"),
                              N_("Make it louder or quieter (Shift+G)"),
                              N_("Gain in decibels"),
                              N_("dB"),
                              -60,
                              24,
                              1,
                              1};
static const DialKind PITCH = {N_("Pitch"),
                               N_("Move it up or down (Shift+P)"),
                               N_("Pitch in semitones"),
                               N_("semitones"),
                               -QV_MAX_SEMITONES,
                               QV_MAX_SEMITONES,
                               1,
                               2};

static gboolean find_anchor(gpointer data, int width, int height, graphene_rect_t *anchor)
{
    QvActions *self = data;
    if (self->dial_gesture) {
        *anchor = self->anchor;
        return TRUE;
    }
    if (self->is_drawing)
        return FALSE;
    if (self->area_is_stale) {
        g_autoptr(QvProject) excerpt = qv_actions_new_excerpt(self);
        self->area = excerpt ? qv_excerpt_area(excerpt) : QV_NO_BOX;
        self->area_is_stale = FALSE;
    }
    QvView view = qv_viewport_view(qv_canvas_viewport(self->editor->canvas), width, height);
    QvBox area = self->area;
    if (!qv_areas_meet(area, (QvBox){{view.start_s, view.end_s}, {view.low_hz, view.high_hz}}))
        return FALSE;
    float left = (float)qv_view_x(&view, MAX(area.time_s.low, view.start_s));
    float right = (float)qv_view_x(&view, MIN(area.time_s.high, view.end_s));
    float top = (float)qv_view_y(&view, MIN(area.freq_hz.high, view.high_hz));
    float bottom = (float)qv_view_y(&view, MAX(area.freq_hz.low, view.low_hz));
    *anchor = self->anchor = GRAPHENE_RECT_INIT(left, top, right - left, bottom - top);
    return TRUE;
}

static void update(GtkWidget *floating)
{
    QvEditor *editor = (QvEditor *)gtk_widget_get_ancestor(floating, QV_TYPE_EDITOR);
    if (!editor) /* it is closing */
        return;
    QvActions *self = qv_actions_of(editor);
    gtk_widget_set_visible(self->span_buttons, qv_actions_on_span(self));
    self->area_is_stale = TRUE;
    gtk_widget_queue_allocate(floating);
}

/* The bar keeps out of the way for as long as the first button is down on the picture. */
static gboolean on_canvas_event(QvActions *self, GdkEvent *event)
{
    GdkEventType type = gdk_event_get_event_type(event);
    gboolean is_drawing = self->is_drawing;
    if (type == GDK_BUTTON_PRESS || type == GDK_BUTTON_RELEASE)
        is_drawing =
            type == GDK_BUTTON_PRESS && gdk_button_event_get_button(event) == GDK_BUTTON_PRIMARY;
    else if (type == GDK_MOTION_NOTIFY && !(gdk_event_get_modifier_state(event) & GDK_BUTTON1_MASK))
        is_drawing = FALSE; /* a dialog or a grab took the release */
    if (is_drawing != self->is_drawing) {
        self->is_drawing = is_drawing;
        update(self->floating);
    }
    return GDK_EVENT_PROPAGATE;
}

/* The slider writes into the field, so this follows both, and each digit as it is typed. */
static void on_text(QvActions *self, GtkEditable *field)
{
    QvDial *dial = GTK_WIDGET(field) == self->gain.field ? &self->gain : &self->pitch;
    const char *text = gtk_editable_get_text(field);
    char *end = NULL;
    double amount = g_strtod(text, &end);
    if (!self->dial_gesture || end == text || *end || !isfinite(amount))
        return;
    amount = CLAMP(amount, gtk_adjustment_get_lower(dial->amount),
                   gtk_adjustment_get_upper(dial->amount));
    if (amount == dial->applied)
        return;
    dial->applied = amount;
    qv_actions_treat(self, dial == &self->gain ? QV_TREAT_GAIN : QV_TREAT_PITCH, amount,
                     self->dial_gesture);
}

/* All that is done while it is open is one undo step. */
static void on_dial_shown(QvActions *self, GtkPopover *popover)
{
    gboolean is_gain = popover == gtk_menu_button_get_popover(self->gain.button);
    QvDial *dial = is_gain ? &self->gain : &self->pitch;
    g_autoptr(QvProject) excerpt = qv_actions_new_excerpt(self);
    const QvLayer *layer = excerpt ? qv_project_layer(excerpt, 0) : NULL;
    self->dial_gesture = 0;
    if (layer)
        gtk_adjustment_set_value(dial->amount, is_gain ? layer->mix.gain_db : layer->semitones);
    dial->applied = gtk_adjustment_get_value(dial->amount);
    self->dial_gesture = qv_document_new_gesture(self->editor->document);
    gtk_widget_grab_focus(dial->field);
}

static void on_dial_closed(QvActions *self)
{
    self->dial_gesture = 0;
    update(self->floating);
    gtk_widget_grab_focus(GTK_WIDGET(self->editor->canvas));
}

static void on_typed(GtkSpinButton *field)
{
    gtk_spin_button_update(field);
    gtk_popover_popdown(GTK_POPOVER(gtk_widget_get_ancestor(GTK_WIDGET(field), GTK_TYPE_POPOVER)));
}

/* It opens to the side of the bar that is away from the selection. */
static void aim_popover(GtkMenuButton *button, gpointer data)
{
    QvActions *self = data;
    graphene_rect_t at;
    if (gtk_widget_compute_bounds(GTK_WIDGET(button), self->floating, &at))
        gtk_popover_set_position(gtk_menu_button_get_popover(button),
                                 at.origin.y < self->anchor.origin.y ? GTK_POS_TOP
                                                                     : GTK_POS_BOTTOM);
}

static gpointer named(gpointer widget, const char *name)
{
    gtk_accessible_update_property(widget, GTK_ACCESSIBLE_PROPERTY_LABEL, name, -1);
    return widget;
}

static GtkWidget *new_dial(QvActions *self, QvDial *dial, const DialKind *kind)
{
    dial->amount = gtk_adjustment_new(0, kind->low, kind->high, kind->step, 6 * kind->step, 0);
    GtkScale *slider = g_object_new(GTK_TYPE_SCALE, "adjustment", dial->amount, "round-digits", 0,
                                    "has-origin", FALSE, "width-request", SLIDER_PIXELS, NULL);
    gtk_scale_add_mark(slider, 0, GTK_POS_BOTTOM, NULL);
    dial->field = g_object_new(GTK_TYPE_SPIN_BUTTON, "adjustment", dial->amount, "digits",
                               kind->digits, "width-chars", 6, "valign", GTK_ALIGN_CENTER,
                               "tooltip-text", _(kind->name), NULL);
    GtkBox *row = g_object_new(GTK_TYPE_BOX, "spacing", 6, "margin-end", 6, NULL);
    gtk_box_append(row, named(dial->field, _(kind->name)));
    gtk_box_append(row, gtk_label_new(_(kind->unit)));
    gtk_box_append(row, named(slider, _(kind->name)));
    GtkWidget *popover = g_object_new(GTK_TYPE_POPOVER, "child", row, NULL);
    dial->button = g_object_new(GTK_TYPE_MENU_BUTTON, "child", gtk_label_new(_(kind->label)),
                                "popover", popover, "tooltip-text", _(kind->tip), "has-frame",
                                FALSE, "focus-on-click", FALSE, NULL);
    gtk_menu_button_set_create_popup_func(dial->button, aim_popover, self, NULL);
    g_signal_connect_swapped(dial->field, "changed", G_CALLBACK(on_text), self);
    g_signal_connect_swapped(popover, "show", G_CALLBACK(on_dial_shown), self);
    g_signal_connect_swapped(popover, "closed", G_CALLBACK(on_dial_closed), self);
    g_signal_connect_data(gtk_editable_get_delegate(GTK_EDITABLE(dial->field)), "activate",
                          G_CALLBACK(on_typed), dial->field, NULL,
                          G_CONNECT_SWAPPED | G_CONNECT_AFTER);
    return named(dial->button, _(kind->label));
}

static void open_dial(QvActions *self, const QvDial *dial)
{
    g_autoptr(QvProject) excerpt = qv_actions_new_excerpt_to_edit(self);
    if (excerpt && gtk_widget_get_mapped(GTK_WIDGET(dial->button)))
        gtk_menu_button_popup(dial->button);
    else if (excerpt)
        qv_editor_tell(self->editor, _("The selection is out of view. Z zooms to it."));
}

static void adjust_gain(QvEditor *editor)
{
    open_dial(qv_actions_of(editor), &qv_actions_of(editor)->gain);
}

static void adjust_pitch(QvEditor *editor)
{
    open_dial(qv_actions_of(editor), &qv_actions_of(editor)->pitch);
}

static GtkWidget *add_button(GtkWidget *box, const char *label, const char *action, const char *tip)
{
    GtkWidget *button =
        g_object_new(GTK_TYPE_BUTTON, "label", label, "action-name", action, "tooltip-text", tip,
                     "has-frame", FALSE, "focus-on-click", FALSE, NULL);
    gtk_box_append(GTK_BOX(box), button);
    return button;
}

static GtkWidget *new_bar(QvActions *self)
{
    GtkWidget *bar =
        g_object_new(GTK_TYPE_BOX, "accessible-role", GTK_ACCESSIBLE_ROLE_TOOLBAR, NULL);
    gtk_widget_add_css_class(bar, "selection-bar");
    add_button(bar, _("Listen"), "editor.listen", _("Play only the selection (Enter)"));
    add_button(bar, _("Remove"), "editor.remove-sound", _("Remove its sound (Delete)"));
    add_button(bar, _("Heal"), "editor.heal-selection",
               _("Replace it with what the sound around it predicts (J)"));
    gtk_box_append(GTK_BOX(bar), new_dial(self, &self->gain, &GAIN));
    gtk_box_append(GTK_BOX(bar), new_dial(self, &self->pitch, &PITCH));
    GtkWidget *span = self->span_buttons = g_object_new(GTK_TYPE_BOX, "visible", FALSE, NULL);
    gtk_box_append(GTK_BOX(span), gtk_separator_new(GTK_ORIENTATION_VERTICAL));
    add_button(span, _("Fade In"), "editor.fade-in", _("Rise from silence over the span (comma)"));
    add_button(span, _("Fade Out"), "editor.fade-out", _("Fall to silence over the span (period)"));
    gtk_box_append(GTK_BOX(bar), span);
    GtkWidget *more = add_button(bar, NULL, "editor.selection-menu", _("More for the selection"));
    gtk_button_set_icon_name(named(more, _("More for the selection")), "view-more-symbolic");
    return named(bar, _("Selection"));
}

void qv_actions_init_bar(QvActions *self)
{
    static const QvCommand COMMANDS[] = {
        {"adjust-gain", adjust_gain},
        {"adjust-pitch", adjust_pitch},
    };
    QvEditor *editor = self->editor;
    qv_editor_add_commands(editor, COMMANDS, G_N_ELEMENTS(COMMANDS));
    self->area_is_stale = TRUE;
    self->floating = qv_floating_new(new_bar(self), self->menu, find_anchor, self);
    gtk_grid_attach(editor->grid, self->floating, 1, 1, 1, 1);

    QvViewport *viewport = qv_canvas_viewport(editor->canvas);
    qv_viewport_watch(viewport->time, G_CALLBACK(gtk_widget_queue_allocate), self->floating);
    qv_viewport_watch(viewport->pitch, G_CALLBACK(gtk_widget_queue_allocate), self->floating);
    g_signal_connect_object(qv_selection_of(editor->document), "changed", G_CALLBACK(update),
                            self->floating, G_CONNECT_SWAPPED);
    g_signal_connect_object(editor->document, "changed", G_CALLBACK(update), self->floating,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(editor->time_ruler, "span-changed", G_CALLBACK(update), self->floating,
                            G_CONNECT_SWAPPED);
    GtkEventController *events = gtk_event_controller_legacy_new();
    gtk_event_controller_set_propagation_phase(events, GTK_PHASE_CAPTURE);
    g_signal_connect_swapped(events, "event", G_CALLBACK(on_canvas_event), self);
    gtk_widget_add_controller(GTK_WIDGET(editor->canvas), events);
}
