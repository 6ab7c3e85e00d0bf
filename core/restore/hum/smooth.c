#include "restore/hum/smooth.h"

#include <math.h>
#include <string.h>

#define BAND 4 /* the points of a third difference */
#define SIZE_RATIO 3
/* Of the stiffness: a weight that holds the curve where there is no evidence at all. */
#define ANCHORING 1e-11

/* Row i of a symmetric matrix: [d] is its entry in column i − d. */
typedef double Row[BAND];

static const double differences[BAND][BAND] = {{1}, {-1, 1}, {1, -2, 1}, {-1, 3, -3, 1}};

static gboolean spans_cut(const guint8 *is_cut, int first, int order)
{
    gboolean spans = FALSE;
    for (int i = 1; i <= order; i++)
        spans |= is_cut[first + i];
    return spans;
}

static void add_penalty(Row *rows, const guint8 *is_cut, int n, int order, double weight)
{
    const double *taps = differences[order];
    for (int first = 0; first + order < n; first++)
        for (int i = 0; i <= order && !spans_cut(is_cut, first, order); i++)
            for (int j = 0; j <= i; j++)
                rows[first + i][i - j] += weight * taps[i] * taps[j];
}

static double measure_roughness(const double *curve, const guint8 *is_cut, int n, int order)
{
    double sum = 0;
    for (int first = 0; first + order < n; first++) {
        double difference = 0;
        for (int i = 0; i <= order; i++)
            difference += differences[order][i] * curve[first + i];
        sum += spans_cut(is_cut, first, order) ? 0 : difference * difference;
    }
    return sum;
}

/* By L D Lᵀ, in place. Returns the logarithm of the determinant. */
static double solve(Row *rows, int n, double *x)
{
    double log_determinant = 0;
    for (int i = 0; i < n; i++) {
        int reach = MIN(i, BAND - 1);
        double scaled[BAND] = {0}, pivot = rows[i][0];
        for (int d = reach; d > 0; d--) {
            scaled[d] = rows[i][d];
            for (int e = reach; e > d; e--)
                scaled[d] -= scaled[e] * rows[i - d][e - d];
            rows[i][d] = scaled[d] * rows[i - d][0];
            pivot -= scaled[d] * rows[i][d];
            x[i] -= rows[i][d] * x[i - d];
        }
        rows[i][0] = 1 / pivot;
        log_determinant += log(pivot);
    }
    for (int i = n - 1; i >= 0; i--) {
        x[i] *= rows[i][0];
        for (int d = 1; d < BAND && i + d < n; d++)
            x[i] -= rows[i + d][d] * x[i + d];
    }
    return log_determinant;
}

double qv_hum_smooth(const QvHumPrior *prior, const double *weights, const guint8 *is_cut, int n,
                     double *values)
{
    size_t n_bytes = (size_t)n * sizeof(double);
    g_autofree Row *penalty = g_new0(Row, n), *rows = g_new0(Row, n);
    g_autofree double *given = g_memdup2(values, n_bytes), *curve = g_malloc0(n_bytes);
    double memory_weight = prior->memory * prior->memory;
    add_penalty(penalty, is_cut, n, prior->order, 1);
    add_penalty(penalty, is_cut, n, prior->order + 1, memory_weight);

    int n_bound = n - prior->order; /* the rank of the penalty */
    for (int i = 0; i < n; i++)
        n_bound -= is_cut[i] ? prior->order : 0;

    double least_cost = INFINITY, best_size = prior->least, size = prior->least;
    for (int trial = 0; trial < prior->n_sizes; trial++) {
        double stiffness = 1 / (2 * prior->memory * size * size);
        for (int i = 0; i < n; i++) {
            double weight = weights[i] + ANCHORING * stiffness;
            for (int d = 0; d < BAND; d++)
                rows[i][d] = stiffness * penalty[i][d];
            rows[i][0] += weight;
            curve[i] = weight * given[i];
        }
        /* Twice the negative logarithm of the marginal likelihood. */
        double cost = solve(rows, n, curve) - n_bound * log(stiffness);
        cost += stiffness * (measure_roughness(curve, is_cut, n, prior->order) +
                             memory_weight * measure_roughness(curve, is_cut, n, prior->order + 1));
        for (int i = 0; i < n; i++)
            cost += weights[i] * (curve[i] - given[i]) * (curve[i] - given[i]);
        if (!(cost < least_cost))
            break;
        least_cost = cost;
        best_size = size;
        memcpy(values, curve, n_bytes);
        size *= SIZE_RATIO;
    }
    return best_size;
}
