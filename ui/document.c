#include "document.h"

#include "base/error.h"
#include "edit/history.h"
#include "edit/project-file.h"
#include "io/atomic-file.h"
#include "io/source-tools.h"
#include "render/export.h"
#include "repair/repair-layer.h"
#include "step-name.h"

#include <glib/gi18n.h>
#include <gtk/gtk.h>

struct _QvDocument {
    GObject parent;
    QvSource *source;
    QvHistory *history;
    GtkStringList *steps; /* a name for each state of the history */
    GArray *found;        /* a QvFound for each, as it was committed */
    /* The history's present state and its QvFound, with the notes that were found since. */
    QvProject *project;
    QvFound present;
    QvProject *before_step; /* what the user saw before the latest step; or NULL */
    gboolean is_catching_up;
    char *path;
    char *sound_path; /* the file that holds the source */
    char *fingerprint;
    int selected;
    guint last_gesture;
};

G_DEFINE_FINAL_TYPE(QvDocument, qv_document, G_TYPE_OBJECT)

static void qv_document_finalize(GObject *object)
{
    QvDocument *self = QV_DOCUMENT(object);
    qv_source_unref(self->source);
    qv_history_free(self->history);
    g_object_unref(self->steps);
    g_array_unref(self->found);
    qv_project_free(self->project);
    qv_found_clear(&self->present);
    g_clear_pointer(&self->before_step, qv_project_free);
    g_free(self->path);
    g_free(self->sound_path);
    g_free(self->fingerprint);
    G_OBJECT_CLASS(qv_document_parent_class)->finalize(object);
}

static void qv_document_class_init(QvDocumentClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_document_finalize;
    g_signal_new("message", QV_TYPE_DOCUMENT, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 1, G_TYPE_STRING);
    g_signal_new("changed", QV_TYPE_DOCUMENT, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 0);
    g_signal_new("state-changed", QV_TYPE_DOCUMENT, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                 G_TYPE_NONE, 0);
}

static void qv_document_init(G_GNUC_UNUSED QvDocument *self)
{
}

QvDocument *qv_document_new(QvSource *source, QvProject *project, const char *path)
{
    QvDocument *self = g_object_new(QV_TYPE_DOCUMENT, NULL);
    if (qv_project_n_layers(project) == 0)
        qv_project_insert_auto_layer(project, 0, NULL);
    self->source = qv_source_ref(source);
    self->project = qv_project_copy(project);
    self->history = qv_history_new(project);
    self->found = g_array_new(FALSE, TRUE, sizeof(QvFound));
    g_array_set_clear_func(self->found, (GDestroyNotify)qv_found_clear);
    g_array_set_size(self->found, 1);
    self->steps = gtk_string_list_new((const char *[]){_("Open"), NULL});
    self->path = g_strdup(path);
    self->fingerprint = qv_source_fingerprint(source);
    self->sound_path = g_strdup(qv_source_path(source));
    return self;
}

QvSource *qv_document_source(QvDocument *self)
{
    return self->source;
}

const QvProject *qv_document_project(QvDocument *self)
{
    return self->project;
}

const char *qv_document_path(QvDocument *self)
{
    return self->path;
}

char *qv_document_title(QvDocument *self)
{
    const char *path = self->path ? self->path : self->sound_path;
    return path ? g_filename_display_basename(path) : g_strdup(_("Demo"));
}

QvProject *qv_document_copy(QvDocument *self)
{
    return qv_project_copy(qv_document_project(self));
}

QvProject *qv_document_copy_to_hear(QvDocument *self)
{
    QvProject *project = qv_document_copy(self);
    qv_project_solo_removed(project);
    return project;
}

guint qv_document_new_gesture(QvDocument *self)
{
    return ++self->last_gesture;
}

guint qv_document_selected_id(QvDocument *self)
{
    const QvLayer *layer = qv_document_selected_layer(self);
    return layer ? layer->id : 0;
}

/* The selection follows its layer, or falls to a neighbour if that has gone. */
static void announce(QvDocument *self, guint was_selected)
{
    int n_layers = qv_project_n_layers(qv_document_project(self));
    int found =
        was_selected ? qv_project_find_layer(qv_document_project(self), was_selected) : n_layers;
    self->selected = found >= 0 ? found : MAX(0, MIN(self->selected, n_layers - 1));
    g_signal_emit_by_name(self, "changed");
    g_signal_emit_by_name(self, "state-changed");
}

/* The steps that could have been redone go. */
static void name_new_step(QvDocument *self, const char *given)
{
    guint step = qv_document_step(self);
    guint n_replaced = g_list_model_get_n_items(G_LIST_MODEL(self->steps)) - step;
    g_autofree char *name =
        given ? g_strdup(given) : qv_step_name(self->before_step, self->project);
    if (n_replaced != 1 || !g_str_equal(name, gtk_string_list_get_string(self->steps, step)))
        gtk_string_list_splice(self->steps, step, n_replaced, (const char *[]){name, NULL});
}

static void show_present_step(QvDocument *self)
{
    qv_project_free(self->project);
    self->project = qv_project_copy(qv_history_current(self->history));
    qv_found_clear(&self->present);
    self->present = qv_found_copy(&g_array_index(self->found, QvFound, qv_document_step(self)));
}

