#include "base/cache.h"
#include "support/fixtures.h"

#define SIZE 1000
#define N_ENTRIES 100

static void add(QvCache *cache, int number, gboolean is_precious)
{
    g_autoptr(GBytes) bytes = g_bytes_new_take(memset(g_malloc(SIZE), number, SIZE), SIZE);
    qv_cache_add(cache, number, bytes, is_precious);
}

static gboolean has(QvCache *cache, int number)
{
    g_autoptr(GBytes) bytes = qv_cache_find(cache, number);
    guint8 wanted[SIZE];
    if (bytes)
        g_assert_cmpmem(g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes),
                        memset(wanted, number, SIZE), SIZE);
    return bytes != NULL;
}

static void test_keeps_what_is_in_use(void)
{
    QvCache *cache = qv_cache_new();
    qv_cache_reserve(cache, 20 * SIZE);
    for (int number = 0; number < N_ENTRIES; number++) {
        add(cache, number, FALSE);
        g_assert_true(has(cache, 0));
    }
    for (int number = 1; number < N_ENTRIES - 21; number++)
        g_assert_false(has(cache, number));
    for (int number = N_ENTRIES - 15; number < N_ENTRIES; number++)
        g_assert_true(has(cache, number));
    qv_cache_unref(cache);
}

static void test_precious_work_goes_to_disk(void)
{
    QvCache *cache = qv_cache_new();
    for (int number = 0; number < N_ENTRIES; number++)
        add(cache, number, number % 2);
    for (int round = 0; round < 2; round++)
        for (int number = 0; number < N_ENTRIES - 10; number++)
            g_assert_cmpint(has(cache, number), ==, number % 2);
    qv_cache_unref(cache);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/cache/keeps-what-is-in-use", test_keeps_what_is_in_use);
    test_add("/cache/precious-work-goes-to-disk", test_precious_work_goes_to_disk);
    return g_test_run();
}
