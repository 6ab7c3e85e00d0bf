/* An open recording with its project and history. Everything in the window follows its signals:
 * "changed" when the project is another, and "state-changed" when the selection, the file or
 * whether it is modified may be. Its "message" carries a string for the user. */
#pragma once

#include "edit/project.h"
#include "io/source.h"
#include "notes/found.h"

#include <gio/gio.h>

#define QV_TYPE_DOCUMENT (qv_document_get_type())
G_DECLARE_FINAL_TYPE(QvDocument, qv_document, QV, DOCUMENT, GObject)

/* Takes `project`. `path` is its file, or NULL if it has none yet. */
QvDocument *qv_document_new(QvSource *source, QvProject *project, const char *path);

QvSource *qv_document_source(QvDocument *self);
const QvProject *qv_document_project(QvDocument *self);
const char *qv_document_path(QvDocument *self);
char *qv_document_title(QvDocument *self);
/* A copy to play or to draw, in which a soloed repair sounds as what it removes. */
QvProject *qv_document_copy_to_hear(QvDocument *self);

/* To edit, change a copy and commit it; the document takes it. Commits in a row with the same
 * gesture, unless it is 0, are one undo step. One past a project's limits is refused, with a
 * message. */
QvProject *qv_document_copy(QvDocument *self);
guint qv_document_new_gesture(QvDocument *self);
gboolean qv_document_commit(QvDocument *self, QvProject *project, guint gesture);

typedef struct {
    guint gesture;
    const char *name;     /* in the history; for NULL it follows from what has changed */
    const QvFound *found; /* NULL leaves it as it is */
} QvCommit;

gboolean qv_document_commit_as(QvDocument *self, QvProject *project, QvCommit how);

/* What the present step has had of a search for notes. It lasts until the next edit. */
const QvFound *qv_document_found(QvDocument *self);
/* Shows the notes that have been found since, without making a step. */
void qv_document_catch_up(QvDocument *self);
/* During a "changed": is that all that has happened? */
gboolean qv_document_is_catching_up(QvDocument *self);

gboolean qv_document_can_undo(QvDocument *self);
gboolean qv_document_can_redo(QvDocument *self);
void qv_document_undo(QvDocument *self);
void qv_document_redo(QvDocument *self);

/* The history in words, as GtkStringObjects: first the opening, and last what could be redone. */
GListModel *qv_document_steps(QvDocument *self);
int qv_document_step(QvDocument *self); /* the one that made the present project */
void qv_document_go_to_step(QvDocument *self, int step);

/* The selected stem: a layer's index, or the number of layers for the remainder. */
int qv_document_selected(QvDocument *self);
const QvLayer *qv_document_selected_layer(QvDocument *self); /* NULL for the remainder */
guint qv_document_selected_id(QvDocument *self);             /* that layer's, or 0 */
void qv_document_select(QvDocument *self, int stem);

gboolean qv_document_is_modified(QvDocument *self);
void qv_document_mark_unsaved(QvDocument *self);
QvProject *qv_document_copy_to_save(QvDocument *self); /* it names its recording */
/* A sound that is in no file, as the demo's is, is written beside the project. */
gboolean qv_document_save(QvDocument *self, const char *path, GError **error);
