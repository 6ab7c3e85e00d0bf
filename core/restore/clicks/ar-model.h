/* Autoregressive models: each sample is predicted from those before it. A click is what the sound
 * on both of its sides fails to predict. */
#pragma once

#include "restore/clicks/sums.h"

#define QV_AR_MAX_ORDER 512
#define QV_AR_SCRATCH(n) (2 * ((size_t)(n) + QV_AR_MAX_ORDER + 2UL * QV_SUM_LANES))

typedef struct {
    int order;
    float power; /* the mean square of the sound */
    float gain;  /* the filter's, for the power of white noise */
    float floor; /* the part of the residual's power that is the added white noise */
    /* The prediction error filter, oldest sample first, so that taps[order] is 1. */
    float taps[QV_AR_MAX_ORDER + 1];
    float reversed[QV_AR_MAX_ORDER + 1];
    /* Its autocorrelation: the residual energy that the product of two samples gives, by their
     * distance. Rounded to floats, it would make long spans unsolvable. */
    double couplings[QV_AR_MAX_ORDER + 1];
} QvArModel;

typedef struct {
    const float *sound;   /* [−order … n − 1] */
    const float *weights; /* [n]: how much each prediction counts */
    int n;                /* a multiple of QV_SUM_LANES */
    int order;
    float white;    /* the fit is as if white noise of this share of the power were added */
    float rounding; /* and of this power besides */
    float *scratch; /* [QV_AR_SCRATCH(n)] */
} QvArFit;

/* Weights for a fit, which fall smoothly to 0 at both ends. */
void qv_ar_window(float *weights, int n);
/* By Burg's method. */
void qv_ar_fit(QvArModel *model, const QvArFit *fit);

/* The prediction error at sound[0 … n − 1]. It reads `order` samples before them. */
void qv_ar_residual(const QvArModel *model, const float *sound, float *residual, int n);
/* The residual filtered backwards in turn: half the slope of its energy against each sample. It
 * reads `order` samples to each side. */
void qv_ar_slope(const QvArModel *model, const float *sound, float *slope, int n);
