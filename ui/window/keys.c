#include "window/keys.h"

#include "canvas/canvas.h"

#include <adwaita.h>
#include <glib/gi18n.h>

/* A row without a trigger starts a group. The tools join the last one. */
static const struct {
    const char *trigger, *action, *title;
} KEYS[] = {
    {.title = N_("Files")},
    {"<Control>o", "win.open", N_("Open")},
    {"<Control>s", "win.save", N_("Save")},
    {"<Control><Shift>s", "win.save-as", N_("Save as")},
    {"<Control>e", "win.export", N_("Export")},
    {"<Control><Shift>e", "win.export-mask", N_("Export the layer’s mask")},
    {"<Control><Shift>i", "win.import-mask", N_("Import a mask")},
    {"<Control>question", "win.shortcuts", N_("Keyboard shortcuts")},
    {"<Control>q|<Control>w", "window.close", N_("Close")},
    {.title = N_("Layers")},
    {"<Control>z", "editor.undo", N_("Undo")},
    {"<Control><Shift>z|<Control>y", "editor.redo", N_("Redo")},
    {"n|<Control><Shift>n", "editor.add-layer", N_("Add")},
    {"<Control>d", "editor.duplicate-layer", N_("Duplicate")},
    {"<Control>Delete", "editor.remove-layer", N_("Remove")},
    {"F2", "editor.layer-properties", N_("Properties")},
    {"<Control>i", "editor.invert-layer", N_("Invert")},
    {"Delete", "editor.clear-layer", N_("Clear")},
    {"j", "editor.heal", N_("Heal what it covers")},
    {"y", "editor.split", N_("Split into tonal and transient")},
    {"<Control>Page_Up", "editor.raise-layer", N_("Move up")},
    {"<Control>Page_Down", "editor.lower-layer", N_("Move down")},
    {"o", "editor.hide-layer", N_("Hide the overlay")},
    {"k", "editor.lock-layer", N_("Lock")},
    {.title = N_("Listening")},
    {"space", "editor.play", N_("Play or pause")},
    {"Home", "editor.go-to-start", N_("Go to the start")},
    {"m", "editor.mute", N_("Mute")},
    {"s", "editor.solo", N_("Solo")},
    {"i", "editor.isolate", N_("Play only the selected layer")},
    {"l", "editor.loop", N_("Loop")},
    {"Escape", "editor.clear-span", N_("Clear the span")},
    {"c", "editor.compare", N_("Flip between original and result")},
    {"p", "editor.show-layers", N_("Show the layers")},
    {.title = N_("View")},
    {"<Control>plus|<Control>equal", "editor.zoom-in", N_("Zoom in")},
    {"<Control>minus", "editor.zoom-out", N_("Zoom out")},
    {"<Control>0", "editor.zoom-to-fit", N_("Show all")},
    {"z", "editor.zoom-to-selection", N_("Zoom to the span or the layer")},
    {"f", "editor.follow", N_("Follow the playhead")},
    {"<Control>t", "editor.transform", N_("Transform settings")},
    {.title = N_("Tools")},
    {"bracketright", "editor.enlarge-brush", N_("Larger brush")},
    {"bracketleft", "editor.shrink-brush", N_("Smaller brush")},
};

static const struct {
    const char *trigger;
    double semitones, shift_s;
} NUDGES[] = {
    {"Up", 1, 0},       {"Down", -1, 0},    {"<Shift>Up", 0.1, 0},      {"<Shift>Down", -0.1, 0},
    {"Right", 0, 0.01}, {"Left", 0, -0.01}, {"<Shift>Right", 0, 0.001}, {"<Shift>Left", 0, -0.001},
};

/* Keys are caught before the focused widget, so that Space plays whatever was clicked last.
 * Text that is being typed, and open menus, keep theirs. */
