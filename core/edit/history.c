#include "edit/history.h"

struct QvHistory {
    GPtrArray *states;
    int current;
    int saved;     /* −1 once the saved state can no longer be reached */
    guint gesture; /* that made the current state, while it may go on */
};

QvHistory *qv_history_new(QvProject *project)
{
    QvHistory *history = g_new0(QvHistory, 1);
    history->states = g_ptr_array_new_with_free_func((GDestroyNotify)qv_project_free);
    g_ptr_array_add(history->states, project);
    return history;
}

void qv_history_free(QvHistory *history)
{
    g_ptr_array_unref(history->states);
    g_free(history);
}

const QvProject *qv_history_current(const QvHistory *history)
{
    return history->states->pdata[history->current];
}

void qv_history_push(QvHistory *history, QvProject *project, guint gesture)
{
    if (gesture == 0 || gesture != history->gesture)
        history->current++;
    if (history->saved >= history->current)
        history->saved = -1;
    history->gesture = gesture;
    g_ptr_array_set_size(history->states, history->current);
    g_ptr_array_add(history->states, project);
}

gboolean qv_history_can_undo(const QvHistory *history)
{
    return history->current > 0;
}

gboolean qv_history_can_redo(const QvHistory *history)
{
    return history->current + 1 < (int)history->states->len;
}

void qv_history_undo(QvHistory *history)
{
    history->current -= qv_history_can_undo(history);
    history->gesture = 0;
}

void qv_history_redo(QvHistory *history)
{
    history->current += qv_history_can_redo(history);
    history->gesture = 0;
}

void qv_history_mark_saved(QvHistory *history)
{
    history->saved = history->current;
    history->gesture = 0;
}

void qv_history_mark_unsaved(QvHistory *history)
{
    history->saved = -1;
}

gboolean qv_history_is_modified(const QvHistory *history)
{
    return history->saved != history->current;
}
