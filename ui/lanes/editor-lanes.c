/* Wires the rulers, the waveform and the overview to the editor. */
#include "lanes/waveform.h"
#include "settings.h"
#include "window/editor-private.h"

#include <glib/gi18n.h>

/* Places in the editor's grid. */
enum {
    SIDE_COLUMN,
    PICTURE_COLUMN
};
enum {
    RULER_ROW,
    PICTURE_ROW,
    WAVEFORM_ROW
};

#define SCALE_MARGIN 6 /* pixels between the waveform and its scale */

/* By QvFrequencyAxis. */
static const struct {
    const char *name, *label, *item;
    double knee_hz;
} AXES[] = {
    {"notes", N_("Axis: Notes"), N_("_Notes"), QV_KNEE_LOG_HZ},
    {"hertz", N_("Axis: Hertz"), N_("_Hertz, Logarithmic"), QV_KNEE_LOG_HZ},
    {"mel", N_("Axis: Mel"), N_("_Mel: More Room for Treble"), QV_KNEE_MEL_HZ},
    {"linear", N_("Axis: Linear"), N_("_Linear: Most Room for Treble"), QV_KNEE_LINEAR_HZ},
};

static GAction *action_of(QvEditor *self, const char *name)
{
    return g_action_map_lookup_action(G_ACTION_MAP(self->actions), name);
}

static void on_axis(QvEditor *self)
{
    guint axis = qv_ruler_axis(self->pitch_ruler);
    qv_viewport_set_knee(qv_canvas_viewport(self->canvas), AXES[axis].knee_hz);
    g_simple_action_set_state(G_SIMPLE_ACTION(action_of(self, "frequency-axis")),
                              g_variant_new_string(AXES[axis].name));
    gtk_menu_button_set_label(
        GTK_MENU_BUTTON(gtk_grid_get_child_at(self->grid, SIDE_COLUMN, RULER_ROW)),
        _(AXES[axis].label));
}

static void choose_axis(QvEditor *self, GVariant *name)
{
    for (guint axis = 0; axis < G_N_ELEMENTS(AXES); axis++)
        if (g_str_equal(AXES[axis].name, g_variant_get_string(name, NULL)))
            g_object_set(self->pitch_ruler, "axis", axis, NULL);
}

static void next_axis(QvEditor *self)
{
    guint axis = (qv_ruler_axis(self->pitch_ruler) + 1) % G_N_ELEMENTS(AXES);
    g_object_set(self->pitch_ruler, "axis", axis, NULL);
}

static void add_axis_menu(QvEditor *self)
{
    static const QvCommand COMMANDS[] = {{"next-axis", next_axis}};
    qv_editor_add_commands(self, COMMANDS, G_N_ELEMENTS(COMMANDS));
    g_autoptr(GSimpleAction) action = g_simple_action_new_stateful(
        "frequency-axis", G_VARIANT_TYPE_STRING, g_variant_new_string(AXES[0].name));
    g_signal_connect_object(action, "change-state", G_CALLBACK(choose_axis), self,
                            G_CONNECT_SWAPPED);
    g_action_map_add_action(G_ACTION_MAP(self->actions), G_ACTION(action));

    g_autoptr(GMenu) menu = g_menu_new(), axes = g_menu_new(), lanes = g_menu_new();
    for (size_t axis = 0; axis < G_N_ELEMENTS(AXES); axis++) {
        g_autofree char *target = g_strconcat("editor.frequency-axis::", AXES[axis].name, NULL);
        g_menu_append(axes, _(AXES[axis].item), target);
    }
    g_menu_append(lanes, _("Show _Waveform"), "editor.show-waveform");
    g_menu_append_section(menu, _("Frequency Axis"), G_MENU_MODEL(axes));
    g_menu_append_section(menu, NULL, G_MENU_MODEL(lanes));
    const char *tip = _("Frequency axis and waveform");
    GtkWidget *button =
        g_object_new(GTK_TYPE_MENU_BUTTON, "menu-model", menu, "has-frame", FALSE, "tooltip-text",
                     tip, "focus-on-click", FALSE, "valign", GTK_ALIGN_END, NULL);
    gtk_widget_add_css_class(button, "ruler");
    gtk_widget_add_css_class(button, "axis-menu");
    gtk_accessible_update_property(GTK_ACCESSIBLE(button), GTK_ACCESSIBLE_PROPERTY_DESCRIPTION, tip,
                                   -1);
    gtk_grid_attach(self->grid, button, SIDE_COLUMN, RULER_ROW, 1, 1);

    qv_settings_bind(self->pitch_ruler, "axis", "frequency-axis");
    g_signal_connect_object(self->pitch_ruler, "notify::axis", G_CALLBACK(on_axis), self,
                            G_CONNECT_SWAPPED);
    on_axis(self);
}

