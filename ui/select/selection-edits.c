#include "select/selection-edits.h"

#include "repair/repair-layer.h"

static gboolean is_selected(QvSelection *self, const QvLayer *layer, guint index)
{
    return qv_selection_has(self, (QvPlacedMark){layer->id, layer->marks->pdata[index]});
}

/* A layer with no selected mark keeps its array, by which others know that it is the same. */
static void change_layer(QvSelection *self, QvLayer *layer, QvMarkChange change, gconstpointer data)
{
    guint first = 0;
    while (first < layer->marks->len && !is_selected(self, layer, first))
        first++;
    if (first == layer->marks->len)
        return;
    GPtrArray *marks = qv_marks_new(layer->marks->len);
    for (guint i = 0; i < layer->marks->len; i++) {
        QvMark *mark = layer->marks->pdata[i];
        mark = is_selected(self, layer, i) ? change(mark, data) : qv_mark_ref(mark);
        if (mark)
            g_ptr_array_add(marks, mark);
    }
    gboolean has_lost_marks = marks->len < layer->marks->len;
    g_ptr_array_unref(layer->marks);
    layer->marks = marks;
    if (has_lost_marks && qv_layer_is_repair(layer))
        qv_repair_tidy(layer);
}

void qv_selection_change(QvSelection *self, QvProject *project, QvMarkChange change,
                         gconstpointer data)
{
    for (int l = 0; l < qv_project_n_layers(project); l++)
        change_layer(self, qv_project_layer(project, l), change, data);
}

static QvMark *discarded(G_GNUC_UNUSED QvMark *mark, G_GNUC_UNUSED gconstpointer data)
{
    return NULL;
}

void qv_selection_discard(QvSelection *self, QvProject *project)
{
    qv_selection_change(self, project, discarded, NULL);
}

static QvMark *reshaped(QvMark *mark, gconstpointer reshape)
{
    return qv_mark_reshaped(mark, reshape);
}

void qv_selection_reshape(QvSelection *self, QvProject *project, const QvReshape *reshape)
{
    qv_selection_change(self, project, reshaped, reshape);
}

/* Does it take anything from marks that lie within the box? */
static gboolean trims(const QvMark *mark, QvBox box)
{
    if (mark->mode != QV_MODE_ERASE)
        return mark->mode == QV_MODE_INTERSECT && box.time_s.low <= box.time_s.high;
    QvBox own = qv_mark_bounding_box(mark);
    return qv_ranges_meet(own.time_s, box.time_s) && qv_ranges_meet(own.freq_hz, box.freq_hz);
}

/* Adds to `marks` the layer's selected ones, and those that trim them but nothing within `taken`.
 * Returns the bounds of the selected ones. */
static QvBox gather(QvSelection *self, const QvLayer *layer, QvBox taken, GPtrArray *marks,
                    GArray *sent)
{
    QvBox box = QV_NO_BOX;
    for (guint i = 0; i < layer->marks->len; i++) {
        QvMark *mark = layer->marks->pdata[i];
        if (is_selected(self, layer, i)) {
            box = qv_boxes_join(box, qv_mark_bounding_box(mark));
            /* A copy, since the target may be a duplicate that has this very mark. */
            g_ptr_array_add(marks, qv_mark_copy(mark));
            g_array_append_vals(sent, &(QvPlacedMark){.mark = marks->pdata[marks->len - 1]}, 1);
        } else if (trims(mark, box) && !trims(mark, taken) && !qv_repair_owns_mark(layer, mark)) {
            g_ptr_array_add(marks, qv_mark_copy(mark));
        }
    }
    return box;
}

GArray *qv_selection_send(QvSelection *self, QvProject *project, QvLayer *target)
{
    GArray *sent = qv_placed_marks_new();
    GPtrArray *marks = qv_marks_new(target->marks->len);
    QvBox taken = QV_NO_BOX;
    for (guint i = 0; i < target->marks->len; i++) {
        QvPlacedMark own = {target->id, target->marks->pdata[i]};
        g_ptr_array_add(marks, qv_mark_ref(own.mark));
        taken = qv_boxes_join(taken, qv_mark_bounding_box(own.mark));
        if (qv_selection_has(self, own))
            g_array_append_val(sent, own);
    }
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        QvLayer *layer = qv_project_layer(project, l);
        if (layer == target)
            continue;
        taken = qv_boxes_join(taken, gather(self, layer, taken, marks, sent));
        change_layer(self, layer, discarded, NULL);
    }
    for (guint i = 0; i < sent->len; i++)
        g_array_index(sent, QvPlacedMark, i).layer_id = target->id;
    if (qv_layer_is_repair(target)) {
        for (guint i = target->marks->len, n_marks = marks->len; i < n_marks; i++)
            qv_layer_paint(target, marks->pdata[i]);
        g_ptr_array_unref(marks);
        return sent;
    }
    g_ptr_array_unref(target->marks);
    target->marks = marks;
    return sent;
}
