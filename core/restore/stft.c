/* A real frame is transformed as a complex one of half its length, whose spectrum is then
 * untangled. FFTW does the same, but without wide vectors, and spends half of its time on that. */
#include "restore/stft.h"

#include "base/simd.h"

#include <math.h>

#define ALIGNED_BINS 16 /* so that a row of their powers, too, is a multiple of 64 bytes */

QvTightStft *qv_tight_stft_new(int64_t size, int64_t hop)
{
    QvTightStft *stft = g_new(QvTightStft, 1);
    *stft = (QvTightStft){.size = size,
                          .hop = hop,
                          .n_bins = size / 2 + 1,
                          .stride = (size / 2 / ALIGNED_BINS + 1) * ALIGNED_BINS,
                          .window = qv_fft_alloc(sizeof(float) * size),
                          .twiddles = qv_fft_alloc(sizeof(float) * size),
                          .packed = qv_fft_alloc(sizeof(float) * (size + 2)),
                          .frame = qv_fft_alloc(sizeof(float) * size)};
    gboolean is_sine = size == 2 * hop;
    double mean_square = is_sine ? 0.5 : 0.375;
    double scale = sqrt((double)hop / mean_square) / (double)size;
    double complex turn = cexp(I * G_PI / (double)size), phase = csqrt(turn);
    double complex twiddle_turn = conj(turn * turn), twiddle = -0.5 * I;
    for (int64_t i = 0; i < size / 2; i++, phase *= turn, twiddle *= twiddle_turn) {
        double sine = cimag(phase);
        stft->twiddles[i] = (float)(0.5 + creal(twiddle));
        stft->twiddles[size / 2 + i] = (float)cimag(twiddle);
        stft->window[i] = (float)(scale * (is_sine ? sine : sine * sine));
        stft->window[size - 1 - i] = stft->window[i];
    }
    return stft;
}

void qv_tight_stft_free(QvTightStft *stft)
{
    qv_fft_free(stft->window);
    qv_fft_free(stft->twiddles);
    qv_fft_free(stft->frame);
    qv_fft_free(stft->packed);
    g_free(stft);
}

float complex *qv_tight_stft_new_columns(const QvTightStft *stft, int64_t n_columns)
{
    return qv_fft_alloc0(sizeof(float complex) * stft->stride * n_columns);
}

QV_VECTORISED static void multiply(const float *a, const float *b, int64_t n, float *restrict out)
{
    for (int64_t i = 0; i < n; i++)
        out[i] = a[i] * b[i];
}

QV_VECTORISED static void add_product(const float *a, const float *b, int64_t n,
                                      float *restrict sum)
{
    for (int64_t i = 0; i < n; i++)
        sum[i] += a[i] * b[i];
}

/* With m = conj(in[n − k]): out[k] = scale · (m + twiddle[k] · (in[k] − m)), for k below n.
 * With a `sign` of −1 the twiddles are conjugated, which undoes it. The arrays are pairs of floats,
 * and stft->frame is used up. */
QV_VECTORISED static void untangle(const QvTightStft *stft, const float *in, float sign,
                                   float scale, float *restrict out)
{
    int64_t n = stft->size / 2;
    const float *reals = stft->twiddles, *imaginaries = reals + n;
    float *reversed = stft->frame;
    QV_INDEPENDENT
    for (int64_t i = 0; i < 2 * n; i++)
        reversed[i] = in[2 * n + 1 - i];
    QV_INDEPENDENT
    for (int64_t k = 0; k < n; k++) {
        float real = in[2 * k] - reversed[2 * k + 1], imaginary = in[2 * k + 1] + reversed[2 * k];
        float across = sign * imaginaries[k];
        out[2 * k] = scale * (reversed[2 * k + 1] + reals[k] * real - across * imaginary);
        out[2 * k + 1] = scale * (reals[k] * imaginary + across * real - reversed[2 * k]);
    }
}

void qv_tight_stft_analyze(QvTightStft *stft, const float *signal, float complex *column)
{
    multiply(signal, stft->window, stft->size, stft->frame);
    qv_fft_f(stft->size / 2, (float complex *)stft->frame, (float complex *)stft->packed);
    memcpy(stft->packed + stft->size, stft->packed, sizeof(float complex));
    untangle(stft, stft->packed, 1, 1, (float *)column);
    column[stft->size / 2] = stft->packed[0] - stft->packed[1];
}

void qv_tight_stft_add(QvTightStft *stft, float complex *column, float *signal)
{
    column[0] = crealf(column[0]);
    column[stft->size / 2] = crealf(column[stft->size / 2]);
    untangle(stft, (float *)column, -1, 2, stft->packed);
    qv_ifft_f(stft->size / 2, (float complex *)stft->packed, (float complex *)stft->frame);
    add_product(stft->frame, stft->window, stft->size, signal);
}
