/* Unnormalised FFTs. Plans are made on first use, never by measuring, so results repeat from run
 * to run. Any thread may call these. Arrays come from qv_fft_alloc(), or start a multiple of 64
 * bytes into such an array. Names that end in _f are the float twins. */
#pragma once

#include "qanvas.h"

#include <complex.h>
#include <glib.h>
#include <stdint.h>

/* glibc defines these only for GCC. */
#ifndef CMPLXF
#define CMPLXF(real, imaginary) __builtin_complex((float)(real), (float)(imaginary))
#define CMPLX(real, imaginary) __builtin_complex((double)(real), (double)(imaginary))
#endif

/* Not zeroed. Aborts when memory runs out, as g_malloc() does. */
void *qv_fft_alloc(size_t n_bytes);
void *qv_fft_alloc0(size_t n_bytes);
void qv_fft_free(void *array);

/* So that g_autoptr can free such arrays. */
typedef float QvFloats;
typedef float complex QvComplexes;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvFloats, qv_fft_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvComplexes, qv_fft_free)

static inline float qv_power_f(float complex value)
{
    return crealf(value) * crealf(value) + cimagf(value) * cimagf(value);
}

/* signal[n] → spectrum[n / 2 + 1] and back. The inverse destroys `spectrum`. */
void qv_fft_real(int64_t n, const double *signal, double complex *spectrum);
void qv_fft_real_f(int64_t n, const float *signal, float complex *spectrum);
void qv_ifft_real(int64_t n, double complex *spectrum, double *signal);
void qv_ifft_real_f(int64_t n, float complex *spectrum, float *signal);

/* in[n] → out[n], which do not overlap. `in` is kept. */
void qv_fft(int64_t n, const double complex *in, double complex *out);
void qv_fft_f(int64_t n, const float complex *in, float complex *out);
void qv_ifft(int64_t n, const double complex *in, double complex *out);
void qv_ifft_f(int64_t n, const float complex *in, float complex *out);
