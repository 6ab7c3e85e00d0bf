#include "window/keys.h"

#include "canvas/canvas.h"
#include "window/window-private.h"

#include <adwaita.h>
#include <glib/gi18n.h>

/* What has its own use for one of the editor's keys, and keeps it while it has the focus. */
typedef enum {
    TO_WORDS,   /* open menus, and fields for words; the rest yield to these too */
    TO_FIELDS,  /* fields for numbers; so do those below */
    TO_BUTTONS, /* whatever Return activates */
    TO_LISTS,   /* whose rows have a menu of their own */
    TO_ARROWS,  /* all but the canvas, and that too under the pointer and note tools */
} Yields;

typedef struct {
    const char *trigger, *action, *title;
    Yields yields;
} Key;

/* A row without a trigger starts a group. The tools join the last one. */
static const Key KEYS[] = {
    {.title = N_("Files")},
    {"<Control>o", "win.open", N_("Open"), TO_WORDS},
    {"<Control>s", "win.save", N_("Save"), TO_WORDS},
    {"<Control><Shift>s", "win.save-as", N_("Save as"), TO_WORDS},
    {"<Control>e", "win.export", N_("Export"), TO_WORDS},
    {"<Control><Alt>e", "editor.export-span", N_("Export the span"), TO_WORDS},
    {"<Control><Shift>e", "win.export-mask", N_("Export the layer’s mask"), TO_WORDS},
    {"<Control><Shift>i", "win.import-mask", N_("Import a mask"), TO_WORDS},
    {"F1", "win.help", N_("Help"), TO_WORDS},
    {"<Control>question", "win.shortcuts", N_("Keyboard shortcuts"), TO_WORDS},
    {"<Control>w", "window.close", N_("Close the window"), TO_WORDS},
    {"<Control>q", "win.quit", N_("Quit"), TO_WORDS},
    {.title = N_("Editing")},
    {"<Control>z", "editor.undo", N_("Undo"), TO_WORDS},
    {"<Control><Shift>z|<Control>y", "editor.redo", N_("Redo"), TO_WORDS},
    {"<Control>h", "editor.show-history", N_("History"), TO_WORDS},
    {"Return|KP_Enter", "editor.listen", N_("Listen to the selection"), TO_BUTTONS},
    {"Delete|KP_Delete", "editor.remove-sound", N_("Remove the selection’s sound"), TO_FIELDS},
    {"j", "editor.heal-selection", N_("Heal the selection, or else the layer"), TO_WORDS},
    {"<Control>r", "editor.repair", N_("Repair clicks, clipping, hum and noise"), TO_WORDS},
    {"<Shift>g", "editor.adjust-gain", N_("Change the selection’s gain"), TO_WORDS},
    {"<Shift>p", "editor.adjust-pitch", N_("Change the selection’s pitch"), TO_WORDS},
    {"<Control>c", "editor.copy-sound", N_("Copy the selection’s sound"), TO_FIELDS},
    {"<Control>v", "editor.paste-sound", N_("Paste, mixing"), TO_FIELDS},
    {"<Control><Shift>v", "editor.paste-replacing", N_("Paste, replacing"), TO_FIELDS},
    {"comma", "editor.fade-in", N_("Fade in over the span"), TO_FIELDS},
    {"period", "editor.fade-out", N_("Fade out over the span"), TO_FIELDS},
    {"Menu|<Shift>F10", "editor.selection-menu", N_("The selection’s menu"), TO_LISTS},
    {.title = N_("Selecting")},
    {"<Control>a", "editor.select-all", N_("Select all marks"), TO_FIELDS},
    {"Escape", "editor.deselect", N_("Deselect the marks and the span"), TO_FIELDS},
    {"<Control>period", "editor.next-mark", N_("Select the next mark"), TO_FIELDS},
    {"<Control>comma", "editor.previous-mark", N_("Select the previous mark"), TO_FIELDS},
    {"BackSpace", "editor.discard-marks", N_("Discard the selected marks"), TO_FIELDS},
    {"<Control><Shift>f", "editor.feather-marks", N_("Feather the selected marks"), TO_WORDS},
    {"<Control>j", "editor.marks-to-new-layer", N_("Send the selected marks to a new layer"),
     TO_WORDS},
    {.title = N_("Notes")},
    {"<Shift>t", "editor.tune-notes", N_("Correct the tuning"), TO_WORDS},
    {"<Shift>v", "editor.adjust-vibrato", N_("Change the vibrato"), TO_WORDS},
    {"<Shift>d", "editor.adjust-drift", N_("Change the drift"), TO_WORDS},
    {"<Shift>f", "editor.keep-note-formants", N_("Keep the formants, or let them move"), TO_WORDS},
    {"<Shift>r", "editor.reset-notes", N_("Reset to how they were played"), TO_WORDS},
    {"slash|KP_Divide", "editor.split-notes", N_("Split at the pointer or the playhead"),
     TO_FIELDS},
    {"<Shift>j", "editor.join-notes", N_("Join"), TO_WORDS},
    {.title = N_("Layers")},
    {"n|<Control><Shift>n", "editor.add-layer", N_("Add"), TO_WORDS},
    {"<Control>d", "editor.duplicate-layer", N_("Duplicate"), TO_WORDS},
    {"<Control>Delete", "editor.remove-layer", N_("Remove"), TO_FIELDS},
    {"F2", "editor.layer-properties", N_("Properties"), TO_WORDS},
    {"<Control>i", "editor.invert-layer", N_("Invert"), TO_WORDS},
    {"y", "editor.split", N_("Split into tonal and transient"), TO_WORDS},
    {"<Control>Page_Up", "editor.raise-layer", N_("Move up"), TO_WORDS},
    {"<Control>Page_Down", "editor.lower-layer", N_("Move down"), TO_WORDS},
    {"o", "editor.hide-layer", N_("Hide the overlay"), TO_WORDS},
    {"k", "editor.lock-layer", N_("Lock"), TO_WORDS},
    {.title = N_("Listening")},
    {"space", "editor.play", N_("Play or pause"), TO_WORDS},
    {"Home", "editor.go-to-start", N_("Go to the start"), TO_FIELDS},
    {"m", "editor.mute", N_("Mute, or switch a repair off"), TO_WORDS},
    {"s", "editor.solo", N_("Solo"), TO_WORDS},
    {"i", "editor.isolate", N_("Play only the selected layer"), TO_WORDS},
    {"l", "editor.loop", N_("Loop"), TO_WORDS},
    {"c", "editor.compare", N_("Flip between original and result"), TO_WORDS},
    {"p", "editor.show-layers", N_("Show the layers"), TO_WORDS},
    {.title = N_("View")},
    {"<Control>plus|<Control>equal", "editor.zoom-in", N_("Zoom in"), TO_WORDS},
    {"<Control>minus", "editor.zoom-out", N_("Zoom out"), TO_WORDS},
    {"<Control>0", "editor.zoom-to-fit", N_("Show all"), TO_WORDS},
    {"z", "editor.zoom-to-selection", N_("Zoom to the selection"), TO_WORDS},
    {"f", "editor.follow", N_("Follow the playhead"), TO_WORDS},
    {"<Alt>minus", "editor.finer", N_("Finer in pitch"), TO_WORDS},
    {"<Alt>equal|<Alt>plus", "editor.sharper", N_("Sharper in time"), TO_WORDS},
    {"<Shift>a", "editor.next-axis", N_("Next frequency axis"), TO_WORDS},
    {"<Shift>w", "editor.show-waveform", N_("Show or hide the waveform"), TO_WORDS},
    {"<Control>t", "editor.transform", N_("Transform settings"), TO_WORDS},
    {.title = N_("Tools")},
    {"bracketright", "editor.enlarge-brush", N_("Larger brush"), TO_WORDS},
    {"bracketleft", "editor.shrink-brush", N_("Smaller brush"), TO_WORDS},
};

