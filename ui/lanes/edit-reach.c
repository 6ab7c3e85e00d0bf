#include "lanes/edit-reach.h"

#include "actions/excerpt.h"
#include "edit/schema.h"
#include "repair/repair-layer.h"

/* A mark colours the whole of each 6 s slice that it meets, and healing and transposition listen
 * a few seconds further. A note's ring, and the fit that it shares with its neighbours, reach less
 * far. */
#define SPREAD_S 12.0
#define REPAIR_SPREAD_S 20.0 /* the context of the four kinds of repair, one after the other */
#define WOUND_GAP_S 0.01     /* marks that are closer may be healed as one wound */

/* By the project file's tables, so that a new key cannot be overlooked. Marks are left out. */
static gboolean sound_alike(const QvKey *keys, const char *a, const char *b)
{
    static const size_t SIZES[] = {
        [QV_KEY_NUMBER] = sizeof(double),    [QV_KEY_INTEGER] = sizeof(int),
        [QV_KEY_BOOLEAN] = sizeof(gboolean), [QV_KEY_WORD] = sizeof(int),
        [QV_KEY_RANGE] = sizeof(QvRange),    [QV_KEY_CHANNELS] = sizeof(uint64_t),
    };
    for (const QvKey *key = keys; key->name; key++) {
        size_t size = key->kind < G_N_ELEMENTS(SIZES) ? SIZES[key->kind] : 0;
        if (g_str_equal(key->name, "hidden") || g_str_equal(key->name, "locked"))
            continue;
        if (key->kind == QV_KEY_OBJECT
                ? !sound_alike(key->members, a + key->offset, b + key->offset)
                : memcmp(a + key->offset, b + key->offset, size) != 0)
            return FALSE;
    }
    return TRUE;
}

static QvRange mark_s(const QvLayer *layer, guint index)
{
    QvRange time_s, freq_hz;
    qv_mark_bounds(layer->marks->pdata[index], &time_s, &freq_hz);
    return time_s;
}

static QvRange layer_s(const QvLayer *layer)
{
    if (qv_layer_is_repair(layer))
        return qv_layer_area(layer).time_s;
    QvRange time_s = QV_NOTHING;
    for (guint i = 0; i < layer->marks->len; i++)
        time_s = qv_ranges_join(time_s, mark_s(layer, i));
    return time_s;
}

/* Of the marks between the runs that the two layers share at their start and at their end. */
static QvRange own_marks_s(const QvLayer *layer, const QvLayer *other)
{
    const GPtrArray *marks = layer->marks, *others = other->marks;
    guint first = 0, end = marks->len, other_end = others->len;
    while (first < MIN(end, other_end) && marks->pdata[first] == others->pdata[first])
        first++;
    for (; first < MIN(end, other_end) && marks->pdata[end - 1] == others->pdata[other_end - 1];
         end--)
        other_end--;
    QvRange time_s = QV_NOTHING;
    for (guint i = first; i < end; i++) {
        if (((const QvMark *)marks->pdata[i])->mode == QV_MODE_INTERSECT)
            return qv_ranges_join(layer_s(layer), layer_s(other));
        time_s = qv_ranges_join(time_s, mark_s(layer, i));
    }
    QvRange all_s = time_s.low <= time_s.high ? layer_s(layer) : time_s;
    return (QvRange){MAX(time_s.low, all_s.low), MIN(time_s.high, all_s.high)};
}

/* The next layer from `*index` on that is in both projects. */
static const QvLayer *next_shared(const QvProject *project, const QvProject *other, int *index)
{
    while (!qv_project_layer_with_id(other, qv_project_layer(project, *index)->id))
        ++*index;
    return qv_project_layer(project, (*index)++);
}

