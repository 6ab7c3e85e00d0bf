/* Edits of the selected marks, made in a copy of the document's project. Each takes a time that is
 * linear in the number of marks. */
#pragma once

#include "select/selection.h"

/* Gives a reference to what takes the mark's place, or NULL for nothing. */
typedef QvMark *(*QvMarkChange)(QvMark *mark, gconstpointer data);

void qv_selection_change(QvSelection *self, QvProject *project, QvMarkChange change,
                         gconstpointer data);
void qv_selection_discard(QvSelection *self, QvProject *project);
void qv_selection_reshape(QvSelection *self, QvProject *project, const QvReshape *reshape);

/* Takes the marks from their layers and adds them to `target`. What was erased from them stays
 * erased, unless that would cut into the target's own marks. Returns the QvPlacedMarks. */
GArray *qv_selection_send(QvSelection *self, QvProject *project, QvLayer *target);
