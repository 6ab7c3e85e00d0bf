/* What the audio callback plays from: two takes, each a single-reader ring.
 *
 * The feeder writes well ahead into the take that is playing. For an edit or a jump it fills the
 * other take and cues it, and the callback crossfades. So a change need not wait for the sound
 * that is already queued, and the queue can be long enough to ride out a slow slice. */
#pragma once

#include <glib.h>
#include <stdint.h>

typedef struct QvDeck QvDeck;

QvDeck *qv_deck_new(int rate_hz, int n_channels);
void qv_deck_free(QvDeck *deck);
int qv_deck_rate_hz(const QvDeck *deck);
int qv_deck_n_channels(const QvDeck *deck);

/* Real-time. Fills out[n_frames][n_channels]. Where the sound runs out it fades, and resumes. */
void qv_deck_pull(QvDeck *deck, float *out, int64_t n_frames);

/* For any thread. */
void qv_deck_set_running(QvDeck *deck, gboolean running); /* fades in or out */
int64_t qv_deck_n_played(const QvDeck *deck, int take);
int qv_deck_n_underruns(const QvDeck *deck);
float qv_deck_take_peak(QvDeck *deck); /* the greatest magnitude since the last call */

/* For the feeder. */
int qv_deck_open_take(QvDeck *deck); /* empties the spare take; −1 while that still sounds */
int64_t qv_deck_n_ahead(const QvDeck *deck, int take); /* written and not yet played */
int64_t qv_deck_room(const QvDeck *deck, int take);
void qv_deck_write(QvDeck *deck, int take, const float *frames, int64_t n_frames);
void qv_deck_end_take(QvDeck *deck, int take);
/* Frame 0 of `take` is frame `align` of the take before; or, for −1, it plays from its start. */
void qv_deck_cue(QvDeck *deck, int take, int64_t align);
