/* Wires the player to the document and to the transport bar. */
#include "picture/axis.h"
#include "window/editor-private.h"

static void play(QvEditor *self)
{
    qv_player_set_playing(self->player, !qv_player_is_playing(self->player));
}

static void go_to_start(QvEditor *self)
{
    qv_player_seek(self->player, 0);
    gtk_adjustment_set_value(qv_canvas_viewport(self->canvas)->time, 0);
}

static void update_sound(QvEditor *self)
{
    qv_player_set_project(self->player, qv_document_project(self->document));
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
}

void qv_editor_init_transport(QvEditor *self)
{
    static const QvCommand COMMANDS[] = {{"play", play}, {"go-to-start", go_to_start}};
    qv_editor_add_commands(self, COMMANDS, G_N_ELEMENTS(COMMANDS));
    self->player =
        qv_player_new(qv_document_source(self->document), qv_document_project(self->document));
    g_signal_connect_object(self->document, "changed", G_CALLBACK(update_sound), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(self->player, "changed", G_CALLBACK(on_player_changed), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(self->player, "message", G_CALLBACK(qv_editor_tell), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(self->time_ruler, "seek", G_CALLBACK(qv_player_seek), self->player,
                            G_CONNECT_SWAPPED);
}
