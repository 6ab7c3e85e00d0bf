/* What concerns all of the application's windows: which one a file goes to, sharing the sound
 * device, and quitting. Each call takes the window that the user is in. */
#pragma once

#include "window/window.h"

/* The one that has that project, or that recording without a project file, or is opening it; or
 * NULL. A NULL path is the demo. */
QvWindow *qv_windows_find_file(QvWindow *window, const char *path);
/* One that shows the start page: this one, another, or else a new one. */
QvWindow *qv_windows_get_vacant(QvWindow *window);

/* For a window that has just got its editor. When it plays, the others pause; and they give up a
 * device that only one can have. */
void qv_windows_share_sound(QvWindow *window);

/* Asks about each window's unsaved changes in turn. Cancelling leaves the rest open. */
void qv_windows_quit(QvWindow *window);
