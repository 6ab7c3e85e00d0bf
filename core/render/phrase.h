/* A phrase is the edited notes that go through one transposer: a single note, or some that run
 * into each other. Its frames are those of the recording, before any shift. */
#pragma once

#include "base/frames.h"
#include "edit/mark.h"
#include "transpose/sound.h"

typedef struct {
    QvMark *note;      /* a reference */
    uint64_t channels; /* that it sounds in */
    gboolean takes;    /* FALSE for a copy */
    QvFrames frames;   /* of its sound */
    /* Of a neighbour that is not edited, only the part near the join is in the phrase. That part
     * fades in before `whole_s`, and out after it. */
    QvRange whole_s;
} QvPhraseNote;

typedef struct {
    GArray *notes; /* QvPhraseNote, in order */
    int rate_hz;
    QvFrames frames;
    int64_t shift_frames;
    gboolean is_retuned, keeps_formants;
    guint64 digest;
} QvPhrase;

/* The phrases of one layer's notes[n_notes], which are in the order of qv_note_compare(). */
GPtrArray *qv_phrases_new(const QvPhraseNote *notes, int n_notes, int rate_hz);
/* All of them as they were played, whatever their edits. */
QvPhrase *qv_phrase_new_whole(const QvPhraseNote *notes, int n_notes, int rate_hz);
QvPhrase *qv_phrase_ref(QvPhrase *phrase);
void qv_phrase_unref(QvPhrase *phrase);

/* Borrows `phrase`. It glides from note to note. */
QvRatio qv_phrase_ratio(const QvPhrase *phrase);

double qv_phrase_note_gain(const QvPhraseNote *note);
/* How much of the note's sound is in the phrase, from 0 to 1. */
double qv_phrase_note_weight(const QvPhraseNote *note, double time_s);
