#include "edit/repair.h"

#include <glib/gi18n-lib.h>

#define NOISE_GAIN_DB (-12) /* a little noise left sounds more natural than none */

static const struct {
    QvMarkType type;
    guint32 colour; /* so that a kind always looks the same */
    const char *name;
} KINDS[QV_N_REPAIR_KINDS] = {
    [QV_REPAIR_CLIPPING] = {QV_MARK_CLIPPED, 0xff8fd6, N_("Clipping")},
    [QV_REPAIR_CLICKS] = {QV_MARK_CLICKS, 0x57e389, N_("Clicks")},
    [QV_REPAIR_HUM] = {QV_MARK_HUM, 0x62a0ea, N_("Hum")},
    [QV_REPAIR_NOISE] = {QV_MARK_NOISE, 0xb9a5ff, N_("Noise")},
};

QvMark *qv_repair_mark_new(QvRepairKind kind)
{
    return qv_mark_new(KINDS[kind].type);
}

QvRepairKind qv_repair_kind(const QvMark *mark)
{
    QvRepairKind kind = QV_REPAIR_CLIPPING;
    while (kind < QV_REPAIR_NOISE && KINDS[kind].type != mark->type)
        kind++;
    return kind;
}

const char *qv_repair_name(QvRepairKind kind)
{
    return _(KINDS[kind].name);
}

static gboolean comes_before(const QvLayer *layer, QvRepairKind kind)
{
    const QvMark *mark = qv_layer_find_repair(layer);
    return mark && qv_repair_kind(mark) <= kind;
}

QvLayer *qv_project_add_repair(QvProject *project, QvMark *mark, QvRange time_s)
{
    QvRepairKind kind = qv_repair_kind(mark);
    int index = 0;
    while (index < qv_project_n_layers(project) &&
           comes_before(qv_project_layer(project, index), kind))
        index++;
    QvLayer *layer = qv_project_insert_auto_layer(project, index, qv_repair_name(kind));
    layer->colour = KINDS[kind].colour;
    layer->heal = kind < QV_REPAIR_HUM;
    layer->mix.mute = kind == QV_REPAIR_HUM;
    layer->mix.gain_db = kind == QV_REPAIR_NOISE ? NOISE_GAIN_DB : 0;
    qv_layer_add_mark(layer, mark);
    if (!isinf(time_s.low)) {
        g_autoptr(QvMark) span = qv_mark_new_span(QV_MODE_INTERSECT, time_s);
        qv_layer_add_mark(layer, span);
    }
    return layer;
}

gboolean qv_layer_repairs_by(const QvLayer *layer, const QvMark *mark)
{
    if (!qv_mark_restores(mark) || mark->mode == QV_MODE_ERASE || mark->mode == QV_MODE_INVERT)
        return FALSE;
    if (layer->heal)
        return !qv_mark_has_profile(mark);
    return layer->semitones == 0 && layer->shift_s == 0 && !layer->copy && !layer->replace;
}

const QvMark *qv_layer_find_repair(const QvLayer *layer)
{
    for (guint i = 0; !layer->has_notes && i < layer->marks->len; i++)
        if (qv_layer_repairs_by(layer, layer->marks->pdata[i]))
            return layer->marks->pdata[i];
    return NULL;
}

gboolean qv_layer_solos_removed(const QvLayer *layer)
{
    const QvMark *mark = qv_layer_find_repair(layer);
    return mark && !layer->heal && !qv_mark_has_profile(mark);
}

double qv_mix_removed_gain(const QvMix *mix)
{
    double gain = mix->mute ? 0 : pow(10, mix->gain_db / 20);
    return gain < 1 ? 1 - gain : gain;
}

void qv_layer_set_repair(QvLayer *layer, const QvMark *mark)
{
    const QvMark *old = qv_layer_find_repair(layer);
    GPtrArray *marks = qv_marks_new(0);
    for (guint i = 0; i < layer->marks->len; i++) {
        QvMark *own = layer->marks->pdata[i];
        QvMark *made = own == old ? qv_mark_copy(mark) : qv_mark_ref(own);
        if (own == old)
            made->mode = own->mode;
        g_ptr_array_add(marks, made);
    }
    g_ptr_array_unref(layer->marks);
    layer->marks = marks;
}

GPtrArray *qv_layer_new_region(const QvLayer *layer, const QvMark *kept)
{
    GPtrArray *marks = qv_marks_new(0);
    for (guint i = 0; i < layer->marks->len; i++) {
        QvMark *mark = layer->marks->pdata[i];
        gboolean narrows = mark->mode == QV_MODE_INTERSECT;
        if (!qv_layer_repairs_by(layer, mark)) {
            if (marks->len > 0 || (!narrows && mark->mode != QV_MODE_ERASE))
                g_ptr_array_add(marks, qv_mark_ref(mark));
        } else if (mark == kept) {
            if (!narrows)
                g_ptr_array_add(marks, qv_mark_new_all(QV_MODE_ADD, mark->strength));
        } else if (narrows && mark->strength == 1) {
            g_ptr_array_set_size(marks, 0);
        } else if (narrows && marks->len > 0) {
            g_ptr_array_add(marks, qv_mark_new_all(QV_MODE_ERASE, mark->strength));
        }
    }
    return marks;
}

QvProject *qv_project_copy_without_repairs(const QvProject *project)
{
    QvProject *copy = qv_project_copy(project);
    for (int l = 0; l < qv_project_n_layers(copy); l++) {
        QvLayer *layer = qv_project_layer(copy, l);
        if (qv_layer_find_repair(layer)) {
            g_autoptr(GPtrArray) marks = layer->marks;
            layer->marks = qv_layer_new_region(qv_project_layer(project, l), NULL);
        }
    }
    return copy;
}
