/* One open document: tools, canvas, layers and transport. Its commands are the actions of
 * qv_editor_actions(), which the window offers as "editor.NAME". Emits "message" with a string. */
#pragma once

#include "document.h"

#include <adwaita.h>

#define QV_TYPE_EDITOR (qv_editor_get_type())
G_DECLARE_FINAL_TYPE(QvEditor, qv_editor, QV, EDITOR, AdwBin)

/* Returns a full reference. */
QvEditor *qv_editor_new(QvDocument *document, GError **error);
/* Takes the keyboard and opens the sound device. */
void qv_editor_start(QvEditor *self);

QvDocument *qv_editor_document(QvEditor *self);
GActionGroup *qv_editor_actions(QvEditor *self);
QvRange qv_editor_span(QvEditor *self); /* selected on the ruler; empty if none is */
