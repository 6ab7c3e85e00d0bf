/* Columns are kept in panels of four that have the same rows. One panel then updates another with
 * sixteen products for each eight numbers loaded, in a loop that vectorises without a sum across
 * lanes, and so gives the same bits on every processor. */
#include "restore/clipping/band-matrix.h"

#include "base/simd.h"

#include <math.h>

#define PANEL 4

typedef struct {
    size_t offset;
    int n_rows; /* from the panel's first column down; a multiple of PANEL */
} Panel;

struct QvBandMatrix {
    int n, n_panels;
    Panel *panels;
    size_t n_values;
    double *values, *factor; /* [n_values] */
    double *solution;        /* [n_panels × PANEL] */
};

QvBandMatrix *qv_band_matrix_new(int n, const int *ends)
{
    QvBandMatrix *matrix = g_new0(QvBandMatrix, 1);
    matrix->n = n;
    matrix->n_panels = (n + PANEL - 1) / PANEL;
    matrix->panels = g_new(Panel, matrix->n_panels);
    for (int p = 0; p < matrix->n_panels; p++) {
        int end = ends[MIN((p + 1) * PANEL, n) - 1];
        matrix->panels[p] = (Panel){matrix->n_values, ((end + PANEL - 1) / PANEL - p) * PANEL};
        matrix->n_values += (size_t)matrix->panels[p].n_rows * PANEL;
    }
    matrix->values = g_new0(double, matrix->n_values);
    matrix->factor = g_new(double, matrix->n_values);
    matrix->solution = g_new0(double, (size_t)matrix->n_panels *PANEL);
    return matrix;
}

void qv_band_matrix_free(QvBandMatrix *matrix)
{
    g_free(matrix->panels);
    g_free(matrix->values);
    g_free(matrix->factor);
    g_free(matrix->solution);
    g_free(matrix);
}

void qv_band_matrix_clear(QvBandMatrix *matrix)
{
    memset(matrix->values, 0, sizeof(double) * matrix->n_values);
}

static size_t diagonal_at(const QvBandMatrix *matrix, int j)
{
    const Panel *panel = &matrix->panels[j / PANEL];
    return panel->offset + (size_t)(j % PANEL) * (size_t)(panel->n_rows + 1);
}

static int column_length(const QvBandMatrix *matrix, int j)
{
    return matrix->panels[j / PANEL].n_rows - j % PANEL;
}

double *qv_band_matrix_column(QvBandMatrix *matrix, int j)
{
    return matrix->values + diagonal_at(matrix, j);
}

/* `from` is a finished panel, from the first row of `to` on. */
static inline void update_panel(const double *from, size_t from_stride, int n_rows, double *to,
                                size_t to_stride)
{
    double top[PANEL][PANEL];
    for (size_t c = 0; c < PANEL; c++)
        for (size_t k = 0; k < PANEL; k++)
            top[c][k] = from[k * from_stride + c];
    QV_INDEPENDENT
    for (int i = 0; i < n_rows; i++) {
        double a = from[i], b = from[from_stride + i];
        double c = from[2 * from_stride + i], d = from[3 * from_stride + i];
        for (size_t k = 0; k < PANEL; k++)
            to[k * to_stride + i] -=
                (a * top[k][0] + b * top[k][1]) + (c * top[k][2] + d * top[k][3]);
    }
}

static inline gboolean finish_panel(double *panel, size_t n_rows)
{
    for (size_t c = 0; c < PANEL; c++) {
        double *column = panel + c * n_rows;
        for (size_t k = 0; k < c; k++) {
            const double *earlier = panel + k * n_rows;
            double weight = earlier[c];
            QV_INDEPENDENT
            for (size_t i = c; i < n_rows; i++)
                column[i] -= weight * earlier[i];
        }
        if (!(column[c] > 0))
            return FALSE;
        double scale = 1 / sqrt(column[c]);
        for (size_t i = c; i < n_rows; i++)
            column[i] *= scale;
    }
    return TRUE;
}

/* Each panel is finished, and its unknowns carried forward, while it is in the cache. */
QV_VECTORISED static gboolean factorise(QvBandMatrix *matrix, const double *extra)
{
    const Panel *panels = matrix->panels;
    for (int p = 0, first = 0; p < matrix->n_panels; p++) {
        size_t n_rows = (size_t)panels[p].n_rows;
        double *panel = matrix->factor + panels[p].offset;
        memcpy(panel, matrix->values + panels[p].offset, sizeof(double) * n_rows * PANEL);
        for (int j = p * PANEL; j < (p + 1) * PANEL; j++)
            matrix->factor[diagonal_at(matrix, j)] += j < matrix->n ? extra[j] : 1;
        while (panels[first].n_rows <= (p - first) * PANEL)
            first++;
        for (int q = first; q < p; q++) {
            int skipped = (p - q) * PANEL;
            update_panel(matrix->factor + panels[q].offset + skipped, (size_t)panels[q].n_rows,
                         panels[q].n_rows - skipped, panel, n_rows);
        }
        if (!finish_panel(panel, n_rows))
            return FALSE;
        for (int j = p * PANEL; j < (p + 1) * PANEL; j++) {
            const double *column = matrix->factor + diagonal_at(matrix, j);
            double *x = matrix->solution + j, solved = x[0] /= column[0];
            QV_INDEPENDENT
            for (int i = 1, n = column_length(matrix, j); i < n; i++)
                x[i] -= solved * column[i];
        }
    }
    return TRUE;
}

QV_VECTORISED static void substitute_back(QvBandMatrix *matrix)
{
    for (int j = matrix->n - 1; j >= 0; j--) {
        const double *column = matrix->factor + diagonal_at(matrix, j);
        double *x = matrix->solution + j;
        x[0] = (x[0] - qv_dot(column + 1, x + 1, column_length(matrix, j) - 1)) / column[0];
    }
}

gboolean qv_band_matrix_solve(QvBandMatrix *matrix, const double *extra, double *x)
{
    memcpy(matrix->solution, x, sizeof(double) * (size_t)matrix->n);
    if (!factorise(matrix, extra))
        return FALSE;
    substitute_back(matrix);
    memcpy(x, matrix->solution, sizeof(double) * (size_t)matrix->n);
    return TRUE;
}
