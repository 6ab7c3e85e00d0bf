/* Exporting, in the background. */
#include "base/error.h"
#include "io/writer.h"
#include "window/form.h"
#include "window/window-open.h"
#include "window/window-private.h"

#include <glib/gi18n.h>

#define PROGRESS_MS 100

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

static void note_edit(QvWindow *self)
{
    if (self->job)
        self->job->is_stale = TRUE;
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
    g_signal_handlers_disconnect_by_func(document, note_edit, self);
    g_signal_connect_object(document, "changed", G_CALLBACK(note_edit), self, G_CONNECT_SWAPPED);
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
    gboolean ok = job->work(job, &error);
    /* Only now does it show: writing to a hard link has parted it from the recording. */
    job->has_replaced_source = ok && qv_same_file(job->path, qv_source_path(job->source));
    if (ok)
        g_task_return_boolean(task, TRUE);
    else
        g_task_return_error(task, error);
}

static void run_job(QvWindow *self);

/* Return does not give the answer that loses something. */
static AdwMessageDialog *confirm(QvWindow *self, const char *heading, const char *body,
                                 const char *button, QvWindowStep then)
{
    AdwMessageDialog *dialog =
        ADW_MESSAGE_DIALOG(qv_form_new(GTK_WIDGET(self), heading, button, G_CALLBACK(then)));
    adw_message_dialog_set_body(dialog, body);
    adw_message_dialog_set_response_appearance(dialog, "accept", ADW_RESPONSE_DESTRUCTIVE);
    adw_message_dialog_set_default_response(dialog, "cancel");
    gtk_window_present(GTK_WINDOW(dialog));
    return dialog;
}

static void export_clipped(QvWindow *self)
{
    self->job->export.refuse_clipping = FALSE;
    run_job(self);
}

static void export_lowered(QvWindow *self)
{
    self->job->export.lower_db += qv_export_fit_db(&self->job->export, self->job->clipped_peak);
    run_job(self);
}

static void ask_about_clipping(QvWindow *self, const GError *error)
{
    const QvExportJob *job = self->job;
    g_autofree char *body = g_strdup_printf(
        job->stems
            ? _("%s\nAll stems fit if they are lowered by %.1f dB, which keeps their balance.")
            : _("%s\nIt fits if it is lowered by %.1f dB."),
        error->message, qv_export_fit_db(&job->export, job->clipped_peak));
    AdwMessageDialog *dialog =
        confirm(self, _("The Sound Would Clip"), body, _("Export _Anyway"), export_clipped);
    adw_message_dialog_add_response(dialog, "fit", _("_Lower to Fit"));
    adw_message_dialog_set_response_appearance(dialog, "fit", ADW_RESPONSE_SUGGESTED);
    adw_message_dialog_set_default_response(dialog, "fit");
    gtk_widget_grab_focus(gtk_window_get_default_widget(GTK_WINDOW(dialog)));
    g_signal_connect_object(dialog, "response::fit", G_CALLBACK(export_lowered), self,
                            G_CONNECT_SWAPPED);
}

static void report_export(QvWindow *self, gboolean has_reopened)
{
    const QvExportJob *job = self->job;
    g_autofree char *name = g_filename_display_basename(job->path);
    g_autofree char *what = g_strdup_printf(
        has_reopened ? _("“%s” now has the edits, and is open without layers") : _("Exported “%s”"),
        name);
    g_autofree char *message =
        job->export.lower_db > 0
            ? g_strdup_printf(_("%s, %.1f dB lower"), what, job->export.lower_db)
            : g_strdup(what);
    if (job->warning)
        qv_window_inform(self, message, job->warning);
    else
        qv_window_tell(self, message);
}

static void reopen_without_layers(QvWindow *self)
{
    qv_window_reload_recording(self, FALSE);
    report_export(self, TRUE);
}

static void reopen_with_layers(QvWindow *self)
{
    qv_window_reload_recording(self, TRUE);
    report_export(self, FALSE);
}

