/* The bar beside the selection. */
#include "actions/actions-private.h"
#include "actions/floating.h"

#include <glib/gi18n.h>

#define SLIDER_PIXELS 220
/* Beside a note the bar would hide the rest of the chord, so it takes this much of the picture's
 * top, unless the selected notes are there. */
#define NOTE_BAR_PIXELS 70

#define MAX_CURVE_PERCENT 200

static const struct {
    const char *label, *tip, *name, *unit;
    double low, high, step, usual;
    int digits;
} DIALS[QV_N_DIALS] = {
    [QV_DIAL_GAIN] = {N_("Gain"), N_("Make it louder or quieter (Shift+G)"), N_("Gain in decibels"),
                      N_("dB"), -60, 24, 1, 0, 1},
    [QV_DIAL_PITCH] = {N_("Pitch"), N_("Move it up or down (Shift+P)"), N_("Pitch in semitones"),
                       N_("semitones"), -QV_MAX_SEMITONES, QV_MAX_SEMITONES, 1, 0, 2},
    [QV_DIAL_TUNE] = {N_("Tune"),
                      N_("Correct the tuning, all or part of the way to the scale (Shift+T)"),
                      N_("Correction in percent"), "%", 0, 100, 5, 100, 0},
    [QV_DIAL_VIBRATO] = {N_("Vibrato"),
                         N_("Make the quick wavering of its pitch smaller or larger (Shift+V)"),
                         N_("Vibrato in percent"), "%", 0, MAX_CURVE_PERCENT, 5, 100, 0},
    [QV_DIAL_DRIFT] = {N_("Drift"),
                       N_("Make the slow wandering of its pitch smaller or larger (Shift+D)"),
                       N_("Drift in percent"), "%", 0, MAX_CURVE_PERCENT, 5, 100, 0},
};

static QvBox find_area(QvActions *self)
{
    if (qv_actions_on_notes(self))
        return qv_selection_box(qv_selection_of(self->editor->document));
    g_autoptr(QvProject) excerpt = qv_actions_new_excerpt(self);
    return excerpt ? qv_excerpt_area(excerpt) : QV_NO_BOX;
}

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
        self->area = find_area(self);
        self->area_is_stale = FALSE;
    }
    QvView view = qv_viewport_view(qv_canvas_viewport(self->editor->canvas), width, height);
    QvBox area = self->area;
    if (!qv_boxes_meet(area, (QvBox){{view.start_s, view.end_s}, {view.low_hz, view.high_hz}}))
        return FALSE;
    float left = (float)qv_view_x(&view, MAX(area.time_s.low, view.start_s));
    float right = (float)qv_view_x(&view, MIN(area.time_s.high, view.end_s));
    float top = (float)qv_view_y(&view, MIN(area.freq_hz.high, view.high_hz));
    float bottom = (float)qv_view_y(&view, MAX(area.freq_hz.low, view.low_hz));
    if (qv_actions_on_notes(self) && top > NOTE_BAR_PIXELS)
        top = bottom = 0;
    *anchor = self->anchor = GRAPHENE_RECT_INIT(left, top, right - left, bottom - top);
    return TRUE;
}

static void show_buttons(QvActions *self)
{
    gboolean on_notes = qv_actions_on_notes(self);
    const char *label = _("Remove"), *tip = _("Remove its sound (Delete)");
    if (on_notes && qv_actions_notes_all_have(self, QV_NOTE_MUTE)) {
        label = _("Bring Back");
        tip = _("Let it sound again (Delete)");
    } else if (on_notes) {
        label = _("Silence");
    }
    if (!g_str_equal(gtk_button_get_label(GTK_BUTTON(self->remove_button)), label)) {
        gtk_button_set_label(GTK_BUTTON(self->remove_button), label);
        gtk_widget_set_tooltip_text(self->remove_button, tip);
    }
    gboolean has_curve = on_notes && qv_actions_notes_have_curve(self);
    gtk_widget_set_visible(self->heal_button, !on_notes);
    gtk_widget_set_visible(GTK_WIDGET(self->dials[QV_DIAL_TUNE].button), on_notes);
    gtk_widget_set_visible(GTK_WIDGET(self->dials[QV_DIAL_VIBRATO].button), has_curve);
    gtk_widget_set_visible(GTK_WIDGET(self->dials[QV_DIAL_DRIFT].button), has_curve);
    gtk_widget_set_visible(self->span_buttons, qv_actions_on_span(self));
}

static void update(GtkWidget *floating)
{
    QvEditor *editor = (QvEditor *)gtk_widget_get_ancestor(floating, QV_TYPE_EDITOR);
    if (!editor) /* it is closing */
        return;
    QvActions *self = qv_actions_of(editor);
    if (!self->dial_gesture)
        show_buttons(self);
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
    QvDialKind kind = QV_DIAL_GAIN;
    while (GTK_WIDGET(field) != self->dials[kind].field)
        kind++;
    QvDial *dial = &self->dials[kind];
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
    if (self->dialled_notes)
        qv_actions_turn_note_dial(self, kind, amount);
    else
        qv_actions_treat(self, kind == QV_DIAL_GAIN ? QV_TREAT_GAIN : QV_TREAT_PITCH, amount,
                         self->dial_gesture);
}

static double find_amount(QvActions *self, QvDialKind kind)
{
    if (qv_actions_on_notes(self))
        return qv_actions_open_note_dial(self, kind);
    g_autoptr(QvProject) excerpt = qv_actions_new_excerpt(self);
    const QvLayer *layer = excerpt ? qv_project_layer(excerpt, 0) : NULL;
    if (!layer)
        return 0;
    return kind == QV_DIAL_GAIN ? layer->mix.gain_db : layer->semitones;
}

