/* A field for the frequency of hum, in which 0 stands for the mains. */
#pragma once

#include <gtk/gtk.h>

GtkSpinButton *qv_hum_field_new(void);
double qv_hum_field_hz(GtkSpinButton *field); /* one that a mark may have */
