#include "select/selection.h"

#define KEY "qv-selection"

struct _QvSelection {
    GObject parent;
    GArray *marks;
};

G_DEFINE_FINAL_TYPE(QvSelection, qv_selection, G_TYPE_OBJECT)

static void qv_selection_finalize(GObject *object)
{
    g_array_unref(QV_SELECTION(object)->marks);
    G_OBJECT_CLASS(qv_selection_parent_class)->finalize(object);
}

static void qv_selection_class_init(QvSelectionClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_selection_finalize;
    g_signal_new("changed", QV_TYPE_SELECTION, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 0);
}

static void placed_clear(gpointer placed)
{
    qv_mark_unref(((QvPlacedMark *)placed)->mark);
}

static GArray *new_marks(const QvPlacedMark *marks, guint n_marks)
{
    GArray *array = g_array_new(FALSE, FALSE, sizeof(QvPlacedMark));
    g_array_set_clear_func(array, placed_clear);
    for (guint i = 0; i < n_marks; i++)
        g_array_append_vals(array, &(QvPlacedMark){marks[i].layer_id, qv_mark_ref(marks[i].mark)},
                            1);
    return array;
}

static void qv_selection_init(QvSelection *self)
{
    self->marks = new_marks(NULL, 0);
}

static void follow_project(QvSelection *self, QvDocument *document)
{
    const QvProject *project = qv_document_project(document);
    guint n_before = self->marks->len;
    for (guint i = n_before; i-- > 0;) {
        QvPlacedMark placed = g_array_index(self->marks, QvPlacedMark, i);
        int layer = qv_project_find_layer(project, placed.layer_id);
        if (layer < 0 ||
            !g_ptr_array_find(qv_project_layer(project, layer)->marks, placed.mark, NULL))
            g_array_remove_index(self->marks, i);
    }
    if (self->marks->len != n_before)
        g_signal_emit_by_name(self, "changed");
}

QvSelection *qv_selection_of(QvDocument *document)
{
    QvSelection *self = g_object_get_data(G_OBJECT(document), KEY);
    if (!self) {
        self = g_object_new(QV_TYPE_SELECTION, NULL);
        g_object_set_data_full(G_OBJECT(document), KEY, self, g_object_unref);
        g_signal_connect_object(document, "changed", G_CALLBACK(follow_project), self,
                                G_CONNECT_SWAPPED);
    }
    return self;
}

const GArray *qv_selection_marks(QvSelection *self)
{
    return self->marks;
}

void qv_selection_set(QvSelection *self, const QvPlacedMark *marks, guint n_marks)
{
    g_autoptr(GArray) old = self->marks; /* `marks` may lie in it */
    self->marks = new_marks(marks, n_marks);
    g_signal_emit_by_name(self, "changed");
}

gboolean qv_selection_bounds(QvSelection *self, QvRange *time_s, QvRange *freq_hz)
{
    *time_s = *freq_hz = (QvRange){INFINITY, -INFINITY};
    for (guint i = 0; i < self->marks->len; i++) {
        QvRange seconds, hertz;
        qv_mark_bounds(g_array_index(self->marks, QvPlacedMark, i).mark, &seconds, &hertz);
        *time_s = (QvRange){MIN(time_s->low, seconds.low), MAX(time_s->high, seconds.high)};
        *freq_hz = (QvRange){MIN(freq_hz->low, hertz.low), MAX(freq_hz->high, hertz.high)};
    }
    return self->marks->len > 0;
}
