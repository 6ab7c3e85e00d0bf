/* Finds an editor's notes in the background. The recording is searched once at most: finding again
 * offers the same notes anew. */
#include "notes/editor-notes.h"

#include "actions/actions-private.h"
#include "notes/note-edits.h"
#include "notes/search.h"
#include "repair/repair-layer.h"
#include "transcribe/transcribe.h"
#include "window/progress-pill.h"

#include <glib/gi18n.h>

#define KEY "qv-note-finding"
#define SHOW_EVERY_MS 400         /* each showing has the picture and the sound made again */
#define MAX_FOUND_CERTAINTY 0.999 /* 1 would make a note the user's own */

typedef struct {
    QvEditor *editor;
    QvSearch *search; /* NULL unless it is running */
    GPtrArray *all;   /* the notes so far; NULL before the search, and after it has failed */

    /* For a project that came with notes: `all` without those that it had discarded. */
    GPtrArray *kept;
    QvProject *opened;
    double opened_certainty;

    guint timer; /* until all is shown */
    guint sensitivity_gesture;
    GtkRevealer *progress;
} Finding;

static Finding *finding_of(QvEditor *editor)
{
    return g_object_get_data(G_OBJECT(editor), KEY);
}

static void append_notes(GPtrArray *to, const GPtrArray *notes)
{
    for (guint i = 0; i < notes->len; i++)
        g_ptr_array_add(to, qv_mark_ref(notes->pdata[i]));
}

static gboolean has_notes(const QvProject *project)
{
    for (int l = 0; l < qv_project_n_layers(project); l++)
        if (qv_project_layer(project, l)->has_notes && qv_project_layer(project, l)->marks->len > 0)
            return TRUE;
    return FALSE;
}

/* A drag or a dial works from the project as it was, and any change ends an audition. */
static gboolean must_wait(QvEditor *editor)
{
    g_autoptr(GListModel) controllers = gtk_widget_observe_controllers(GTK_WIDGET(editor->canvas));
    for (guint i = 0; i < g_list_model_get_n_items(controllers); i++) {
        g_autoptr(GObject) controller = g_list_model_get_item(controllers, i);
        if (GTK_IS_GESTURE_DRAG(controller) && gtk_gesture_is_active(GTK_GESTURE(controller)))
            return TRUE;
    }
    return qv_actions_of(editor)->dial_gesture || qv_player_is_auditioning(editor->player);
}

static void show_progress(Finding *self)
{
    if (self->search)
        qv_progress_pill_show(self->progress, _("Finding notes…"),
                              qv_search_progress(self->search));
    else
        qv_progress_pill_hide(self->progress);
}

static gboolean show_new_notes(gpointer data)
{
    Finding *self = data;
    QvDocument *document = self->editor->document;
    if (must_wait(self->editor))
        return G_SOURCE_CONTINUE;
    qv_document_catch_up(document);
    if (self->search)
        return G_SOURCE_CONTINUE;
    const QvFound *found = qv_document_found(document);
    if (found->is_full)
        qv_editor_tell(self->editor, _("The project is full, so some notes are left out"));
    else if (self->all && found->layer_id && !has_notes(qv_document_project(document)))
        qv_editor_tell(self->editor, _("No notes were found. Try a higher sensitivity."));
    self->timer = 0;
    return G_SOURCE_REMOVE;
}

static QvRange in_view_s(gpointer data)
{
    QvView view = qv_canvas_view(((Finding *)data)->editor->canvas);
    return (QvRange){view.start_s, view.end_s};
}

static void keep_undiscarded(Finding *self, const GPtrArray *notes)
{
    g_autoptr(GPtrArray) kept = qv_marks_new(0);
    append_notes(kept, notes);
    qv_notes_drop_discarded(kept, self->opened, self->opened_certainty);
    append_notes(self->kept, kept);
}

static void on_found(gpointer data, GPtrArray *notes, const GError *error)
{
    Finding *self = data;
    gboolean is_first = self->all->len == 0;
    if (!notes || qv_search_progress(self->search) == 1)
        g_clear_pointer(&self->search, qv_search_free);
    show_progress(self);
    if (!notes) {
        g_autofree char *message = g_strdup_printf(_("Finding notes stopped: %s"), error->message);
        qv_editor_tell(self->editor, message);
        g_clear_pointer(&self->all, g_ptr_array_unref);
        return;
    }
    for (guint i = 0; i < notes->len; i++) {
        QvNote *note = &((QvMark *)notes->pdata[i])->note;
        note->certainty = MIN(note->certainty, MAX_FOUND_CERTAINTY);
    }
    append_notes(self->all, notes);
    if (self->kept)
        keep_undiscarded(self, notes);
    if (is_first && !must_wait(self->editor))
        qv_document_catch_up(self->editor->document);
}

static void search_once(Finding *self)
{
    if (!self->all) {
        self->all = qv_marks_new(0);
        self->search = qv_search_start(qv_document_source(self->editor->document),
                                       (QvSearchClient){in_view_s, on_found, self});
        show_progress(self);
    }
    if (!self->timer)
        self->timer = g_timeout_add(SHOW_EVERY_MS, show_new_notes, self);
}

double qv_editor_least_certainty(QvEditor *editor)
{
    const QvFound *found = qv_document_found(editor->document);
    return found->notes ? found->least_certainty
                        : qv_notes_least_certainty(qv_document_project(editor->document));
}

