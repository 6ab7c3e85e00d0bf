/* The slider that trades the picture's detail in pitch for detail in time. */
#pragma once

#include <gtk/gtk.h>

/* Also adds the actions "finer" and "sharper". Returns the slider's value, which is a QvDetail. */
GtkAdjustment *qv_detail_slider_attach(GtkBox *box, GActionMap *actions);
