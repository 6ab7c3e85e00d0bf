/* Holds a tool's option with a slider, and lets it grow to a useful width and no further. */
#pragma once

#include <gtk/gtk.h>

GtkWidget *qv_slider_option_new(GtkWidget *option);
