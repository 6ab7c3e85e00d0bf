#include "select/selection.h"

#include "notes/note-edits.h"

#define KEY "qv-selection"
#define NOTE_REACH_SEMITONES 0.5 /* a note's box is a semitone high */

struct _QvSelection {
    GObject parent;
    GArray *marks;
    GHashTable *lookup; /* the same marks, as a set */
    QvProject *project; /* that they lie in */
    /* Each frame asks for these, so they are kept. `boxes` is NULL until they are measured. */
    QvBox *boxes, box, bounds;
};

G_DEFINE_FINAL_TYPE(QvSelection, qv_selection, G_TYPE_OBJECT)

static void qv_selection_finalize(GObject *object)
{
    QvSelection *self = QV_SELECTION(object);
    g_free(self->boxes);
    g_hash_table_unref(self->lookup);
    g_array_unref(self->marks);
    g_clear_pointer(&self->project, qv_project_free);
    G_OBJECT_CLASS(qv_selection_parent_class)->finalize(object);
}

static void qv_selection_class_init(QvSelectionClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_selection_finalize;
    g_signal_new("changed", QV_TYPE_SELECTION, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 0);
}

static guint placed_hash(gconstpointer placed)
{
    return g_direct_hash(((const QvPlacedMark *)placed)->mark);
}

static gboolean placed_equal(gconstpointer a, gconstpointer b)
{
    const QvPlacedMark *one = a, *other = b;
    return one->mark == other->mark && one->layer_id == other->layer_id;
}

static void placed_clear(gpointer placed)
{
    qv_mark_unref(((QvPlacedMark *)placed)->mark);
}

GArray *qv_placed_marks_new(void)
{
    return g_array_new(FALSE, FALSE, sizeof(QvPlacedMark));
}

static void qv_selection_init(QvSelection *self)
{
    self->marks = qv_placed_marks_new();
    self->lookup = g_hash_table_new(placed_hash, placed_equal);
}

/* Adds those of the layer's marks that are selected, or that have taken the place of one that was,
 * as after a move or its undoing. */
static void follow_layer(QvSelection *self, const QvLayer *layer, GArray *kept)
{
    int index = qv_project_find_layer(self->project, layer->id);
    const GPtrArray *old = index >= 0 ? qv_project_layer(self->project, index)->marks : NULL;
    gboolean in_place = old && old->len == layer->marks->len;
    for (guint i = 0; i < layer->marks->len; i++) {
        QvPlacedMark placed = {layer->id, layer->marks->pdata[i]};
        QvPlacedMark was = {layer->id, in_place ? old->pdata[i] : placed.mark};
        if ((was.mark->type == placed.mark->type && qv_selection_has(self, was)) ||
            qv_selection_has(self, placed))
            g_array_append_val(kept, placed);
    }
}

static void follow_project(QvSelection *self, QvDocument *document)
{
    const QvProject *project = qv_document_project(document);
    g_autoptr(GArray) kept = qv_placed_marks_new();
    for (int l = 0; self->marks->len > 0 && l < qv_project_n_layers(project); l++)
        if (qv_layer_is_selectable(qv_project_layer(project, l)))
            follow_layer(self, qv_project_layer(project, l), kept);
    qv_project_free(self->project);
    self->project = qv_project_copy(project);
    gboolean same = kept->len == self->marks->len;
    for (guint i = 0; same && i < kept->len; i++)
        same = qv_selection_has(self, g_array_index(kept, QvPlacedMark, i));
    if (!same)
        qv_selection_set(self, (QvPlacedMark *)kept->data, kept->len);
}

QvSelection *qv_selection_of(QvDocument *document)
{
    QvSelection *self = g_object_get_data(G_OBJECT(document), KEY);
    if (!self) {
        self = g_object_new(QV_TYPE_SELECTION, NULL);
        self->project = qv_document_copy(document);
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

gboolean qv_selection_has(QvSelection *self, QvPlacedMark placed)
{
    return g_hash_table_contains(self->lookup, &placed);
}

void qv_selection_set(QvSelection *self, const QvPlacedMark *marks, guint n_marks)
{
    g_autoptr(GArray) old = self->marks; /* `marks` may lie in it */
    g_hash_table_remove_all(self->lookup);
    g_clear_pointer(&self->boxes, g_free);
    /* With room for all, so that the set's keys stay where they are. */
    self->marks = g_array_sized_new(FALSE, FALSE, sizeof(QvPlacedMark), n_marks);
    g_array_set_clear_func(self->marks, placed_clear);
    for (guint i = 0; i < n_marks; i++) {
        if (qv_selection_has(self, marks[i]))
            continue;
        qv_mark_ref(marks[i].mark);
        g_array_append_val(self->marks, marks[i]);
        g_hash_table_add(self->lookup,
                         &g_array_index(self->marks, QvPlacedMark, self->marks->len - 1));
    }
    g_signal_emit_by_name(self, "changed");
}

QvBox qv_selection_box_of(const QvMark *mark)
{
    if (mark->type != QV_MARK_NOTE)
        return qv_mark_box(mark);
    double hz = qv_note_heard_hz(mark), ratio = exp2(NOTE_REACH_SEMITONES / 12);
    return (QvBox){qv_note_heard_s(mark), {hz / ratio, hz * ratio}};
}

static void measure(QvSelection *self)
{
    if (self->boxes)
        return;
    self->boxes = g_new(QvBox, self->marks->len + 1);
    self->box = self->bounds = QV_NO_BOX;
    for (guint i = 0; i < self->marks->len; i++) {
        const QvMark *mark = g_array_index(self->marks, QvPlacedMark, i).mark;
        QvBox bounds = self->boxes[i] = qv_selection_box_of(mark);
        if (mark->type == QV_MARK_NOTE) /* with room to drag it an octave */
            bounds.freq_hz = (QvRange){bounds.freq_hz.low / 2, bounds.freq_hz.high * 2};
        else
            qv_mark_bounds(mark, &bounds.time_s, &bounds.freq_hz);
        self->bounds = qv_boxes_join(self->bounds, bounds);
        if (qv_box_has_place(self->boxes[i]))
            self->box = qv_boxes_join(self->box, self->boxes[i]);
    }
}

gboolean qv_selection_bounds(QvSelection *self, QvRange *time_s, QvRange *freq_hz)
{
    measure(self);
    *time_s = self->bounds.time_s;
    *freq_hz = self->bounds.freq_hz;
    return self->marks->len > 0;
}

const QvBox *qv_selection_boxes(QvSelection *self)
{
    measure(self);
    return self->boxes;
}

QvBox qv_selection_box(QvSelection *self)
{
    measure(self);
    return self->box;
}

gboolean qv_selection_is_note(QvSelection *self)
{
    const QvPlacedMark *marks = (QvPlacedMark *)self->marks->data;
    for (guint i = 1; i < self->marks->len; i++)
        if (!qv_placed_marks_grouped(marks[0], marks[i]))
            return FALSE;
    return self->marks->len > 1;
}
