/* Adding a note that was not found. */
#pragma once

#include "document.h"

/* Looks for a note at `at`, off the main thread. Then it adds and selects it, or selects the note
 * that the project has there already, or has the document say why there is none. `done` is called
 * with `owner` and whether a note was selected, unless `owner` has gone. */
typedef void (*QvMissedNoteDone)(gpointer owner, gboolean found);
void qv_add_missed_note(QvDocument *document, QvPoint at, QvMissedNoteDone done, gpointer owner);
