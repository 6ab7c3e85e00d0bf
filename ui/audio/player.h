/* Plays a source through a project. It emits "changed" when it starts, stops or moves, and
 * "message", with a string, when the user should know something. "device-refused" comes when the
 * device will not open: return TRUE to have it tried again. No call waits for the device, or for
 * rendering. */
#pragma once

#include "edit/project.h"
#include "io/source.h"

#include <glib-object.h>

#define QV_TYPE_PLAYER (qv_player_get_type())
G_DECLARE_FINAL_TYPE(QvPlayer, qv_player, QV, PLAYER, GObject)

QvPlayer *qv_player_new(QvSource *source, const QvProject *project);
void qv_player_set_project(QvPlayer *self, const QvProject *project);

/* The device to open from now on: a name, or "" for the default one. It has 2, 4, 6 or 8 speakers,
 * which it cannot tell by itself: many a device takes channels that lead nowhere. */
void qv_player_choose_device(QvPlayer *self, const char *device, int n_speakers);
/* Starts to open `device`, or the chosen one for NULL. Without a device, playing tries again. */
void qv_player_open_device(QvPlayer *self, const char *device);
/* Lets another player have the device, unless it is playing. Playing opens it again. Returns
 * whether it had one and gave it up. */
gboolean qv_player_release_device(QvPlayer *self);
/* FALSE once it has failed, and for as long as it does not answer. */
gboolean qv_player_has_device(QvPlayer *self);

/* While the device opens or does not answer, a player that is playing waits for it. */
gboolean qv_player_is_playing(QvPlayer *self);
void qv_player_set_playing(QvPlayer *self, gboolean playing);

double qv_player_position_s(QvPlayer *self); /* of the sound that is at the speakers */
void qv_player_seek(QvPlayer *self, double time_s);
/* An empty span switches looping off. */
void qv_player_set_loop(QvPlayer *self, QvRange time_s);

/* Plays `time_s` once through `project`, and then returns, paused, to its own project, loop and
 * position. A pause, a seek, or setting the project or the loop ends it early. */
void qv_player_audition(QvPlayer *self, const QvProject *project, QvRange time_s);
gboolean qv_player_is_auditioning(QvPlayer *self);

/* A factor from 0 to 1 on what goes to the device. */
void qv_player_set_volume(QvPlayer *self, double gain);
/* The greatest magnitude played since the last "changed", before the volume. */
double qv_player_peak(QvPlayer *self);
