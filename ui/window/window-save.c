/* File choosers, and saving. */
#include "settings.h"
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

void qv_window_choose_to_read(QvWindow *self, const char *title, const char *mime_type,
                              void (*on_chosen)(QvWindow *self, const char *path))
{
    GtkFileChooser *chooser = new_chooser(self, title, GTK_FILE_CHOOSER_ACTION_OPEN);
    g_autoptr(GtkFileFilter) ours = gtk_file_filter_new(), all = gtk_file_filter_new();
    gtk_file_filter_set_name(ours, _("Supported Files"));
    gtk_file_filter_add_mime_type(ours, mime_type);
    if (g_str_has_prefix(mime_type, "audio/")) { /* a video's sound opens too */
        gtk_file_filter_add_mime_type(ours, "video/*");
        gtk_file_filter_add_mime_type(ours, "application/vnd.ms-asf");
        gtk_file_filter_add_mime_type(ours, "application/mxf");
    }
    if (on_chosen == qv_window_open_path)
        gtk_file_filter_add_suffix(ours, "qanvas");
    gtk_file_filter_set_name(all, _("All Files"));
    gtk_file_filter_add_pattern(all, "*");
    gtk_file_chooser_add_filter(chooser, ours);
    gtk_file_chooser_add_filter(chooser, all);
    self->on_chosen = on_chosen;
    gtk_native_dialog_show(GTK_NATIVE_DIALOG(chooser));
}

static void save_to(QvWindow *self, const char *path)
{
    g_autoptr(GError) error = NULL;
    if (!qv_document_save(qv_window_document(self), path, &error)) {
        qv_window_fail(self, _("Could Not Save"), error);
        return;
    }
    qv_settings_add_recent_file(qv_document_path(qv_window_document(self)));
    if (self->after_saving)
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
