/* Where notes lie on the screen, and which of them a click or a rubber band hits. */
#pragma once

#include "select/hit.h"

/* The view in which a note of this layer has the place that it is heard at in `view`. */
QvView qv_note_layer_view(const QvLayer *layer, const QvView *view);
/* The capsule of a note of that time and pitch. */
QvPixelBox qv_note_capsule(const QvView *view, QvRange time_s, double hz);
QvPixelBox qv_note_heard_capsule(const QvMark *note, const QvView *view);

typedef enum {
    QV_NOTE_BODY,
    QV_NOTE_START,
    QV_NOTE_END,
} QvNotePart;

typedef struct {
    QvPlacedMark placed; /* its mark is NULL for a miss */
    QvNotePart part;
} QvNoteHit;

/* Of the notes at a pixel, on selectable layers, the one whose pitch is nearest. */
QvNoteHit qv_note_hit(const QvProject *project, const QvView *view, QvPixel at);
/* The QvPlacedMarks of those that touch `area`. */
GArray *qv_notes_hit_all(const QvProject *project, const QvView *view, QvPixelBox area);
