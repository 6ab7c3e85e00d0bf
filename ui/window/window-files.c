/* Opening and saving. */
#include "edit/open.h"
#include "edit/project-file.h"
#include "io/demo.h"
#include "window/window-private.h"

#include <glib/gi18n.h>

static void on_chooser_response(QvWindow *self, int response)
{
    g_autoptr(GtkFileChooserNative) chooser = g_steal_pointer(&self->chooser);
    g_autoptr(GFile) file = response == GTK_RESPONSE_ACCEPT
                                ? gtk_file_chooser_get_file(GTK_FILE_CHOOSER(chooser))
                                : NULL;
    if (file && g_file_peek_path(file))
        self->on_chosen(self, g_file_peek_path(file));
    else if (file)
        qv_window_tell(self, _("Qanvas works on local files only"));
}

static GtkFileChooser *new_chooser(QvWindow *self, const char *title, GtkFileChooserAction action)
{
    g_clear_object(&self->chooser);
    self->chooser = gtk_file_chooser_native_new(title, GTK_WINDOW(self), action, NULL, NULL);
    gtk_native_dialog_set_modal(GTK_NATIVE_DIALOG(self->chooser), TRUE);
    g_signal_connect_swapped(self->chooser, "response", G_CALLBACK(on_chooser_response), self);
    return GTK_FILE_CHOOSER(self->chooser);
}

void qv_window_choose_to_write(QvWindow *self, const char *title, const char *suffix,
                               void (*on_chosen)(QvWindow *self, const char *path))
{
    QvDocument *document = qv_window_document(self);
    GtkFileChooser *chooser = new_chooser(self, title, GTK_FILE_CHOOSER_ACTION_SAVE);
    const char *near = qv_document_path(document) ? qv_document_path(document)
                                                  : qv_source_path(qv_document_source(document));
    if (near) {
        g_autofree char *folder_path = g_path_get_dirname(near);
        g_autoptr(GFile) folder = g_file_new_for_path(folder_path);
        gtk_file_chooser_set_current_folder(chooser, folder, NULL);
    }
    g_autofree char *base = qv_document_title(document);
    char *dot = strrchr(base, '.');
    if (dot && dot != base)
        *dot = '\0';
    g_autofree char *name = g_strconcat(base, suffix, NULL);
    gtk_file_chooser_set_current_name(chooser, name);
    self->on_chosen = on_chosen;
    gtk_native_dialog_show(GTK_NATIVE_DIALOG(chooser));
}

static void save_to(QvWindow *self, const char *path)
{
    g_autoptr(GError) error = NULL;
    if (!qv_document_save(qv_window_document(self), path, &error))
        qv_window_fail(self, _("Could Not Save"), error);
    else if (self->after_saving)
        self->after_saving(self);
}

static void save_then(QvWindow *self, const char *path, QvWindowStep then)
{
    self->after_saving = then;
    if (path)
        save_to(self, path);
    else
        qv_window_choose_to_write(self, _("Save Project"), ".qanvas", save_to);
}

void qv_window_save(QvWindow *self)
{
    save_then(self, qv_document_path(qv_window_document(self)), NULL);
}

void qv_window_save_as(QvWindow *self)
{
    save_then(self, NULL, NULL);
}

static void on_guard_response(QvWindow *self, const char *response)
{
    if (g_str_equal(response, "save"))
        save_then(self, qv_document_path(qv_window_document(self)), self->after_saving);
    else if (g_str_equal(response, "discard"))
        self->after_saving(self);
}

