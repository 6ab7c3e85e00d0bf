/* Opening: recordings, projects, the demo, and drafts after a crash. */
#include "window/window-open.h"

#include "application/windows.h"
#include "edit/project-file.h"
#include "help/lesson.h"
#include "io/demo.h"
#include "io/source-tools.h"
#include "settings.h"
#include "window/form.h"
#include "window/window-private.h"

#include <glib/gi18n.h>

#define PROGRESS_MS 100

/* What to open. The thread has its own copy. */
typedef struct {
    char *path;      /* NULL for the demo */
    char *recording; /* where the user has found a project's recording, or NULL */
    gboolean is_draft;
    QvProject *kept; /* the layers to put on the recording at `path`, or NULL */
    char *origin;    /* the project file of the draft, or of `kept` */
    char *missing;   /* set if the project's recording is not where it says */
    gboolean has_changed;
    GCancellable *cancellable; /* the task's */
    int permille;              /* of the decoding; atomic */
} Request;

static void request_free(gpointer data)
{
    Request *request = data;
    g_free(request->path);
    g_free(request->recording);
    g_clear_pointer(&request->kept, qv_project_free);
    g_free(request->origin);
    g_free(request->missing);
    g_free(request);
}

static void note_progress(double fraction, gpointer request)
{
    g_atomic_int_set(&((Request *)request)->permille, (int)(1000 * fraction));
}

static QvSource *open_source(Request *request, const char *path, GError **error)
{
    QvOpenProgress progress = {request->cancellable, note_progress, request};
    return qv_source_open_with_progress(path, &progress, error);
}

static QvDocument *open_project(Request *request, GError **error)
{
    g_autoptr(QvProject) project = qv_project_load(request->path, error);
    if (!project)
        return NULL;
    const char *recording = request->recording ? request->recording : project->source_path;
    gboolean is_demo = request->is_draft && !recording;
    if (!is_demo && (!recording || !g_file_test(recording, G_FILE_TEST_EXISTS))) {
        request->missing = recording ? g_filename_display_name(recording) : g_strdup("");
        return NULL;
    }
    g_autoptr(QvSource) source = is_demo ? qv_demo_new() : open_source(request, recording, error);
    if (!source)
        return NULL;
    g_autofree char *fingerprint = qv_source_fingerprint(source);
    request->has_changed =
        project->source_fingerprint && !g_str_equal(fingerprint, project->source_fingerprint);
    QvDocument *document = qv_document_new(source, g_steal_pointer(&project),
                                           request->is_draft ? request->origin : request->path);
    if (request->is_draft || request->recording)
        qv_document_mark_unsaved(document);
    return document;
}

static QvDocument *open_sound(Request *request, GError **error)
{
    g_autoptr(QvSource) source =
        request->path ? open_source(request, request->path, error) : qv_demo_new();
    if (!source || !request->kept)
        return source ? qv_document_new(source, qv_project_new(), NULL) : NULL;
    QvDocument *document =
        qv_document_new(source, g_steal_pointer(&request->kept), request->origin);
    qv_document_mark_unsaved(document);
    return document;
}

static void load(GTask *task, G_GNUC_UNUSED gpointer object, gpointer data,
                 GCancellable *cancellable)
{
    Request *request = data;
    request->cancellable = cancellable;
    GError *error = NULL;
    QvDocument *document = request->path && qv_project_file_detect(request->path)
                               ? open_project(request, &error)
                               : open_sound(request, &error);
    if (error)
        g_task_return_error(task, error);
    else
        g_task_return_pointer(task, document, document ? g_object_unref : NULL);
}

static void start_loading(QvWindow *self, const char *recording);

static void choose_recording(QvWindow *self)
{
    qv_window_choose_to_read(self, _("Find the Recording"), "audio/*", start_loading);
}

static void ask_for_recording(QvWindow *self, const char *missing)
{
    GtkWidget *form = qv_form_new(GTK_WIDGET(self), _("Where Is the Recording?"), _("_Find…"),
                                  G_CALLBACK(choose_recording));
    if (*missing)
        adw_message_dialog_format_body(ADW_MESSAGE_DIALOG(form),
                                       _("The project’s recording is no longer at “%s”."), missing);
    else
        adw_message_dialog_set_body(ADW_MESSAGE_DIALOG(form), _("The project names no recording."));
    gtk_window_present(GTK_WINDOW(form));
}

