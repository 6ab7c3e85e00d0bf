#include "restore/stft.h"
#include "support/fixtures.h"

#include <math.h>

#define N_FRAMES 65536L

static void test_round_trip(void)
{
    static const int64_t SHAPES[][2] = {{16, 4}, {384, 96}, {1024, 512}, {2048, 256}};
    g_autofree double *noise = test_noise(N_FRAMES, 1);
    g_autofree float *signal = g_new(float, N_FRAMES);
    for (int64_t i = 0; i < N_FRAMES; i++)
        signal[i] = (float)noise[i];
    for (size_t s = 0; s < G_N_ELEMENTS(SHAPES); s++) {
        int64_t size = SHAPES[s][0], hop = SHAPES[s][1], n_columns = (N_FRAMES - size) / hop;
        g_autoptr(QvTightStft) stft = qv_tight_stft_new(size, hop);
        g_autoptr(QvComplexes) columns = qv_tight_stft_new_columns(stft, n_columns);
        g_autofree float *back = g_new0(float, N_FRAMES);
        double power = 0;
        for (int64_t n = 0; n < n_columns; n++) {
            float complex *column = columns + n * stft->stride;
            qv_tight_stft_analyze(stft, signal + n * hop, column);
            for (int64_t bin = 0; bin < stft->n_bins; bin++)
                power += qv_power_f(column[bin]) / (double)(n_columns * stft->n_bins);
            qv_tight_stft_add(stft, column, back + n * hop);
        }
        for (int64_t i = size - hop; i < n_columns * hop; i++)
            g_assert_cmpfloat_with_epsilon(back[i], signal[i], 1e-6);
        double variance = test_energy(noise, N_FRAMES) / N_FRAMES;
        g_assert_cmpfloat_with_epsilon(power / variance * (double)size / (double)hop, 1, 0.02);
    }
}

static void test_against_plain_dft(void)
{
    static const int64_t SIZES[] = {4, 6, 48, 256};
    g_autofree double *noise = test_noise(256, 1);
    float signal[256];
    for (int i = 0; i < 256; i++)
        signal[i] = (float)noise[i];
    for (size_t s = 0; s < G_N_ELEMENTS(SIZES); s++) {
        g_autoptr(QvTightStft) stft = qv_tight_stft_new(SIZES[s], SIZES[s] / 2);
        g_autoptr(QvComplexes) column = qv_tight_stft_new_columns(stft, 1);
        qv_tight_stft_analyze(stft, signal, column);
        for (int64_t bin = 0; bin < stft->n_bins; bin++) {
            double complex sum = 0;
            for (int64_t i = 0; i < stft->size; i++)
                sum += signal[i] * stft->window[i] *
                       cexp(-2 * G_PI * I * (double)(bin * i) / (double)stft->size);
            g_assert_cmpfloat(cabs(column[bin] - sum), <, 1e-6);
        }
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/tight-stft/round-trip", test_round_trip);
    test_add("/tight-stft/against-plain-dft", test_against_plain_dft);
    return g_test_run();
}
