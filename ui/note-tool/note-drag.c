#include "note-tool/note-drag.h"

#include "picture/axis.h"

#include <glib/gi18n.h>

/* A hand that drags in time wanders this far in pitch without meaning to. */
#define SLACK_PIXELS 10
#define CENTS_PER_SEMITONE 100.0
#define STEPS_PER_S 1000.0 /* a drag gives whole milliseconds */

double qv_notes_limit_later_s(const GArray *notes, double later_s, double duration_s)
{
    QvRange time_s = QV_NOTHING;
    for (guint i = 0; i < notes->len; i++)
        time_s =
            qv_ranges_join(time_s, qv_note_heard_s(g_array_index(notes, QvPlacedMark, i).mark));
    return CLAMP(later_s, MIN(-time_s.low, 0), MAX(duration_s - time_s.high, 0));
}

/* Unless it is free, a drag goes along one axis, so that a new pitch keeps its timing. */
static QvNoteMove move_of(const QvNoteDrag *drag, const QvView *view, QvNoteScale scale)
{
    QvPixel from = qv_pixel_of(view, drag->from), to = qv_pixel_of(view, drag->to);
    double across = fabs(to.x - from.x), up = fabs(to.y - from.y);
    double later_s = round((drag->to.time_s - drag->from.time_s) * STEPS_PER_S) / STEPS_PER_S;
    double semitones = 12 * log2(drag->to.hz / drag->from.hz);
    if (drag->held.part != QV_NOTE_BODY)
        return (QvNoteMove){.later_s = later_s};
    gboolean is_sideways = across > up && across > (up > 1 ? SLACK_PIXELS : 0);
    if (drag->is_free)
        return (QvNoteMove){.later_s = is_sideways || across > SLACK_PIXELS ? later_s : 0,
                            .semitones =
                                is_sideways && up < SLACK_PIXELS
                                    ? 0
                                    : round(semitones * CENTS_PER_SEMITONE) / CENTS_PER_SEMITONE};
    if (is_sideways)
        return (QvNoteMove){.later_s = later_s};
    return (QvNoteMove){.semitones = qv_note_scale_snap_move(
                            scale, qv_note_heard_hz(drag->held.placed.mark), semitones)};
}

/* The marks of `now` that stand where selected ones stand in `before`, in the project's order. */
static GArray *list_successors(QvSelection *selection, const QvProject *before,
                               const QvProject *now)
{
    GArray *notes = qv_placed_marks_new();
    for (int l = 0; l < qv_project_n_layers(before); l++) {
        const QvLayer *layer = qv_project_layer(before, l);
        for (guint i = 0; layer->has_notes && i < layer->marks->len; i++)
            if (qv_selection_has(selection, (QvPlacedMark){layer->id, layer->marks->pdata[i]}))
                g_array_append_vals(
                    notes, &(QvPlacedMark){layer->id, qv_project_layer(now, l)->marks->pdata[i]},
                    1);
    }
    return notes;
}

QvNoteDrop *qv_note_drop_new(QvDocument *document, const QvView *view, const QvNoteDrag *drag)
{
    QvSelection *selection = qv_selection_of(document);
    if (!qv_selection_has(selection, drag->held.placed))
        return NULL;
    const QvProject *before = qv_document_project(document);
    g_autoptr(GArray) notes = list_successors(selection, before, before);
    double duration_s = qv_source_duration_s(qv_document_source(document));
    QvNoteScale scale = qv_note_scale_of(document);
    QvNoteMove move = move_of(drag, view, scale);
    QvNotePart part = drag->held.part;
    if (part == QV_NOTE_BODY)
        move.later_s = qv_notes_limit_later_s(notes, move.later_s, duration_s);

    QvNoteDrop *drop = g_new0(QvNoteDrop, 1);
    drop->project = qv_project_copy(before);
    drop->move = move;
    drop->is_change = move.later_s != 0 || move.semitones != 0;
    move.scale = !drag->is_free && move.semitones != 0 ? &scale : NULL;
    if (drop->is_change && part != QV_NOTE_BODY)
        qv_notes_resize(drop->project, notes, part == QV_NOTE_START ? move.later_s : 0,
                        part == QV_NOTE_END ? move.later_s : 0, duration_s);
    else if (drop->is_change && drag->copies)
        drop->notes = qv_notes_copy(drop->project, notes, move);
    else if (drop->is_change)
        qv_notes_move(drop->project, notes, move);
    if (!drop->notes)
        drop->notes = list_successors(selection, before, drop->project);
    for (guint i = 0; i < MIN(notes->len, drop->notes->len); i++)
        if (g_array_index(notes, QvPlacedMark, i).mark == drag->held.placed.mark)
            drop->held = g_array_index(drop->notes, QvPlacedMark, i).mark;
    if (!drop->held)
        g_clear_pointer(&drop, qv_note_drop_free);
    return drop;
}

void qv_note_drop_free(QvNoteDrop *drop)
{
    qv_project_free(drop->project);
    g_array_unref(drop->notes);
    g_free(drop);
}

char *qv_note_drop_describe(const QvNoteDrop *drop, const QvNoteDrag *drag)
{
    QvRange time_s = qv_note_heard_s(drop->held);
    if (drag->held.part != QV_NOTE_BODY)
        return g_strdup_printf(
            drag->held.part == QV_NOTE_START ? _("Starts at %s · %.2f s long")
                                             : _("Ends at %s · %.2f s long"),
            qv_label_time(drag->held.part == QV_NOTE_START ? time_s.low : time_s.high, 3).text,
            time_s.high - time_s.low);
    double was_hz = qv_note_heard_hz(drag->held.placed.mark), hz = qv_note_heard_hz(drop->held);
    double semitones = round(12 * log2(hz / was_hz) * CENTS_PER_SEMITONE) / CENTS_PER_SEMITONE;
    GString *text = g_string_new(drag->copies ? _("Copy · ") : NULL);
    if (semitones == 0)
        g_string_append(text, qv_label_pitch(hz).text);
    else
        g_string_append_printf(text,
                               ngettext("%s → %s · %+g semitone", "%s → %s · %+g semitones",
                                        fabs(semitones) == 1 ? 1 : 2),
                               qv_label_note((int)round(qv_hz_note(was_hz))).text,
                               drag->is_free ? qv_label_pitch(hz).text
                                             : qv_label_note((int)round(qv_hz_note(hz))).text,
                               semitones);
    if (drop->move.later_s != 0)
        g_string_append_printf(text, _(" · %+.3f s"), drop->move.later_s);
    return g_string_free(text, FALSE);
}
