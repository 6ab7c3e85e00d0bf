/* The CQ-NSGT of a whole signal: Algorithms 1 and 2. Coefficients are the rows of the bank's
 * bands, from the DC band up, one after the other. */
#pragma once

#include "transform/bank.h"

/* Owns its scratch memory, so one thread at a time may use it. */
typedef struct QvCqt QvCqt;

QvCqt *qv_cqt_new(QvBank *bank); /* keeps a reference */
void qv_cqt_free(QvCqt *cqt);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvCqt, qv_cqt_free)

const QvBank *qv_cqt_bank(const QvCqt *cqt);
int64_t qv_cqt_n_coefficients(const QvCqt *cqt);
int64_t qv_cqt_row_offset(const QvCqt *cqt, int band);

/* signal[the bank's n_frames] → coefficients[n_coefficients], and back. */
void qv_cqt_analyze(QvCqt *cqt, const double *signal, double _Complex *coefficients);
void qv_cqt_analyze_f(QvCqt *cqt, const float *signal, float _Complex *coefficients);
void qv_cqt_synthesize(QvCqt *cqt, const double _Complex *coefficients, double *signal);
void qv_cqt_synthesize_f(QvCqt *cqt, const float _Complex *coefficients, float *signal);
