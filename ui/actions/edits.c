/* A layer takes its share before those below it, so an edit's place in the list decides what
 * happens where it overlaps others. Pasted sound is on top, under the repairs, where later edits of
 * its origin do not reach it. Removals and fades come next, and so take from everything. A gain or
 * a pitch brings back nothing that was removed, and leaves other edits as they are unless it lies
 * inside one. */
#include "actions/edits.h"

#include "repair/repair-layer.h"

#include <glib/gi18n.h>

static const char *const NAMES[] = {
    [QV_TREAT_REMOVE] = N_("Removed"), [QV_TREAT_HEAL] = N_("Healed"), [QV_TREAT_GAIN] = N_("Gain"),
    [QV_TREAT_PITCH] = N_("Pitch"),    N_("Gain and pitch"),
};
#define GAIN_AND_PITCH (QV_TREAT_PITCH + 1)

static gboolean is_moved(const QvLayer *layer)
{
    return layer->semitones != 0 || layer->shift_s != 0 || layer->copy;
}

static gboolean changes_sound(const QvLayer *layer)
{
    return is_moved(layer) || layer->heal || layer->mix.mute || layer->mix.gain_db != 0;
}

static gboolean has_users_name(const QvLayer *layer)
{
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++)
        if (g_str_equal(layer->name, _(NAMES[i])))
            return FALSE;
    return !qv_layer_is_unnamed(layer);
}

static void set_treatment(QvLayer *layer, QvTreatment treatment, double amount, gboolean renames)
{
    layer->mix.mute = treatment == QV_TREAT_REMOVE;
    layer->heal = treatment == QV_TREAT_HEAL;
    if (treatment == QV_TREAT_GAIN)
        layer->mix.gain_db = amount;
    else if (treatment == QV_TREAT_PITCH)
        layer->semitones = amount;
    else
        layer->mix.solo = FALSE;
    gboolean does_both =
        treatment >= QV_TREAT_GAIN && layer->mix.gain_db != 0 && layer->semitones != 0;
    if (renames) {
        g_free(layer->name);
        layer->name = g_strdup(_(NAMES[does_both ? GAIN_AND_PITCH : treatment]));
    }
}

/* With the marks and the settings of `model`, but a name and a colour of its own. */
static QvLayer *insert_like(QvProject *project, int index, const QvLayer *model, const char *name)
{
    QvLayer *layer = qv_project_insert_layer(project, index, name);
    QvLayer own = *layer;
    *layer = *model;
    layer->id = own.id;
    layer->name = own.name;
    layer->colour = own.colour;
    layer->hidden = layer->locked = FALSE;
    g_ptr_array_ref(layer->marks);
    g_ptr_array_unref(own.marks);
    return layer;
}

/* As it would sound if it were neither removed nor a repair. */
static QvLayer *insert_audible(QvProject *project, int index, const QvLayer *part, const char *name)
{
    QvLayer *layer = insert_like(project, index, part, name);
    layer->mix = (QvMix){.gain_db = part->heal ? 0 : part->mix.gain_db};
    if (part->heal)
        layer->semitones = layer->shift_s = 0;
    layer->heal = layer->replace = FALSE;
    return layer;
}

static int index_under_pastes(const QvProject *project)
{
    int index = 0;
    while (index < qv_project_n_layers(project) &&
           (qv_project_layer(project, index)->copy || qv_project_layer(project, index)->heal ||
            qv_layer_is_repair(qv_project_layer(project, index))))
        index++;
    return index;
}

static gboolean holds(QvBox outer, QvBox inner)
{
    return outer.time_s.low <= inner.time_s.low && outer.time_s.high >= inner.time_s.high &&
           outer.freq_hz.low <= inner.freq_hz.low && outer.freq_hz.high >= inner.freq_hz.high;
}

