/* A symmetric, positive definite matrix whose band varies in width, solved by Cholesky's method. */
#pragma once

#include <glib.h>

typedef struct QvBandMatrix QvBandMatrix;

/* Column j has rows j … ends[j] − 1, and ends[n] never falls. It starts as zeros. */
QvBandMatrix *qv_band_matrix_new(int n, const int *ends);
void qv_band_matrix_free(QvBandMatrix *matrix);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvBandMatrix, qv_band_matrix_free)

void qv_band_matrix_clear(QvBandMatrix *matrix);
/* Column j, from the diagonal down. */
double *qv_band_matrix_column(QvBandMatrix *matrix, int j);

/* Solves (matrix + diag(extra[n])) x = b, in place in x[n], and keeps the matrix. Fails if rounding
 * has left it indefinite. */
gboolean qv_band_matrix_solve(QvBandMatrix *matrix, const double *extra, double *x);

/* Summed in lanes, so that it vectorises. */
static inline double qv_dot(const double *a, const double *b, int n)
{
    enum {
        N_LANES = 8
    };
    double lanes[N_LANES] = {0}, rest = 0;
    int i = 0;
    for (; i + N_LANES <= n; i += N_LANES)
        for (int k = 0; k < N_LANES; k++)
            lanes[k] += a[i + k] * b[i + k];
    for (; i < n; i++)
        rest += a[i] * b[i];
    return ((lanes[0] + lanes[4]) + (lanes[1] + lanes[5])) +
           ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7])) + rest;
}
