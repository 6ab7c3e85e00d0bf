#include "restore/clipping/band-matrix.h"

#include <math.h>

#define MAX_SIZE 41

/* The right-hand side is made from a known solution, with a full matrix. */
static void check_solution(GRand *random, int n)
{
    double full[MAX_SIZE][MAX_SIZE] = {0}, wanted[MAX_SIZE], extra[MAX_SIZE], x[MAX_SIZE];
    int ends[MAX_SIZE] = {0};
    for (int j = 0, end = 0; j < n; j++) {
        int reach = g_rand_int_range(random, 0, 4) == 0 ? g_rand_int_range(random, 1, 20) : 1;
        ends[j] = end = MIN(MAX(end, j + reach), n);
        wanted[j] = g_rand_double_range(random, -1, 1);
        extra[j] = n + g_rand_double(random);
    }
    g_autoptr(QvBandMatrix) matrix = qv_band_matrix_new(n, ends);
    for (int j = 0; j < n; j++)
        for (int i = j; i < ends[j]; i++)
            qv_band_matrix_column(matrix, j)[i - j] = full[i][j] = full[j][i] =
                g_rand_double_range(random, -1, 1);

    for (int again = 0; again < 2; again++) {
        for (int i = 0; i < n; i++) {
            x[i] = extra[i] * wanted[i];
            for (int j = 0; j < n; j++)
                x[i] += full[i][j] * wanted[j];
        }
        g_assert_true(qv_band_matrix_solve(matrix, extra, x));
        for (int i = 0; i < n; i++)
            g_assert_cmpfloat_with_epsilon(x[i], wanted[i], 1e-12);
    }
}

static void test_solves(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int n = 1; n <= MAX_SIZE; n++)
        check_solution(random, n);
}

static void test_refuses_indefinite(void)
{
    g_autoptr(QvBandMatrix) matrix = qv_band_matrix_new(2, (int[]){2, 2});
    qv_band_matrix_column(matrix, 0)[1] = 2;
    g_assert_false(qv_band_matrix_solve(matrix, (double[]){1, 1}, (double[]){1, 1}));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/band-matrix/solves", test_solves);
    g_test_add_func("/band-matrix/refuses-indefinite", test_refuses_indefinite);
    return g_test_run();
}
