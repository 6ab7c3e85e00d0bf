/* What the audio callback plays from: two takes, each a single-reader ring.
 *
 * The feeder writes well ahead into the take that is playing. For an edit or a jump it fills the
 * other take and cues it, and the callback crossfades. So a change need not wait for the sound
 * that is already queued, and the queue can be long enough to ride out a slow slice. */
#pragma once

#include "audio/speakers.h"

typedef struct QvMixer QvMixer;

QvMixer *qv_mixer_new(QvAudioShape shape);
QvMixer *qv_mixer_ref(QvMixer *mixer);
void qv_mixer_unref(QvMixer *mixer);
QvAudioShape qv_mixer_shape(const QvMixer *mixer);

/* Real-time. How long the last frame of the next pull will take to reach the speakers. */
void qv_mixer_set_latency(QvMixer *mixer, int64_t n_frames);
/* Real-time. Fills out[n_frames][n_channels]. Where the sound runs out it fades, and resumes. */
void qv_mixer_pull(QvMixer *mixer, float *out, int64_t n_frames);

/* For any thread. */
void qv_mixer_set_running(QvMixer *mixer, gboolean running); /* fades in or out */
void qv_mixer_set_held(QvMixer *mixer, gboolean held);       /* a pause that the device needs */
int64_t qv_mixer_n_in_device(const QvMixer *mixer); /* played, and not yet at the speakers */
int64_t qv_mixer_n_played(const QvMixer *mixer, int take);
/* Whether the take has so many frames in hand, or all that it will have. */
gboolean qv_mixer_can_play(const QvMixer *mixer, int take, int64_t n_frames);
int qv_mixer_n_underruns(const QvMixer *mixer);
float qv_mixer_take_peak(QvMixer *mixer); /* the greatest magnitude since the last call */

/* For the feeder. */
int qv_mixer_open_take(QvMixer *mixer); /* empties the spare take; −1 while that still sounds */
int64_t qv_mixer_n_ahead(const QvMixer *mixer, int take); /* written and not yet played */
int64_t qv_mixer_room(const QvMixer *mixer, int take);
void qv_mixer_write(QvMixer *mixer, int take, const float *frames, int64_t n_frames);
void qv_mixer_end_take(QvMixer *mixer, int take);
/* Frame 0 of `take` is frame `align` of the take before; or, for −1, it plays from its start. */
void qv_mixer_cue(QvMixer *mixer, int take, int64_t align);
