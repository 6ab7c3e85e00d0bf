#include "edit/history.h"

/* A layer's marks, told by how they differ from those of the same layer in another state. */
typedef struct {
    guint n_head, n_tail; /* so many at each end are the other's */
    GPtrArray *middle;    /* QvMark, or NULL for none */
} Splice;

/* A state, as its difference from the neighbour that is nearer to the current one. */
typedef struct {
    QvProject *bare;  /* without marks */
    Splice splices[]; /* for each layer */
} Step;

struct QvHistory {
    QvProject *current;
    /* The state before a push. It stays whole while the gesture may yet replace its neighbour. */
    QvProject *previous;
    GPtrArray *undo, *redo; /* Step; the nearest last */
    int saved;              /* its position; −1 once the saved state can no longer be reached */
    guint gesture;          /* that made the current state, while it may go on */
};

/* Where `layer`, which is at `index` in its own project, is in `other`; or −1. */
static int find_in(const QvProject *other, const QvLayer *layer, int index)
{
    gboolean is_in_place =
        index < qv_project_n_layers(other) && qv_project_layer(other, index)->id == layer->id;
    return is_in_place ? index : qv_project_find_layer(other, layer->id);
}

static void append_marks(GPtrArray *to, const GPtrArray *from, guint first, guint n_marks)
{
    for (guint i = first; i < first + n_marks; i++)
        g_ptr_array_add(to, qv_mark_ref(from->pdata[i]));
}

static Splice find_splice(const GPtrArray *marks, const GPtrArray *other)
{
    Splice splice = {.n_head = other && marks == other ? other->len : 0};
    guint n_shared = other ? MIN(marks->len, other->len) : 0;
    while (splice.n_head < n_shared && marks->pdata[splice.n_head] == other->pdata[splice.n_head])
        splice.n_head++;
    while (splice.n_head + splice.n_tail < n_shared &&
           marks->pdata[marks->len - 1 - splice.n_tail] ==
               other->pdata[other->len - 1 - splice.n_tail])
        splice.n_tail++;
    guint n_middle = marks->len - splice.n_head - splice.n_tail;
    if (n_middle > 0) {
        splice.middle = qv_marks_new(n_middle);
        append_marks(splice.middle, marks, splice.n_head, n_middle);
    }
    return splice;
}

/* Changes `*marks` by a splice, and returns the splice that changes them back. Snapshots may share
 * an array, so it is copied first, unless it is among the `unshared`, which the copy then joins. */
static Splice apply_splice(GPtrArray **marks, const Splice *splice, GHashTable *unshared)
{
    Splice back = {splice->n_head, splice->n_tail, NULL};
    guint n_leaving = (*marks)->len - splice->n_head - splice->n_tail;
    if (n_leaving == 0 && !splice->middle)
        return back;
    if (!g_hash_table_contains(unshared, *marks)) {
        g_autoptr(GPtrArray) shared = *marks;
        *marks = qv_marks_new(shared->len);
        append_marks(*marks, shared, 0, shared->len);
        g_hash_table_add(unshared, *marks);
    }
    if (n_leaving > 0) {
        back.middle = qv_marks_new(n_leaving);
        append_marks(back.middle, *marks, splice->n_head, n_leaving);
        g_ptr_array_remove_range(*marks, splice->n_head, n_leaving);
    }
    if (splice->middle) {
        guint n_coming = splice->middle->len;
        g_ptr_array_set_size(*marks, (int)((*marks)->len + n_coming));
        gpointer *gap = (*marks)->pdata + splice->n_head;
        memmove(gap + n_coming, gap, sizeof *gap * splice->n_tail);
        for (guint i = 0; i < n_coming; i++)
            gap[i] = qv_mark_ref(splice->middle->pdata[i]);
    }
    return back;
}

/* Takes `project`. */
static Step *step_new(QvProject *project, const QvProject *neighbour)
{
    Step *step = g_malloc(sizeof(Step) + sizeof(Splice) * qv_project_n_layers(project));
    step->bare = project;
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        QvLayer *layer = qv_project_layer(project, l);
        int same = find_in(neighbour, layer, l);
        step->splices[l] =
            find_splice(layer->marks, same < 0 ? NULL : qv_project_layer(neighbour, same)->marks);
        qv_layer_clear(layer);
    }
    return step;
}

