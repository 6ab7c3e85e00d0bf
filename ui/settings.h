/* What is remembered between runs, in qanvas/settings.ini under the user's configuration folder.
 * It is a convenience, so failing to read or write it is no error. */
#pragma once

#include <glib-object.h>

/* Sets a number or boolean property as it last was, and remembers it when it changes. `key` must
 * be a static string. */
void qv_settings_bind(gpointer object, const char *property, const char *key);
/* Writes now what would be written within a second. */
void qv_settings_flush(void);

GStrv qv_settings_recent_files(void); /* those that still exist, the newest first */
void qv_settings_add_recent_file(const char *path);
