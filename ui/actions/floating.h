/* Lies over the canvas, and floats one child beside a rectangle. It asks for no room, and takes no
 * click that misses the child. */
#pragma once

#include <gtk/gtk.h>

#define QV_TYPE_FLOATING (qv_floating_get_type())
G_DECLARE_FINAL_TYPE(QvFloating, qv_floating, QV, FLOATING, GtkWidget)

/* Asked at each layout, for pixels of the floating widget. FALSE hides the child. */
typedef gboolean (*QvFloatingAnchor)(gpointer data, int width, int height, graphene_rect_t *anchor);

/* `menu` is only given a parent. */
GtkWidget *qv_floating_new(GtkWidget *child, GtkPopover *menu, QvFloatingAnchor find_anchor,
                           gpointer data);
