#include "canvas/off-thread.h"

#include <gio/gio.h>

typedef struct {
    QvOffThreadFunc work, done;
    gpointer data;
    GApplication *application; /* held, or NULL */
} Job;

static gboolean finish(gpointer data)
{
    g_autofree Job *job = data;
    if (job->done)
        job->done(job->data);
    if (job->application) {
        g_application_release(job->application);
        g_object_unref(job->application);
    }
    return G_SOURCE_REMOVE;
}

static gpointer run(gpointer data)
{
    Job *job = data;
    job->work(job->data);
    g_idle_add_full(G_PRIORITY_DEFAULT, finish, job, NULL);
    return NULL;
}

/* Not a GTask: jobs that wait for other threads would fill its pool, and hold up opening a file. */
void qv_run_off_thread(QvOffThreadFunc work, QvOffThreadFunc done, gpointer data)
{
    Job *job = g_new(Job, 1);
    *job = (Job){work, done, data, g_application_get_default()};
    if (job->application)
        g_application_hold(g_object_ref(job->application));
    g_thread_unref(g_thread_new("qv-off-thread", run, job));
}