static void show_document(QvWindow *self, QvEditor *editor, const Request *request)
{
    QvDocument *document = qv_editor_document(editor);
    g_clear_pointer(&self->draft, qv_draft_discard);
    self->draft = request->is_draft ? g_steal_pointer(&self->offered_draft) : qv_draft_new();
    qv_draft_follow(self->draft, document);
    qv_window_set_editor(self, editor);
    adw_bin_set_child(self->banner, request->path ? NULL : qv_lesson_new(editor));
    if (request->path && !request->is_draft)
        qv_settings_add_recent_file(request->path);
    g_autofree char *warning = qv_source_warning(qv_document_source(document));
    if (request->has_changed)
        qv_window_inform(self, _("The Recording Has Changed"),
                         _("It is not the one that this project was saved with. If it was replaced "
                           "by an export of the project, the layers now apply a second time."));
    else if (warning)
        qv_window_tell(self, warning);
}

static void on_loaded(G_GNUC_UNUSED GObject *object, GAsyncResult *result, gpointer window)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(QvDocument) document = g_task_propagate_pointer(G_TASK(result), &error);
    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        return; /* the window may be gone */
    QvWindow *self = window;
    const Request *request = g_task_get_task_data(G_TASK(result));
    g_clear_handle_id(&self->loading_timer, g_source_remove);
    g_clear_object(&self->loading);
    qv_window_update(self);
    g_autoptr(QvEditor) editor = document ? qv_editor_new(document, &error) : NULL;
    if (document && !editor)
        g_prefix_error(&error, "%s: ", request->path);
    if (editor)
        show_document(self, editor, request);
    else if (request->missing)
        ask_for_recording(self, request->missing);
    else
        qv_window_fail(self, _("Could Not Open"), error);
    if (editor && !self->has_offered_draft)
        qv_window_offer_draft(self);
}

void qv_window_stop_loading(QvWindow *self)
{
    g_clear_handle_id(&self->loading_timer, g_source_remove);
    g_cancellable_cancel(self->loading);
    g_clear_object(&self->loading);
}

void qv_window_cancel_open(QvWindow *self)
{
    qv_window_stop_loading(self);
    qv_window_update(self);
}

/* Until a decoder has reported, the bar only shows that something goes on. */
static gboolean show_progress(gpointer task)
{
    QvWindow *self = g_object_get_data(task, "qv-window");
    int permille = g_atomic_int_get(&((Request *)g_task_get_task_data(task))->permille);
    if (permille > 0)
        gtk_progress_bar_set_fraction(self->loading_progress, permille / 1000.0);
    else
        gtk_progress_bar_pulse(self->loading_progress);
    return G_SOURCE_CONTINUE;
}

static void start_request(QvWindow *self, Request *request)
{
    qv_window_stop_loading(self);
    g_autofree char *name =
        request->path && !request->is_draft ? g_filename_display_basename(request->path) : NULL;
    g_autofree char *markup = name ? g_markup_escape_text(name, -1) : NULL;
    adw_status_page_set_description(self->loading_page, markup);
    gtk_progress_bar_set_fraction(self->loading_progress, 0);
    self->loading = g_cancellable_new();
    g_autoptr(GTask) task = g_task_new(NULL, self->loading, on_loaded, self);
    g_task_set_task_data(task, request, request_free);
    g_object_set_data(G_OBJECT(task), "qv-window", self);
    self->loading_timer = g_timeout_add_full(G_PRIORITY_DEFAULT, PROGRESS_MS, show_progress,
                                             g_object_ref(task), g_object_unref);
    g_task_run_in_thread(task, load);
    qv_window_update(self);
}

static void start_loading(QvWindow *self, const char *recording)
{
    Request *request = g_new0(Request, 1);
    request->path = g_strdup(self->path_to_open);
    request->recording = g_strdup(recording);
    request->is_draft =
        self->offered_draft && g_strcmp0(request->path, qv_draft_path(self->offered_draft)) == 0;
    request->origin = request->is_draft ? g_strdup(qv_draft_origin(self->offered_draft)) : NULL;
    start_request(self, request);
}

void qv_window_reload_recording(QvWindow *self, gboolean keep_layers)
{
    QvDocument *document = qv_window_document(self);
    Request *request = g_new0(Request, 1);
    request->path = g_strdup(qv_source_path(qv_document_source(document)));
    if (keep_layers) {
        request->kept = qv_document_copy(document);
        request->origin = g_strdup(qv_document_path(document));
    }
    start_request(self, request);
}

static void load_path(QvWindow *self, const char *path)
{
    g_free(self->path_to_open);
    self->path_to_open = g_strdup(path);
    start_loading(self, NULL);
}

void qv_window_open_path(QvWindow *self, const char *path)
{
    QvWindow *window = qv_windows_find_file(self, path);
    if (window == self)
        qv_window_tell(self, _("That is open in this window already"));
    if (!window) {
        window = qv_windows_get_vacant(self);
        load_path(window, path);
    }
    gtk_window_present(GTK_WINDOW(window));
}

void qv_window_open(QvWindow *self, GFile *file)
{
    if (g_file_peek_path(file))
        qv_window_open_path(self, g_file_peek_path(file));
    else
        qv_window_tell(self, _("Qanvas works on local files only"));
}

