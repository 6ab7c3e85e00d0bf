/* Undo and redo, without limit, in memory that grows with the edits. */
#pragma once

#include "edit/project.h"

typedef struct QvHistory QvHistory;

QvHistory *qv_history_new(QvProject *project); /* takes `project`, which counts as saved */
void qv_history_free(QvHistory *history);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvHistory, qv_history_free)

/* It lasts until the next push, undo or redo. */
const QvProject *qv_history_current(const QvHistory *history);

/* Takes `project` as the next state. Pushes in a row with the same `gesture`, unless it is 0,
 * are one step. */
void qv_history_push(QvHistory *history, QvProject *project, guint gesture);
gboolean qv_history_can_undo(const QvHistory *history);
gboolean qv_history_can_redo(const QvHistory *history);

int qv_history_position(const QvHistory *history); /* how many states lie before the current one */
/* Undoes or redoes until it is there, or as near as there are steps. */
void qv_history_go_to(QvHistory *history, int position);

void qv_history_mark_saved(QvHistory *history);
void qv_history_mark_unsaved(QvHistory *history); /* no state is what the file holds */
gboolean qv_history_is_modified(const QvHistory *history);
