#include "actions/excerpt.h"

#include "repair/repair-layer.h"

static QvRange common(QvRange a, QvRange b)
{
    return (QvRange){MAX(a.low, b.low), MIN(a.high, b.high)};
}

QvBox qv_mark_area(const QvMark *mark)
{
    return mark->mode == QV_MODE_INTERSECT ? (QvBox){QV_EVERYTHING, QV_EVERYTHING}
                                           : qv_mark_bounding_box(mark);
}

QvBox qv_layer_area(const QvLayer *layer)
{
    QvBox area = QV_NO_BOX;
    for (guint i = 0; i < layer->marks->len; i++) {
        const QvMark *mark = layer->marks->pdata[i];
        QvBox own = qv_mark_bounding_box(mark);
        if (qv_mark_selects(mark))
            area = qv_boxes_join(area, own);
        else if (mark->mode == QV_MODE_INTERSECT && mark->strength == 1)
            area = qv_boxes_meet(area, own)
                       ? (QvBox){common(area.time_s, own.time_s), common(area.freq_hz, own.freq_hz)}
                       : QV_NO_BOX;
    }
    return area;
}

QvBox qv_layer_heard_area(const QvLayer *layer)
{
    QvBox area = qv_layer_area(layer);
    double shift_s = layer->heal ? 0 : layer->shift_s;
    double ratio = layer->heal ? 1 : exp2(layer->semitones / 12);
    return (QvBox){{area.time_s.low + shift_s, area.time_s.high + shift_s},
                   {area.freq_hz.low * ratio, area.freq_hz.high * ratio}};
}

QvBox qv_excerpt_area(const QvProject *excerpt)
{
    QvBox all = QV_NO_BOX;
    for (int l = 0; l < qv_project_n_layers(excerpt); l++)
        all = qv_boxes_join(all, qv_layer_heard_area(qv_project_layer(excerpt, l)));
    return all;
}

/* An inversion turns over the marks before it, so those belong to it. */
static void choose_earlier_marks(const GPtrArray *marks, GHashTable *chosen)
{
    gboolean any_selects = FALSE;
    for (guint i = 0; i < marks->len; i++)
        any_selects |=
            g_hash_table_contains(chosen, marks->pdata[i]) && qv_mark_selects(marks->pdata[i]);
    QvBox changed = QV_NO_BOX;
    for (guint i = marks->len; i-- > 0;) {
        QvMark *mark = marks->pdata[i];
        if (!g_hash_table_contains(chosen, mark)) {
            if (qv_mark_selects(mark) && qv_boxes_meet(changed, qv_mark_bounding_box(mark)))
                g_hash_table_add(chosen, mark);
        } else if (!any_selects || mark->mode == QV_MODE_INVERT) {
            changed = qv_boxes_join(changed, qv_mark_bounding_box(mark));
        }
    }
}

static void keep_chosen(QvLayer *layer, GHashTable *chosen)
{
    g_autoptr(GPtrArray) marks = g_ptr_array_ref(layer->marks);
    choose_earlier_marks(marks, chosen);
    qv_layer_clear(layer);
    QvBox selected = QV_NO_BOX;
    for (guint i = 0; i < marks->len; i++) {
        QvMark *mark = marks->pdata[i];
        if (qv_mark_selects(mark) ? !g_hash_table_contains(chosen, mark)
                                  : !qv_boxes_meet(selected, qv_mark_area(mark)))
            continue;
        if (qv_mark_selects(mark))
            selected = qv_boxes_join(selected, qv_mark_bounding_box(mark));
        g_ptr_array_add(layer->marks, qv_mark_ref(mark));
    }
}

/* The shapes on a repair stand for all the sound under them, as a span does. Acting on that sound
 * leaves the repair as it is. */
static void keep_shapes(QvLayer *layer, GHashTable *chosen)
{
    g_autoptr(GPtrArray) marks = g_ptr_array_ref(layer->marks);
    qv_layer_clear(layer);
    for (guint i = 0; i < marks->len; i++) {
        if (!g_hash_table_contains(chosen, marks->pdata[i]))
            continue;
        QvMark *shape = qv_mark_copy(marks->pdata[i]);
        shape->mode = QV_MODE_ADD;
        g_ptr_array_add(layer->marks, shape);
    }
    layer->id = 0;
    layer->heal = FALSE;
    layer->mix = (QvMix){0};
}

QvProject *qv_excerpt_of_marks(const QvProject *project, const GArray *marks)
{
    g_autoptr(QvProject) excerpt = qv_project_copy(project);
    g_autoptr(GHashTable) chosen = g_hash_table_new(NULL, NULL);
    for (int l = qv_project_n_layers(excerpt); l-- > 0;) {
        QvLayer *layer = qv_project_layer(excerpt, l);
        g_hash_table_remove_all(chosen);
        for (guint i = 0; i < marks->len; i++)
            if (g_array_index(marks, QvPlacedMark, i).layer_id == layer->id)
                g_hash_table_add(chosen, g_array_index(marks, QvPlacedMark, i).mark);
        if (g_hash_table_size(chosen) > 0 && qv_layer_is_repair(layer))
            keep_shapes(layer, chosen);
        else if (g_hash_table_size(chosen) > 0)
            keep_chosen(layer, chosen);
        QvRange time_s = g_hash_table_size(chosen) > 0 ? qv_layer_area(layer).time_s : QV_NOTHING;
        if (time_s.low > time_s.high)
            qv_project_remove_layer(excerpt, l);
    }
    return qv_project_n_layers(excerpt) > 0 ? g_steal_pointer(&excerpt) : NULL;
}

static gboolean is_same_shape(gconstpointer mark, gconstpointer span)
{
    return ((const QvMark *)mark)->time_s.low == ((const QvMark *)span)->time_s.low &&
           qv_mark_digest(mark) == qv_mark_digest(span);
}

QvProject *qv_excerpt_of_span(const QvProject *project, QvRange time_s)
{
    g_autoptr(QvMark) span = qv_mark_new(QV_MARK_RECT);
    span->time_s = time_s;
    /* From the bottom, where a gain lies under the repair of the same span. */
    for (int l = qv_project_n_layers(project); l-- > 0;) {
        const QvLayer *layer = qv_project_layer(project, l);
        guint at = 0;
        if (layer->copy || layer->shift_s != 0 || qv_layer_is_repair(layer) ||
            !g_ptr_array_find_with_equal_func(layer->marks, span, is_same_shape, &at))
            continue;
        g_autoptr(GArray) marks = g_array_new(FALSE, FALSE, sizeof(QvPlacedMark));
        g_array_append_vals(marks, &(QvPlacedMark){layer->id, layer->marks->pdata[at]}, 1);
        QvProject *earlier = qv_excerpt_of_marks(project, marks);
        if (earlier)
            return earlier;
    }
    QvProject *excerpt = qv_project_new();
    QvLayer *layer = qv_project_insert_auto_layer(excerpt, 0, NULL);
    layer->id = 0;
    qv_layer_add_mark(layer, span);
    return excerpt;
}
