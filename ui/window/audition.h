/* Listening to something that is not the document, without making it an edit. */
#pragma once

#include "window/editor.h"

/* Plays `time_s` once through a copy of `project`. Then the player returns, paused, to the
 * document's project and to where it was. An edit, a pause or a seek ends it early. */
void qv_editor_audition(QvEditor *self, const QvProject *project, QvRange time_s);
