/* The pitches that notes snap to. It knows no toolkit. */
#pragma once

#include "document.h"

#define QV_CHROMATIC 0xFFFU

typedef struct {
    guint degrees;       /* bit p for each pitch class in it; C is 0 */
    double tuning_cents; /* of its A, from 440 Hz */
} QvNoteScale;

/* What the user has chosen for the document. Cheap enough for each frame. */
QvNoteScale qv_note_scale_of(QvDocument *document);
void qv_note_scale_choose(QvDocument *document, guint degrees, gboolean follows_recording);

/* `degrees` of C, moved up to another key note. */
guint qv_degrees_in_key(guint degrees, int key);
/* How far the notes lie from 440 Hz tuning as they were played, from −50 to 50 cents. It is 0
 * where they are too few, or do not agree. */
double qv_notes_tuning_cents(const QvProject *project);

/* The scale's nearest pitch. */
double qv_note_scale_snap_hz(QvNoteScale scale, double hz);
/* For a drag: the whole number nearest to `semitones` that takes `hz` to a degree of the scale, so
 * that a note stays as sharp or flat as it was. Less than half a semitone gives 0. */
double qv_note_scale_snap_move(QvNoteScale scale, double hz, double semitones);
/* For a key: the same to the next degree up (1) or down (−1). */
double qv_note_scale_step(QvNoteScale scale, double hz, int direction);
