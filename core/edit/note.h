/* A note's pitch, as it was played and as its edits make it. Times are those of the recording,
 * before the note's shift_s. A curve holds its first and last value beyond its ends. */
#pragma once

#include "edit/mark.h"

#define QV_MIN_NOTE_HZ 8     /* just under MIDI's lowest */
#define QV_MAX_NOTE_FACTOR 4 /* on vibrato and drift */

/* Without a curve, and not edited. */
QvMark *qv_note_new(QvRange time_s, double hz);

/* Does it change the sound? */
gboolean qv_note_is_edited(const QvMark *note);
/* Does its pitch change at any time? */
gboolean qv_note_is_retuned(const QvMark *note);

/* Orders notes by start, end and pitch. 0 means the same sound, as of a note and its copy. */
int qv_note_compare(const QvMark *a, const QvMark *b);
/* Of what was played, whatever the edits. */
guint64 qv_note_played_digest(const QvMark *note);

double qv_note_played_hz(const QvMark *note, double time_s);
/* After `semitones`, `vibrato` and `drift`. Drift is the curve's mean over 0.4 s, less the note's
 * hz, and vibrato is the rest. */
double qv_note_sounding_hz(const QvMark *note, double time_s);
/* From the first of these to the second. */
double qv_note_semitones_at(const QvMark *note, double time_s);

/* Does `note` run into `next` without a break in time or in pitch, as in a sung line? */
#define QV_NOTE_JOIN_S 0.035 /* the widest gap or overlap: a few steps of a curve */
gboolean qv_note_runs_into(const QvMark *note, const QvMark *next);
