#include "repair/repair-layer.h"

#define MAX_FIND_S 0.25 /* a longer span was drawn by hand, and does not stand for one find */

typedef struct {
    const QvMark *repair;
    GPtrArray *shapes;
    double amount;
    gboolean is_erased; /* everywhere */
} Parts;

static void parts_clear(Parts *parts)
{
    g_ptr_array_unref(parts->shapes);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Parts, parts_clear)

static gboolean is_everything(const QvMark *mark, QvMarkMode mode)
{
    return mark->type == QV_MARK_ALL && mark->mode == mode;
}

static gboolean is_span(const QvMark *mark)
{
    return mark->type == QV_MARK_RECT && isinf(mark->freq_hz.high) && mark->freq_hz.low <= 0;
}

static gboolean is_of_one_find(const QvMark *mark)
{
    return is_span(mark) && mark->time_s.high - mark->time_s.low <= MAX_FIND_S;
}

gboolean qv_layer_is_repair(const QvLayer *layer)
{
    const QvMark *repair = qv_layer_find_repair(layer);
    if (!repair ||
        (repair->mode == QV_MODE_ADD ? layer->marks->pdata[0] != repair : repair->strength < 1))
        return FALSE;
    gboolean is_past = FALSE;
    for (guint i = 0; i < layer->marks->len; i++) {
        const QvMark *mark = layer->marks->pdata[i];
        if (mark != repair &&
            (qv_layer_repairs_by(layer, mark) || (is_past && qv_mark_selects(mark))))
            return FALSE;
        is_past |= mark == repair;
    }
    return TRUE;
}

gboolean qv_repair_owns_mark(const QvLayer *layer, const QvMark *mark)
{
    return (qv_mark_restores(mark) ||
            (mark->type == QV_MARK_ALL && mark->mode != QV_MODE_INVERT)) &&
           qv_layer_is_repair(layer);
}

const QvMark *qv_layer_find_seeker(const QvLayer *layer)
{
    const QvMark *mark = layer->heal ? qv_layer_find_repair(layer) : NULL;
    return mark && qv_repair_kind(mark) <= QV_REPAIR_CLICKS ? mark : NULL;
}

int qv_index_under_repairs(const QvProject *project, int index)
{
    int n_repairs = 0;
    while (n_repairs < qv_project_n_layers(project) &&
           qv_layer_find_repair(qv_project_layer(project, n_repairs)))
        n_repairs++;
    return MAX(index, n_repairs);
}

void qv_project_solo_removed(QvProject *project)
{
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        QvLayer *layer = qv_project_layer(project, l);
        if (layer->mix.solo && !layer->heal && qv_layer_is_repair(layer) &&
            !qv_layer_solos_removed(layer))
            layer->mix = (QvMix){20 * log10(qv_mix_removed_gain(&layer->mix)), .solo = TRUE};
    }
}

static Parts take_apart(const QvLayer *layer)
{
    const QvMark *repair = qv_layer_find_repair(layer);
    Parts parts = {repair, qv_marks_new(0), repair->strength, FALSE};
    gboolean is_past = FALSE;
    for (guint i = 0; i < layer->marks->len; i++) {
        QvMark *mark = layer->marks->pdata[i];
        is_past |= mark == repair;
        if (mark == repair && mark->mode == QV_MODE_ADD)
            g_ptr_array_add(parts.shapes, qv_mark_new_all(QV_MODE_ADD, 1));
        else if (is_past && is_everything(mark, QV_MODE_ERASE) && mark->strength == 1)
            parts.is_erased = TRUE;
        else if (is_past && is_everything(mark, QV_MODE_ERASE))
            parts.amount *= 1 - mark->strength;
        else if (mark != repair)
            g_ptr_array_add(parts.shapes, qv_mark_ref(mark));
    }
    return parts;
}

static gboolean starts_everywhere(const GPtrArray *shapes)
{
    const QvMark *first = shapes->len > 0 ? shapes->pdata[0] : NULL;
    return first && is_everything(first, QV_MODE_ADD) && first->strength == 1;
}