void qv_window_open_demo(QvWindow *self)
{
    qv_window_open_path(self, NULL);
}

void qv_window_choose_to_open(QvWindow *self)
{
    qv_window_choose_to_read(self, _("Open a Recording or a Project"), "audio/*",
                             qv_window_open_path);
}

/* The file that a draft has changes to; NULL for the demo. */
static char *file_of_draft(const QvDraft *draft)
{
    if (qv_draft_origin(draft))
        return g_strdup(qv_draft_origin(draft));
    g_autoptr(QvProject) project = qv_project_load(qv_draft_path(draft), NULL);
    return project ? g_strdup(project->source_path) : NULL;
}

/* It takes the place of its own file, if that is open and unchanged. */
static void recover(QvWindow *self, const char *path)
{
    QvDraft *draft = g_steal_pointer(&self->offered_draft);
    QvWindow *window = qv_windows_find_file(self, path);
    if (!window || (window->editor && qv_document_is_modified(qv_window_document(window))))
        window = qv_windows_get_vacant(self);
    g_clear_pointer(&window->offered_draft, qv_draft_release);
    window->offered_draft = draft;
    window->has_offered_draft = FALSE; /* each window may have left one */
    load_path(window, qv_draft_path(draft));
    gtk_window_present(GTK_WINDOW(window));
}

static void on_draft_response(QvWindow *self, const char *response, GObject *dialog)
{
    if (g_str_equal(response, "recover")) {
        recover(self, g_object_get_data(dialog, "qv-path"));
    } else if (g_str_equal(response, "discard")) {
        QvDraft *draft = g_steal_pointer(&self->offered_draft);
        qv_window_offer_draft(self); /* the next, while this one is still locked */
        qv_draft_discard(draft);
    } else {
        g_clear_pointer(&self->offered_draft, qv_draft_release);
    }
}

void qv_window_offer_draft(QvWindow *self)
{
    self->has_offered_draft = TRUE;
    g_clear_pointer(&self->offered_draft, qv_draft_release);
    self->offered_draft = qv_draft_find_abandoned();
    if (!self->offered_draft)
        return;
    char *path = file_of_draft(self->offered_draft);
    g_autofree char *name = path ? g_filename_display_basename(path) : g_strdup(_("Demo"));
    AdwMessageDialog *dialog = ADW_MESSAGE_DIALOG(
        adw_message_dialog_new(GTK_WINDOW(self), _("Recover Unsaved Work?"), NULL));
    adw_message_dialog_format_body(dialog, _("Qanvas ended before the changes to “%s” were saved."),
                                   name);
    adw_message_dialog_add_responses(dialog, "later", _("_Later"), "discard", _("_Discard"),
                                     "recover", _("_Recover"), NULL);
    adw_message_dialog_set_response_appearance(dialog, "discard", ADW_RESPONSE_DESTRUCTIVE);
    adw_message_dialog_set_response_appearance(dialog, "recover", ADW_RESPONSE_SUGGESTED);
    adw_message_dialog_set_default_response(dialog, "recover");
    gtk_window_set_title(GTK_WINDOW(dialog), adw_message_dialog_get_heading(dialog));
    g_object_set_data_full(G_OBJECT(dialog), "qv-path", path, g_free);
    g_signal_connect_object(dialog, "response", G_CALLBACK(on_draft_response), self,
                            G_CONNECT_SWAPPED);
    gtk_window_present(GTK_WINDOW(dialog));
}

static void on_recent(QvWindow *self, GObject *row)
{
    qv_window_open_path(self, g_object_get_data(row, "qv-path"));
}

void qv_window_list_recent(QvWindow *self, GtkListBox *list)
{
    for (GtkListBoxRow *row; (row = gtk_list_box_get_row_at_index(list, 0));)
        gtk_list_box_remove(list, GTK_WIDGET(row));
    g_auto(GStrv) paths = qv_settings_recent_files();
    for (char **path = paths; *path; path++) {
        g_autofree char *name = g_filename_display_basename(*path);
        g_autofree char *folder = g_path_get_dirname(*path);
        g_autofree char *place = g_filename_display_name(folder);
        g_autofree char *title = g_markup_escape_text(name, -1),
                        *subtitle = g_markup_escape_text(place, -1);
        GObject *row =
            g_object_new(ADW_TYPE_ACTION_ROW, "title", title, "subtitle", subtitle, "title-lines",
                         1, "subtitle-lines", 1, "activatable", TRUE, NULL);
        g_object_set_data_full(row, "qv-path", g_strdup(*path), g_free);
        g_signal_connect_swapped(row, "activated", G_CALLBACK(on_recent), self);
        g_signal_connect_swapped(row, "activated", G_CALLBACK(gtk_popover_popdown),
                                 self->recent_popover);
        gtk_list_box_append(list, GTK_WIDGET(row));
    }
}
