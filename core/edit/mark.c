#include "edit/mark.h"

#include "base/digest.h"

QvMark *qv_mark_new(QvMarkType type)
{
    QvMark *mark = g_atomic_rc_box_new(QvMark);
    *mark = (QvMark){
        .type = type,
        .strength = 1,
        .harmonics = 1,
        .time_s = QV_EVERYTHING,
        .freq_hz = QV_EVERYTHING,
        .points = g_array_new(FALSE, FALSE, sizeof(QvPoint)),
        .pressures = g_array_new(FALSE, FALSE, sizeof(double)),
        .radius_s = 0.05,
        .radius_semitones = 1,
        .hardness = 0.5,
        .profile_s = QV_EVERYTHING,
        .sensitivity = QV_DEFAULT_SENSITIVITY,
        .note = {.certainty = 1, .vibrato = 1, .drift = 1},
    };
    return mark;
}

QvMark *qv_mark_new_all(QvMarkMode mode, double strength)
{
    QvMark *mark = qv_mark_new(QV_MARK_ALL);
    mark->mode = mode;
    mark->strength = strength;
    return mark;
}

QvMark *qv_mark_new_span(QvMarkMode mode, QvRange time_s)
{
    QvMark *mark = qv_mark_new(QV_MARK_RECT);
    mark->mode = mode;
    mark->time_s = time_s;
    return mark;
}

GPtrArray *qv_marks_new(guint n_reserved)
{
    return g_ptr_array_new_full(n_reserved, (GDestroyNotify)qv_mark_unref);
}

QvMark *qv_mark_copy(const QvMark *mark)
{
    QvMark *copy = g_atomic_rc_box_new(QvMark);
    *copy = *mark;
    copy->points = g_array_copy(mark->points);
    copy->pressures = g_array_copy(mark->pressures);
    copy->path = g_strdup(mark->path);
    if (mark->image)
        copy->image_owner = qv_mark_ref(mark->image_owner ? mark->image_owner : (QvMark *)mark);
    return copy;
}

QvMark *qv_mark_ref(QvMark *mark)
{
    return g_atomic_rc_box_acquire(mark);
}

static void mark_clear(gpointer data)
{
    QvMark *mark = data;
    g_array_unref(mark->points);
    g_array_unref(mark->pressures);
    g_free(mark->path);
    if (mark->image_owner)
        qv_mark_unref(mark->image_owner);
    else
        g_free(mark->image);
}

void qv_mark_unref(QvMark *mark)
{
    g_atomic_rc_box_release_full(mark, mark_clear);
}

static QvRange including(QvRange range, double value)
{
    return (QvRange){MIN(range.low, value), MAX(range.high, value)};
}

void qv_mark_bounds(const QvMark *mark, QvRange *time_s, QvRange *freq_hz)
{
    *time_s = mark->time_s;
    *freq_hz = mark->freq_hz;
    if (mark->type == QV_MARK_STROKE || mark->type == QV_MARK_POLYGON) {
        *time_s = *freq_hz = (QvRange){INFINITY, -INFINITY};
        for (guint i = 0; i < mark->points->len; i++) {
            QvPoint point = g_array_index(mark->points, QvPoint, i);
            *time_s = including(*time_s, point.time_s);
            *freq_hz = including(*freq_hz, point.hz);
        }
    }
    if (mark->type == QV_MARK_NOTE) {
        *freq_hz = (QvRange){mark->note.hz, mark->note.hz};
        for (guint i = 0; i < mark->points->len; i++)
            *freq_hz = including(*freq_hz, g_array_index(mark->points, QvPoint, i).hz);
    }
    gboolean is_stroke = mark->type == QV_MARK_STROKE;
    double reach_s = is_stroke ? mark->radius_s : mark->feather_s;
    double ratio = exp2((is_stroke ? mark->radius_semitones : mark->feather_semitones) / 12);
    *time_s = (QvRange){time_s->low - reach_s, time_s->high + reach_s};
    *freq_hz = (QvRange){freq_hz->low / ratio, freq_hz->high * ratio};
    freq_hz->high *= mark->harmonics;
}

static guint64 note_digest(const QvNote *note)
{
    double numbers[] = {note->hz,      note->semitones, note->shift_s,
                        note->gain_db, note->vibrato,   note->drift,
                        note->mute,    note->copy,      note->keep_formants};
    guint64 digest = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        digest = qv_digest_add_double(digest, numbers[i]);
    return digest;
}

guint64 qv_mark_digest(const QvMark *mark)
{
    double numbers[] = {mark->type,
                        mark->mode,
                        mark->strength,
                        mark->harmonics,
                        mark->time_s.low,
                        mark->time_s.high,
                        mark->freq_hz.low,
                        mark->freq_hz.high,
                        mark->radius_s,
                        mark->radius_semitones,
                        mark->hardness,
                        mark->scale,
                        mark->negative,
                        mark->feather_s,
                        mark->feather_semitones,
                        mark->balance,
                        mark->sensitivity,
                        mark->hz,
                        mark->profile_s.low,
                        mark->profile_s.high};
    guint64 digest = mark->image ? mark->image->digest : 0;
    if (mark->type == QV_MARK_NOTE)
        digest = note_digest(&mark->note);
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        digest = qv_digest_add_double(digest, numbers[i]);
    for (guint i = 0; i < mark->points->len; i++) {
        QvPoint point = g_array_index(mark->points, QvPoint, i);
        digest = qv_digest_add_double(qv_digest_add_double(digest, point.time_s), point.hz);
    }
    for (guint i = 0; i < mark->pressures->len; i++)
        digest = qv_digest_add_double(digest, g_array_index(mark->pressures, double, i));
    return digest;
}