static gboolean on_key(GtkWidget *window, GVariant *target, gpointer action)
{
    GtkWidget *focus = gtk_root_get_focus(GTK_ROOT(window));
    gboolean typing = GTK_IS_TEXT(focus) && !gtk_widget_get_ancestor(focus, GTK_TYPE_SPIN_BUTTON);
    gboolean in_menu =
        focus && gtk_widget_get_mapped(focus) && gtk_widget_get_ancestor(focus, GTK_TYPE_POPOVER);
    if ((typing || in_menu) && g_str_has_prefix(action, "editor."))
        return FALSE;
    /* Lists, sliders and fields have their own use for the arrows. */
    if (g_str_equal(action, "editor.nudge") && focus && !QV_IS_CANVAS(focus))
        return FALSE;
    if (GTK_IS_TEXT(focus) &&
        (g_str_equal(action, "editor.clear-layer") || g_str_equal(action, "editor.remove-layer")))
        return FALSE; /* Delete is for the digits */
    return gtk_widget_activate_action_variant(window, action, target);
}

static GtkShortcut *add(GtkShortcutController *keys, const char *trigger, const char *action)
{
    GtkShortcut *shortcut =
        gtk_shortcut_new(gtk_shortcut_trigger_parse_string(trigger),
                         gtk_callback_action_new(on_key, (gpointer)action, NULL));
    gtk_shortcut_controller_add_shortcut(keys, shortcut);
    return shortcut;
}

void qv_keys_attach(GtkWindow *window)
{
    GtkEventController *controller = gtk_shortcut_controller_new();
    GtkShortcutController *keys = GTK_SHORTCUT_CONTROLLER(controller);
    for (size_t i = 0; i < G_N_ELEMENTS(KEYS); i++)
        if (KEYS[i].trigger)
            add(keys, KEYS[i].trigger, KEYS[i].action);
    for (size_t i = 0; i < G_N_ELEMENTS(NUDGES); i++)
        gtk_shortcut_set_arguments(add(keys, NUDGES[i].trigger, "editor.nudge"),
                                   g_variant_new("(dd)", NUDGES[i].semitones, NUDGES[i].shift_s));
    for (const QvTool *const *tool = qv_tools; *tool; tool++)
        gtk_shortcut_set_arguments(add(keys, (*tool)->key, "editor.tool"),
                                   g_variant_new_string((*tool)->name));
    gtk_event_controller_set_propagation_phase(controller, GTK_PHASE_CAPTURE);
    gtk_widget_add_controller(GTK_WIDGET(window), controller);
}

static void describe(AdwPreferencesGroup *group, const char *trigger, const char *title)
{
    g_autofree char *first = g_strndup(trigger, strcspn(trigger, "|"));
    AdwActionRow *row = g_object_new(ADW_TYPE_ACTION_ROW, "title", title, NULL);
    adw_action_row_add_suffix(row, g_object_new(GTK_TYPE_SHORTCUT_LABEL, "accelerator", first,
                                                "valign", GTK_ALIGN_CENTER, NULL));
    adw_preferences_group_add(group, GTK_WIDGET(row));
}

/* Not a GtkShortcutsWindow, whose page buttons set off layout warnings under libadwaita 1.2. */
void qv_keys_show(GtkWindow *parent)
{
    AdwPreferencesPage *page = ADW_PREFERENCES_PAGE(adw_preferences_page_new());
    AdwPreferencesGroup *group = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(KEYS); i++) {
        if (KEYS[i].trigger) {
            describe(group, KEYS[i].trigger, _(KEYS[i].title));
        } else {
            group = g_object_new(ADW_TYPE_PREFERENCES_GROUP, "title", _(KEYS[i].title), NULL);
            adw_preferences_page_add(page, group);
        }
    }
    for (const QvTool *const *tool = qv_tools; *tool; tool++)
        describe(group, (*tool)->key, _((*tool)->label));
    describe(group, "Up Down", _("Transpose the layer"));
    describe(group, "Left Right", _("Shift the layer in time"));
    AdwPreferencesWindow *window = g_object_new(
        ADW_TYPE_PREFERENCES_WINDOW, "title", _("Keyboard Shortcuts"), "transient-for", parent,
        "destroy-with-parent", TRUE, "default-width", 520, "default-height", 560, NULL);
    adw_preferences_window_add(window, page);
    gtk_window_present(GTK_WINDOW(window));
}
