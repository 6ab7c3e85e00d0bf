/* Shared by the search for notes in an editor and the note tool's options. */
#pragma once

#include "window/editor-private.h"

/* Of the notes that are shown. */
double qv_editor_least_certainty(QvEditor *editor);
void qv_editor_set_least_certainty(QvEditor *editor, double least_certainty);
/* Are notes being found, or waiting to be shown? */
gboolean qv_editor_is_finding_notes(QvEditor *editor);

void qv_editor_init_note_options(QvEditor *editor);
