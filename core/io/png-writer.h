#pragma once

#include <glib.h>

/* One of the two arrays: [height][width], the top row first. */
typedef struct {
    int width, height;
    const guint16 *grey;
    const guint32 *colour; /* 0xRRGGBB; the top byte is ignored */
} QvPixels;

/* Atomic. The file names no gamma, so that image editors leave its levels alone. */
gboolean qv_png_save(const char *path, QvPixels pixels, GError **error);
