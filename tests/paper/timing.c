/* Section 5.2: the time of analysis and synthesis, against the signal's length. */
#include "paper/paper.h"
#include "paper/plot.h"
#include "transform/fft.h"
#include "transform/slicing.h"

#include <stdio.h>

#define N_LENGTHS 10
#define STEP_FRAMES 100000L
#define N_RUNS 5

static const QvBankParams PARAMS = {
    {.bins_per_octave = 48, .min_hz = 50, .max_hz = 22000, .overlap = 1},
    TEST_RATE,
    0,
    QV_LAYOUT_RAGGED};

typedef enum {
    AS_IT_IS,
    PRIME,
    PRIME_PADDED,
    SLICED
} Method;

static int64_t next_prime(int64_t n)
{
    for (int64_t divisor = 2; divisor * divisor <= n; divisor++)
        if (n % divisor == 0)
            return next_prime(n + 1);
    return n;
}

static double whole_ms(const double *signal, int64_t n_frames)
{
    g_autoptr(QvBank) bank = qv_bank_new(&PARAMS, n_frames, NULL);
    g_autoptr(QvCqt) cqt = qv_cqt_new(bank);
    g_autofree double complex *coefficients = g_new(double complex, qv_cqt_n_coefficients(cqt));
    g_autofree double *back = g_new(double, n_frames);
    double ms[N_RUNS];
    for (int run = 0; run < N_RUNS; run++) {
        gint64 start_us = g_get_monotonic_time();
        qv_cqt_analyze(cqt, signal, coefficients);
        qv_cqt_synthesize(cqt, coefficients, back);
        ms[run] = (double)(g_get_monotonic_time() - start_us) / 1000;
    }
    g_assert_cmpfloat(test_snr_db(signal, back, n_frames), >, 280);
    return test_median(ms, N_RUNS);
}

static double sliced_ms(const double *signal, int64_t n_frames, int64_t slice_frames)
{
    g_autoptr(QvSlicq) slicq =
        qv_slicq_new(&PARAMS, (QvSlicing){slice_frames, slice_frames / 4}, NULL);
    g_autofree double complex *coefficients =
        g_new(double complex, qv_cqt_n_coefficients(qv_slicq_cqt(slicq)));
    g_autofree double *hop = g_new(double, slice_frames / 2);
    double ms[N_RUNS];
    for (int run = 0; run < N_RUNS; run++) {
        const double *block = signal;
        int64_t n_left = n_frames + slice_frames / 2;
        gint64 start_us = g_get_monotonic_time();
        while (qv_slicq_analyze(slicq, &block, &n_left, coefficients))
            qv_slicq_synthesize(slicq, coefficients, hop);
        ms[run] = (double)(g_get_monotonic_time() - start_us) / 1000;
    }
    return test_median(ms, N_RUNS);
}

static void measure(Plot *plot, Pen pen, Method method, int64_t slice_frames)
{
    g_autofree double *signal = test_noise(STEP_FRAMES * 2 * N_LENGTHS, 1);
    double thousands[N_LENGTHS], ms[N_LENGTHS];
    for (int i = 0; i < N_LENGTHS; i++) {
        int64_t n = (i + 1) * STEP_FRAMES;
        thousands[i] = (double)n / 1000;
        if (method == PRIME || method == PRIME_PADDED)
            n = next_prime(n);
        ms[i] = method == SLICED
                    ? sliced_ms(signal, n, slice_frames)
                    : whole_ms(signal, method == PRIME_PADDED ? qv_fft_fast_length(n) : n);
    }
    plot_line(plot, pen, thousands, ms, N_LENGTHS);
    printf("| %s | %.0f | %.0f | %.0f |\n", pen.name, 1000 * ms[1] / thousands[1],
           1000 * ms[4] / thousands[4], 1000 * ms[9] / thousands[9]);
}

void paper_timing(void)
{
    printf(
        "| Round trip, ns a sample | 200,000 samples | 500,000 | 1,000,000 |\n|---|---|---|---|\n");
    Plot plot = plot_new(2);
    Axis length = {"thousands of samples", 0, 1000, 200, FALSE}, time = {"ms", 0, 60, 10, FALSE};
    plot_next_panel(&plot, "CQ-NSGT", length, (Axis){"ms", 0, 300, 50, FALSE});
    measure(&plot, (Pen){"CQ-NSGT", 0, FALSE}, AS_IT_IS, 0);
    measure(&plot, (Pen){"prime length, padded", 2, FALSE}, PRIME_PADDED, 0);
    measure(&plot, (Pen){"prime length, as it is", 1, TRUE}, PRIME, 0);
    plot_next_panel(&plot, "sliCQ", length, time);
    static const int SLICES[] = {4096, 16384, 32768, 65536};
    for (int i = 0; i < 4; i++) {
        g_autofree char *name = g_strdup_printf("slices of %d", SLICES[i]);
        measure(&plot, (Pen){name, i, FALSE}, SLICED, SLICES[i]);
    }
    plot_save(&plot, "paper-time.png");
}
