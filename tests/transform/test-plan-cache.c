#include "support/fixtures.h"
#include "transform/fft.h"
#include "transform/plan-cache.h"

#define N_THREADS 4

/* Plans that only count themselves. The cache's lock guards the counts. */
static int64_t n_made, n_live_points;

static void *make_counted(int64_t n, G_GNUC_UNUSED void *in, G_GNUC_UNUSED void *out)
{
    n_made++;
    n_live_points += n;
    return g_memdup2(&n, sizeof n);
}

static void destroy_counted(void *plan)
{
    n_live_points -= *(int64_t *)plan;
    g_free(plan);
}

static const QvPlanKind FORWARD = {make_counted, destroy_counted},
                        INVERSE = {make_counted, destroy_counted};

static void use(int64_t n)
{
    g_autoptr(QvPlan) forward = qv_plan_acquire(&FORWARD, n, NULL, NULL);
    g_autoptr(QvPlan) inverse = qv_plan_acquire(&INVERSE, n, NULL, NULL);
    g_assert_true(forward != inverse);
    g_assert_cmpint(*(int64_t *)forward->fftw, ==, n);
    g_assert_cmpint(*(int64_t *)inverse->fftw, ==, n);
}

static gpointer use_many_lengths(gpointer first)
{
    for (int i = 0; i < 500; i++)
        use(GPOINTER_TO_INT(first) + i);
    return NULL;
}

static void test_bounded(void)
{
    g_autoptr(QvPlan) held = qv_plan_acquire(&FORWARD, 7, NULL, NULL);
    GThread *threads[N_THREADS];
    for (int t = 0; t < N_THREADS; t++)
        threads[t] = g_thread_new("user", use_many_lengths, GINT_TO_POINTER(400000 + 10 * t));
    for (int t = 0; t < N_THREADS; t++)
        g_thread_join(threads[t]);
    g_assert_cmpint(n_live_points, <=, QV_PLAN_CACHE_POINTS);
    g_assert_cmpint(*(int64_t *)held->fftw, ==, 7);
}

/* As a transform does: the signal's length, and a hundred bands that add up to it. */
static void use_transform(int64_t n)
{
    use(n);
    for (int band = 1; band <= 100; band++)
        use(n * band / 5050);
}

static void test_no_thrashing(void)
{
    static const int64_t LENGTHS[] = {1 << 18, 1 << 21, 160000000};
    for (size_t i = 0; i < G_N_ELEMENTS(LENGTHS); i++) {
        use_transform(LENGTHS[i]);
        int64_t n_before = n_made;
        for (int round = 1; round <= 50; round++) {
            use(LENGTHS[i] - round); /* lengths that pass by push out only each other */
            use_transform(LENGTHS[i]);
        }
        g_assert_cmpint(n_made - n_before, ==, 2L * 50);
    }
}

static void test_same_bits_when_planned_again(void)
{
    const int64_t n = 4410;
    size_t n_bytes = sizeof(float complex) * (n / 2 + 1);
    g_autoptr(QvFloats) signal = qv_fft_alloc(sizeof(float) * n);
    g_autoptr(QvComplexes) first = qv_fft_alloc(n_bytes), again = qv_fft_alloc(n_bytes);
    for (int64_t i = 0; i < n; i++)
        signal[i] = (float)(i * i % 101);
    qv_fft_real_f(n, signal, first);
    use_many_lengths(GINT_TO_POINTER(400000));
    qv_fft_real_f(n, signal, again);
    g_assert_cmpmem(first, n_bytes, again, n_bytes);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/plan-cache/bounded", test_bounded);
    test_add("/plan-cache/same-bits-when-planned-again", test_same_bits_when_planned_again);
    test_add("/plan-cache/no-thrashing", test_no_thrashing);
    return g_test_run();
}
