/* What the pointer tool does on the canvas: it selects, moves and resizes marks. */
#pragma once

#include "canvas/canvas.h"
#include "select/hit.h"

/* Once the canvas has its document. It also gives the canvas its arrow keys. */
void qv_pointer_attach(QvCanvas *canvas);

void qv_pointer_hover(QvCanvas *canvas, QvPixel at); /* sets the cursor */
void qv_pointer_press(QvCanvas *canvas, QvPixel at, gboolean shift);
void qv_pointer_drag(QvCanvas *canvas, QvPixel at, gboolean shift);
void qv_pointer_release(QvCanvas *canvas);
/* For a right click with any tool: selects the mark there, unless a selected one is there. */
void qv_pointer_aim(QvCanvas *canvas, QvPixel at);

/* Selects QvPlacedMarks, and the layer of the first. */
void qv_select_marks(QvDocument *document, const GArray *marks);
/* Takes a mark, or a picked note, out of the selection if it is in it, and otherwise adds it. */
void qv_toggle_marks(QvSelection *selection, const GArray *marks);
