/* What is remembered between runs, through GSettings. */
#pragma once

#include <gio/gio.h>

/* Sets a number or boolean property as it last was, and remembers it when it changes. */
void qv_settings_bind(gpointer object, const char *property, const char *key);
/* An action of the key's name, whose state is the setting in every window. */
GAction *qv_settings_new_action(const char *key);
/* Waits until all is written. */
void qv_settings_flush(void);

/* The device's name, to be freed; "" for the default one. */
char *qv_settings_sound_device(int *n_speakers);
void qv_settings_set_sound_device(const char *name, int n_speakers);

GStrv qv_settings_recent_files(void); /* those that still exist, the newest first */
void qv_settings_add_recent_file(const char *path);
