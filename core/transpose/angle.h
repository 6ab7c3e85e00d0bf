/* Angles for the rotator's inner loop, where the C library's functions took a quarter of the time.
 * They have no branches, so that loops over them vectorise. */
#pragma once

#include <glib.h>
#include <math.h>

/* Into −π … π. Adding and taking away 1.5·2^52 rounds to a whole number. */
static inline double qv_angle_wrap(double angle)
{
    return angle - 2 * G_PI * ((angle * (0.5 / G_PI) + 0x1.8p52) - 0x1.8p52);
}

/* atan2(y, x), within 1e-9. */
static inline double qv_angle_of(double x, double y)
{
    double small = MIN(fabs(x), fabs(y)), large = MAX(fabs(x), fabs(y)) + 1e-300;
    /* Past π/8, measure back from π/4, so that the series is short. */
    double far = small > 0.4142 * large ? 1 : 0;
    double t = (small - far * large) / (large + far * small), series = 0;
#pragma GCC unroll 10
    for (int n = 19; n >= 1; n -= 2)
        series = 1.0 / n - t * t * series;
    double angle = far * G_PI_4 + t * series;
    angle = fabs(y) > fabs(x) ? G_PI_2 - angle : angle;
    return copysign(x < 0 ? G_PI - angle : angle, y);
}

/* The sine of an angle in −π … π, within 1e-9. */
static inline double qv_angle_sine(double angle)
{
    double x = copysign(G_PI_2 - fabs(G_PI_2 - fabs(angle)), angle), series = 1;
#pragma GCC unroll 6
    for (int n = 13; n >= 3; n -= 2)
        series = 1 - x * x * (1.0 / (n * (n - 1))) * series;
    return x * series;
}

static inline double qv_angle_cosine(double angle)
{
    return qv_angle_sine(G_PI_2 - fabs(angle));
}
