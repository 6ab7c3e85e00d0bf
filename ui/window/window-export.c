/* Exporting, in the background. */
#include "base/error.h"
#include "settings.h"
#include "window/form.h"
#include "window/window-private.h"

#include <glib/gi18n.h>

#define PROGRESS_MS 100

enum {
    WHAT_MIX,
    WHAT_SPAN,
    WHAT_LAYER,
    WHAT_STEMS
};

void qv_window_drop_job(QvWindow *self)
{
    g_autofree QvExportJob *job = g_steal_pointer(&self->job);
    if (!job)
        return;
    qv_source_unref(job->source);
    qv_project_free(job->project);
    g_free(job->path);
    g_free(job->warning);
}

static void note_progress(double fraction, gpointer job)
{
    g_atomic_int_set(&((QvExportJob *)job)->permille, (int)(1000 * fraction));
}

QvExportJob *qv_window_new_job(QvWindow *self, QvExportWork work)
{
    QvDocument *document = qv_window_document(self);
    qv_window_drop_job(self);
    self->job = g_new(QvExportJob, 1);
    *self->job = (QvExportJob){
        .work = work,
        .source = qv_source_ref(qv_document_source(document)),
        .project = qv_document_copy(document),
        .layer = qv_document_selected(document),
        .export = {.progress = note_progress, .data = self->job, .warning = &self->job->warning},
    };
    return self->job;
}

static gboolean show_progress(gpointer window)
{
    QvWindow *self = window;
    gtk_progress_bar_set_fraction(self->export_progress,
                                  g_atomic_int_get(&self->job->permille) / 1000.0);
    return G_SOURCE_CONTINUE;
}

static void work(GTask *task, G_GNUC_UNUSED gpointer window, gpointer data,
                 GCancellable *cancellable)
{
    QvExportJob *job = data;
    GError *error = NULL;
    job->export.cancellable = cancellable;
    if (job->work(job, &error))
        g_task_return_boolean(task, TRUE);
    else
        g_task_return_error(task, error);
}

static void run_job(QvWindow *self);

static void export_clipped(QvWindow *self)
{
    self->job->export.refuse_clipping = FALSE;
    run_job(self);
}

static void confirm(QvWindow *self, const char *heading, const char *body, const char *button,
                    QvWindowStep then)
{
    GtkWidget *form = qv_form_new(GTK_WIDGET(self), heading, button, G_CALLBACK(then));
    adw_message_dialog_set_body(ADW_MESSAGE_DIALOG(form), body);
    adw_message_dialog_set_response_appearance(ADW_MESSAGE_DIALOG(form), "accept",
                                               ADW_RESPONSE_DESTRUCTIVE);
    adw_message_dialog_set_default_response(ADW_MESSAGE_DIALOG(form), "cancel");

    gtk_window_present(GTK_WINDOW(form));
}

static void on_done(GObject *window, GAsyncResult *result, G_GNUC_UNUSED gpointer data)
{
    QvWindow *self = QV_WINDOW(window);
    g_clear_handle_id(&self->progress_timer, g_source_remove);
    g_clear_object(&self->exporting);
    qv_window_update(self);
    g_autoptr(GError) error = NULL;
    gboolean ok = g_task_propagate_boolean(G_TASK(result), &error);
    g_autofree char *name = g_filename_display_basename(self->job->path);
    g_autofree char *message = g_strdup_printf(_("Exported “%s”"), name);
    if (self->may_close)
        gtk_window_destroy(GTK_WINDOW(self));
    else if (ok && self->job->warning)
        qv_window_inform(self, message, self->job->warning);
    else if (ok)
        qv_window_tell(self, message);
    else if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        qv_window_tell(self, _("Export cancelled; nothing was written"));
    else if (g_error_matches(error, QV_ERROR, QV_ERROR_CLIPS))
        confirm(self, _("The Sound Would Clip"), error->message, _("Export _Anyway"),
                export_clipped);
    else
        qv_window_fail(self, _("Could Not Export"), error);
}

static void run_job(QvWindow *self)
{
    self->exporting = g_cancellable_new();
    self->job->permille = 0;
    self->progress_timer = g_timeout_add(PROGRESS_MS, show_progress, self);
    show_progress(self);
    g_autoptr(GTask) task = g_task_new(self, self->exporting, on_done, NULL);
    g_task_set_task_data(task, self->job, NULL);
    g_task_set_check_cancellable(task, FALSE); /* a late Cancel must not deny a written file */
    g_task_run_in_thread(task, work);
    qv_window_update(self);
}

void qv_window_start_job(QvWindow *self, const char *path)
{
    self->job->path = g_strdup(path);
    if (qv_same_file(path, qv_source_path(self->job->source)))
        confirm(
            self, _("Replace the Recording?"),
            _("This is the recording that the project edits. The original sound would be lost."),
            _("_Replace"), run_job);
    else
        run_job(self);
}

static gboolean write_sound(QvExportJob *job, GError **error)
{
    *(job->stems ? &job->export.stems_folder : &job->export.path) = job->path;
    return qv_export(job->source, job->project, &job->export, &job->clipped_peak, error);
}

static void accept_options(QvWindow *self, GtkWidget *form)
{
    int what = (int)qv_form_value(form, "what");
    QvRange span = qv_editor_span(self->editor);
    if (what == WHAT_SPAN && span.low == span.high) {
        qv_window_tell(self, _("Drag on the time ruler to select a span first"));
        return;
    }
    QvExportJob *job = qv_window_new_job(self, write_sound);
    job->stems = what == WHAT_STEMS;
    job->export.stems_as_flac = qv_form_value(form, "container") != 0;
    job->export.format = (QvSampleFormat)qv_form_value(form, "format");
    job->export.dither = qv_form_value(form, "dither") != 0;
    job->export.refuse_clipping = TRUE;
    if (what == WHAT_SPAN) {
        job->export.start = llround(span.low * qv_source_rate_hz(job->source));
        job->export.end = llround(span.high * qv_source_rate_hz(job->source));
    }
    if (what == WHAT_LAYER)
        qv_project_isolate(job->project, job->layer);
    /* Stems go into a new folder, so that they replace nothing. */
    g_autofree char *suffix =
        g_strconcat(_(" (edited)"), job->export.stems_as_flac ? ".flac" : ".wav", NULL);
    qv_window_choose_to_write(self,
                              job->stems ? _("Name a Folder for the Stems") : _("Export Sound As"),
                              job->stems ? _(" stems") : suffix, qv_window_start_job);
}

void qv_window_export(QvWindow *self)
{
    GtkWidget *form = qv_form_new(GTK_WIDGET(self), _("Export Options"), _("_Export…"),
                                  G_CALLBACK(accept_options));
    qv_form_add_choice(form, "what", _("Export"),
                       (const char *[]){_("The mix"), _("The selected span"),
                                        _("The selected layer"), _("All stems"), NULL});
    qv_settings_bind(qv_form_add_choice(form, "container", _("File type"),
                                        (const char *[]){"WAV", "FLAC", NULL}),
                     "selected", "export-flac");
    qv_form_add_choice(form, "format", _("Samples"),
                       (const char *[]){_("As the recording"), _("16-bit"), _("24-bit"),
                                        _("32-bit"), _("32-bit float"), _("64-bit float"), NULL});
    qv_form_add_switch(form, "dither", _("Dither"));
    gtk_window_present(GTK_WINDOW(form));
}

void qv_window_cancel_export(QvWindow *self)
{
    g_cancellable_cancel(self->exporting);
}