/* No lower than `lowest`. */
static int index_for(const QvProject *project, const QvLayer *part, QvTreatment treatment,
                     int lowest)
{
    int index = MIN(index_under_pastes(project), lowest);
    QvBox area = qv_layer_area(part);
    for (int l = index; treatment >= QV_TREAT_GAIN && l < lowest; l++) {
        const QvLayer *other = qv_project_layer(project, l);
        QvBox others = qv_layer_area(other);
        if (qv_layer_is_repair(other))
            continue;
        if (other->mix.mute ||
            (changes_sound(other) && qv_boxes_meet(others, area) && !holds(others, area)))
            index = l + 1;
    }
    return index;
}

static guint n_selecting(const QvLayer *layer)
{
    guint n_marks = 0;
    for (guint i = 0; i < layer->marks->len; i++)
        n_marks += qv_mark_selects(layer->marks->pdata[i]);
    return n_marks;
}

/* An eraser stays too if it touches a mark that stays. */
static void take_out(QvLayer *layer, const QvLayer *part)
{
    g_autoptr(GHashTable) taken = g_hash_table_new(NULL, NULL);
    for (guint i = 0; i < part->marks->len; i++)
        g_hash_table_add(taken, part->marks->pdata[i]);
    g_autoptr(GPtrArray) marks = g_ptr_array_ref(layer->marks);
    qv_layer_clear(layer);
    for (guint i = 0; i < marks->len; i++) {
        QvMark *mark = marks->pdata[i];
        gboolean stays = !g_hash_table_contains(taken, mark);
        for (guint k = 0; !stays && !qv_mark_selects(mark) && k < layer->marks->len; k++)
            stays = qv_mark_selects(layer->marks->pdata[k]) &&
                    qv_boxes_meet(qv_mark_area(layer->marks->pdata[k]), qv_mark_area(mark));
        if (stays)
            g_ptr_array_add(layer->marks, qv_mark_ref(mark));
    }
}

/* Would the marks of `part`, put after those of `layer`, leave these as they are? */
static gboolean can_follow(const QvLayer *part, const QvLayer *layer)
{
    for (guint i = 0; i < part->marks->len; i++) {
        const QvMark *mark = part->marks->pdata[i];
        for (guint k = 0; mark->mode != QV_MODE_ADD && k < layer->marks->len; k++)
            if (qv_boxes_meet(qv_mark_area(mark), qv_mark_area(layer->marks->pdata[k])))
                return FALSE;
    }
    return TRUE;
}

/* Removals share a layer where they can, as do repairs, so that a hundred are not a hundred rows.
 * Returns the layer that has the marks now. */
static QvLayer *merge_with_its_like(QvProject *project, QvLayer *layer)
{
    int index = qv_project_find_layer(project, layer->id);
    for (int l = 0; !is_moved(layer) && l < qv_project_n_layers(project); l++) {
        QvLayer *other = qv_project_layer(project, l);
        if (qv_layer_is_repair(other))
            continue;
        if (other != layer && g_str_equal(other->name, layer->name) && !is_moved(other) &&
            other->heal == layer->heal && other->mix.mute == layer->mix.mute &&
            other->mix.gain_db == layer->mix.gain_db && other->channels == layer->channels &&
            other->focus == layer->focus && !other->mix.solo && !other->locked && !other->hidden &&
            can_follow(layer, other)) {
            g_autoptr(GPtrArray) earlier = g_ptr_array_ref(other->marks);
            qv_layer_clear(other);
            g_ptr_array_extend(other->marks, earlier, (GCopyFunc)G_CALLBACK(qv_mark_ref), NULL);
            g_ptr_array_extend(other->marks, layer->marks, (GCopyFunc)G_CALLBACK(qv_mark_ref),
                               NULL);
            qv_project_remove_layer(project, index);
            return other;
        }
        /* Under a layer that takes a share, a removal would miss that share. */
        if (!layer->heal && !other->heal && !other->copy && !other->mix.mute)
            break;
    }
    return layer;
}

