/* A project's notes as they now sound, for other programs: with the edits of each note and of its
 * layer applied, and without those that are silent or lie outside the recording. */
#pragma once

#include "edit/project.h"
#include "io/source.h"

typedef struct {
    QvRange time_s;
    double hz, certainty;
    int key;      /* MIDI's number of the nearest semitone in the score's tuning; 69 is A4 */
    int velocity; /* 1 to 127 */
    int layer;
} QvScoreNote;

typedef struct {
    GArray *notes;       /* QvScoreNote, in order of their starts */
    GStrv layer_names;   /* of all the project's layers */
    double tuning_cents; /* how far the notes lie above A4 = 440 Hz, from −50 to 50 */
} QvScore;

/* How many notes the layers hold, whether they sound or not. */
guint qv_score_count_notes(const QvProject *project);

/* Reads the start of each note, for its velocity. `cancellable` may be NULL. */
QvScore *qv_score_new(QvSource *source, const QvProject *project, GCancellable *cancellable,
                      GError **error);
void qv_score_free(QvScore *score);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvScore, qv_score_free)

/* Both are atomic, and docs/command-line.md describes what they write. */
gboolean qv_score_save_midi(const QvScore *score, const char *path, GError **error);
gboolean qv_score_save_csv(const QvScore *score, const char *path, GError **error);
