/* The keyboard. */
#pragma once

#include <gtk/gtk.h>

void qv_keys_attach(GtkWindow *window);
void qv_keys_show(GtkWindow *parent); /* the shortcuts window */
