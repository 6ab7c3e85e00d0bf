/* The picture: the spectrogram, the layers' overlays, the playhead and the tool's outline.
 * Emits "message" and "readout", each with a string for the user. Its "status" has a string, NULL
 * if the picture is what it should be, and whether work on it goes on. "look-changed" is as for
 * a QvBackdrop. */
#pragma once

#include "canvas/backdrop.h"
#include "canvas/viewport.h"
#include "document.h"
#include "tools/tool.h"

#define QV_TYPE_CANVAS (qv_canvas_get_type())
G_DECLARE_FINAL_TYPE(QvCanvas, qv_canvas, QV, CANVAS, GtkWidget)

typedef enum {
    QV_SHOWING_LAYERS, /* on the source */
    QV_SHOWING_ORIGINAL,
    QV_SHOWING_RESULT,
} QvShowing;

/* Once. Fails if the project's transform does not suit the recording. */
gboolean qv_canvas_set_document(QvCanvas *self, QvDocument *document, GError **error);

QvViewport *qv_canvas_viewport(QvCanvas *self);
QvView qv_canvas_view(QvCanvas *self);
void qv_canvas_set_tool(QvCanvas *self, const QvTool *tool);
const QvTool *qv_canvas_tool(QvCanvas *self);
void qv_canvas_set_options(QvCanvas *self, QvToolOptions options);
void qv_canvas_set_playhead(QvCanvas *self, double time_s);
void qv_canvas_set_showing(QvCanvas *self, QvShowing showing);
void qv_canvas_set_span(QvCanvas *self, QvRange time_s); /* empty for none */
void qv_canvas_set_look(QvCanvas *self, const QvLook *look);
QvLook qv_canvas_look(QvCanvas *self); /* as qv_backdrop_look() */
