/* Wires the player to the document and to the transport bar. */
#include "audio/output.h"
#include "picture/axis.h"
#include "repair/repair-layer.h"
#include "settings.h"
#include "window/audition.h"
#include "window/editor-private.h"

#include <glib/gi18n.h>

#define METER_RANGE_DB 60
#define FOLLOW_MARGIN 0.03 /* of the view, left of the playhead when the page has turned */
#define METER_FALL 0.02    /* of its length, at each of the player's ticks */
#define VOLUME_STEP 0.05   /* of the slider, for a key */
#define VOLUME_POWER 3 /* from the slider to the gain, as in sound servers: halfway is −18 dB */

static GVariant *state_of(QvEditor *self, const char *name)
{
    return g_action_group_get_action_state(G_ACTION_GROUP(self->actions), name);
}

static gboolean is_on(QvEditor *self, const char *name)
{
    g_autoptr(GVariant) state = state_of(self, name);
    return g_variant_get_boolean(state);
}

static QvShowing showing(QvEditor *self)
{
    g_autoptr(GVariant) state = state_of(self, "show");
    const char *name = g_variant_get_string(state, NULL);
    if (g_str_equal(name, "original"))
        return QV_SHOWING_ORIGINAL;
    return g_str_equal(name, "result") ? QV_SHOWING_RESULT : QV_SHOWING_LAYERS;
}

static void show(QvEditor *self, const char *name)
{
    g_action_group_change_action_state(G_ACTION_GROUP(self->actions), "show",
                                       g_variant_new_string(name));
}

/* What is in view is what the user wants to hear, and a loop that reaches into view counts. */
static void bring_playhead_into_view(QvEditor *self)
{
    QvView view = qv_canvas_view(self->canvas);
    QvRange span = qv_editor_span(self);
    double time_s = qv_player_position_s(self->player);
    gboolean loops_span = is_on(self, "loop") && span.low < span.high;
    if (loops_span && span.low < view.end_s && span.high > view.start_s)
        return;
    if (time_s < view.start_s || time_s >= view.end_s)
        qv_player_seek(self->player, view.start_s);
}

static void play(QvEditor *self)
{
    gboolean starts = !qv_player_is_playing(self->player);
    if (starts)
        bring_playhead_into_view(self);
    qv_player_set_playing(self->player, starts);
}

void qv_editor_audition(QvEditor *self, const QvProject *project, QvRange time_s)
{
    qv_player_audition(self->player, project, time_s);
}

static void go_to_start(QvEditor *self)
{
    qv_player_seek(self->player, 0);
    gtk_adjustment_set_value(qv_canvas_viewport(self->canvas)->time, 0);
}

static void compare(QvEditor *self)
{
    show(self, showing(self) == QV_SHOWING_ORIGINAL ? "result" : "original");
}

static void show_layers(QvEditor *self)
{
    show(self, "layers");
}

static void reset_clip_light(QvEditor *self)
{
    gtk_widget_remove_css_class(self->clip_light, "lit");
}

/* What is played may differ from the project, for comparing, without being an edit. */
static void update_sound(QvEditor *self)
{
    g_autoptr(QvProject) played = qv_document_copy(self->document);
    if (is_on(self, "isolate"))
        qv_project_isolate(played, qv_document_selected(self->document));
    qv_project_solo_removed(played);
    if (showing(self) == QV_SHOWING_ORIGINAL) {
        g_ptr_array_set_size(played->layers, 0);
        played->remainder = (QvMix){0};
    }
    qv_player_set_project(self->player, played);
}

static void on_selection(QvEditor *self)
{
    if (is_on(self, "isolate"))
        update_sound(self);
}

/* An edit that could be neither seen nor heard would puzzle. */
static void on_edit(QvEditor *self)
{
    if (showing(self) == QV_SHOWING_ORIGINAL && !qv_document_is_catching_up(self->document))
        show_layers(self);
    else
        update_sound(self);
}

static void on_show(QvEditor *self)
{
    qv_canvas_set_showing(self->canvas, showing(self));
    update_sound(self);
}

static void update_loop(QvEditor *self)
{
    QvRange span = qv_ruler_span(self->time_ruler);
    if (span.low == span.high)
        span = (QvRange){0, INFINITY};
    qv_player_set_loop(self->player, is_on(self, "loop") ? span : (QvRange){0});
}

