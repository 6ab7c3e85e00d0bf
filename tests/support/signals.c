#include "support/signals.h"

#include <math.h>

double *test_noise(int64_t n_frames, guint32 seed)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    double *signal = g_new(double, n_frames);
    for (int64_t i = 0; i < n_frames; i++)
        signal[i] = g_rand_double_range(random, -0.5, 0.5);
    return signal;
}

void test_add_sine(double *signal, int64_t n_frames, double hz, double amplitude)
{
    for (int64_t i = 0; i < n_frames; i++)
        signal[i] += amplitude * sin(2 * G_PI * hz * (double)i / TEST_RATE);
}

double test_energy(const double *signal, int64_t n)
{
    double energy = 0;
    for (int64_t i = 0; i < n; i++)
        energy += signal[i] * signal[i];
    return energy;
}

double test_snr_db(const double *wanted, const double *got, int64_t n)
{
    double error = 0;
    for (int64_t i = 0; i < n; i++)
        error += (got[i] - wanted[i]) * (got[i] - wanted[i]);
    return 10 * log10((test_energy(wanted, n) + 1e-300) / (error + 1e-300));
}
