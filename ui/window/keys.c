#include "window/keys.h"

#include "canvas/canvas.h"

static const struct {
    const char *trigger, *action;
} KEYS[] = {
    {"<Control>o", "win.open"},
    {"<Control>s", "win.save"},
    {"<Control><Shift>s", "win.save-as"},
    {"<Control>e", "win.export"},
    {"<Control>q|<Control>w", "window.close"},
    {"<Control>z", "editor.undo"},
    {"<Control><Shift>z|<Control>y", "editor.redo"},
    {"<Control><Shift>n|n", "editor.add-layer"},
    {"m", "editor.mute"},
    {"s", "editor.solo"},
    {"space", "editor.play"},
    {"Home", "editor.go-to-start"},
    {"<Control>plus|<Control>equal", "editor.zoom-in"},
    {"<Control>minus", "editor.zoom-out"},
    {"<Control>0", "editor.zoom-to-fit"},
    {"bracketright", "editor.enlarge-brush"},
    {"bracketleft", "editor.shrink-brush"},
    {"c", "editor.compare"},
    {"p", "editor.show-layers"},
    {"l", "editor.loop"},
    {"i", "editor.isolate"},
    {"f", "editor.follow"},
    {"Escape", "editor.clear-span"},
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