/* Where `project` has something that `other` has not. */
static QvRange own_s(const QvProject *project, const QvProject *other, gboolean *heals)
{
    QvRange time_s = QV_NOTHING;
    for (int l = 0, other_index = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l),
                      *twin = qv_project_layer_with_id(other, layer->id);
        if (layer->mix.solo && !(twin && twin->mix.solo))
            return QV_EVERYTHING;
        gboolean is_kept = twin && next_shared(other, project, &other_index) == twin &&
                           sound_alike(qv_layer_keys, (const char *)layer, (const char *)twin);
        QvRange changed_s = is_kept ? own_marks_s(layer, twin) : layer_s(layer);
        *heals |= (layer->heal || qv_layer_find_repair(layer)) && changed_s.low <= changed_s.high;
        time_s = qv_ranges_join(time_s, changed_s);
    }
    return time_s;
}

static QvRange widened(QvRange time_s, double by_s)
{
    return (QvRange){time_s.low - by_s, time_s.high + by_s};
}

/* A wound is healed as a whole, and a selection by sound may learn from what was healed. */
static QvRange after_healing(const QvProject *project, QvRange time_s)
{
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        if (qv_layer_find_repair(qv_project_layer(project, l))) {
            time_s = widened(time_s, REPAIR_SPREAD_S);
            break;
        }
    }
    for (double length_s = -1; time_s.high - time_s.low > length_s;) {
        length_s = time_s.high - time_s.low;
        for (int l = 0; l < qv_project_n_layers(project); l++) {
            const QvLayer *layer = qv_project_layer(project, l);
            if (qv_layer_is_repair(layer)) {
                const QvMark *mark = qv_layer_find_repair(layer);
                if (qv_mark_has_profile(mark) && qv_ranges_meet(mark->profile_s, time_s))
                    time_s = qv_ranges_join(time_s, layer_s(layer));
                continue;
            }
            if (qv_layer_listens(layer))
                time_s = qv_ranges_join(time_s, layer_s(layer));
            for (guint i = 0; layer->heal && i < layer->marks->len; i++)
                if (qv_ranges_meet(mark_s(layer, i), widened(time_s, WOUND_GAP_S)))
                    time_s = qv_ranges_join(time_s, mark_s(layer, i));
        }
    }
    return time_s;
}

/* With the places to which a layer's notes within `time_s` are moved. A note's neighbours count
 * too, since what it takes of a shared partial they lose. */
static QvRange after_note_shifts(const QvLayer *layer, QvRange time_s)
{
    QvRange reach_s = time_s;
    for (guint i = 0; layer->has_notes && i < layer->marks->len; i++) {
        const QvMark *note = layer->marks->pdata[i];
        double shift_s = note->note.shift_s + layer->shift_s;
        if (shift_s != 0 && qv_ranges_meet(note->time_s, time_s))
            reach_s = qv_ranges_join(
                reach_s, widened((QvRange){note->time_s.low + shift_s, note->time_s.high + shift_s},
                                 SPREAD_S));
    }
    return reach_s;
}

/* With the places to which shifted layers, or just those that replace, carry `time_s`. */
static QvRange after_shifts(const QvProject *project, QvRange time_s, gboolean replacing)
{
    QvRange reach_s = time_s;
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        if (!replacing)
            reach_s = qv_ranges_join(reach_s, after_note_shifts(layer, time_s));
        if (layer->shift_s != 0 && (layer->replace || !replacing) &&
            qv_ranges_meet(layer_s(layer), time_s))
            reach_s = qv_ranges_join(
                reach_s, (QvRange){time_s.low + layer->shift_s, time_s.high + layer->shift_s});
    }
    return reach_s;
}

QvRange qv_edit_reach_s(const QvProject *before, const QvProject *after)
{
    if (!sound_alike(qv_project_keys, (const char *)before, (const char *)after))
        return QV_EVERYTHING;
    gboolean heals = FALSE;
    QvRange time_s = own_s(before, after, &heals);
    time_s = qv_ranges_join(time_s, own_s(after, before, &heals));
    if (heals)
        time_s = qv_ranges_join(after_healing(before, time_s), after_healing(after, time_s));
    time_s = widened(time_s, SPREAD_S);
    /* What a layer silences where it lands, another may have carried further. */
    time_s = qv_ranges_join(after_shifts(before, time_s, TRUE), after_shifts(after, time_s, TRUE));
    return qv_ranges_join(after_shifts(before, time_s, FALSE), after_shifts(after, time_s, FALSE));
}
