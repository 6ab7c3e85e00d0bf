/* Takes notes apart. Those that sound together are fitted together, and share their partials and
 * attacks. A note's sound depends on the sound and the notes near it alone. */
#pragma once

#include "edit/mark.h"
#include "io/source.h"

/* The frames that hold a note's sound: from just before its start to the end of its ring. */
QvFrames qv_note_frames(const QvMark *note, int rate_hz);

/* Separating some frames of a note reads the sound, and heeds the notes, this far to each side. */
int64_t qv_separate_reach_frames(int rate_hz);

/* The fit of all the notes that sound in one stretch. Stretch j is the frames from j times
 * qv_separate_stretch_frames() on. Immutable, so threads may share it. */
typedef struct QvSeparation QvSeparation;

int64_t qv_separate_stretch_frames(int rate_hz);

/* notes[n_notes] are at least all those within reach; copies are not among them. Only time_s, hz
 * and the curve count, so editing a note does not change the fit. NULL if reading fails. */
QvSeparation *qv_separation_new(QvSource *source, const QvMark *const *notes, int n_notes,
                                int64_t stretch, GError **error);
void qv_separation_free(QvSeparation *separation);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvSeparation, qv_separation_free)

/* The frames that it makes: its stretch, and a fade into each neighbour's. */
QvFrames qv_separate_made_frames(int rate_hz, int64_t stretch);

/* Adds this stretch's part of the sound of notes[indices[0 … n_indices − 1]], summed, to
 * signals[n_channels][stride], which start with the made frames. A note's whole sound is the sum of
 * its parts. Returns FALSE if it has added nothing. */
gboolean qv_separation_add(const QvSeparation *separation, const int *indices, int n_indices,
                           float *signals, int64_t stride);
