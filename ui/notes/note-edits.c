#include "notes/note-edits.h"

#include "edit/note.h"
#include "notes/note-changes.h"

#include <glib/gi18n.h>

#define NOTES_COLOUR 0x33d6ff
/* The curve of a struck or plucked note strays from its middle by less than this, as an RMS. */
#define SUNG_CENTS 8.0
#define MIN_SUNG_POINTS 4

double qv_note_heard_hz(const QvMark *note)
{
    return note->note.hz * exp2(note->note.semitones / 12);
}

QvRange qv_note_heard_s(const QvMark *note)
{
    return (QvRange){note->time_s.low + note->note.shift_s, note->time_s.high + note->note.shift_s};
}

gboolean qv_note_is_untouched(const QvMark *note)
{
    return note->note.certainty < 1 && !note->note.copy && !qv_note_is_edited(note);
}

/* Has it a curve that moves as a voice's does? */
static gboolean is_sung(const QvMark *note)
{
    double sum = 0;
    for (guint i = 0; i < note->points->len; i++)
        sum += pow(1200 * log2(g_array_index(note->points, QvPoint, i).hz / note->note.hz), 2);
    return note->points->len >= MIN_SUNG_POINTS && sqrt(sum / note->points->len) > SUNG_CENTS;
}

QvMark *qv_note_touched(const QvMark *note)
{
    QvMark *copy = qv_mark_copy(note);
    copy->note.keep_formants = qv_note_setting(note, QV_NOTE_KEEP_FORMANTS) != 0;
    copy->note.certainty = 1;
    return copy;
}

GHashTable *qv_notes_in_layer(const GArray *notes, const QvLayer *layer)
{
    GHashTable *set = g_hash_table_new(NULL, NULL);
    for (guint i = 0; layer->has_notes && i < notes->len; i++)
        if (g_array_index(notes, QvPlacedMark, i).layer_id == layer->id)
            g_hash_table_add(set, g_array_index(notes, QvPlacedMark, i).mark);
    return set;
}

GPtrArray *qv_layer_take_marks(QvLayer *layer)
{
    GPtrArray *marks = g_ptr_array_ref(layer->marks);
    qv_layer_clear(layer);
    return marks;
}

/* Gives a new mark. */
typedef QvMark *(*Change)(const QvMark *note, gconstpointer data);

static void change_notes(QvProject *project, const GArray *notes, Change change, gconstpointer data)
{
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        QvLayer *layer = qv_project_layer(project, l);
        g_autoptr(GHashTable) chosen = qv_notes_in_layer(notes, layer);
        if (g_hash_table_size(chosen) == 0)
            continue;
        g_autoptr(GPtrArray) old = qv_layer_take_marks(layer);
        for (guint i = 0; i < old->len; i++) {
            QvMark *note = old->pdata[i];
            g_ptr_array_add(layer->marks, g_hash_table_contains(chosen, note) ? change(note, data)
                                                                              : qv_mark_ref(note));
        }
    }
}

/* Rounded, so that a move there and back comes to exactly 0. */
static double moved_within(double value, double by, double limit)
{
    return CLAMP(round((value + by) * 1e6) / 1e6 + 0.0, -limit, limit);
}

static QvMark *moved_note(const QvMark *note, QvNoteMove move)
{
    QvMark *moved = qv_note_touched(note);
    if (move.scale)
        move.semitones =
            qv_note_scale_snap_move(*move.scale, qv_note_heard_hz(note), move.semitones);
    moved->note.semitones = moved_within(note->note.semitones, move.semitones, QV_MAX_SEMITONES);
    moved->note.shift_s = moved_within(note->note.shift_s, move.later_s, QV_MAX_SHIFT_S);
    return moved;
}

static QvMark *with_move(const QvMark *note, gconstpointer move)
{
    return moved_note(note, *(const QvNoteMove *)move);
}

void qv_notes_move(QvProject *project, const GArray *notes, QvNoteMove move)
{
    change_notes(project, notes, with_move, &move);
}

static gboolean takes_notes(const QvLayer *layer)
{
    return layer->has_notes && qv_layer_is_selectable(layer);
}

QvLayer *qv_notes_layer(QvProject *project)
{
    for (int l = qv_project_n_layers(project); l-- > 0;)
        if (takes_notes(qv_project_layer(project, l)))
            return qv_project_layer(project, l);
    QvLayer *layer = qv_project_insert_layer(project, -1, _("Notes"));
    layer->has_notes = TRUE;
    layer->colour = NOTES_COLOUR;
    return layer;
}

void qv_layer_unshare_marks(QvLayer *layer)
{
    g_autoptr(GPtrArray) old = qv_layer_take_marks(layer);
    for (guint i = 0; i < old->len; i++)
        g_ptr_array_add(layer->marks, qv_mark_ref(old->pdata[i]));
}

