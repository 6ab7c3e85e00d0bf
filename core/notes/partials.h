/* Finds where a note's partials lie, before their powers are fitted. */
#pragma once

#include "notes/mixture.h"

/* Corrects the tuning of each note, stretches its harmonics as a stiff string does, and gives a
 * bell or a bar its inharmonic modes. models[n_models] may hold NULLs. */
void qv_partials_find(const QvHeard *heard, QvNoteModel *const *models, int n_models);
