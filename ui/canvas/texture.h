/* Pixels as a texture that is quick to draw even without a graphics card. */
#pragma once

#include <gtk/gtk.h>

/* Takes premultiplied pixels[height][width]. Any thread may call it. */
GdkTexture *qv_texture_new_take(guint32 *pixels, int width, int height);
/* Stretches such a texture over `bounds` of `widget`. */
void qv_texture_snapshot(GdkTexture *texture, GtkWidget *widget, const graphene_rect_t *bounds,
                         GtkSnapshot *snapshot);
