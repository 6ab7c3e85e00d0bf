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

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double test_median(double *values, int n)
{
    qsort(values, n, sizeof *values, compare);
    return values[n / 2];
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

double test_amplitude(const double *signal, int64_t n_frames, double hz)
{
    double real = 0, imaginary = 0;
    for (int64_t i = 0; i < n_frames; i++) {
        double weighted = signal[i] * (1 - cos(2 * G_PI * (double)i / (double)n_frames));
        real += weighted * cos(2 * G_PI * hz * (double)i / TEST_RATE);
        imaginary += weighted * sin(2 * G_PI * hz * (double)i / TEST_RATE);
    }
    return 2 * hypot(real, imaginary) / (double)n_frames;
}

double test_roughness(const double *signal, int64_t n_frames)
{
    double most = 0;
    for (int64_t i = 3; i < n_frames; i++)
        most = MAX(most, fabs(signal[i] - 3 * signal[i - 1] + 3 * signal[i - 2] - signal[i - 3]));
    return most;
}
