#include "restore/noise/excerpt.h"

#include "base/simd.h"

#include <float.h>
#include <math.h>

#define MOST_EXPONENT 126 /* whose inverse is not subnormal */
/* Noise of a third of a bit, as in a quiet 16-bit file, seldom stays constant for this long. */
#define GAP_S 0.003
#define LEAST_GAP_FRAMES 64

QV_VECTORISED int qv_excerpt_normalise(float *samples, int64_t n)
{
    gint32 most = qv_magnitude_bits(qv_peak_f(samples, n));
    int exponent = MIN((most >> 23) + QV_SILENT_EXPONENT, MOST_EXPONENT);
    float scale = ldexpf(1, -exponent);
    for (int64_t i = 0; i < n; i++)
        samples[i] *= scale;
    return exponent;
}

QV_VECTORISED void qv_excerpt_add(const float *samples, int64_t n, int exponent, float *sum)
{
    float scale = ldexpf(1, exponent);
    for (int64_t i = 0; i < n; i++)
        sum[i] += CLAMP(samples[i] * scale, -FLT_MAX, FLT_MAX);
}

gboolean qv_excerpt_has_gap(const float *samples, int64_t n, int rate_hz)
{
    int64_t length = MIN(MAX(llround(GAP_S * rate_hz), LEAST_GAP_FRAMES), n);
    for (int64_t start = 0; start + length <= n; start += length / 2 + 1) {
        int64_t i = 1;
        while (i < length && samples[start + i] == samples[start])
            i++;
        if (i == length)
            return TRUE;
    }
    return FALSE;
}

void qv_excerpt_mirror(const float *sound, QvFrames inside, QvFrames wanted, float *excerpt)
{
    int64_t n = inside.end - inside.start;
    for (int64_t i = wanted.start; i < wanted.end;) {
        if (i >= inside.start && i < inside.end) {
            int64_t end = MIN(inside.end, wanted.end);
            memcpy(excerpt + i - wanted.start, sound + i, sizeof(float) * (end - i));
            i = end;
        } else {
            int64_t at = ((i - inside.start) % (2 * n) + 2 * n) % (2 * n);
            excerpt[i++ - wanted.start] = sound[inside.start + MIN(at, 2 * n - 1 - at)];
        }
    }
}
