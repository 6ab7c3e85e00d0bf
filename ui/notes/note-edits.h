/* Edits of notes, made in a copy of the document's project. They know no toolkit. `notes` are
 * QvPlacedMarks that lie in `project`; those that are no notes are left alone. A changed note keeps
 * its place in its layer, so the selection follows it. A returned array is of QvPlacedMarks, which
 * `project` keeps alive: select them after the commit. */
#pragma once

#include "notes/note-scale.h"
#include "select/selection.h"

#define QV_MIN_NOTE_S 0.03 /* the shortest that an edit leaves: two periods of a low bass note */

/* Its pitch and its time after its edits. */
double qv_note_heard_hz(const QvMark *note);
QvRange qv_note_heard_s(const QvMark *note);
/* Is it as it was found? Only such a note comes and goes with the sensitivity. */
gboolean qv_note_is_untouched(const QvMark *note);

typedef struct {
    double later_s, semitones; /* from where they are heard now */
    /* If given, each note goes on to the nearest degree, so that a harmony stays in the key. */
    const QvNoteScale *scale;
} QvNoteMove;

void qv_notes_move(QvProject *project, const GArray *notes, QvNoteMove move);
/* Leaves them, and returns moved copies. They need no longer be in the project. */
GArray *qv_notes_copy(QvProject *project, const GArray *notes, QvNoteMove move);
/* Moves their starts and their ends later, within a recording of `duration_s`. A note and its
 * copies are one sound, so this and splitting change them all. */
void qv_notes_resize(QvProject *project, const GArray *notes, double start_by_s, double end_by_s,
                     double duration_s);

/* The lowest layer of notes that is neither hidden nor locked. If there is none, it makes one at
 * the bottom, where it changes no earlier edit, named "Notes". */
QvLayer *qv_notes_layer(QvProject *project);
/* Adds a copy of `note` to that layer, as one that the user has given. */
QvPlacedMark qv_notes_add(QvProject *project, const QvMark *note);

typedef enum {
    QV_NOTE_MUTE, /* 0 or 1, as is the next */
    QV_NOTE_KEEP_FORMANTS,
    QV_NOTE_GAIN_DB,
    QV_NOTE_VIBRATO,
    QV_NOTE_DRIFT,
} QvNoteSetting;

double qv_note_setting(const QvMark *note, QvNoteSetting setting);
void qv_notes_set(QvProject *project, const GArray *notes, QvNoteSetting setting, double value);
/* Takes each a part of the way, from 0 to 1, to the scale's nearest pitch. */
void qv_notes_tune(QvProject *project, const GArray *notes, QvNoteScale scale, double amount);
/* Lets them sound as they were played. */
void qv_notes_reset(QvProject *project, const GArray *notes);

/* Splits those that are heard at `at_s`, and returns their halves. */
GArray *qv_notes_split(QvProject *project, const GArray *notes, double at_s);
/* Joins those of a layer that follow one another closely in time and pitch. Returns what it made,
 * each with the edits of its first part. */
GArray *qv_notes_join(QvProject *project, const GArray *notes);

/* A project in which only they are heard, with their edits, even if they are silenced. */
QvProject *qv_notes_new_audition(const QvProject *project, const GArray *notes);
