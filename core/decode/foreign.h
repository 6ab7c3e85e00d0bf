/* Tells by its first bytes what a file is. */
#pragma once

#include <glib.h>

#define QV_FOREIGN_HEAD_BYTES 16

/* For a kind of sound file that libsndfile does not read: fails, saying what it is and how to
 * convert it. */
gboolean qv_foreign_refuse(const char *path, const char head[QV_FOREIGN_HEAD_BYTES],
                           GError **error);
/* The advice alone. */
char *qv_foreign_advice(const char *path);

/* Does it start as a kind of sound file does, foreign or not? */
gboolean qv_foreign_is_sound(const char head[QV_FOREIGN_HEAD_BYTES]);
