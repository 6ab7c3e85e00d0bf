/* The picture's right-click menu, and where the pointer is. */
#include "actions/actions-private.h"

#include <glib/gi18n.h>

#define CLICK_PIXELS 4 /* a right button that moves further is panning */

static void add_item(GMenu *section, const char *label, const char *action, const char *key)
{
    g_autoptr(GMenuItem) item = g_menu_item_new(label, action);
    if (key)
        g_menu_item_set_attribute(item, "accel", "s", key);
    g_menu_append_item(section, item);
}

/* The menu owns it. */
static GMenu *add_section(GMenu *menu)
{
    g_autoptr(GMenu) section = g_menu_new();
    g_menu_append_section(menu, NULL, G_MENU_MODEL(section));
    return section;
}

static void add_layers(GMenu *section, const QvProject *project, gboolean of_notes)
{
    g_autoptr(GMenu) layers = g_menu_new();
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        g_autoptr(GString) label = g_string_new(layer->name);
        g_string_replace(label, "_", "__", 0); /* one alone would mark a mnemonic */
        g_autoptr(GMenuItem) item = g_menu_item_new(label->str, NULL);
        g_menu_item_set_action_and_target(item, "editor.marks-to-layer", "u", layer->id);
        if (!layer->locked && !layer->has_notes == !of_notes)
            g_menu_append_item(layers, item);
    }
    g_menu_append_submenu(section, _("Send to Layer"), G_MENU_MODEL(layers));
}

static void add_note_adjustments(QvActions *self, GMenu *section)
{
    g_autoptr(GMenu) adjustments = g_menu_new();
    gboolean keeps_formants = qv_actions_notes_all_have(self, QV_NOTE_KEEP_FORMANTS);
    add_item(adjustments, _("Gain…"), "editor.adjust-gain", "<Shift>g");
    add_item(adjustments, _("Pitch…"), "editor.adjust-pitch", "<Shift>p");
    add_item(adjustments, _("Tune…"), "editor.tune-notes", "<Shift>t");
    if (qv_actions_notes_have_curve(self)) {
        add_item(adjustments, _("Vibrato…"), "editor.adjust-vibrato", "<Shift>v");
        add_item(adjustments, _("Drift…"), "editor.adjust-drift", "<Shift>d");
    }
    add_item(adjustments, keeps_formants ? _("Let Formants Move") : _("Keep Formants"),
             "editor.keep-note-formants", "<Shift>f");
    add_item(adjustments, _("Reset"), "editor.reset-notes", "<Shift>r");
    g_menu_append_submenu(section, _("Adjust"), G_MENU_MODEL(adjustments));
}

static GMenu *new_note_model(QvActions *self)
{
    GMenu *menu = g_menu_new(), *section = add_section(menu);
    gboolean is_silent = qv_actions_notes_all_have(self, QV_NOTE_MUTE);
    add_item(section, _("Listen"), "editor.listen", "Return");
    add_item(section, is_silent ? _("Bring Back") : _("Silence"), "editor.remove-sound", "Delete");
    add_note_adjustments(self, section);
    section = add_section(menu);
    add_item(section, _("Split"), "editor.split-notes", "slash");
    add_item(section, _("Join"), "editor.join-notes", "<Shift>j");
    add_item(section, _("Discard"), "editor.discard-marks", "BackSpace");
    section = add_section(menu);
    add_item(section, _("Copy"), "editor.copy-sound", "<Control>c");
    if (self->copied_notes)
        add_item(section, _("Paste"), "editor.paste-sound", "<Control>v");
    add_item(section, _("Send to New Layer"), "editor.marks-to-new-layer", "<Control>j");
    add_layers(section, qv_document_project(self->editor->document), TRUE);
    return menu;
}

/* No mnemonics: after one has closed the menu, the next press never reaches the canvas (GTK 4.8).
 */
static GMenu *new_model(QvActions *self)
{
    QvDocument *document = self->editor->document;
    gboolean on_span = qv_actions_on_span(self);
    gboolean on_marks = !on_span && qv_selection_marks(qv_selection_of(document))->len > 0;
    GMenu *menu = g_menu_new(), *section = add_section(menu);
    if (on_span || on_marks) {
        add_item(section, _("Listen"), "editor.listen", "Return");
        add_item(section, _("Remove"), "editor.remove-sound", "Delete");
        add_item(section, _("Heal"), "editor.heal-selection", "j");
        add_item(section, _("Repair…"), "editor.repair", "<Control>r");
        add_item(section, _("Gain…"), "editor.adjust-gain", "<Shift>g");
        add_item(section, _("Pitch…"), "editor.adjust-pitch", "<Shift>p");
        section = add_section(menu);
        add_item(section, _("Copy"), "editor.copy-sound", "<Control>c");
    }
    if (self->copied || self->copied_notes)
        add_item(section, _("Paste"), "editor.paste-sound", "<Control>v");
    if (self->copied)
        add_item(section, _("Paste Over"), "editor.paste-replacing", "<Control><Shift>v");
    if (g_menu_model_get_n_items(G_MENU_MODEL(section)) > 0)
        section = add_section(menu);
    if (on_span) {
        add_item(section, _("Fade In"), "editor.fade-in", "comma");
        add_item(section, _("Fade Out"), "editor.fade-out", "period");
        add_item(section, _("Export Span…"), "editor.export-span", "<Control><Alt>e");
    } else if (on_marks) {
        add_item(section, _("Feather…"), "editor.feather-marks", NULL);
        add_item(section, _("Send to New Layer"), "editor.marks-to-new-layer", "<Control>j");
        add_layers(section, qv_document_project(document), FALSE);
        add_item(section, _("Discard Marks"), "editor.discard-marks", "BackSpace");
    } else {
        add_item(section, _("Select All"), "editor.select-all", "<Control>a");
        add_item(section, _("Repair…"), "editor.repair", "<Control>r");
    }
    return menu;
}

