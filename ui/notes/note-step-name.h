/* Says in plain words what an edit did to notes, for the history. */
#pragma once

#include "edit/project.h"

/* NULL unless it added, changed, discarded or sent notes, and removed no layer. */
char *qv_note_step_name(const QvProject *before, const QvProject *after);

/* "C♯4" for one note, as it is heard; otherwise "3 notes". */
char *qv_name_notes(const QvMark *first, guint n_notes);
