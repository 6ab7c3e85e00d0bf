#include "edit/note.h"

#include "base/digest.h"
#include "edit/project.h"

/* A Hann window this long has its first zero at 5 Hz, and passes under 3 % of any faster vibrato.
 */
#define DRIFT_WINDOW_S 0.4
#define DRIFT_STEPS 20
/* Under a semitone, so that steps on a keyboard are breaks. */
#define JOIN_SEMITONES 0.7

QvMark *qv_note_new(QvRange time_s, double hz)
{
    QvMark *note = qv_mark_new(QV_MARK_NOTE);
    note->time_s = time_s;
    note->note.hz = hz;
    return note;
}

static gboolean is_bent(const QvMark *note)
{
    return note->points->len > 0 && (note->note.vibrato != 1 || note->note.drift != 1);
}

gboolean qv_note_is_retuned(const QvMark *note)
{
    return note->note.semitones != 0 || is_bent(note);
}

gboolean qv_note_is_edited(const QvMark *note)
{
    const QvNote *edit = &note->note;
    return qv_note_is_retuned(note) || edit->shift_s != 0 || edit->gain_db != 0 || edit->mute ||
           edit->copy;
}

int qv_note_compare(const QvMark *a, const QvMark *b)
{
    double difference = a->time_s.low != b->time_s.low     ? a->time_s.low - b->time_s.low
                        : a->time_s.high != b->time_s.high ? a->time_s.high - b->time_s.high
                                                           : a->note.hz - b->note.hz;
    return (difference > 0) - (difference < 0);
}

guint64 qv_note_played_digest(const QvMark *note)
{
    QvMark bare = *note;
    bare.note = (QvNote){.hz = note->note.hz};
    return qv_mark_digest(&bare);
}

double qv_note_played_hz(const QvMark *note, double time_s)
{
    if (note->points->len == 0)
        return note->note.hz;
    const QvPoint *low = &g_array_index(note->points, QvPoint, 0);
    const QvPoint *high = low + note->points->len - 1;
    if (time_s <= low->time_s || time_s >= high->time_s)
        return time_s <= low->time_s ? low->hz : high->hz;
    while (high - low > 1) {
        const QvPoint *middle = low + (high - low) / 2;
        *(middle->time_s <= time_s ? &low : &high) = middle;
    }
    return low->hz * pow(high->hz / low->hz, (time_s - low->time_s) / (high->time_s - low->time_s));
}

static double semitones_off(const QvMark *note, double time_s)
{
    return 12 * log2(qv_note_played_hz(note, time_s) / note->note.hz);
}

/* The curve is mirrored at its ends, so that the last swing of a vibrato is not taken for drift. */
static double drift_at(const QvMark *note, QvRange curve_s, double time_s)
{
    double sum = 0;
    for (int i = 1; i < DRIFT_STEPS; i++) {
        double place = (double)i / DRIFT_STEPS, at_s = time_s + (place - 0.5) * DRIFT_WINDOW_S;
        at_s = at_s < curve_s.low    ? 2 * curve_s.low - at_s
               : at_s > curve_s.high ? 2 * curve_s.high - at_s
                                     : at_s;
        sum += (1 - cos(2 * G_PI * place)) * semitones_off(note, at_s);
    }
    return sum / DRIFT_STEPS;
}

double qv_note_semitones_at(const QvMark *note, double time_s)
{
    const QvNote *edit = &note->note;
    if (!is_bent(note))
        return edit->semitones;
    QvRange curve_s = {g_array_index(note->points, QvPoint, 0).time_s,
                       g_array_index(note->points, QvPoint, note->points->len - 1).time_s};
    time_s = CLAMP(time_s, curve_s.low, curve_s.high);
    double slow = drift_at(note, curve_s, time_s), fast = semitones_off(note, time_s) - slow;
    double semitones = edit->semitones + (edit->drift - 1) * slow + (edit->vibrato - 1) * fast;
    return CLAMP(semitones, -QV_MAX_SEMITONES, QV_MAX_SEMITONES);
}

double qv_note_sounding_hz(const QvMark *note, double time_s)
{
    return qv_note_played_hz(note, time_s) * exp2(qv_note_semitones_at(note, time_s) / 12);
}

/* A wide leap is joined if the two curves cover half of it. */
gboolean qv_note_runs_into(const QvMark *note, const QvMark *next)
{
    if (fabs(next->time_s.low - note->time_s.high) > QV_NOTE_JOIN_S ||
        next->time_s.low <= note->time_s.low)
        return FALSE;
    double leap = 12 * fabs(log2(next->note.hz / note->note.hz));
    double gap = 12 * fabs(log2(qv_note_played_hz(next, next->time_s.low) /
                                qv_note_played_hz(note, note->time_s.high)));
    return gap <= MAX(JOIN_SEMITONES, leap / 2);
}
