#include "picture/colour-map.h"

#include "base/simd.h"

#include <math.h>

static guint32 srgb_byte(double linear)
{
    linear = CLAMP(linear, 0, 1);
    double encoded = linear < 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055;
    return (guint32)lround(255 * encoded);
}

/* From Oklab, in which equal steps look equal. */
static guint32 colour_of(double lightness, double chroma, double hue_degrees)
{
    double a = chroma * cos(hue_degrees * G_PI / 180), b = chroma * sin(hue_degrees * G_PI / 180);
    double l = pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
    double m = pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
    double s = pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
    return 0xff000000 | srgb_byte(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s) << 16 |
           srgb_byte(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s) << 8 |
           srgb_byte(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s);
}

QvColourScale qv_colour_scale_new(QvColourMap map)
{
    QvColourScale scale = {.low_db = QV_DEFAULT_LOW_DB, .high_db = QV_DEFAULT_HIGH_DB};
    for (int i = 0; i < 256; i++) {
        double x = i / 255.0;
        double chroma = 0.02 + 0.16 * sin(G_PI * 0.92 * x), lightness = 0.13 + 0.85 * x;
        if (map == QV_MAP_EMBER)
            scale.colours[i] = colour_of(lightness, chroma, 270 + 200 * pow(x, 1.2));
        else
            scale.colours[i] =
                colour_of(lightness, map == QV_MAP_SEA ? 0.62 * chroma : 0, 300 - 195 * x);
    }
    return scale;
}

QV_VECTORISED void qv_colour_scale_apply(const QvColourScale *scale, const float *levels_db,
                                         size_t n, guint32 *restrict pixels)
{
    float low = (float)scale->low_db, per_db = (float)(255 / (scale->high_db - scale->low_db));
    for (size_t i = 0; i < n; i++) {
        float step = (levels_db[i] - low) * per_db;
        pixels[i] = scale->colours[(int)CLAMP(step, 0, 255)];
    }
}
