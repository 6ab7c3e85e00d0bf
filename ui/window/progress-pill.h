/* A sign to lay over the picture, at its right, which says how far a search has got. */
#pragma once

#include <gtk/gtk.h>

GtkRevealer *qv_progress_pill_new(void);
void qv_progress_pill_show(GtkRevealer *pill, const char *doing, double fraction);
void qv_progress_pill_hide(GtkRevealer *pill);
