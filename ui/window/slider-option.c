#include "window/slider-option.h"

#include <adwaita.h>

#define SPARE_PIXELS 110 /* over its least width, which gives about a pixel for each percent */

static void measure(GtkWidget *holder, GtkOrientation orientation, G_GNUC_UNUSED int for_size,
                    int *minimum, int *natural, G_GNUC_UNUSED int *minimum_baseline,
                    G_GNUC_UNUSED int *natural_baseline)
{
    gtk_widget_measure(gtk_widget_get_first_child(holder), orientation, -1, minimum, natural, NULL,
                       NULL);
    if (orientation == GTK_ORIENTATION_HORIZONTAL)
        *natural += SPARE_PIXELS;
}

static void allocate(GtkWidget *holder, int width, int height, int baseline)
{
    gtk_widget_allocate(gtk_widget_get_first_child(holder), width, height, baseline, NULL);
}

GtkWidget *qv_slider_option_new(GtkWidget *option)
{
    GtkWidget *holder = g_object_new(ADW_TYPE_BIN, "child", option, "hexpand", FALSE, NULL);
    gtk_widget_set_layout_manager(holder, gtk_custom_layout_new(NULL, measure, allocate));
    return holder;
}
