/* A label that may be too narrow for its text. */
#pragma once

#include <gtk/gtk.h>

/* Gives it a tooltip with the whole text, whenever that is cut short. */
void qv_tell_whole_text(GtkLabel *label);
