/* One model is fitted to both sides by Burg's method, and the gap gets the samples with the least
 * prediction error, which is a Toeplitz system. On music that is about 3 dB better than fading a
 * forward prediction into a backward one. */
#include "heal/gap.h"

#include "base/simd.h"

#include <math.h>

#define FRAMES_PER_ORDER 4
#define LEAST_SIDE 48
#define MAX_ORDER 4096
/* Noise this far below the signal keeps the model of a pure tone well conditioned. */
#define DITHER 1e-5
#define LANES 16

int64_t qv_gap_context_frames(int64_t n_missing, int rate_hz)
{
    int64_t order = CLAMP(4 * n_missing, rate_hz / 86, rate_hz / 22);
    return FRAMES_PER_ORDER * CLAMP(order, LEAST_SIDE, MAX_ORDER);
}

QV_VECTORISED static double dot(const double *a, const double *b, int64_t n)
{
    double sums[LANES] = {0}, sum = 0;
    int64_t i = 0;
    for (; i + LANES <= n; i += LANES)
        for (int lane = 0; lane < LANES; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    for (; i < n; i++)
        sum += a[i] * b[i];
    for (int lane = 0; lane < LANES; lane++)
        sum += sums[lane];
    return sum;
}

QV_VECTORISED static void reflect(double *restrict forward, double *restrict backward, int64_t n,
                                  double k)
{
    for (int64_t i = 0; i < n; i++) {
        double f = forward[i], b = backward[i];
        forward[i] = f + k * b;
        backward[i] = b + k * f;
    }
}

/* Levinson's step: model[0 … m − 1] becomes model[0 … m]. */
QV_VECTORISED static void raise_order(double *model, int64_t m, double k)
{
    model[m] = 0;
    for (int64_t i = 0; i <= m / 2; i++) {
        double low = model[i], high = model[m - i];
        model[i] = low + k * high;
        model[m - i] = high + k * low;
    }
}

/* Returns model[order + 1], the filter that leaves the prediction error. */
static double *fit(QvGap gap, const double *signal, int64_t order, double *error_power)
{
    int64_t n = gap.n_before + gap.n_after;
    g_autofree double *forward = g_new(double, n);
    memcpy(forward, signal, sizeof(double) * gap.n_before);
    memcpy(forward + gap.n_before, signal + gap.n_before + gap.n_missing,
           sizeof(double) * gap.n_after);
    double dither = DITHER * sqrt(dot(forward, forward, n) / (double)n) + 1e-30;
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int64_t i = 0; i < n; i++)
        forward[i] += g_rand_double_range(random, -dither, dither);
    g_autofree double *backward = g_memdup2(forward, sizeof(double) * n);

    double *model = g_new0(double, order + 1);
    model[0] = 1;
    *error_power = dot(forward, forward, n) / (double)n;
    const int64_t starts[] = {0, gap.n_before}, lengths[] = {gap.n_before, gap.n_after};
    for (int64_t m = 1; m <= order; m++) {
        double product = 0, energy = 0;
        for (int s = 0; s < 2; s++) {
            if (lengths[s] <= m)
                continue;
            const double *f = forward + starts[s] + m, *b = backward + starts[s];
            product += dot(f, b, lengths[s] - m);
            energy += dot(f, f, lengths[s] - m) + dot(b, b, lengths[s] - m);
        }
        double k = -2 * product / energy;
        for (int s = 0; s < 2; s++)
            if (lengths[s] > m)
                reflect(forward + starts[s] + m, backward + starts[s], lengths[s] - m, k);
        raise_order(model, m, k);
        *error_power *= 1 - k * k;
    }
    return model;
}

/* Errors such as the model makes, the same each time. */
static double *invent(QvGap gap, double error_power, int64_t n)
{
    double *errors = g_new0(double, n), most = gap.invention * sqrt(3 * error_power);
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    for (int64_t i = 0; i < n; i++)
        errors[i] = g_rand_double_range(random, -most, most);
    return errors;
}

/* Solves T·x = right for a symmetric T, whose first row reversed[n] holds backwards. Fails if
 * rounding has made T singular. forms[m], unless that is NULL, gets x·right of the first m + 1
 * equations alone. */