static guint count_widening(const GPtrArray *shapes)
{
    guint n_marks = 0;
    for (guint i = 0; i < shapes->len; i++)
        n_marks += qv_mark_selects(shapes->pdata[i]);
    return n_marks;
}

/* Takes `mark`. If the layer has its like, that is kept, by which others know what has changed. */
static void add_or_keep(GPtrArray *marks, QvMark *mark, const QvLayer *layer)
{
    g_autoptr(QvMark) made = mark;
    for (guint i = 0; i < layer->marks->len; i++) {
        QvMark *own = layer->marks->pdata[i];
        if (own->type == made->type && qv_mark_digest(own) == qv_mark_digest(made))
            mark = own;
    }
    g_ptr_array_add(marks, qv_mark_ref(mark));
}

static void put_together(QvLayer *layer, const Parts *parts)
{
    GPtrArray *shapes = parts->shapes, *marks = qv_marks_new(0);
    if (count_widening(shapes) == 0)
        g_ptr_array_insert(shapes, 0, qv_mark_new_all(QV_MODE_ADD, 1));
    gboolean leads = starts_everywhere(shapes) && count_widening(shapes) == 1;
    QvMark *repair = qv_mark_copy(parts->repair);
    repair->mode = leads ? QV_MODE_ADD : QV_MODE_INTERSECT;
    repair->strength = leads ? parts->amount : 1;
    if (leads)
        add_or_keep(marks, repair, layer);
    for (guint i = leads ? 1 : 0; i < shapes->len; i++)
        g_ptr_array_add(marks, qv_mark_ref(shapes->pdata[i]));
    if (!leads)
        add_or_keep(marks, repair, layer);
    if (!leads && parts->amount < 1)
        add_or_keep(marks, qv_mark_new_all(QV_MODE_ERASE, round((1 - parts->amount) * 1e6) / 1e6),
                    layer);
    if (parts->is_erased)
        add_or_keep(marks, qv_mark_new_all(QV_MODE_ERASE, 1), layer);
    g_ptr_array_unref(layer->marks);
    layer->marks = marks;
}

/* Does it act everywhere, but for single finds? */
static gboolean is_unpainted(const GPtrArray *shapes)
{
    for (guint i = 1; i < shapes->len; i++) {
        const QvMark *mark = shapes->pdata[i];
        if (mark->mode != QV_MODE_ERASE || !is_of_one_find(mark))
            return FALSE;
    }
    return starts_everywhere(shapes);
}

void qv_layer_paint(QvLayer *layer, QvMark *mark)
{
    if (!qv_layer_is_repair(layer)) {
        qv_layer_add_mark(layer, mark);
        return;
    }
    g_auto(Parts) parts = take_apart(layer);
    gboolean confines = mark->mode == QV_MODE_ADD && is_unpainted(parts.shapes);
    if (confines)
        g_ptr_array_remove_index(parts.shapes, 0);
    g_ptr_array_insert(parts.shapes, confines ? 0 : -1, qv_mark_ref(mark));
    put_together(layer, &parts);
}

GPtrArray *qv_repair_new_shapes(const QvLayer *layer)
{
    return take_apart(layer).shapes;
}

gboolean qv_repair_covers(const QvLayer *layer, QvRange time_s)
{
    g_autoptr(GPtrArray) shapes = qv_repair_new_shapes(layer);
    gboolean covers = FALSE;
    for (guint i = 0; i < shapes->len; i++) {
        const QvMark *mark = shapes->pdata[i];
        gboolean holds =
            mark->type == QV_MARK_ALL ||
            (is_span(mark) && mark->time_s.low <= time_s.low && mark->time_s.high >= time_s.high);
        if (mark->mode == QV_MODE_ADD)
            covers |= holds;
        else if (mark->mode != QV_MODE_ERASE)
            covers &= holds && mark->mode == QV_MODE_INTERSECT;
    }
    return covers;
}

