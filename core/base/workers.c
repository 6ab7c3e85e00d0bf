#include "base/workers.h"

#include <sys/resource.h>
#include <unistd.h>

#ifdef __SSE2__
#include <pmmintrin.h>
#endif

typedef struct {
    QvTask task;
    gpointer data;
    int n_tasks, n_started, n_ended;
} Loop;

struct QvWorkers {
    GMutex lock;
    GCond changed;
    GQueue open; /* loops with tasks yet to start, the newest first */
    gboolean closing;
    GPtrArray *threads;
};

static void call(const Loop *loop, int index)
{
#ifdef __SSE2__
    unsigned before = _mm_getcsr();
    _mm_setcsr(before | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
    loop->task(index, loop->data);
    _mm_setcsr(before);
#else
    loop->task(index, loop->data);
#endif
}

/* Runs a task of `own`, else of any loop, else waits for a change. Holds the lock on return. */
static void step(QvWorkers *workers, Loop *own)
{
    Loop *loop = own && own->n_started < own->n_tasks ? own : g_queue_peek_head(&workers->open);
    if (!loop) {
        g_cond_wait(&workers->changed, &workers->lock);
        return;
    }
    int index = loop->n_started++;
    if (loop->n_started == loop->n_tasks)
        g_queue_remove(&workers->open, loop);
    g_mutex_unlock(&workers->lock);
    call(loop, index);
    g_mutex_lock(&workers->lock);
    if (++loop->n_ended == loop->n_tasks)
        g_cond_broadcast(&workers->changed);
}

static gpointer work(gpointer data)
{
    QvWorkers *workers = data;
    g_mutex_lock(&workers->lock);
    while (!workers->closing)
        step(workers, NULL);
    g_mutex_unlock(&workers->lock);
    return NULL;
}

QvWorkers *qv_workers_new(int n_threads)
{
    QvWorkers *workers = g_new0(QvWorkers, 1);
    g_mutex_init(&workers->lock);
    g_cond_init(&workers->changed);
    workers->threads = g_ptr_array_new();
    for (int i = n_threads > 0 ? n_threads : (int)g_get_num_processors(); i > 1; i--)
        g_ptr_array_add(workers->threads, g_thread_new("qv-worker", work, workers));
    return workers;
}

void qv_workers_free(QvWorkers *workers)
{
    g_mutex_lock(&workers->lock);
    workers->closing = TRUE;
    g_cond_broadcast(&workers->changed);
    g_mutex_unlock(&workers->lock);
    for (guint i = 0; i < workers->threads->len; i++)
        g_thread_join(workers->threads->pdata[i]);
    g_ptr_array_unref(workers->threads);
    g_cond_clear(&workers->changed);
    g_mutex_clear(&workers->lock);
    g_free(workers);
}

int qv_workers_n_threads(const QvWorkers *workers)
{
    return (int)workers->threads->len + 1;
}

void qv_workers_run(QvWorkers *workers, int n_tasks, QvTask task, gpointer data)
{
    if (n_tasks <= 0)
        return;
    Loop loop = {.task = task, .data = data, .n_tasks = n_tasks};
    g_mutex_lock(&workers->lock);
    g_queue_push_head(&workers->open, &loop);
    if (n_tasks > 1)
        g_cond_broadcast(&workers->changed);
    while (loop.n_ended < n_tasks)
        step(workers, &loop);
    g_mutex_unlock(&workers->lock);
}

void qv_thread_lower_priority(QvPriority priority)
{
    setpriority(PRIO_PROCESS, gettid(), (int)priority);
}