gboolean qv_document_commit(QvDocument *self, QvProject *project, guint gesture)
{
    return qv_document_commit_as(self, project, (QvCommit){.gesture = gesture});
}

gboolean qv_document_commit_as(QvDocument *self, QvProject *project, QvCommit how)
{
    g_autoptr(GError) error = NULL;
    if (!qv_project_check_limits(project, &error)) {
        qv_project_free(project);
        g_signal_emit_by_name(self, "message", error->message);
        return FALSE;
    }
    guint id = qv_document_selected_id(self);
    int last_step = qv_document_step(self);
    qv_history_push(self->history, project, how.gesture);
    if (qv_document_step(self) != last_step) {
        g_clear_pointer(&self->before_step, qv_project_free);
        self->before_step = qv_document_copy(self);
    }
    QvFound found = qv_found_copy(how.found ? how.found : &self->present);
    if (qv_project_find_layer(project, found.layer_id) < 0)
        found.layer_id = 0;
    g_array_set_size(self->found, qv_document_step(self));
    g_array_append_val(self->found, found);
    show_present_step(self);
    name_new_step(self, how.name);
    announce(self, id);
    return TRUE;
}

const QvFound *qv_document_found(QvDocument *self)
{
    return &self->present;
}

void qv_document_catch_up(QvDocument *self)
{
    if (!qv_found_catch_up(&self->present, self->project))
        return;
    qv_history_mark_unsaved(self->history);
    self->is_catching_up = TRUE;
    announce(self, qv_document_selected_id(self));
    self->is_catching_up = FALSE;
}

gboolean qv_document_is_catching_up(QvDocument *self)
{
    return self->is_catching_up;
}

gboolean qv_document_can_undo(QvDocument *self)
{
    return qv_history_can_undo(self->history);
}

gboolean qv_document_can_redo(QvDocument *self)
{
    return qv_history_can_redo(self->history);
}

void qv_document_undo(QvDocument *self)
{
    qv_document_go_to_step(self, qv_document_step(self) - 1);
}

void qv_document_redo(QvDocument *self)
{
    qv_document_go_to_step(self, qv_document_step(self) + 1);
}

GListModel *qv_document_steps(QvDocument *self)
{
    return G_LIST_MODEL(self->steps);
}

int qv_document_step(QvDocument *self)
{
    return qv_history_position(self->history);
}

void qv_document_go_to_step(QvDocument *self, int step)
{
    guint id = qv_document_selected_id(self);
    qv_history_go_to(self->history, step);
    show_present_step(self);
    qv_found_catch_up(&self->present, self->project);
    announce(self, id);
}

int qv_document_selected(QvDocument *self)
{
    return self->selected;
}

const QvLayer *qv_document_selected_layer(QvDocument *self)
{
    const QvProject *project = qv_document_project(self);
    return self->selected < qv_project_n_layers(project) ? qv_project_layer(project, self->selected)
                                                         : NULL;
}

void qv_document_select(QvDocument *self, int stem)
{
    if (stem == self->selected)
        return;
    self->selected = stem;
    g_signal_emit_by_name(self, "state-changed");
}

gboolean qv_document_is_modified(QvDocument *self)
{
    return qv_history_is_modified(self->history);
}

void qv_document_mark_unsaved(QvDocument *self)
{
    qv_history_mark_unsaved(self->history);
}

QvProject *qv_document_copy_to_save(QvDocument *self)
{
    QvProject *project = qv_document_copy(self);
    g_free(project->source_path);
    g_free(project->source_fingerprint);
    project->source_path = g_strdup(self->sound_path);
    /* The demo's sound is rounded when it is written, so it has none. */
    project->source_fingerprint = qv_source_path(self->source) ? g_strdup(self->fingerprint) : NULL;
    return project;
}

static gboolean save_sound_beside(QvDocument *self, const char *path, GError **error)
{
    g_autofree char *sound_path = g_strconcat(path, ".wav", NULL);
    for (int number = 2; g_file_test(sound_path, G_FILE_TEST_EXISTS); number++) {
        g_free(sound_path);
        sound_path = g_strdup_printf("%s %d.wav", path, number);
    }
    g_autoptr(QvProject) untouched = qv_project_new();
    double clipped_peak = 0;
    if (!qv_export(self->source, untouched, &(QvExport){.path = sound_path}, &clipped_peak, error))
        return FALSE;
    self->sound_path = g_steal_pointer(&sound_path);
    return TRUE;
}

gboolean qv_document_save(QvDocument *self, const char *path, GError **error)
{
    if (qv_same_file(path, self->sound_path))
        return qv_error_set(error, QV_ERROR_IO, path,
                            _("this is the recording; give the project another name"));
    if (!self->sound_path && !save_sound_beside(self, path, error))
        return FALSE;
    g_autoptr(QvProject) project = qv_document_copy_to_save(self);
    if (!qv_project_save(project, path, error))
        return FALSE;
    g_autofree char *earlier = self->path; /* `path` may be this very string */
    self->path = g_strdup(path);
    qv_history_mark_saved(self->history);
    g_signal_emit_by_name(self, "state-changed");
    return TRUE;
}