static void list_marks(GArray *placed, guint layer_id, const QvLayer *part)
{
    for (guint i = 0; i < part->marks->len; i++)
        g_array_append_vals(placed, &(QvPlacedMark){layer_id, part->marks->pdata[i]}, 1);
}

/* A layer that is only the selection is kept, unless it is a mere place to paint. */
static gboolean is_all_of(const QvLayer *part, const QvLayer *origin)
{
    return n_selecting(part) == n_selecting(origin) &&
           (changes_sound(origin) || origin->mix.solo || !qv_layer_is_unnamed(origin));
}

static gboolean is_healed(const QvProject *project, const QvLayer *part)
{
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        if (layer->heal && !layer->mix.mute &&
            g_ptr_array_find(layer->marks, part->marks->pdata[0], NULL))
            return TRUE;
    }
    return FALSE;
}

/* Sound with a gain or a pitch keeps that, so its marks are then on two layers. */
static void heal_as_well(QvProject *project, const QvLayer *part)
{
    if (is_healed(project, part))
        return;
    QvLayer *layer = insert_like(project, index_under_pastes(project), part, _("Healed"));
    layer->mix = (QvMix){0};
    layer->semitones = 0;
    layer->heal = TRUE;
    merge_with_its_like(project, layer);
}

GArray *qv_edit_treat(QvProject *project, const QvProject *excerpt, QvTreatment treatment,
                      double amount, guint painting_id)
{
    GArray *placed = g_array_new(FALSE, FALSE, sizeof(QvPlacedMark));
    /* From the bottom, so that layers which go on top keep their order. */
    for (int l = qv_project_n_layers(excerpt); l-- > 0;) {
        const QvLayer *part = qv_project_layer(excerpt, l);
        int from = qv_project_find_layer(project, part->id);
        QvLayer *origin = from < 0 ? NULL : qv_project_layer(project, from), *layer = origin;
        int index =
            index_for(project, part, treatment, origin ? from : qv_project_n_layers(project));
        if (treatment == QV_TREAT_HEAL && changes_sound(part) && !part->heal && !part->mix.mute) {
            heal_as_well(project, part);
            list_marks(placed, part->id, part);
            continue;
        }
        if (treatment >= QV_TREAT_GAIN && part->heal) {
            /* The repair stays, and its result is what changes. */
            index = index_for(project, part, treatment, qv_project_n_layers(project));
            layer = insert_audible(project, index, part, "");
            set_treatment(layer, treatment, amount, TRUE);
        } else if (origin && is_all_of(part, origin)) {
            if (treatment == QV_TREAT_REMOVE)
                qv_project_move_layer(project, from, index);
            set_treatment(layer, treatment, amount, !has_users_name(layer));
        } else {
            layer = insert_like(project, index, part, "");
            set_treatment(layer, treatment, amount, TRUE);
            if (origin)
                take_out(origin, part);
            if (origin && origin->marks->len == 0 && origin->id != painting_id)
                qv_project_remove_layer(project, from + 1);
        }
        if (treatment < QV_TREAT_GAIN && !has_users_name(layer))
            layer = merge_with_its_like(project, layer);
        list_marks(placed, layer->id, part);
    }
    return placed;
}

static void erase_like(QvLayer *part, const QvLayer *removal)
{
    for (guint i = 0; i < removal->marks->len; i++)
        if (((const QvMark *)removal->marks->pdata[i])->mode != QV_MODE_ADD)
            return; /* erasers cannot stand for such a mask */
    QvBox area = qv_layer_area(part);
    for (guint i = 0; i < removal->marks->len; i++) {
        const QvMark *mark = removal->marks->pdata[i];
        if (!qv_boxes_meet(area, qv_mark_area(mark)))
            continue;
        g_autoptr(QvMark) eraser = qv_mark_copy(mark);
        eraser->mode = QV_MODE_ERASE;
        qv_layer_add_mark(part, eraser);
    }
}

