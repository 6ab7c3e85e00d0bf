/* What the note tool does on the canvas: it shows notes, and selects, moves, copies and adds them.
 */
#pragma once

#include "canvas/canvas.h"
#include "select/hit.h"

/* Is to play `notes`, QvPlacedMarks of `project`: alone, or else with all that sounds with them. */
typedef void (*QvNotePlayFunc)(gpointer data, const QvProject *project, const GArray *notes,
                               gboolean alone);

/* Once the canvas has its document. It also gives the canvas its arrow keys. */
void qv_note_tool_attach(QvCanvas *canvas, QvNotePlayFunc play, gpointer data);

/* The pointer is at canvas->x and y, or has left if canvas->drag has no points. */
void qv_note_tool_hover(QvCanvas *canvas);
void qv_note_tool_press(QvCanvas *canvas, GdkModifierType modifiers);
void qv_note_tool_drag(QvCanvas *canvas, GdkModifierType modifiers);
void qv_note_tool_release(QvCanvas *canvas);
gboolean qv_note_tool_is_pressed(QvCanvas *canvas);
/* For a right click: selects the note there, unless it is selected. */
void qv_note_tool_aim(QvCanvas *canvas, QvPixel at);
/* When the tool is taken up or put down, since notes and marks are never selected together. */
void qv_note_tool_reset(QvCanvas *canvas);

/* Under any tool. */
void qv_note_tool_snapshot(QvCanvas *canvas, const QvView *view, GtkSnapshot *snapshot);
/* For the pointer, in a drag or over a note that is too short for its name. Otherwise NULL. */
char *qv_note_tool_label(QvCanvas *canvas);