static void on_span(QvEditor *self)
{
    QvRange span = qv_ruler_span(self->time_ruler);
    qv_canvas_set_span(self->canvas, span);
    g_action_group_change_action_state(G_ACTION_GROUP(self->actions), "loop",
                                       g_variant_new_boolean(span.low < span.high));
    update_loop(self);
}

static void clear_span(QvEditor *self)
{
    qv_ruler_set_span(self->time_ruler, (QvRange){0});
}

static void on_device(QvEditor *self)
{
    g_autoptr(GVariant) device = state_of(self, "device"), speakers = state_of(self, "speakers");
    const char *name = g_variant_get_string(device, NULL);
    qv_settings_set_sound_device(name, g_variant_get_int32(speakers));
    qv_player_choose_device(self->player, name, g_variant_get_int32(speakers));
    qv_player_open_device(self->player, NULL);
}

static void add_device_item(GMenu *menu, const char *label, const char *name)
{
    g_autoptr(GString) text = g_string_new(label);
    g_string_replace(text, "_", "__", 0); /* not a mnemonic */
    g_autoptr(GMenuItem) item = g_menu_item_new(text->str, NULL);
    g_menu_item_set_action_and_target(item, "editor.device", "s", name);
    g_menu_append_item(menu, item);
}

static void on_devices_listed(GObject *object, GAsyncResult *result, G_GNUC_UNUSED gpointer data)
{
    GMenu *devices = G_MENU(object);
    g_auto(GStrv) names = qv_output_list_devices_finish(result);
    while (g_menu_model_get_n_items(G_MENU_MODEL(devices)) > 1) /* the first is the default */
        g_menu_remove(devices, 1);
    for (char **name = names; *name; name++)
        add_device_item(devices, *name, *name);
}

static void list_devices(G_GNUC_UNUSED GtkMenuButton *button, gpointer devices)
{
    qv_output_list_devices(devices, on_devices_listed);
}

/* The menu opens at once, and the devices join it when they have been found. */
static void init_device_menu(QvEditor *self)
{
    g_autoptr(GMenu) menu = g_menu_new(), speakers = g_menu_new(), devices = g_menu_new();
    g_menu_append(speakers, _("Stereo"), "editor.speakers(2)");
    g_menu_append(speakers, _("Quadraphonic"), "editor.speakers(4)");
    g_menu_append(speakers, _("5.1 Surround"), "editor.speakers(6)");
    g_menu_append(speakers, _("7.1 Surround"), "editor.speakers(8)");
    add_device_item(devices, _("System Default"), "");
    g_menu_append_section(menu, _("Device"), G_MENU_MODEL(devices));
    g_menu_append_section(menu, _("Speakers"), G_MENU_MODEL(speakers));
    gtk_menu_button_set_menu_model(self->device_button, G_MENU_MODEL(menu));
    gtk_menu_button_set_create_popup_func(self->device_button, list_devices, g_object_ref(devices),
                                          g_object_unref);
}

static void on_volume(QvEditor *self, double slider)
{
    qv_player_set_volume(self->player, pow(slider, VOLUME_POWER));
}

static void init_volume(QvEditor *self)
{
    /* For none, for all, and then for what lies between. */
    const char *icons[] = {"audio-volume-muted-symbolic", "audio-volume-high-symbolic",
                           "audio-volume-low-symbolic", "audio-volume-medium-symbolic", NULL};
    GtkWidget *button = gtk_scale_button_new(0, 1, VOLUME_STEP, icons);
    gtk_scale_button_set_value(GTK_SCALE_BUTTON(button), 1);
    gtk_widget_set_tooltip_text(button, _("Listening volume. It does not change an export."));
    gtk_accessible_update_property(GTK_ACCESSIBLE(button), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   _("Listening volume"), -1);
    gtk_widget_set_focus_on_click(gtk_widget_get_first_child(button), FALSE);
    g_signal_connect_object(button, "value-changed", G_CALLBACK(on_volume), self,
                            G_CONNECT_SWAPPED);
    qv_settings_bind(button, "value", "volume");
    gtk_box_insert_child_after(GTK_BOX(gtk_widget_get_parent(self->clip_light)), button,
                               self->clip_light);
}