static void show_menu(QvActions *self, graphene_point_t at)
{
    g_autoptr(GMenu) model = qv_actions_on_notes(self) ? new_note_model(self) : new_model(self);
    gtk_popover_menu_set_menu_model(GTK_POPOVER_MENU(self->menu), G_MENU_MODEL(model));
    gtk_popover_set_pointing_to(self->menu, &(GdkRectangle){(int)at.x, (int)at.y, 1, 1});
    gtk_popover_popup(self->menu);
}

/* Under the bar's end, or else in the middle of the picture. */
static void show_menu_by_bar(QvEditor *editor)
{
    QvActions *self = qv_actions_of(editor);
    GtkWidget *last = gtk_widget_get_next_sibling(self->span_buttons);
    QvView view = qv_canvas_view(editor->canvas);
    graphene_point_t at = {(float)view.width / 2, (float)view.height / 2};
    graphene_rect_t bounds;
    if (gtk_widget_get_mapped(last) && gtk_widget_compute_bounds(last, self->floating, &bounds))
        graphene_rect_get_bottom_left(&bounds, &at);
    self->pastes_at_menu = FALSE;
    show_menu(self, at);
}

static void on_right_press(QvActions *self, G_GNUC_UNUSED int n_presses, double x, double y)
{
    self->right_press = GRAPHENE_POINT_INIT((float)x, (float)y);
}

static void on_motion(QvActions *self, double x, double y)
{
    if (gtk_widget_get_visible(GTK_WIDGET(self->menu)))
        return;
    self->has_pointer = TRUE;
    self->pointer = GRAPHENE_POINT_INIT((float)x, (float)y);
    if (!graphene_point_near(&self->pointer, &self->right_press, CLICK_PIXELS))
        self->right_press = GRAPHENE_POINT_INIT(-INFINITY, -INFINITY);
}

static void on_right_release(QvActions *self, G_GNUC_UNUSED int n_presses, double x, double y)
{
    on_motion(self, x, y);
    if (isinf(self->right_press.x))
        return;
    self->pastes_at_menu = TRUE;
    gtk_widget_grab_focus(GTK_WIDGET(self->editor->canvas));
    show_menu(self, self->pointer);
}

static void on_leave(QvActions *self)
{
    self->has_pointer = FALSE;
}

static gboolean forget_menu(gpointer editor)
{
    qv_actions_of(editor)->pastes_at_menu = FALSE;
    return G_SOURCE_REMOVE;
}

/* An item closes the menu before it acts. */
static void on_closed(QvActions *self)
{
    if (gtk_widget_get_mapped(self->floating))
        gtk_widget_grab_focus(GTK_WIDGET(self->editor->canvas));
    g_idle_add_full(G_PRIORITY_DEFAULT, forget_menu, g_object_ref(self->editor), g_object_unref);
}

void qv_actions_init_menu(QvActions *self)
{
    GtkWidget *canvas = GTK_WIDGET(self->editor->canvas);
    qv_editor_add_commands(self->editor, &(QvCommand){"selection-menu", show_menu_by_bar}, 1);
    self->menu =
        g_object_new(GTK_TYPE_POPOVER_MENU, "has-arrow", FALSE, "halign", GTK_ALIGN_START, NULL);
    g_signal_connect_swapped(self->menu, "closed", G_CALLBACK(on_closed), self);

    GtkGesture *click = gtk_gesture_click_new();
    gtk_gesture_single_set_button(GTK_GESTURE_SINGLE(click), GDK_BUTTON_SECONDARY);
    g_signal_connect_swapped(click, "pressed", G_CALLBACK(on_right_press), self);
    g_signal_connect_swapped(click, "released", G_CALLBACK(on_right_release), self);
    gtk_widget_add_controller(canvas, GTK_EVENT_CONTROLLER(click));

    GtkEventController *motion = gtk_event_controller_motion_new();
    g_signal_connect_swapped(motion, "motion", G_CALLBACK(on_motion), self);
    g_signal_connect_swapped(motion, "enter", G_CALLBACK(on_motion), self);
    g_signal_connect_swapped(motion, "leave", G_CALLBACK(on_leave), self);
    gtk_widget_add_controller(canvas, motion);
}