gboolean qv_repair_is_confined(const QvLayer *layer)
{
    return !qv_repair_covers(layer, QV_EVERYTHING);
}

void qv_repair_widen(QvLayer *layer, QvRange time_s)
{
    if (qv_repair_covers(layer, time_s))
        return;
    g_auto(Parts) parts = take_apart(layer);
    for (guint i = parts.shapes->len; isinf(time_s.low) && i-- > 0;)
        if (((const QvMark *)parts.shapes->pdata[i])->mode != QV_MODE_ERASE)
            g_ptr_array_remove_index(parts.shapes, i);
    if (!isinf(time_s.low))
        g_ptr_array_add(parts.shapes, qv_mark_new_span(QV_MODE_ADD, time_s));
    put_together(layer, &parts);
}

void qv_repair_clear_shapes(QvLayer *layer)
{
    g_auto(Parts) parts = take_apart(layer);
    g_ptr_array_set_size(parts.shapes, 0);
    put_together(layer, &parts);
}

void qv_repair_tidy(QvLayer *layer)
{
    g_auto(Parts) parts = take_apart(layer);
    put_together(layer, &parts);
}

/* The last mark over the find goes, if an earlier click of the other kind made it. */
void qv_repair_set_spared(QvLayer *layer, QvRange find_s, gboolean is_spared)
{
    gboolean is_repair = qv_layer_is_repair(layer);
    g_auto(Parts) parts = take_apart(layer);
    const QvMark *last = NULL;
    for (guint i = parts.shapes->len; !last && i-- > 0;) {
        QvRange time_s, freq_hz;
        qv_mark_bounds(parts.shapes->pdata[i], &time_s, &freq_hz);
        if (time_s.low < find_s.high && time_s.high > find_s.low)
            last = parts.shapes->pdata[i];
    }
    double slack_s = find_s.high - find_s.low; /* another sensitivity may have changed its ends */
    gboolean takes_back =
        last && is_span(last) && last->mode == (is_spared ? QV_MODE_ADD : QV_MODE_ERASE) &&
        last->time_s.low >= find_s.low - slack_s && last->time_s.high <= find_s.high + slack_s &&
        (!is_spared || count_widening(parts.shapes) > 1);
    g_autoptr(QvMark) span = qv_mark_new_span(is_spared ? QV_MODE_ERASE : QV_MODE_ADD, find_s);
    if (is_repair) {
        if (takes_back)
            g_ptr_array_remove(parts.shapes, (gpointer)last);
        else
            g_ptr_array_add(parts.shapes, qv_mark_ref(span));
        put_together(layer, &parts);
    } else if (takes_back) {
        g_autoptr(GPtrArray) old = layer->marks;
        layer->marks = qv_marks_new(0);
        for (guint i = 0; i < old->len; i++)
            if (old->pdata[i] != last)
                g_ptr_array_add(layer->marks, qv_mark_ref(old->pdata[i]));
    } else {
        qv_layer_add_mark(layer, span);
    }
}

gboolean qv_repair_is_on(const QvLayer *layer)
{
    g_auto(Parts) parts = take_apart(layer);
    return !parts.is_erased && !(layer->heal && layer->mix.mute);
}

/* Muting a heal layer switches it off. Muting hum or noise removes all of it. */
void qv_repair_switch(QvLayer *layer, gboolean on)
{
    g_auto(Parts) parts = take_apart(layer);
    if (layer->heal)
        layer->mix.mute = !on;
    if (layer->heal && !parts.is_erased)
        return;
    parts.is_erased = !on;
    put_together(layer, &parts);
}

double qv_repair_amount(const QvLayer *layer)
{
    g_auto(Parts) parts = take_apart(layer);
    return round(parts.amount * 1e6) / 1e6;
}

void qv_repair_set_amount(QvLayer *layer, double amount)
{
    g_auto(Parts) parts = take_apart(layer);
    parts.amount = amount;
    put_together(layer, &parts);
}