static void on_scaled(QvWaveform *waveform, GtkLabel *scale)
{
    QvPeaks *peaks = qv_waveform_peaks(waveform);
    int n_channels = qv_source_n_channels(qv_peaks_source(peaks));
    const char *traces = n_channels == 1                ? _("Waveform")
                         : qv_peaks_n_traces(peaks) > 1 ? _("Left, right")
                                                        : _("All channels");
    g_autofree char *text =
        g_strdup_printf(_("%s\nup to %d dB"), traces, qv_waveform_top_db(waveform));
    gtk_label_set_text(scale, text);
}

static void on_player_changed(QvPlayer *player, QvRuler *time_ruler)
{
    qv_ruler_set_playhead(time_ruler, qv_player_position_s(player));
}

static void add_waveform(QvEditor *self, QvPeaks *peaks)
{
    QvWaveform *waveform =
        qv_waveform_new(peaks, qv_canvas_viewport(self->canvas), self->time_ruler);
    GtkWidget *scale = g_object_new(
        GTK_TYPE_LABEL, "xalign", 1.0, "justify", GTK_JUSTIFY_RIGHT, "margin-end", SCALE_MARGIN,
        "tooltip-text", _("The level at the waveform’s edges, which fits the sound in view"), NULL);
    gtk_widget_add_css_class(scale, "ruler");
    gtk_widget_add_css_class(scale, "dim-label");
    gtk_grid_attach(self->grid, scale, SIDE_COLUMN, WAVEFORM_ROW, 1, 1);
    gtk_grid_attach(self->grid, GTK_WIDGET(waveform), PICTURE_COLUMN, WAVEFORM_ROW, 1, 1);
    on_scaled(waveform, GTK_LABEL(scale));
    g_signal_connect_object(waveform, "scaled", G_CALLBACK(on_scaled), scale, 0);

    qv_settings_bind(waveform, "visible", "show-waveform");
    g_object_bind_property(waveform, "visible", scale, "visible", G_BINDING_SYNC_CREATE);
    g_autoptr(GPropertyAction) action = g_property_action_new("show-waveform", waveform, "visible");
    g_action_map_add_action(G_ACTION_MAP(self->actions), G_ACTION(action));
}

static void on_show(GAction *show, G_GNUC_UNUSED GParamSpec *property, QvPeaks *peaks)
{
    g_autoptr(GVariant) state = g_action_get_state(show);
    qv_peaks_show_result(peaks, g_str_equal(g_variant_get_string(state, NULL), "result"));
}

void qv_editor_init_lanes(QvEditor *self)
{
    QvSource *source = qv_document_source(self->document);
    QvViewport *viewport = qv_canvas_viewport(self->canvas);
    g_autoptr(QvPeaks) peaks = qv_peaks_new(self->document);
    qv_viewport_set_rate(viewport, qv_source_rate_hz(source));
    qv_ruler_set_source(self->time_ruler, source);
    qv_overview_attach(self->overview, peaks, viewport->time);
    add_waveform(self, peaks);
    add_axis_menu(self);
    g_signal_connect_object(self->player, "changed", G_CALLBACK(on_player_changed),
                            self->time_ruler, 0);
    g_signal_connect_object(action_of(self, "show"), "notify::state", G_CALLBACK(on_show), peaks,
                            0);
}
