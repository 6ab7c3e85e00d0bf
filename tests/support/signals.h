/* Signals and measures that tests share. Signals are mono; free them with g_free(). */
#pragma once

#include <glib.h>
#include <stdint.h>

#define TEST_RATE 44100L

/* Uniform in ±0.5. */
double *test_noise(int64_t n_frames, guint32 seed);
void test_add_sine(double *signal, int64_t n_frames, double hz, double amplitude);

double test_median(double *values, int n); /* and leaves them sorted */

double test_energy(const double *signal, int64_t n);
/* The energy of `wanted` over that of got − wanted. */
double test_snr_db(const double *wanted, const double *got, int64_t n);

/* The amplitude of the steady sine at `hz`, measured under a Hann window. */
double test_amplitude(const double *signal, int64_t n_frames, double hz);
/* The greatest third difference. A click makes it large, and a low tone does not. */
double test_roughness(const double *signal, int64_t n_frames);
