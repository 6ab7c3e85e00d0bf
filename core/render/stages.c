#include "render/stages.h"

#include "base/digest.h"

static void stage_clear(gpointer data)
{
    QvStage *stage = data;
    g_ptr_array_unref(stage->by_pitch);
    g_ptr_array_unref(stage->by_time);
}

static QvStage *add_stage(GArray *stages)
{
    QvStage stage = {qv_marks_new(0), qv_marks_new(0)};
    g_array_append_val(stages, stage);
    return &g_array_index(stages, QvStage, stages->len - 1);
}

/* Where a mark changes a mask, and how. */
typedef struct {
    QvMarkMode mode;
    QvRange time_s, hz;
} Effect;

static Effect effect_of(const QvMark *mark)
{
    Effect effect = {QV_MODE_ERASE, QV_EVERYTHING, QV_EVERYTHING};
    if (mark->mode != QV_MODE_INTERSECT) { /* which erases all that lies outside it */
        effect.mode = mark->mode;
        qv_mark_bounds(mark, &effect.time_s, &effect.hz);
    }
    return effect;
}

static gboolean commutes_with_all(Effect effect, const GArray *others)
{
    for (guint i = 0; i < others->len; i++) {
        const Effect *other = &g_array_index(others, Effect, i);
        if (other->mode != effect.mode && qv_ranges_meet(other->time_s, effect.time_s) &&
            qv_ranges_meet(other->hz, effect.hz))
            return FALSE;
    }
    return TRUE;
}

GArray *qv_stages_new(const QvLayer *layer, const QvBankParams *params, QvRange time_s)
{
    if (layer->focus == QV_FOCUS_PITCH || layer->has_notes)
        return NULL;
    g_autoptr(GArray) stages = g_array_new(FALSE, FALSE, sizeof(QvStage));
    g_array_set_clear_func(stages, stage_clear);
    QvStage *stage = add_stage(stages);
    g_autoptr(GArray) effects_by_time = g_array_new(FALSE, FALSE, sizeof(Effect));
    for (guint i = 0; i < layer->marks->len; i++) {
        QvMark *mark = layer->marks->pdata[i];
        Effect effect = effect_of(mark);
        if (!qv_ranges_meet(effect.time_s, time_s))
            continue;
        if (qv_focus_is_on_time(layer->focus, mark, params)) {
            g_ptr_array_add(stage->by_time, qv_mark_ref(mark));
            g_array_append_val(effects_by_time, effect);
            continue;
        }
        if (!commutes_with_all(effect, effects_by_time)) {
            stage = add_stage(stages);
            g_array_set_size(effects_by_time, 0);
        }
        g_ptr_array_add(stage->by_pitch, qv_mark_ref(mark));
    }
    return g_array_index(stages, QvStage, 0).by_time->len ? g_steal_pointer(&stages) : NULL;
}

double qv_stage_background(const QvStage *stage)
{
    double left = 1;
    for (guint i = 0; i < stage->by_time->len; i++) {
        const QvMark *mark = stage->by_time->pdata[i];
        left *= mark->mode == QV_MODE_INTERSECT ? 1 - mark->strength : 1;
    }
    return left;
}

GPtrArray *qv_stages_new_pitch_marks(const GArray *stages, guint n_stages)
{
    GPtrArray *marks = qv_marks_new(0);
    for (guint s = 0; s < n_stages; s++) {
        const QvStage *stage = &g_array_index(stages, QvStage, s);
        for (guint i = 0; i < stage->by_pitch->len; i++)
            g_ptr_array_add(marks, qv_mark_ref(stage->by_pitch->pdata[i]));
        double background = qv_stage_background(stage);
        if (background == 0) {
            g_ptr_array_set_size(marks, 0);
        } else if (background < 1) {
            QvMark *fade = qv_mark_new_all(QV_MODE_ERASE, 1 - background);
            g_ptr_array_add(marks, fade);
        }
    }
    return marks;
}

static guint64 add_marks(guint64 digest, const GPtrArray *marks)
{
    for (guint i = 0; i < marks->len; i++)
        digest = qv_digest_add(digest, qv_mark_digest(marks->pdata[i]));
    return qv_digest_add(digest, marks->len);
}

guint64 qv_stages_digest(const GArray *stages)
{
    guint64 digest = 0;
    for (guint s = 0; s < stages->len; s++) {
        const QvStage *stage = &g_array_index(stages, QvStage, s);
        digest = add_marks(add_marks(digest, stage->by_pitch), stage->by_time);
    }
    return digest;
}
