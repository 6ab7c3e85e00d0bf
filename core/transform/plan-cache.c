#include "transform/plan-cache.h"

/* What a plan takes whatever its length, a few kilobytes, counted in points. */
#define OVERHEAD_POINTS 512

typedef struct {
    QvPlan plan;
    GList link;  /* in `cache.by_use` */
    int n_users; /* atomic; the cache is one */
} Entry;

/* It guards FFTW's planner and the cache. */
G_LOCK_DEFINE_STATIC(planner);

static struct {
    GHashTable *entries;
    GQueue by_use; /* the most recent first */
    int64_t n_points;
} cache;

static guint plan_hash(gconstpointer data)
{
    const QvPlan *plan = data;
    return g_int64_hash(&plan->n) ^ g_direct_hash(plan->kind);
}

static gboolean plan_equal(gconstpointer one, gconstpointer other)
{
    const QvPlan *a = one, *b = other;
    return a->kind == b->kind && a->n == b->n;
}

static void destroy(Entry *entry)
{
    entry->plan.kind->destroy(entry->plan.fftw);
    g_free(entry);
}

static int64_t capacity_points(void)
{
    int64_t longest = 0;
    for (const GList *link = cache.by_use.head; link; link = link->next)
        longest = MAX(longest, ((const Entry *)link->data)->plan.n);
    return MAX(QV_PLAN_CACHE_POINTS, QV_PLAN_CACHE_LONGEST * longest);
}

static void evict(void)
{
    while (cache.n_points > capacity_points()) {
        Entry *entry = g_queue_pop_tail_link(&cache.by_use)->data;
        g_hash_table_remove(cache.entries, entry);
        cache.n_points -= entry->plan.n + OVERHEAD_POINTS;
        if (g_atomic_int_dec_and_test(&entry->n_users))
            destroy(entry);
    }
}

QvPlan *qv_plan_acquire(const QvPlanKind *kind, int64_t n, const void *in, void *out)
{
    G_LOCK(planner);
    if (!cache.entries)
        cache.entries = g_hash_table_new(plan_hash, plan_equal);
    Entry *entry = g_hash_table_lookup(cache.entries, &(QvPlan){.kind = kind, .n = n});
    gboolean is_new = !entry;
    if (is_new) {
        entry = g_new(Entry, 1);
        *entry = (Entry){{kind, n, kind->make(n, (void *)in, out)}, {.data = entry}, 1};
        g_hash_table_add(cache.entries, entry);
        cache.n_points += n + OVERHEAD_POINTS;
    } else {
        g_queue_unlink(&cache.by_use, &entry->link);
    }
    g_queue_push_head_link(&cache.by_use, &entry->link);
    g_atomic_int_inc(&entry->n_users);
    if (is_new)
        evict();
    G_UNLOCK(planner);
    return &entry->plan;
}

void qv_plan_release(QvPlan *plan)
{
    Entry *entry = (Entry *)plan;
    if (!g_atomic_int_dec_and_test(&entry->n_users))
        return;
    G_LOCK(planner);
    destroy(entry);
    G_UNLOCK(planner);
}

static gboolean is_for(const QvPlan *plan, const QvPlanKind *kind, int64_t n)
{
    return plan && plan->kind == kind && plan->n == n;
}

/* Two, since a short-time transform goes there and back for each column. */
typedef struct {
    QvPlan *last, *before;
} ThreadPlans;

static void thread_plans_free(gpointer data)
{
    ThreadPlans *plans = data;
    g_clear_pointer(&plans->last, qv_plan_release);
    g_clear_pointer(&plans->before, qv_plan_release);
    g_free(plans);
}

const QvPlan *qv_plan_for_thread(const QvPlanKind *kind, int64_t n, const void *in, void *out)
{
    static GPrivate own = G_PRIVATE_INIT(thread_plans_free);
    ThreadPlans *plans = g_private_get(&own);
    if (!plans)
        g_private_set(&own, plans = g_new0(ThreadPlans, 1));
    if (is_for(plans->last, kind, n))
        return plans->last;
    if (!is_for(plans->before, kind, n)) {
        g_clear_pointer(&plans->before, qv_plan_release);
        plans->before = qv_plan_acquire(kind, n, in, out);
    }
    *plans = (ThreadPlans){plans->before, plans->last};
    return plans->last;
}
