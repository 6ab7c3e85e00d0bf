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

typedef struct {
    float red, green, blue; /* 0 to 1 */
} QvRgb;

/* From 0xRRGGBB. */
static inline QvRgb qv_colour_unpack(guint32 colour)
{
    return (QvRgb){(float)(colour >> 16 & 255) / 255, (float)(colour >> 8 & 255) / 255,
                   (float)(colour & 255) / 255};
}

#define QV_DEFAULT_LOW_DB (-95)
#define QV_DEFAULT_HIGH_DB (-15)

/* With the default range. */
QvColourScale qv_colour_scale_new(QvColourMap map);

void qv_colour_scale_apply(const QvColourScale *scale, const float *levels_db, size_t n,
                           guint32 *pixels);
