/* The keyboard. */
#pragma once

#include <gtk/gtk.h>

void qv_keys_attach(GtkWindow *window);
