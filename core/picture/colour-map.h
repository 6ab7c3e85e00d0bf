/* Levels as colours whose lightness rises evenly. */
#pragma once

#include <glib.h>

typedef struct {
    double low_db, high_db;
    guint32 colours[256]; /* opaque, as Cairo's ARGB32 */
} QvColourScale;

typedef enum {
    QV_MAP_EMBER,
    QV_MAP_SEA,
    QV_MAP_GREY,
} QvColourMap;

/* From −95 to −15 dB. */
QvColourScale qv_colour_scale_new(QvColourMap map);

void qv_colour_scale_apply(const QvColourScale *scale, const float *levels_db, size_t n,
                           guint32 *pixels);