/* Where found notes go. NULL, with a message, if that is locked. */
static QvLayer *layer_to_fill(QvEditor *editor, QvProject *project)
{
    int index = qv_project_find_layer(project, qv_document_found(editor->document)->layer_id);
    for (int l = qv_project_n_layers(project); index < 0 && l-- > 0;)
        if (qv_project_layer(project, l)->has_notes)
            index = l;
    QvLayer *layer = index >= 0 ? qv_project_layer(project, index) : qv_notes_layer(project);
    if (layer->locked)
        qv_editor_tell(editor, _("The layer of notes is locked"));
    return layer->locked ? NULL : layer;
}

static void find_notes(QvEditor *editor, double least_certainty)
{
    Finding *self = finding_of(editor);
    g_autoptr(QvProject) project = qv_document_copy(editor->document);
    const char *name = has_notes(project) ? _("Find notes again") : _("Find notes");
    QvLayer *layer = layer_to_fill(editor, project);
    if (!layer)
        return;
    qv_layer_drop_untouched(layer, INFINITY);
    search_once(self);
    QvFound found = {.notes = self->all, .layer_id = layer->id, .least_certainty = least_certainty};
    qv_found_catch_up(&found, project);
    qv_document_commit_as(editor->document, g_steal_pointer(&project),
                          (QvCommit){.name = name, .found = &found});
}

static void find_again(QvEditor *editor)
{
    find_notes(editor, qv_editor_least_certainty(editor));
}

/* For notes that an earlier search found, of which only those that were shown have been saved. */
static QvFound resume_search(Finding *self, guint layer_id)
{
    g_clear_pointer(&self->kept, g_ptr_array_unref);
    g_clear_pointer(&self->opened, qv_project_free);
    self->kept = qv_marks_new(0);
    self->opened = qv_document_copy(self->editor->document);
    self->opened_certainty = qv_editor_least_certainty(self->editor);
    search_once(self);
    keep_undiscarded(self, self->all);
    return (QvFound){.notes = g_ptr_array_ref(self->kept),
                     .layer_id = layer_id,
                     .least_certainty = self->opened_certainty};
}

void qv_editor_set_least_certainty(QvEditor *editor, double least_certainty)
{
    Finding *self = finding_of(editor);
    g_autoptr(QvProject) project = qv_document_copy(editor->document);
    const QvFound *present = qv_document_found(editor->document);
    if (!present->layer_id && !has_notes(project)) {
        find_notes(editor, least_certainty);
        return;
    }
    const QvLayer *layer = layer_to_fill(editor, project);
    if (!layer)
        return;
    g_auto(QvFound) found =
        present->layer_id ? qv_found_copy(present) : resume_search(self, layer->id);
    qv_found_set_least_certainty(&found, project, least_certainty);
    qv_document_commit_as(editor->document, g_steal_pointer(&project),
                          (QvCommit){self->sensitivity_gesture, _("Note sensitivity"), &found});
}

gboolean qv_editor_is_finding_notes(QvEditor *editor)
{
    return finding_of(editor)->timer != 0;
}

/* The other tools cannot work on notes, so they get the nearest layer above that they can. */
static void leave_notes_layer(QvDocument *document)
{
    const QvLayer *selected = qv_document_selected_layer(document);
    for (int l = qv_document_selected(document); selected && selected->has_notes && l-- > 0;) {
        const QvLayer *layer = qv_project_layer(qv_document_project(document), l);
        if (!layer->has_notes && !qv_layer_is_repair(layer) && qv_layer_is_selectable(layer)) {
            qv_document_select(document, l);
            return;
        }
    }
}

static void on_tool(QvEditor *editor, G_GNUC_UNUSED const char *action, GVariant *tool)
{
    QvDocument *document = editor->document;
    if (!g_str_equal(g_variant_get_string(tool, NULL), "notes")) {
        leave_notes_layer(document);
        return;
    }
    if (qv_document_found(document)->layer_id || has_notes(qv_document_project(document)))
        return;
    /* A new step would throw away the undone ones, and the edits of notes among them. */
    if (finding_of(editor)->all && qv_document_can_redo(document))
        qv_editor_tell(editor, _("Redo brings the notes back. Find Again starts afresh."));
    else
        find_again(editor);
}

static void stop(Finding *self)
{
    g_clear_pointer(&self->search, qv_search_free);
    g_clear_handle_id(&self->timer, g_source_remove);
}

static void finding_free(gpointer data)
{
    Finding *self = data;
    g_clear_pointer(&self->all, g_ptr_array_unref);
    g_clear_pointer(&self->kept, g_ptr_array_unref);
    g_clear_pointer(&self->opened, qv_project_free);
    g_free(self);
}

void qv_editor_init_notes(QvEditor *self)
{
    Finding *finding = g_new0(Finding, 1);
    finding->editor = self;
    finding->sensitivity_gesture = qv_document_new_gesture(self->document);
    g_object_set_data_full(G_OBJECT(self), KEY, finding, finding_free);
    finding->progress = qv_progress_pill_new();
    gtk_grid_attach(self->grid, GTK_WIDGET(finding->progress), 1, 1, 1, 1);
    qv_editor_add_commands(self, &(QvCommand){"find-notes", find_again}, 1);
    g_signal_connect_swapped(self, "destroy", G_CALLBACK(stop), finding);
    g_signal_connect_object(self->actions, "action-state-changed::tool", G_CALLBACK(on_tool), self,
                            G_CONNECT_SWAPPED);
    qv_editor_init_note_options(self);
}
