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
    int saved;              /* its position(); −1 once the saved state can no longer be reached */
    guint gesture;          /* that made the current state, while it may go on */
};

static GPtrArray *marks_of(const QvProject *project, guint layer_id)
{
    int index = qv_project_find_layer(project, layer_id);
    return index < 0 ? NULL : qv_project_layer(project, index)->marks;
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
        splice.middle = g_ptr_array_new_full(n_middle, (GDestroyNotify)qv_mark_unref);
        append_marks(splice.middle, marks, splice.n_head, n_middle);
    }
    return splice;
}

/* `layer` has no marks yet. One that has not changed shares its array, as in a copy. */
static void apply_splice(QvLayer *layer, const Splice *splice, GPtrArray *other)
{
    if (other && !splice->middle && splice->n_head == other->len) {
        g_ptr_array_unref(layer->marks);
        layer->marks = g_ptr_array_ref(other);
        return;
    }
    qv_layer_clear(layer);
    if (other)
        append_marks(layer->marks, other, 0, splice->n_head);
    if (splice->middle)
        append_marks(layer->marks, splice->middle, 0, splice->middle->len);
    if (other)
        append_marks(layer->marks, other, other->len - splice->n_tail, splice->n_tail);
}

/* Takes `project`. */
static Step *step_new(QvProject *project, const QvProject *neighbour)
{
    Step *step = g_malloc(sizeof(Step) + sizeof(Splice) * qv_project_n_layers(project));
    step->bare = project;
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        QvLayer *layer = qv_project_layer(project, l);
        step->splices[l] = find_splice(layer->marks, marks_of(neighbour, layer->id));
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

static QvProject *step_restore(const Step *step, const QvProject *neighbour)
{
    QvProject *project = qv_project_copy(step->bare);
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        QvLayer *layer = qv_project_layer(project, l);
        apply_splice(layer, &step->splices[l], marks_of(neighbour, layer->id));
    }
    return project;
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

/* How many states lie before the current one. */
static int position(const QvHistory *history)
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
    if (history->saved >= position(history))
        history->saved = -1;
    g_ptr_array_set_size(history->redo, 0);
}

gboolean qv_history_can_undo(const QvHistory *history)
{
    return position(history) > 0;
}

gboolean qv_history_can_redo(const QvHistory *history)
{
    return history->redo->len > 0;
}

static void move(QvHistory *history, GPtrArray *from, GPtrArray *to)
{
    end_gesture(history);
    if (from->len == 0)
        return;
    QvProject *reached = step_restore(from->pdata[from->len - 1], history->current);
    g_ptr_array_remove_index(from, from->len - 1);
    g_ptr_array_add(to, step_new(history->current, reached));
    history->current = reached;
}

void qv_history_undo(QvHistory *history)
{
    move(history, history->undo, history->redo);
}

void qv_history_redo(QvHistory *history)
{
    move(history, history->redo, history->undo);
}

void qv_history_mark_saved(QvHistory *history)
{
    history->saved = position(history);
    history->gesture = 0;
}

void qv_history_mark_unsaved(QvHistory *history)
{
    history->saved = -1;
}

gboolean qv_history_is_modified(const QvHistory *history)
{
    return history->saved != position(history);
}
