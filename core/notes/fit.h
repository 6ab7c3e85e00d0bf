/* Fits notes to a sound together. Each round divides the sound among them as they stand, measures
 * every partial in its share, and believes the measurement as far as the partial stood alone. The
 * rest follows from a level over time, a smooth spectral envelope and a place in the stereo field.
 */
#pragma once

#include "notes/mixture.h"

/* models[n_models] may hold NULLs. A note that does not sound is freed, and becomes one. */
void qv_notes_fit(const QvHeard *heard, QvNoteModel **models, int n_models);
