/* Signals and measures that tests share. Signals are mono; free them with g_free(). */
#pragma once

#include <glib.h>
#include <stdint.h>

#define TEST_RATE 44100

/* Uniform in ±0.5. */
double *test_noise(int64_t n_frames, guint32 seed);
void test_add_sine(double *signal, int64_t n_frames, double hz, double amplitude);

double test_energy(const double *signal, int64_t n);
/* The energy of `wanted` over that of got − wanted. */
double test_snr_db(const double *wanted, const double *got, int64_t n);