GArray *qv_notes_copy(QvProject *project, const GArray *notes, QvNoteMove move)
{
    GArray *copies = qv_placed_marks_new();
    g_autoptr(GHashTable) unshared = g_hash_table_new(NULL, NULL);
    for (guint i = 0; i < notes->len; i++) {
        QvPlacedMark original = g_array_index(notes, QvPlacedMark, i);
        if (original.mark->type != QV_MARK_NOTE)
            continue;
        int index = qv_project_find_layer(project, original.layer_id);
        QvLayer *layer = index >= 0 && takes_notes(qv_project_layer(project, index))
                             ? qv_project_layer(project, index)
                             : qv_notes_layer(project);
        if (g_hash_table_add(unshared, layer))
            qv_layer_unshare_marks(layer);
        QvMark *copy = moved_note(original.mark, move);
        copy->note.copy = TRUE;
        copy->note.mute = FALSE;
        g_ptr_array_add(layer->marks, copy);
        g_array_append_vals(copies, &(QvPlacedMark){layer->id, copy}, 1);
    }
    return copies;
}

QvPlacedMark qv_notes_add(QvProject *project, const QvMark *note)
{
    QvLayer *layer = qv_notes_layer(project);
    g_autoptr(QvMark) added = qv_note_touched(note);
    added->note.keep_formants |= is_sung(note);
    qv_layer_add_mark(layer, added);
    return (QvPlacedMark){layer->id, added};
}

double qv_note_setting(const QvMark *note, QvNoteSetting setting)
{
    switch (setting) {
    case QV_NOTE_MUTE:
        return note->note.mute;
    case QV_NOTE_KEEP_FORMANTS:
        return note->note.keep_formants || (qv_note_is_untouched(note) && is_sung(note));
    case QV_NOTE_GAIN_DB:
        return note->note.gain_db;
    case QV_NOTE_VIBRATO:
        return note->note.vibrato;
    default:
        return note->note.drift;
    }
}

typedef struct {
    QvNoteSetting setting;
    double value;
} Assignment;

static QvMark *with_setting(const QvMark *note, gconstpointer data)
{
    const Assignment *to = data;
    QvMark *set = qv_note_touched(note);
    if (to->setting == QV_NOTE_MUTE)
        set->note.mute = to->value != 0;
    else if (to->setting == QV_NOTE_KEEP_FORMANTS)
        set->note.keep_formants = to->value != 0;
    else if (to->setting == QV_NOTE_GAIN_DB)
        set->note.gain_db = to->value;
    else if (to->setting == QV_NOTE_VIBRATO)
        set->note.vibrato = to->value;
    else
        set->note.drift = to->value;
    return set;
}

void qv_notes_set(QvProject *project, const GArray *notes, QvNoteSetting setting, double value)
{
    change_notes(project, notes, with_setting, &(Assignment){setting, value});
}

typedef struct {
    QvNoteScale scale;
    double amount;
} Tuning;

static QvMark *tuned(const QvMark *note, gconstpointer data)
{
    const Tuning *tuning = data;
    double hz = qv_note_heard_hz(note);
    double semitones = 12 * log2(qv_note_scale_snap_hz(tuning->scale, hz) / hz);
    return moved_note(note, (QvNoteMove){.semitones = tuning->amount * semitones});
}

void qv_notes_tune(QvProject *project, const GArray *notes, QvNoteScale scale, double amount)
{
    change_notes(project, notes, tuned, &(Tuning){scale, amount});
}

static QvMark *as_played(const QvMark *note, G_GNUC_UNUSED gconstpointer data)
{
    QvMark *reset = qv_note_touched(note);
    reset->note.semitones = reset->note.shift_s = reset->note.gain_db = 0;
    reset->note.vibrato = reset->note.drift = 1;
    reset->note.mute = FALSE;
    return reset;
}

void qv_notes_reset(QvProject *project, const GArray *notes)
{
    change_notes(project, notes, as_played, NULL);
}

/* The other notes stay, on a muted layer, since they keep their own sound out of the chosen ones.
 */
QvProject *qv_notes_new_audition(const QvProject *project, const GArray *notes)
{
    QvProject *audition = qv_project_copy(project);
    audition->remainder = (QvMix){.mute = TRUE};
    for (int l = qv_project_n_layers(audition); l-- > 0;) {
        QvLayer *layer = qv_project_layer(audition, l);
        g_autoptr(GHashTable) chosen = qv_notes_in_layer(notes, layer);
        layer->mix.solo = FALSE;
        layer->mix.mute |= !layer->heal;
        if (g_hash_table_size(chosen) == 0)
            continue;
        QvLayer *heard = qv_project_duplicate_layer(audition, l);
        heard->mix.mute = FALSE;
        qv_layer_clear(heard);
        g_autoptr(GPtrArray) old = qv_layer_take_marks(layer);
        for (guint i = 0; i < old->len; i++) {
            if (g_hash_table_contains(chosen, old->pdata[i])) {
                QvMark *note = qv_mark_copy(old->pdata[i]);
                note->note.mute = FALSE;
                g_ptr_array_add(heard->marks, note);
            } else {
                g_ptr_array_add(layer->marks, qv_mark_ref(old->pdata[i]));
            }
        }
    }
    return audition;
}
