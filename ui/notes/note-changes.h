/* Shared by the files that change notes. */
#pragma once

#include "edit/project.h"

/* A copy to change, which is the user's from now on: the sensitivity leaves it alone. */
QvMark *qv_note_touched(const QvMark *note);

/* The set of those QvPlacedMarks' marks that are notes of the layer. */
GHashTable *qv_notes_in_layer(const GArray *notes, const QvLayer *layer);

/* Returns its marks, and leaves it an empty array of its own to fill. */
GPtrArray *qv_layer_take_marks(QvLayer *layer);
/* Gives it an array of its own, to add many marks to. */
void qv_layer_unshare_marks(QvLayer *layer);
