/* The sound of one phrase, for the frames that are wanted of it: what it takes out of the
 * recording, and what it plays. It holds a transposer only while that sounds. */
#pragma once

#include "render/note-fits.h"
#include "render/phrase.h"
#include "transpose/transposer.h"

/* A phrase that began up to so long before a seek is transposed from its start, and so has the
 * phases that it has in an export. */
#define QV_CATCH_UP_S 8

typedef struct {
    QvNoteFits *fits;
    QvTransposerPool *transposers;
    int rate_hz, n_channels;
    QvFrames recording;
    int64_t spare_frames; /* kept to each side of what is wanted */
} QvPhraseStage;

typedef struct QvPhraseSound QvPhraseSound;

/* Borrows `stage`. One that `only_takes` heeds no edit and plays nothing. */
QvPhraseSound *qv_phrase_sound_new(const QvPhraseStage *stage, QvPhrase *phrase,
                                   QvTransposeBank bank, gboolean only_takes);
void qv_phrase_sound_free(QvPhraseSound *sound);

/* Are these the same edits, and does all that it has made still hold, as a part of `layer`? */
gboolean qv_phrase_sound_suits(const QvPhraseSound *sound, const QvPhrase *phrase,
                               QvTransposeBank bank, int layer);

/* Does the phrase take or play anything within `frames`? */
gboolean qv_phrase_sounds_in(const QvPhrase *phrase, QvFrames frames);

/* Preparing has three steps. First the wishes, of which there is at most one for what is played. */
void qv_phrase_sound_want_taken(QvPhraseSound *sound, QvFrames frames);
void qv_phrase_sound_want_played(QvPhraseSound *sound, QvFrames frames);
/* This lets go of the rest, and appends the QvNoteFitUses that qv_phrase_sound_separate() must get.
 */
void qv_phrase_sound_list_uses(QvPhraseSound *sound, int layer, GArray *uses);
void qv_phrase_sound_separate(const QvNoteFit *fit, gpointer data);
void qv_phrase_sound_transpose(QvPhraseSound *sound);

/* As a QvSoundReader, for frames that are prepared: `gain` times what it takes, and what it plays.
 */
gboolean qv_phrase_sound_add_taken(const QvPhraseSound *sound, float gain, QvFrames frames,
                                   int channel, float *signal);
gboolean qv_phrase_sound_add_played(const QvPhraseSound *sound, QvFrames frames, int channel,
                                    float *signal);
