/* A parallel for. Tasks may start loops of their own. */
#pragma once

#include <glib.h>

typedef struct QvWorkers QvWorkers;
typedef void (*QvTask)(int index, gpointer data);

/* `n_threads` counts the caller's; 0 is one for each processor. */
QvWorkers *qv_workers_new(int n_threads);
void qv_workers_free(QvWorkers *workers);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvWorkers, qv_workers_free)
int qv_workers_n_threads(const QvWorkers *workers);

/* Runs task(0 … n_tasks − 1) and returns when all have ended. Tasks run with denormals flushed
 * to zero on every thread, so that a result does not depend on which thread made it. */
void qv_workers_run(QvWorkers *workers, int n_tasks, QvTask task, gpointer data);

/* How far a thread gives way to sound and the window. The values are nicenesses. */
typedef enum {
    QV_PRIORITY_SOON = 3,
    QV_PRIORITY_BACKGROUND = 10,
} QvPriority;

/* For good, and for the threads that it starts from now on too. */
void qv_thread_lower_priority(QvPriority priority);
