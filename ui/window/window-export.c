/* Exporting, in the background. */
#include "render/export.h"
#include "window/window-private.h"

#include <glib/gi18n.h>

#define PROGRESS_MS 100

typedef struct {
    QvSource *source;
    QvProject *project;
    char *path;
    int permille; /* atomic */
    double clipped_peak;
    guint timer;
} Job;

static void job_free(gpointer data)
{
    Job *job = data;
    qv_source_unref(job->source);
    qv_project_free(job->project);
    g_free(job->path);
    g_free(job);
}

static void note_progress(double fraction, gpointer data)
{
    g_atomic_int_set(&((Job *)data)->permille, (int)(1000 * fraction));
}

static gboolean show_progress(gpointer task)
{
    QvWindow *self = g_task_get_source_object(task);
    Job *job = g_task_get_task_data(task);
    gtk_progress_bar_set_fraction(self->export_progress, g_atomic_int_get(&job->permille) / 1000.0);
    return G_SOURCE_CONTINUE;
}

static void run(GTask *task, G_GNUC_UNUSED gpointer window, gpointer data,
                GCancellable *cancellable)
{
    Job *job = data;
    QvExport export = {
        .path = job->path, .cancellable = cancellable, .progress = note_progress, .data = job};
    GError *error = NULL;
    if (qv_export(job->source, job->project, &export, &job->clipped_peak, &error))
        g_task_return_boolean(task, TRUE);
    else
        g_task_return_error(task, error);
}

static void on_done(GObject *window, GAsyncResult *result, G_GNUC_UNUSED gpointer data)
{
    QvWindow *self = QV_WINDOW(window);
    Job *job = g_task_get_task_data(G_TASK(result));
    g_source_remove(job->timer);
    g_clear_object(&self->exporting);
    qv_window_update(self);
    g_autoptr(GError) error = NULL;
    gboolean ok = g_task_propagate_boolean(G_TASK(result), &error);
    g_autofree char *name = g_filename_display_basename(job->path);
    g_autofree char *message =
        job->clipped_peak > 0
            ? g_strdup_printf(_("Exported “%s”, but it clips, with a peak of %+.1f dB"), name,
                              20 * log10(job->clipped_peak))
            : g_strdup_printf(_("Exported “%s”"), name);
    if (self->may_close)
        gtk_window_destroy(GTK_WINDOW(self));
    else if (ok)
        qv_window_tell(self, message);
    else if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        qv_window_tell(self, _("Export cancelled; nothing was written"));
    else
        qv_window_fail(self, _("Could Not Export"), error);
}

static void export_to(QvWindow *self, const char *path)
{
    QvDocument *document = qv_window_document(self);
    self->exporting = g_cancellable_new();
    g_autoptr(GTask) task = g_task_new(self, self->exporting, on_done, NULL);
    Job *job = g_new(Job, 1);
    *job = (Job){.source = qv_source_ref(qv_document_source(document)),
                 .project = qv_document_copy(document),
                 .path = g_strdup(path),
                 .timer = g_timeout_add(PROGRESS_MS, show_progress, task)};
    g_task_set_task_data(task, job, job_free);
    g_task_set_check_cancellable(task, FALSE); /* a late Cancel must not deny a written file */
    show_progress(task);
    g_task_run_in_thread(task, run);
    qv_window_update(self);
}

void qv_window_export(QvWindow *self)
{
    qv_window_choose_to_write(self, _("Export Sound"), _(" (edited).wav"), export_to);
}

void qv_window_cancel_export(QvWindow *self)
{
    g_cancellable_cancel(self->exporting);
}
