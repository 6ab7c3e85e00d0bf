/* Paints the notes of a project. */
#pragma once

#include "note-tool/ink.h"
#include "note-tool/partials.h"
#include "notes/note-scale.h"

typedef struct {
    const QvProject *project;
    QvSelection *selection;     /* of its notes */
    QvView view;                /* in the widget's pixels */
    int scale;                  /* the paper's pixels to one of those */
    gboolean is_quiet;          /* another tool is in hand, so only edited notes show, faintly */
    gboolean over_result;       /* which shows for itself what has left a place */
    const QvMark *lit;          /* the note under the pointer, or NULL */
    const QvPartials *partials; /* of that */
    const QvNoteScale *lanes;   /* to rule around that note while its pitch is dragged, or NULL */
} QvNoteScene;

/* Premultiplied pixels[scale · height][scale · width], or NULL if no note shows. */
guint32 *qv_notes_paint(const QvNoteScene *scene, QvWords *words);