void qv_edit_leave_out_removed(QvProject *excerpt, const QvProject *project)
{
    for (int p = 0; p < qv_project_n_layers(excerpt); p++) {
        QvLayer *part = qv_project_layer(excerpt, p);
        for (int l = 0; l < qv_project_n_layers(project); l++) {
            const QvLayer *layer = qv_project_layer(project, l);
            if (layer->id == part->id && !part->heal)
                break;
            if (layer->mix.mute && !layer->heal && !layer->copy && !qv_layer_find_repair(layer) &&
                (part->channels & ~layer->channels) == 0)
                erase_like(part, layer);
        }
    }
}

gboolean qv_edit_misses_sound(const QvProject *project, const QvProject *excerpt)
{
    QvBox area = qv_excerpt_area(excerpt);
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        if ((layer->copy || layer->shift_s != 0) && !layer->heal && !layer->mix.mute &&
            qv_project_find_layer(excerpt, layer->id) < 0 &&
            qv_boxes_meet(area, qv_layer_heard_area(layer)))
            return TRUE;
    }
    return FALSE;
}

GArray *qv_edit_paste(QvProject *project, const QvProject *excerpt, QvPaste paste)
{
    GArray *placed = g_array_new(FALSE, FALSE, sizeof(QvPlacedMark));
    int top = qv_index_under_repairs(project, 0);
    for (int l = 0; l < qv_project_n_layers(excerpt); l++) {
        const QvLayer *part = qv_project_layer(excerpt, l);
        QvLayer *layer =
            insert_audible(project, top + l, part, paste.replace ? _("Pasted over") : _("Pasted"));
        layer->copy = TRUE;
        layer->replace = paste.replace;
        layer->shift_s = CLAMP(layer->shift_s + paste.later_s, -QV_MAX_SHIFT_S, QV_MAX_SHIFT_S);
        layer->semitones =
            CLAMP(layer->semitones + paste.semitones, -QV_MAX_SEMITONES, QV_MAX_SEMITONES);
        list_marks(placed, layer->id, part);
    }
    return placed;
}

/* The fade is the feathered edge of a muted box, of which only the span is kept. */
void qv_edit_fade(QvProject *project, QvRange time_s, gboolean is_in)
{
    double length_s = time_s.high - time_s.low, middle_s = time_s.low + length_s / 2;
    g_autoptr(QvMark) ramp = qv_mark_new(QV_MARK_RECT), within = qv_mark_new(QV_MARK_RECT);
    ramp->time_s = is_in ? (QvRange){time_s.low - length_s, middle_s}
                         : (QvRange){middle_s, time_s.high + length_s};
    ramp->feather_s = length_s / 2;
    within->mode = QV_MODE_INTERSECT;
    within->time_s = time_s;
    QvLayer *layer = qv_project_insert_layer(project, index_under_pastes(project),
                                             is_in ? _("Fade in") : _("Fade out"));
    layer->focus = QV_FOCUS_TIME;
    layer->mix.mute = TRUE;
    qv_layer_add_mark(layer, ramp);
    qv_layer_add_mark(layer, within);
}

QvProject *qv_edit_new_audition(const QvProject *project, const QvProject *excerpt)
{
    QvProject *audition = qv_project_copy(project);
    int highest = qv_project_find_layer(project, qv_project_layer(excerpt, 0)->id);
    /* Repairs stay, and so do the removals that take their share first. */
    for (int l = qv_project_n_layers(audition); l-- > 0;) {
        QvLayer *layer = qv_project_layer(audition, l);
        layer->mix.solo = FALSE;
        if (!layer->heal && qv_layer_is_repair(layer))
            layer->mix.mute = TRUE; /* what it leaves would be heard throughout */
        else if (!layer->heal && !(layer->mix.mute && l < highest))
            qv_project_remove_layer(audition, l);
    }
    for (int l = 0; l < qv_project_n_layers(excerpt); l++)
        insert_audible(audition, -1, qv_project_layer(excerpt, l), "");
    audition->remainder = (QvMix){.mute = TRUE};
    return audition;
}
