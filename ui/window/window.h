/* The main window: the start page, or one editor. */
#pragma once

#include <adwaita.h>

#define QV_TYPE_WINDOW (qv_window_get_type())
G_DECLARE_FINAL_TYPE(QvWindow, qv_window, QV, WINDOW, AdwApplicationWindow)

QvWindow *qv_window_new(GtkApplication *application);
/* A recording or a project. It loads in the background, in another window if this one is in use.
 * If it is open already, its window comes to the front. */
void qv_window_open(QvWindow *self, GFile *file);
/* Asks about work that a crash left unsaved, if there is any. Opening a file does this too. */
void qv_window_offer_draft(QvWindow *self);
