/* Plays a source through a project. It emits "changed" when it starts, stops or moves, and
 * "message", with a string, when the user should know something. */
#pragma once

#include "edit/project.h"
#include "io/source.h"

#include <glib-object.h>

#define QV_TYPE_PLAYER (qv_player_get_type())
G_DECLARE_FINAL_TYPE(QvPlayer, qv_player, QV, PLAYER, GObject)

QvPlayer *qv_player_new(QvSource *source, const QvProject *project);
void qv_player_set_project(QvPlayer *self, const QvProject *project);

/* Opens `device`, or the default one for NULL. Without a device, playing tries again. */
void qv_player_open_device(QvPlayer *self, const char *device);
gboolean qv_player_has_device(QvPlayer *self);

gboolean qv_player_is_playing(QvPlayer *self);
void qv_player_set_playing(QvPlayer *self, gboolean playing);

double qv_player_position_s(QvPlayer *self);
void qv_player_seek(QvPlayer *self, double time_s);
/* An empty span switches looping off. */
void qv_player_set_loop(QvPlayer *self, QvRange time_s);

/* The greatest magnitude played since the last "changed". */
double qv_player_peak(QvPlayer *self);