static const Key NUDGE = {.action = "editor.nudge", .yields = TO_ARROWS};
static const Key TOOL = {.action = "editor.tool"};

static const struct {
    const char *trigger;
    double semitones, shift_s;
} NUDGES[] = {
    {"Up", 1, 0},       {"Down", -1, 0},    {"<Shift>Up", 0.1, 0},      {"<Shift>Down", -0.1, 0},
    {"Right", 0, 0.01}, {"Left", 0, -0.01}, {"<Shift>Right", 0, 0.001}, {"<Shift>Left", 0, -0.001},
};

static gboolean tool_takes_arrows(QvWindow *window)
{
    if (!window->editor)
        return FALSE;
    g_autoptr(GVariant) tool =
        g_action_group_get_action_state(qv_editor_actions(window->editor), "tool");
    const char *name = g_variant_get_string(tool, NULL);
    return g_str_equal(name, "pointer") || g_str_equal(name, "notes");
}

static gboolean focus_keeps(QvWindow *window, const Key *key)
{
    GtkWidget *focus = gtk_root_get_focus(GTK_ROOT(window));
    if (key->yields == TO_ARROWS && tool_takes_arrows(window))
        return TRUE;
    if (!focus || !gtk_widget_get_mapped(focus) || !g_str_has_prefix(key->action, "editor."))
        return FALSE;
    if (gtk_widget_get_ancestor(focus, GTK_TYPE_POPOVER))
        return TRUE;
    if (GTK_IS_TEXT(focus))
        return key->yields != TO_WORDS || !gtk_widget_get_ancestor(focus, GTK_TYPE_SPIN_BUTTON);
    switch (key->yields) {
    case TO_BUTTONS:
        return gtk_widget_class_get_activate_signal(GTK_WIDGET_GET_CLASS(focus)) != 0;
    case TO_LISTS:
        return gtk_widget_get_ancestor(focus, GTK_TYPE_LIST_BOX) != NULL;
    case TO_ARROWS:
        return !QV_IS_CANVAS(focus);
    default:
        return FALSE;
    }
}