void qv_window_guard_changes(QvWindow *self, QvWindowStep then)
{
    QvDocument *document = qv_window_document(self);
    if (!document || !qv_document_is_modified(document)) {
        then(self);
        return;
    }
    g_autofree char *name = qv_document_title(document);
    AdwMessageDialog *dialog =
        ADW_MESSAGE_DIALOG(adw_message_dialog_new(GTK_WINDOW(self), _("Save Changes?"), NULL));
    adw_message_dialog_format_body(dialog, _("“%s” has changes that are not saved."), name);
    adw_message_dialog_add_responses(dialog, "cancel", _("_Cancel"), "discard", _("_Discard"),
                                     "save", _("_Save"), NULL);
    adw_message_dialog_set_response_appearance(dialog, "discard", ADW_RESPONSE_DESTRUCTIVE);
    adw_message_dialog_set_response_appearance(dialog, "save", ADW_RESPONSE_SUGGESTED);
    adw_message_dialog_set_default_response(dialog, "save");
    self->after_saving = then;
    g_signal_connect_object(dialog, "response", G_CALLBACK(on_guard_response), self,
                            G_CONNECT_SWAPPED);
    gtk_window_present(GTK_WINDOW(dialog));
}

static void load(GTask *task, G_GNUC_UNUSED gpointer object, gpointer path,
                 G_GNUC_UNUSED GCancellable *cancellable)
{
    g_autoptr(QvSource) source = path ? NULL : qv_demo_new();
    QvProject *project = path ? NULL : qv_project_new();
    GError *error = NULL;
    if (path && !qv_open(path, NULL, &source, &project, &error)) {
        g_task_return_error(task, error);
        return;
    }
    const char *project_path = path && qv_project_file_detect(path) ? path : NULL;
    g_task_return_pointer(task, qv_document_new(source, project, project_path), g_object_unref);
}

static void on_loaded(G_GNUC_UNUSED GObject *object, GAsyncResult *result, gpointer window)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(QvDocument) document = g_task_propagate_pointer(G_TASK(result), &error);
    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        return; /* the window may be gone */
    QvWindow *self = window;
    g_clear_object(&self->loading);
    g_autoptr(QvEditor) editor = document ? qv_editor_new(document, &error) : NULL;
    if (!editor) {
        if (document)
            g_prefix_error(&error, "%s: ", self->path_to_open);
        qv_window_update(self);
        qv_window_fail(self, _("Could Not Open"), error);
        return;
    }
    qv_window_set_editor(self, editor);
    g_autofree char *warning = qv_source_warning(qv_document_source(document));
    if (warning)
        qv_window_tell(self, warning);
}

static void start_loading(QvWindow *self)
{
    g_cancellable_cancel(self->loading);
    g_clear_object(&self->loading);
    self->loading = g_cancellable_new();
    g_autoptr(GTask) task = g_task_new(NULL, self->loading, on_loaded, self);
    g_task_set_task_data(task, g_strdup(self->path_to_open), g_free);
    g_task_run_in_thread(task, load);
    qv_window_update(self);
}

static void open_path(QvWindow *self, const char *path)
{
    g_free(self->path_to_open);
    self->path_to_open = g_strdup(path);
    qv_window_guard_changes(self, start_loading);
}

void qv_window_open(QvWindow *self, GFile *file)
{
    if (g_file_peek_path(file))
        open_path(self, g_file_peek_path(file));
    else
        qv_window_tell(self, _("Qanvas works on local files only"));
}

void qv_window_open_demo(QvWindow *self)
{
    open_path(self, NULL);
}

void qv_window_choose_to_open(QvWindow *self)
{
    GtkFileChooser *chooser =
        new_chooser(self, _("Open a Recording or a Project"), GTK_FILE_CHOOSER_ACTION_OPEN);
    g_autoptr(GtkFileFilter) ours = gtk_file_filter_new();
    g_autoptr(GtkFileFilter) all = gtk_file_filter_new();
    gtk_file_filter_set_name(ours, _("Recordings and Projects"));
    gtk_file_filter_add_mime_type(ours, "audio/*");
    gtk_file_filter_add_suffix(ours, "qanvas");
    gtk_file_filter_set_name(all, _("All Files"));
    gtk_file_filter_add_pattern(all, "*");
    gtk_file_chooser_add_filter(chooser, ours);
    gtk_file_chooser_add_filter(chooser, all);
    self->on_chosen = open_path;
    gtk_native_dialog_show(GTK_NATIVE_DIALOG(chooser));
}
