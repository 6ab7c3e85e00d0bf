/* Pixels as a texture that is quick to draw even without a graphics card. */
#pragma once

#include <gtk/gtk.h>

/* Takes premultiplied pixels[height][width]. Any thread may call it. */
GdkTexture *qv_texture_new_take(guint32 *pixels, int width, int height);
/* The whole pixels of the display that cover `widget`: how many, and where they lie in it. At a
 * fractional scale they may overhang it. A texture of that size, drawn there, is not blurred. */
graphene_rect_t qv_texture_cover(GtkWidget *widget, int *width, int *height);
/* Stretches such a texture over `bounds` of `widget`. */
void qv_texture_snapshot(GdkTexture *texture, GtkWidget *widget, const graphene_rect_t *bounds,
                         GtkSnapshot *snapshot);
