#include "io/pcm.h"

#include "base/simd.h"

#include <float.h>
#include <math.h>

int qv_pcm_size(QvSampleFormat format)
{
    static const int SIZES[] = {
        [QV_FORMAT_PCM8] = 1,  [QV_FORMAT_PCM16] = 2, [QV_FORMAT_PCM24] = 3,
        [QV_FORMAT_PCM32] = 4, [QV_FORMAT_FLOAT] = 4, [QV_FORMAT_DOUBLE] = 8};
    return SIZES[format];
}

gboolean qv_pcm_is_integer(QvSampleFormat format)
{
    return format != QV_FORMAT_FLOAT && format != QV_FORMAT_DOUBLE;
}

/* Copies one value between the host's order and little-endian. */
static inline void copy_value(void *to, const void *from, size_t size)
{
    if (G_BYTE_ORDER == G_LITTLE_ENDIAN)
        memcpy(to, from, size);
    for (size_t i = 0; G_BYTE_ORDER != G_LITTLE_ENDIAN && i < size; i++)
        ((guint8 *)to)[i] = ((const guint8 *)from)[size - 1 - i];
}

static inline double decode(QvSampleFormat format, const guint8 *bytes, int64_t i)
{
    gint16 pcm16 = 0;
    gint32 pcm32 = 0;
    float narrow = 0;
    double wide = 0;
    switch (format) {
    case QV_FORMAT_PCM8:
        return bytes[i] / 128.0 - 1;
    case QV_FORMAT_PCM16:
        copy_value(&pcm16, bytes + 2 * i, 2);
        return pcm16 * 0x1p-15;
    case QV_FORMAT_PCM24:
        return (bytes[3 * i] + 256 * bytes[3 * i + 1] + 65536 * (gint8)bytes[3 * i + 2]) * 0x1p-23;
    case QV_FORMAT_PCM32:
        copy_value(&pcm32, bytes + 4 * i, 4);
        return pcm32 * 0x1p-31;
    case QV_FORMAT_FLOAT:
        copy_value(&narrow, bytes + 4 * i, 4);
        return narrow;
    default:
        copy_value(&wide, bytes + 8 * i, 8);
        return wide;
    }
}

/* Adding and taking away 1.5·2^52 rounds to the nearest whole number. */
static inline gint32 quantize(double sample, double full)
{
    double steps = sample * full;
    steps = steps > -full ? steps : -full;
    steps = steps < full - 1 ? steps : full - 1;
    return (gint32)((steps + 0x1.8p52) - 0x1.8p52);
}

static inline void encode(QvSampleFormat format, double sample, guint8 *bytes, int64_t i)
{
    switch (format) {
    case QV_FORMAT_PCM8:
        bytes[i] = (guint8)(quantize(sample, 128) + 128);
        break;
    case QV_FORMAT_PCM16:
        copy_value(bytes + 2 * i, &(gint16){(gint16)quantize(sample, 0x1p15)}, 2);
        break;
    case QV_FORMAT_PCM24:
        for (int part = 0; part < 3; part++)
            bytes[3 * i + part] = (guint8)((guint32)quantize(sample, 0x1p23) >> 8 * part);
        break;
    case QV_FORMAT_PCM32:
        copy_value(bytes + 4 * i, &(gint32){quantize(sample, 0x1p31)}, 4);
        break;
    case QV_FORMAT_FLOAT:
        copy_value(bytes + 4 * i, &(float){(float)sample}, 4);
        break;
    default:
        copy_value(bytes + 8 * i, &sample, 8);
    }
}

/* Unrolling the outer loop gives each format a vector loop of its own. */
QV_VECTORISED void qv_pcm_decode(QvSampleFormat format, const guint8 *restrict bytes,
                                 int64_t n_samples, double *restrict samples)
{
#pragma GCC unroll 6
    for (QvSampleFormat each = QV_FORMAT_PCM16; each <= QV_FORMAT_PCM8; each++)
        for (int64_t i = 0; each == format && i < n_samples; i++)
            samples[i] = decode(each, bytes, i);
}

QV_VECTORISED void qv_pcm_encode(QvSampleFormat format, const double *restrict samples,
                                 int64_t n_samples, guint8 *restrict bytes)
{
#pragma GCC unroll 6
    for (QvSampleFormat each = QV_FORMAT_PCM16; each <= QV_FORMAT_PCM8; each++)
        for (int64_t i = 0; each == format && i < n_samples; i++)
            encode(each, samples[i], bytes, i);
}

QV_VECTORISED void qv_pcm_quantize(QvSampleFormat format, const double *samples, int64_t n_samples,
                                   int *integers)
{
    int n_bits = 8 * qv_pcm_size(format);
    double full = ldexp(1, n_bits - 1);
    for (int64_t i = 0; i < n_samples; i++)
        integers[i] = (int)((guint32)quantize(samples[i], full) << (32 - n_bits));
}

/* Magnitudes are in the order of their bits, with NaN above all. */
QV_VECTORISED double qv_pcm_peak(const double *samples, int64_t n_samples)
{
    gint64 most = 0;
    for (int64_t i = 0; i < n_samples; i++) {
        gint64 bits = 0;
        memcpy(&bits, samples + i, sizeof bits);
        most = MAX(most, bits & G_MAXINT64);
    }
    double peak = 0;
    memcpy(&peak, &most, sizeof peak);
    return peak;
}

gboolean qv_pcm_zero_non_finite(double *samples, int64_t n_samples)
{
    if (qv_pcm_peak(samples, n_samples) <= FLT_MAX)
        return FALSE;
    for (int64_t i = 0; i < n_samples; i++)
        samples[i] = fabs(samples[i]) <= FLT_MAX ? samples[i] : 0;
    return TRUE;
}
