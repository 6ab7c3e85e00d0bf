/* What the audio callback plays from: two takes, each a single-reader ring.
 *
 * The feeder writes well ahead into the take that is playing. For an edit or a jump it fills the
 * other take and cues it, and the callback crossfades. So a change need not wait for the sound
 * that is already queued, and the queue can be long enough to ride out a slow slice. */
#pragma once

#include "audio/speakers.h"

typedef struct QvCrossfader QvCrossfader;

QvCrossfader *qv_crossfader_new(QvAudioShape shape);
QvCrossfader *qv_crossfader_ref(QvCrossfader *crossfader);
void qv_crossfader_unref(QvCrossfader *crossfader);
QvAudioShape qv_crossfader_shape(const QvCrossfader *crossfader);

/* Real-time. How long the last frame of the next pull will take to reach the speakers. */
void qv_crossfader_set_latency(QvCrossfader *crossfader, int64_t n_frames);
/* Real-time. Fills out[n_frames][n_channels]. Where the sound runs out it fades, and resumes. */
void qv_crossfader_pull(QvCrossfader *crossfader, float *out, int64_t n_frames);

/* For any thread. */
void qv_crossfader_set_running(QvCrossfader *crossfader, gboolean running); /* fades in or out */
/* A factor from 0 to 1, which it glides to. The peak is taken before it. Sound up to 12 dB over
 * full scale is whole if the volume makes room. */
void qv_crossfader_set_volume(QvCrossfader *crossfader, float gain);
void qv_crossfader_set_held(QvCrossfader *crossfader,
                            gboolean held); /* a pause that the device needs */
int64_t
qv_crossfader_n_in_device(const QvCrossfader *crossfader); /* played, and not yet at the speakers */
int64_t qv_crossfader_n_played(const QvCrossfader *crossfader, int take);
/* Whether the take has so many frames in hand, or all that it will have. */
gboolean qv_crossfader_can_play(const QvCrossfader *crossfader, int take, int64_t n_frames);
int qv_crossfader_n_underruns(const QvCrossfader *crossfader);
float qv_crossfader_take_peak(
    QvCrossfader *crossfader); /* the greatest magnitude since the last call */

/* For the feeder. */
int qv_crossfader_open_take(
    QvCrossfader *crossfader); /* empties the spare take; −1 while that still sounds */
int64_t qv_crossfader_n_ahead(const QvCrossfader *crossfader,
                              int take); /* written and not yet played */
int64_t qv_crossfader_room(const QvCrossfader *crossfader, int take);
void qv_crossfader_write(QvCrossfader *crossfader, int take, const float *frames, int64_t n_frames);
void qv_crossfader_end_take(QvCrossfader *crossfader, int take);
/* Frame 0 of `take` is frame `align` of the take before; or, for −1, it plays from its start. */
void qv_crossfader_cue(QvCrossfader *crossfader, int take, int64_t align);
