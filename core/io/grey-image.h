/* A PNG as grey levels, for image marks. */
#pragma once

#include <glib.h>

#define QV_MAX_IMAGE_PIXELS (1 << 27)

/* One block: free it with g_free(). */
typedef struct {
    int width, height;
    guint64 digest;
    guint16 pixels[]; /* [height][width], the top row first; white is 65535 */
} QvGreyImage;

/* Any kind of PNG. Levels are taken as stored, without gamma; what is transparent is black. */
QvGreyImage *qv_grey_image_load(const char *path, GError **error);
