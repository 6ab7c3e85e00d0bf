/* What a drag of notes would make of the project. It knows no toolkit. */
#pragma once

#include "note-tool/shape.h"
#include "notes/note-edits.h"

typedef struct {
    QvNoteHit held; /* one of the selected notes */
    QvPoint from, to;
    gboolean is_free; /* of the scale, and to go in pitch and time at once */
    gboolean copies;
} QvNoteDrag;

typedef struct {
    QvProject *project;
    GArray *notes; /* QvPlacedMark: what the selected ones have become */
    QvMark *held;
    QvNoteMove move; /* its scale is not kept */
    gboolean is_change;
} QvNoteDrop;

/* Of the document's project and selection as they are now. Returns NULL if the held note is no
 * longer selected. */
QvNoteDrop *qv_note_drop_new(QvDocument *document, const QvView *view, const QvNoteDrag *drag);
void qv_note_drop_free(QvNoteDrop *drop);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvNoteDrop, qv_note_drop_free)

char *qv_note_drop_describe(const QvNoteDrop *drop, const QvNoteDrag *drag);

/* As much of `later_s` as keeps all the QvPlacedMarks within the recording. */
double qv_notes_limit_later_s(const GArray *notes, double later_s, double duration_s);
