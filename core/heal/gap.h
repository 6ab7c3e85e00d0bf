/* Fills a short gap in a signal with what an autoregressive model of its surroundings predicts. */
#pragma once

#include <glib.h>
#include <stdint.h>

/* signal[n_before + n_missing + n_after]. Either side may be empty. */
typedef struct {
    int64_t n_before, n_missing, n_after;
    /* From 0 to 1: how much of what cannot be foreseen is made up. At 0 the error is least, but
     * noise falls silent in the gap; at 1 it goes on at its level, and the error doubles. */
    double invention;
} QvGap;

/* The frames that are worth giving it on each side. */
int64_t qv_gap_context_frames(int64_t n_missing, int rate_hz);

void qv_gap_fill(QvGap gap, double *signal);
/* From the frames before the gap alone, with a model of that order, which is less than their count.
 * It invents nothing. */
void qv_gap_predict(QvGap gap, double *signal, int64_t order);

/* Returns model[order + 1], the filter that leaves the prediction error of both sides. The order is
 * less than the longer side. */
double *qv_gap_model(QvGap gap, const double *signal, int64_t order);
/* pulls[n] are the errors filtered backwards by the model, at samples in a row. Returns
 * savings[n]: how far the squared errors fall if samples 0 … i are chosen freely. */
double *qv_gap_savings(const double *model, int64_t order, const double *pulls, int64_t n);