static void step_free(gpointer data)
{
    Step *step = data;
    for (int l = 0; l < qv_project_n_layers(step->bare); l++)
        g_clear_pointer(&step->splices[l].middle, g_ptr_array_unref);
    qv_project_free(step->bare);
    g_free(step);
}

/* Takes `step`, makes `*project` its state, and returns the step back. The marks pass from one
 * state to the next, so a long jump costs what its edits changed and not what the layers hold. */
static Step *step_take(Step *step, QvProject **project, GHashTable *unshared)
{
    QvProject *left = *project, *reached = step->bare;
    Step *back = g_malloc0(sizeof(Step) + sizeof(Splice) * qv_project_n_layers(left));
    back->bare = left;
    for (int l = 0; l < qv_project_n_layers(reached); l++) {
        QvLayer *layer = qv_project_layer(reached, l);
        int same = find_in(left, layer, l);
        if (same >= 0) {
            GPtrArray *none = layer->marks;
            layer->marks = qv_project_layer(left, same)->marks;
            qv_project_layer(left, same)->marks = none;
        }
        Splice undoing = apply_splice(&layer->marks, &step->splices[l], unshared);
        if (same >= 0)
            back->splices[same] = undoing;
        g_clear_pointer(&step->splices[l].middle, g_ptr_array_unref);
    }
    for (int l = 0; l < qv_project_n_layers(left); l++) {
        QvLayer *layer = qv_project_layer(left, l);
        if (layer->marks->len > 0) { /* nothing took them over, so the layer has gone */
            back->splices[l].middle = g_ptr_array_ref(layer->marks);
            qv_layer_clear(layer);
        }
    }
    g_free(step);
    *project = reached;
    return back;
}

QvHistory *qv_history_new(QvProject *project)
{
    QvHistory *history = g_new0(QvHistory, 1);
    history->current = project;
    history->undo = g_ptr_array_new_with_free_func(step_free);
    history->redo = g_ptr_array_new_with_free_func(step_free);
    return history;
}

void qv_history_free(QvHistory *history)
{
    qv_project_free(history->current);
    g_clear_pointer(&history->previous, qv_project_free);
    g_ptr_array_unref(history->undo);
    g_ptr_array_unref(history->redo);
    g_free(history);
}

const QvProject *qv_history_current(const QvHistory *history)
{
    return history->current;
}

int qv_history_position(const QvHistory *history)
{
    return (int)history->undo->len + (history->previous != NULL);
}

static void end_gesture(QvHistory *history)
{
    if (history->previous)
        g_ptr_array_add(history->undo,
                        step_new(g_steal_pointer(&history->previous), history->current));
    history->gesture = 0;
}

void qv_history_push(QvHistory *history, QvProject *project, guint gesture)
{
    if (gesture == 0 || gesture != history->gesture) {
        end_gesture(history);
        history->previous = history->current;
    } else {
        qv_project_free(history->current);
    }
    history->current = project;
    history->gesture = gesture;
    if (history->saved >= qv_history_position(history))
        history->saved = -1;
    g_ptr_array_set_size(history->redo, 0);
}

gboolean qv_history_can_undo(const QvHistory *history)
{
    return qv_history_position(history) > 0;
}

gboolean qv_history_can_redo(const QvHistory *history)
{
    return history->redo->len > 0;
}

void qv_history_go_to(QvHistory *history, int position)
{
    end_gesture(history);
    int n_steps = position - qv_history_position(history);
    GPtrArray *from = n_steps < 0 ? history->undo : history->redo;
    GPtrArray *to = n_steps < 0 ? history->redo : history->undo;
    g_autoptr(GHashTable) unshared = g_hash_table_new(NULL, NULL);
    for (int i = 0; i < ABS(n_steps) && from->len > 0; i++)
        g_ptr_array_add(to, step_take(g_ptr_array_steal_index(from, from->len - 1),
                                      &history->current, unshared));
}

void qv_history_mark_saved(QvHistory *history)
{
    history->saved = qv_history_position(history);
    history->gesture = 0;
}

void qv_history_mark_unsaved(QvHistory *history)
{
    history->saved = -1;
}

gboolean qv_history_is_modified(const QvHistory *history)
{
    return history->saved != qv_history_position(history);
}