QV_VECTORISED static gboolean solve_toeplitz(const double *reversed, const double *right, int64_t n,
                                             double *x, double *forms)
{
    g_autofree double *predictor = g_new0(double, n);
    double error = reversed[n - 1];
    predictor[0] = 1;
    x[0] = right[0] / error;
    if (forms)
        forms[0] = x[0] * right[0];
    for (int64_t m = 1; m < n; m++) {
        double k = -dot(predictor, reversed + n - 1 - m, m) / error;
        if (!(fabs(k) < 1))
            return FALSE;
        raise_order(predictor, m, k);
        error *= 1 - k * k;
        double step = (right[m] - dot(x, reversed + n - 1 - m, m)) / error;
        x[m] = 0;
        for (int64_t i = 0; i <= m; i++)
            x[i] += step * predictor[m - i];
        if (forms)
            forms[m] = forms[m - 1] + step * step * error;
    }
    return TRUE;
}

static gboolean interpolate(QvGap gap, double *signal, int64_t order)
{
    double error_power = 0;
    g_autofree double *model = fit(gap, signal, order, &error_power);
    int64_t n = gap.n_missing;
    g_autofree double *errors = invent(gap, error_power, n + order);
    g_autofree double *kernel = g_new(double, 2 * order + 1), *reversed = g_new0(double, n);
    for (int64_t lag = 0; lag <= order; lag++)
        kernel[order - lag] = kernel[order + lag] = dot(model, model + lag, order + 1 - lag);
    for (int64_t lag = 0; lag <= order && lag < n; lag++)
        reversed[n - 1 - lag] = kernel[order + lag];
    g_autofree double *right = g_new0(double, n);
    double *missing = signal + gap.n_before;
    for (int64_t i = 0; i < n; i++)
        right[i] =
            dot(model, errors + i, order + 1) - dot(kernel, missing + i - order, 2 * order + 1);
    return solve_toeplitz(reversed, right, n, missing, NULL);
}

/* From the longer side alone. */
static void extrapolate(QvGap gap, double *signal)
{
    int64_t order = MAX(gap.n_before, gap.n_after) / FRAMES_PER_ORDER;
    int64_t step = gap.n_before >= gap.n_after ? 1 : -1;
    double error_power = 0;
    g_autofree double *model = fit(gap, signal, order, &error_power);
    g_autofree double *errors = invent(gap, error_power, gap.n_missing);
    double *at = signal + gap.n_before + (step > 0 ? 0 : gap.n_missing - 1);
    for (int64_t i = 0; i < gap.n_missing; i++, at += step) {
        *at = errors[i];
        for (int64_t lag = 1; lag <= order; lag++)
            *at -= model[lag] * at[-step * lag];
    }
}

void qv_gap_fill(QvGap gap, double *signal)
{
    memset(signal + gap.n_before, 0, sizeof(double) * gap.n_missing);
    int64_t shorter = MIN(gap.n_before, gap.n_after), longer = MAX(gap.n_before, gap.n_after);
    int64_t order = MIN(shorter, longer / FRAMES_PER_ORDER);
    gboolean is_silent = dot(signal, signal, gap.n_before + gap.n_missing + gap.n_after) == 0;
    if (!is_silent && !(shorter >= LEAST_SIDE && interpolate(gap, signal, order)))
        extrapolate(gap, signal);
}

void qv_gap_predict(QvGap gap, double *signal, int64_t order)
{
    double error_power = 0;
    g_autofree double *model = fit(gap, signal, order, &error_power);
    g_autofree double *weights = g_new(double, order + 1);
    for (int64_t i = 0; i < order; i++)
        weights[i] = -model[order - i];
    for (int64_t i = gap.n_before; i < gap.n_before + gap.n_missing; i++)
        signal[i] = dot(weights, signal + i - order, order);
}

double *qv_gap_model(QvGap gap, const double *signal, int64_t order)
{
    double error_power = 0;
    return fit(gap, signal, order, &error_power);
}

double *qv_gap_savings(const double *model, int64_t order, const double *pulls, int64_t n)
{
    g_autofree double *reversed = g_new0(double, n), *x = g_new(double, n);
    for (int64_t lag = 0; lag <= order && lag < n; lag++)
        reversed[n - 1 - lag] = dot(model, model + lag, order + 1 - lag);
    double *savings = g_new0(double, n);
    solve_toeplitz(reversed, pulls, n, x, savings);
    return savings;
}
