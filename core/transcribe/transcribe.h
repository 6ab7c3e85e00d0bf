/* Finds the notes of a recording. It goes piece by piece, in any order and in constant memory, and
 * a piece's notes depend on the sound near it alone. */
#pragma once

#include "edit/mark.h"
#include "io/source.h"

#define QV_TRANSCRIBE_PIECE_S 10
/* Notes are found down to a low certainty. Those from this one up are shown unless the user asks
 * for more or fewer. */
#define QV_USUAL_CERTAINTY 0.5

/* Immutable, so threads may share it. */
typedef struct QvTranscriber QvTranscriber;

QvTranscriber *qv_transcriber_new(QvSource *source); /* keeps a reference */
void qv_transcriber_free(QvTranscriber *transcriber);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvTranscriber, qv_transcriber_free)

/* The QV_MARK_NOTEs that start in the piece that begins at piece · QV_TRANSCRIBE_PIECE_S, in order
 * of time. They may end after it, and last two minutes at most. NULL if the recording cannot be
 * read. */
GPtrArray *qv_transcriber_find(const QvTranscriber *transcriber, int64_t piece, GError **error);

/* The note at a click, for one that was missed. Fails with QV_ERROR_RANGE if nothing sounds there.
 */
QvMark *qv_transcriber_find_at(const QvTranscriber *transcriber, QvPoint at, GError **error);
