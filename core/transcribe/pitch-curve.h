/* Measures a note's pitch to the cent, and its curve. */
#pragma once

#include "edit/mark.h"
#include "transcribe/piano-roll.h"

/* bands[n_columns] is the note's rough path from `first_column` on. Sets the hz of a note that has
 * its time_s, and gives it points unless it is steady. */
void qv_measure_pitch(QvMark *note, QvPianoRoll *roll, int64_t first_column, const double *bands,
                      int n_columns);
