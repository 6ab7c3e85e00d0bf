/* Angles, in turns. The functions have no branches, so that loops over them vectorise. An angle
 * that accumulates is in 2^−32 of a turn, where it wraps by itself. */
#pragma once

#include <glib.h>
#include <math.h>
#include <string.h>

/* Adding and taking away 1.5·2^52 rounds to a whole number. */
static inline double qv_turns_round(double turns)
{
    return (turns + 0x1.8p52) - 0x1.8p52;
}

/* In a sum with 1.5·2^20, the last 32 bits are the fraction. */
static inline guint32 qv_turns_fix(double turns)
{
    double sum = turns - qv_turns_round(turns) + 0x1.8p20;
    guint64 bits = 0;
    memcpy(&bits, &sum, sizeof bits);
    return (guint32)bits;
}

/* atan2(y, x), within 2e-10 of a turn. */
static inline double qv_turns_of(double x, double y)
{
    double small = MIN(fabs(x), fabs(y)), large = MAX(fabs(x), fabs(y)) + 1e-300;
    /* Past a sixteenth, measure back from an eighth, so that the series is short. */
    double far = small > 0.4142 * large ? 1 : 0;
    double t = (small - far * large) / (large + far * small), series = 0;
#pragma GCC unroll 10
    for (int n = 19; n >= 1; n -= 2)
        series = 0.5 / G_PI / n - t * t * series;
    double turns = far / 8 + t * series;
    turns = fabs(y) > fabs(x) ? 0.25 - turns : turns;
    return copysign(x < 0 ? 0.5 - turns : turns, y);
}

/* Within 3e-7. */
static inline float qv_turns_sine(guint32 angle)
{
    /* Folded to within a quarter of a turn of 0, where the series is short. */
    gint32 folded = (gint32)((angle ^ angle << 1) & 0x80000000U ? 0x80000000U - angle : angle);
    float x = (float)folded * (float)(G_PI * 0x1p-31), series = 1;
#pragma GCC unroll 5
    for (int n = 11; n >= 3; n -= 2)
        series = 1 - x * x * (1.0F / (float)(n * (n - 1))) * series;
    return x * series;
}

static inline float qv_turns_cosine(guint32 angle)
{
    return qv_turns_sine(angle + 0x40000000U);
}