/* Keys are caught before the focused widget, so that Space plays whatever was clicked last. */
static gboolean on_key(GtkWidget *window, GVariant *target, gpointer data)
{
    const Key *key = data;
    return !focus_keeps(QV_WINDOW(window), key) &&
           gtk_widget_activate_action_variant(window, key->action, target);
}

static GtkShortcut *add(GtkShortcutController *keys, const char *trigger, const Key *key)
{
    GtkShortcut *shortcut = gtk_shortcut_new(gtk_shortcut_trigger_parse_string(trigger),
                                             gtk_callback_action_new(on_key, (gpointer)key, NULL));
    gtk_shortcut_controller_add_shortcut(keys, shortcut);
    return shortcut;
}

void qv_keys_attach(GtkWindow *window)
{
    GtkEventController *controller = gtk_shortcut_controller_new();
    GtkShortcutController *keys = GTK_SHORTCUT_CONTROLLER(controller);
    for (size_t i = 0; i < G_N_ELEMENTS(KEYS); i++)
        if (KEYS[i].trigger)
            add(keys, KEYS[i].trigger, &KEYS[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(NUDGES); i++)
        gtk_shortcut_set_arguments(add(keys, NUDGES[i].trigger, &NUDGE),
                                   g_variant_new("(dd)", NUDGES[i].semitones, NUDGES[i].shift_s));
    for (const QvTool *const *tool = qv_tools; *tool; tool++)
        gtk_shortcut_set_arguments(add(keys, (*tool)->key, &TOOL),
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
    describe(group, "Up Down", _("Transpose the layer, or move the selected marks or notes"));
    describe(group, "Left Right",
             _("Shift the layer in time, or move the selected marks or notes"));
    describe(group, "<Alt>Left <Alt>Right", _("Resize the selected marks in time"));
    describe(group, "<Alt>Up <Alt>Down", _("Resize the selected marks in pitch"));
    AdwPreferencesWindow *window = g_object_new(
        ADW_TYPE_PREFERENCES_WINDOW, "title", _("Keyboard Shortcuts"), "transient-for", parent,
        "destroy-with-parent", TRUE, "default-width", 520, "default-height", 560, NULL);
    adw_preferences_window_add(window, page);
    gtk_window_present(GTK_WINDOW(window));
}
