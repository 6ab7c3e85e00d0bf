/* Each layer's part in the mix. The remainder's gain is on the whole source, so a layer takes its
 * share out of that and puts its own sound in. */
#pragma once

#include "render/slices.h"

typedef struct QvVoices QvVoices;

/* Borrows all three. An interactive one keeps every layer ready, so that a mute or a solo is only a
 * mix. */
QvVoices *qv_voices_new(const QvGrid *grid, QvSlices *slices, QvWorkers *workers,
                        gboolean interactive);
void qv_voices_free(QvVoices *voices);

/* Borrows `project` until the next call. */
void qv_voices_set_project(QvVoices *voices, const QvProject *project);

/* The frames of the source under every slice that `frames` may need. */
QvFrames qv_voices_input(const QvVoices *voices, QvFrames frames);
gboolean qv_voices_prepare(QvVoices *voices, QvFrames frames, gboolean for_stems, GError **error);

/* The rest is for frames that are prepared. */
gboolean qv_voices_are_heard(const QvVoices *voices, QvFrames frames);

#define QV_BLOCK_FRAMES 16384

/* Where up to that many frames go. The stems are NULL if they are not wanted. */
typedef struct {
    QvFrames frames;
    double *mix, *stem, *remainder;
} QvBlock;

void qv_voices_mix(QvVoices *voices, int layer, QvBlock block);
