#include "restore/clicks/ar-model.h"

#include "restore/clicks/sums.h"

#include <stdint.h>

/* Of a sound whose peak is about 1: −200 dB. It keeps digital silence from dividing by 0. */
#define LEAST_POWER 1e-20F
#define SLOPE_STEP 1024 /* frames at a time, to fit the stack */

typedef struct {
    float cross, squares;
} Moments;

/* One stage of the lattice, in place from the end, on [−n_before … n − 1]. The backward error
 * leaves it a sample later. Returns the weighted moments for the next stage. */
QV_VECTORISED static Moments run_stage(float *forward, float *backward, float by, int n_before,
                                       const QvArFit *fit)
{
    float cross[QV_SUM_LANES] = {0}, squares[QV_SUM_LANES] = {0};
    const float *weights = fit->weights;
    for (int t = fit->n - QV_SUM_LANES; t >= 0; t -= QV_SUM_LANES) {
        float f[QV_SUM_LANES], b[QV_SUM_LANES];
#pragma GCC unroll 1
        for (int k = 0; k < QV_SUM_LANES; k++) {
            f[k] = (forward + t)[k] + by * (backward + t)[k];
            b[k] = (backward + t)[k - 1] + by * (forward + t)[k - 1];
            float weighted = (weights + t)[k] * f[k];
            cross[k] += weighted * b[k];
            squares[k] += weighted * f[k] + (weights + t)[k] * b[k] * b[k];
        }
        memcpy(forward + t, f, sizeof f);
        memcpy(backward + t, b, sizeof b);
    }
    for (int t = -QV_SUM_LANES; t > -n_before - QV_SUM_LANES; t -= QV_SUM_LANES) {
        float f[QV_SUM_LANES], b[QV_SUM_LANES];
#pragma GCC unroll 1
        for (int k = 0; k < QV_SUM_LANES; k++) {
            f[k] = (forward + t)[k] + by * (backward + t)[k];
            b[k] = (backward + t)[k - 1] + by * (forward + t)[k - 1];
        }
        memcpy(forward + t, f, sizeof f);
        memcpy(backward + t, b, sizeof b);
    }
    return (Moments){qv_sum_lanes(cross), qv_sum_lanes(squares)};
}

static inline void reflect(float *restrict filter, float *restrict delayed, float by, int n)
{
    for (int k = 0; k < n; k++) {
        float f = filter[k], d = delayed[k];
        filter[k] = f + by * d;
        delayed[k] = d + by * f;
    }
}

/* The sound with its history, where whole vectors are aligned. */
static float *copy_sound(const QvArFit *fit, float *room)
{
    float *sound = room + QV_AR_MAX_ORDER + QV_SUM_LANES;
    sound += -((uintptr_t)sound / sizeof(float)) % QV_SUM_LANES;
    memset(sound - fit->order - QV_SUM_LANES, 0, sizeof(float) * QV_SUM_LANES);
    memcpy(sound - fit->order, fit->sound - fit->order,
           sizeof(float) * (size_t)(fit->n + fit->order));
    return sound;
}

void qv_ar_window(float *weights, int n)
{
    for (int t = 0; t < n; t++) {
        float x = (2 * (float)t + 1) / (float)n - 1;
        weights[t] = (1 - x * x) * (1 - x * x);
    }
}

QV_VECTORISED void qv_ar_fit(QvArModel *model, const QvArFit *fit)
{
    int order = fit->order, n = fit->n;
    float *forward = copy_sound(fit, fit->scratch);
    float *backward = copy_sound(fit, fit->scratch + QV_AR_SCRATCH(n) / 2);
    Moments moments = run_stage(forward, backward, 0, order - 1, fit);
    float lanes[QV_SUM_LANES] = {0};
    for (int t = 0; t < n; t += QV_SUM_LANES)
        for (int k = 0; k < QV_SUM_LANES; k++)
            lanes[k] += fit->weights[t + k];
    float weight = qv_sum_lanes(lanes) + LEAST_POWER;
    model->order = order;
    model->power = moments.squares / (2 * weight) + LEAST_POWER;
    float white = fit->white * model->power + fit->rounding;

    /* The filter, and the same reversed and a sample later, go through the lattice as the sound
     * does. Their products are what white noise would add to the moments. */
    float filter[QV_AR_MAX_ORDER + 1] = {1};
    float *taps = model->taps;
    memset(taps, 0, sizeof(float) * (size_t)order);
    taps[order] = 1;
    for (int m = 1; m <= order; m++) {
        float *delayed = taps + order - m;
        float cross = moments.cross / weight + white * qv_sum_products(filter, delayed, m + 1);
        float squares = moments.squares / weight + 2 * white * qv_sum_products(filter, filter, m);
        float by = -2 * cross / squares;
        reflect(filter, delayed, by, m + 1);
        if (m < order)
            moments = run_stage(forward, backward, by, order - m - 1, fit);
    }
    memset(model->couplings, 0, sizeof(double) * ((size_t)order + 1));
    for (int k = 0; k <= order; k++) {
        model->reversed[k] = taps[order - k];
        for (int lag = 0; lag <= order - k; lag++)
            model->couplings[lag] += (double)taps[k] * taps[k + lag];
    }
    model->gain = (float)model->couplings[0];
    model->floor = white * model->gain;
}

void qv_ar_residual(const QvArModel *model, const float *sound, float *residual, int n)
{
    qv_correlate(sound - model->order, model->taps, model->order + 1, residual, n);
}

void qv_ar_slope(const QvArModel *model, const float *sound, float *slope, int n)
{
    float residual[SLOPE_STEP + QV_AR_MAX_ORDER];
    for (int t = 0; t < n; t += SLOPE_STEP) {
        int n_here = MIN(n - t, SLOPE_STEP);
        qv_ar_residual(model, sound + t, residual, n_here + model->order);
        qv_correlate(residual, model->reversed, model->order + 1, slope + t, n_here);
    }
}
