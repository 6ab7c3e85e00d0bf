/* Which loudspeaker plays which channel. */
#pragma once

#include "io/source.h"

#define QV_MAX_SPEAKERS 8

typedef struct {
    int rate_hz, n_channels;
    /* An SF_CHANNEL_MAP_… for each channel, or NULL for the usual ones in WAV's order. Borrowed. */
    const int *layout;
} QvAudioShape;

QvAudioShape qv_speakers_shape_of(const QvSource *source);
/* The order in which ALSA takes 2, 4, 6 or 8 channels. */
const int *qv_speakers_alsa_layout(void);

/* Returns gains[to.n_channels][from.n_channels], to be freed. A channel goes to its own speaker, or
 * else to the nearest pair. None is left out, and no sum can pass full scale. */
double *qv_speakers_gains(QvAudioShape from, QvAudioShape to);