/* All that is done while it is open is one undo step. Tune goes all the way at once. */
static void on_dial_shown(QvActions *self, GtkPopover *popover)
{
    QvDialKind kind = QV_DIAL_GAIN;
    while (popover != gtk_menu_button_get_popover(self->dials[kind].button))
        kind++;
    QvDial *dial = &self->dials[kind];
    self->dial_gesture = 0;
    gtk_adjustment_set_value(dial->amount, find_amount(self, kind));
    dial->applied = gtk_adjustment_get_value(dial->amount);
    self->dial_gesture = qv_document_new_gesture(self->editor->document);
    if (kind == QV_DIAL_TUNE)
        gtk_adjustment_set_value(dial->amount, DIALS[kind].usual);
    gtk_widget_grab_focus(dial->field);
}

static void on_dial_closed(QvActions *self)
{
    self->dial_gesture = 0;
    qv_actions_close_note_dial(self);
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

static GtkWidget *new_dial(QvActions *self, QvDialKind kind)
{
    QvDial *dial = &self->dials[kind];
    dial->amount = gtk_adjustment_new(0, DIALS[kind].low, DIALS[kind].high, DIALS[kind].step,
                                      6 * DIALS[kind].step, 0);
    GtkScale *slider = g_object_new(GTK_TYPE_SCALE, "adjustment", dial->amount, "round-digits", 0,
                                    "has-origin", FALSE, "width-request", SLIDER_PIXELS, NULL);
    gtk_scale_add_mark(slider, DIALS[kind].usual, GTK_POS_BOTTOM, NULL);
    dial->field = g_object_new(GTK_TYPE_SPIN_BUTTON, "adjustment", dial->amount, "digits",
                               DIALS[kind].digits, "width-chars", 6, "valign", GTK_ALIGN_CENTER,
                               "tooltip-text", _(DIALS[kind].name), NULL);
    GtkBox *row = g_object_new(GTK_TYPE_BOX, "spacing", 6, "margin-end", 6, NULL);
    gtk_box_append(row, named(dial->field, _(DIALS[kind].name)));
    gtk_box_append(row, gtk_label_new(_(DIALS[kind].unit)));
    gtk_box_append(row, named(slider, _(DIALS[kind].name)));
    GtkWidget *popover = g_object_new(GTK_TYPE_POPOVER, "child", row, NULL);
    dial->button = g_object_new(GTK_TYPE_MENU_BUTTON, "child", gtk_label_new(_(DIALS[kind].label)),
                                "popover", popover, "tooltip-text", _(DIALS[kind].tip), "has-frame",
                                FALSE, "focus-on-click", FALSE, NULL);
    gtk_menu_button_set_create_popup_func(dial->button, aim_popover, self, NULL);
    g_signal_connect_swapped(dial->field, "changed", G_CALLBACK(on_text), self);
    g_signal_connect_swapped(popover, "show", G_CALLBACK(on_dial_shown), self);
    g_signal_connect_swapped(popover, "closed", G_CALLBACK(on_dial_closed), self);
    g_signal_connect_data(gtk_editable_get_delegate(GTK_EDITABLE(dial->field)), "activate",
                          G_CALLBACK(on_typed), dial->field, NULL,
                          G_CONNECT_SWAPPED | G_CONNECT_AFTER);
    return named(dial->button, _(DIALS[kind].label));
}

static void open_dial(QvEditor *editor, QvDialKind kind)
{
    QvActions *self = qv_actions_of(editor);
    GtkWidget *button = GTK_WIDGET(self->dials[kind].button);
    if (!qv_actions_on_notes(self)) {
        if (kind >= QV_DIAL_TUNE) {
            qv_editor_tell(editor, _("Select notes first, with the note tool (D)"));
            return;
        }
        g_autoptr(QvProject) excerpt = qv_actions_new_excerpt_to_edit(self);
        if (!excerpt)
            return;
    }
    if (gtk_widget_get_mapped(button))
        gtk_menu_button_popup(GTK_MENU_BUTTON(button));
    else if (!gtk_widget_get_visible(button))
        qv_editor_tell(editor, _("These notes hold a steady pitch"));
    else
        qv_editor_tell(editor, _("The selection is out of view. Z zooms to it."));
}

static void adjust_gain(QvEditor *editor)
{
    open_dial(editor, QV_DIAL_GAIN);
}

static void adjust_pitch(QvEditor *editor)
{
    open_dial(editor, QV_DIAL_PITCH);
}

static void tune_notes(QvEditor *editor)
{
    open_dial(editor, QV_DIAL_TUNE);
}

static void adjust_vibrato(QvEditor *editor)
{
    open_dial(editor, QV_DIAL_VIBRATO);
}

static void adjust_drift(QvEditor *editor)
{
    open_dial(editor, QV_DIAL_DRIFT);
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
    self->remove_button =
        add_button(bar, _("Remove"), "editor.remove-sound", _("Remove its sound (Delete)"));
    self->heal_button = add_button(bar, _("Heal"), "editor.heal-selection",
                                   _("Replace it with what the sound around it predicts (J)"));
    for (QvDialKind kind = QV_DIAL_GAIN; kind < QV_N_DIALS; kind++)
        gtk_box_append(GTK_BOX(bar), new_dial(self, kind));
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
        {"adjust-gain", adjust_gain},   {"adjust-pitch", adjust_pitch},
        {"tune-notes", tune_notes},     {"adjust-vibrato", adjust_vibrato},
        {"adjust-drift", adjust_drift},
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