/* The layers are in the file now, and would apply twice. Later edits are not, so those ask. */
static void reopen(QvWindow *self)
{
    if (!self->job->is_stale && qv_document_source(qv_window_document(self)) == self->job->source) {
        reopen_without_layers(self);
        return;
    }
    AdwMessageDialog *dialog =
        confirm(self, _("Keep the Layers?"),
                _("The recording is replaced, but without the changes that you made during the "
                  "export. If you keep the layers, those that were exported apply a second time, "
                  "until you delete them."),
                _("_Remove Layers"), reopen_without_layers);
    adw_message_dialog_set_response_label(dialog, "cancel", _("_Keep Layers"));
    adw_message_dialog_set_close_response(dialog, "cancel");
    g_signal_connect_object(dialog, "response::cancel", G_CALLBACK(reopen_with_layers), self,
                            G_CONNECT_SWAPPED);
}

/* Another recording may have been opened during the export. */
static gboolean shows_replaced_source(QvWindow *self)
{
    return self->job->has_replaced_source && !self->loading &&
           g_strcmp0(qv_source_path(qv_document_source(qv_window_document(self))),
                     qv_source_path(self->job->source)) == 0;
}

static void on_done(GObject *window, GAsyncResult *result, G_GNUC_UNUSED gpointer data)
{
    QvWindow *self = QV_WINDOW(window);
    g_clear_handle_id(&self->progress_timer, g_source_remove);
    g_clear_object(&self->exporting);
    qv_window_update(self);
    g_autoptr(GError) error = NULL;
    gboolean ok = g_task_propagate_boolean(G_TASK(result), &error);
    if (self->may_close)
        gtk_window_destroy(GTK_WINDOW(self));
    else if (shows_replaced_source(self))
        reopen(self);
    else if (ok)
        report_export(self, FALSE);
    else if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        qv_window_tell(self, _("Export cancelled; nothing was written"));
    else if (g_error_matches(error, QV_ERROR, QV_ERROR_CLIPS))
        ask_about_clipping(self, error);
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

static void ask_to_replace_source(QvWindow *self)
{
    g_autoptr(GString) body = g_string_new(
        _("This is the recording that you are editing. The new file will open in its place, "
          "without layers. The original sound, the layers and the undo history will be lost."));
    if (self->job->is_part)
        g_string_append_printf(
            body, "\n\n%s", _("This export is only a part of the sound. The rest will be lost."));
    const char *project_path = qv_document_path(qv_window_document(self));
    if (project_path) {
        g_autofree char *name = g_filename_display_basename(project_path);
        g_string_append(body, "\n\n");
        g_string_append_printf(body,
                               _("“%s” stays as it was last saved. Opening it would apply its "
                                 "layers a second time."),
                               name);
    }
    confirm(self, _("Replace the Recording?"), body->str, _("_Replace"), run_job);
}

void qv_window_start_job(QvWindow *self, const char *path)
{
    QvExportJob *job = self->job;
    gboolean lacks_suffix = job->suffix && !job->stems && !qv_writer_knows_name(path);
    job->path = g_strconcat(path, lacks_suffix ? job->suffix : "", NULL);
    gboolean is_source = qv_same_file(job->path, qv_source_path(job->source));
    if (is_source && job->suffix && !job->stems) {
        ask_to_replace_source(self);
    } else if (is_source) {
        qv_window_inform(self, _("Could Not Export"),
                         _("This is the recording that you are editing. Choose another name."));
    } else if (lacks_suffix && g_file_test(job->path, G_FILE_TEST_EXISTS)) {
        /* The file chooser has asked only about the name as it was typed. */
        g_autofree char *name = g_filename_display_basename(job->path);
        g_autofree char *body = g_strdup_printf(_("A file named “%s” exists already."), name);
        confirm(self, _("Replace the File?"), body, _("_Replace"), run_job);
    } else {
        run_job(self);
    }
}

void qv_window_cancel_export(QvWindow *self)
{
    g_cancellable_cancel(self->exporting);
}