static void update_meter(QvEditor *self, gboolean playing)
{
    double peak = qv_player_peak(self->player);
    double level = MAX(1 + 20 * log10(peak) / METER_RANGE_DB,
                       gtk_level_bar_get_value(self->meter) - METER_FALL);
    gtk_level_bar_set_value(self->meter, playing ? CLAMP(level, 0, 1) : 0);
    if (peak > 1)
        gtk_widget_add_css_class(self->clip_light, "lit");
}

/* It turns the page rather than scrolls, which is easier to read and to paint on. */
static void follow(QvEditor *self, double time_s)
{
    QvView view = qv_canvas_view(self->canvas);
    if (time_s < view.start_s || time_s > view.end_s)
        gtk_adjustment_set_value(qv_canvas_viewport(self->canvas)->time,
                                 time_s - FOLLOW_MARGIN * (view.end_s - view.start_s));
}

static void on_player_changed(QvEditor *self)
{
    double time_s = qv_player_position_s(self->player);
    gboolean playing = qv_player_is_playing(self->player);
    const char *icon = playing ? "media-playback-pause-symbolic" : "media-playback-start-symbolic";
    if (g_strcmp0(icon, gtk_button_get_icon_name(self->play_button)) != 0)
        gtk_button_set_icon_name(self->play_button, icon);
    gtk_label_set_text(self->clock, qv_label_time(time_s, 2).text);
    gtk_widget_set_visible(self->no_device, !qv_player_has_device(self->player));
    qv_canvas_set_playhead(self->canvas, time_s);
    update_meter(self, playing);
    if (playing && is_on(self, "follow") && !qv_player_is_auditioning(self->player))
        follow(self, time_s);
}

static void watch(QvEditor *self, gpointer object, const char *signal,
                  void (*handler)(QvEditor *self))
{
    g_signal_connect_object(object, signal, G_CALLBACK(handler), self,
                            G_CONNECT_SWAPPED | G_CONNECT_AFTER);
}

static void add_setting(QvEditor *self, const char *name, GVariant *state,
                        void (*changed)(QvEditor *self))
{
    gboolean is_switch = g_variant_is_of_type(state, G_VARIANT_TYPE_BOOLEAN);
    g_autoptr(GSimpleAction) action =
        g_simple_action_new_stateful(name, is_switch ? NULL : g_variant_get_type(state), state);
    g_action_map_add_action(G_ACTION_MAP(self->actions), G_ACTION(action));
    watch(self, action, "notify::state", changed);
}

void qv_editor_init_transport(QvEditor *self)
{
    static const QvCommand COMMANDS[] = {
        {"play", play},
        {"go-to-start", go_to_start},
        {"compare", compare},
        {"show-layers", show_layers},
        {"clear-span", clear_span},
        {"reset-clip-light", reset_clip_light},
    };
    qv_editor_add_commands(self, COMMANDS, G_N_ELEMENTS(COMMANDS));
    add_setting(self, "show", g_variant_new_string("layers"), on_show);
    int n_speakers;
    g_autofree char *device = qv_settings_sound_device(&n_speakers);
    add_setting(self, "device", g_variant_new_string(device), on_device);
    add_setting(self, "speakers", g_variant_new_int32(n_speakers), on_device);
    add_setting(self, "loop", g_variant_new_boolean(FALSE), update_loop);
    add_setting(self, "isolate", g_variant_new_boolean(FALSE), update_sound);
    add_setting(self, "follow", g_variant_new_boolean(FALSE), on_player_changed);
    init_device_menu(self);
    gtk_level_bar_remove_offset_value(self->meter, GTK_LEVEL_BAR_OFFSET_LOW);

    self->player =
        qv_player_new(qv_document_source(self->document), qv_document_project(self->document));
    qv_player_choose_device(self->player, device, n_speakers);
    init_volume(self);
    watch(self, self->document, "changed", on_edit);
    watch(self, self->document, "state-changed", on_selection);
    watch(self, self->player, "changed", on_player_changed);
    watch(self, self->time_ruler, "span-changed", on_span);
    g_signal_connect_object(self->player, "message", G_CALLBACK(qv_editor_tell), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(self->time_ruler, "seek", G_CALLBACK(qv_player_seek), self->player,
                            G_CONNECT_SWAPPED);
}
