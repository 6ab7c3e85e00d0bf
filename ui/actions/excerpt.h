/* An excerpt is a selection as a project of its own: for each layer with selected marks, a copy of
 * that layer (same id, same settings) that holds only them and the later marks that erase from
 * them. It knows no toolkit. Free it with qv_project_free(). */
#pragma once

#include "edit/reshape.h"
#include "select/selection.h"

/* `marks` are QvPlacedMarks. If all that is selected on a layer erases, that stands for the marks
 * that it erases from. Returns NULL if they select no sound. */
QvProject *qv_excerpt_of_marks(const QvProject *project, const GArray *marks);
/* All frequencies for a time. If `project` has just that mark, from an earlier edit of the span,
 * it is the excerpt's; otherwise the layer's id is 0. */
QvProject *qv_excerpt_of_span(const QvProject *project, QvRange time_s);

/* Where it changes a mask: everywhere, if it intersects. */
QvBox qv_mark_area(const QvMark *mark);
/* Around what a layer selects. */
QvBox qv_layer_area(const QvLayer *layer);
/* Around where the sound is heard, after any shift and transposition. */
QvBox qv_layer_heard_area(const QvLayer *layer);
QvBox qv_excerpt_area(const QvProject *excerpt);
