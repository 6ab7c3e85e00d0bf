/* For loops that vectorise. */
#pragma once

#include <glib.h>
#include <stdint.h>
#include <string.h>

/* Builds a function for AVX-512, AVX2 and the portable baseline, chosen when the program loads.
 * All three give the same bits, since the compiler may neither fuse nor reorder. The choice runs
 * before ThreadSanitizer has started, which it does not survive, and under AddressSanitizer no loop
 * vectorises. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define QV_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "avx2", "default")))
#else
#define QV_VECTORISED
#endif

/* Before a loop whose turns do not depend on each other, whatever its pointers might suggest. */
#ifdef __clang__
#define QV_INDEPENDENT
#else
#define QV_INDEPENDENT _Pragma("GCC ivdep")
#endif

/* Magnitudes are in the order of their bits, and a maximum of integers vectorises. */
static inline gint32 qv_magnitude_bits(float value)
{
    gint32 bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits & G_MAXINT32;
}

/* The greatest magnitude. */
static inline float qv_peak_f(const float *values, int64_t n)
{
    gint32 most = 0;
    for (int64_t i = 0; i < n; i++)
        most = MAX(most, qv_magnitude_bits(values[i]));
    float peak = 0;
    memcpy(&peak, &most, sizeof peak);
    return peak;
}

/* Within 0.0003, for x > 0: the exponent, and a polynomial on the mantissa. */
static inline float qv_fast_log2(float x)
{
    gint32 bits = 0;
    memcpy(&bits, &x, sizeof bits);
    float m = (float)(bits & 0x7fffff) * 0x1p-23F;
    return (float)((bits >> 23) - 127) + m +
           m * (1 - m) * (0.43807F + m * (0.08031F * m - 0.23669F));
}

/* Within 0.02 %, for x in −100 … 100, to which it is clamped. */
static inline float qv_fast_exp2(float x)
{
    x = CLAMP(x, -100, 100) + 127;
    gint32 whole = (gint32)x, bits = whole << 23;
    float m = x - (float)whole, power = 0;
    memcpy(&power, &bits, sizeof power);
    return power * (1 + m * (0.69543F + m * (0.22694F + m * 0.07763F)));
}
