/* Each layer's part in the mix. The remainder's gain is on the whole source, so a layer takes its
 * share out of that and puts its own sound in. */
#pragma once

#include "render/note-mixer.h"
#include "render/slices.h"

/* Kept to each side when interactive: playback renders ahead, and steps back for an edit. */
#define QV_SPARE_HOPS 2

typedef struct QvMixer QvMixer;

/* Borrows all four. An interactive one keeps every layer of marks ready, so that a mute or a solo
 * is only a mix. */
QvMixer *qv_mixer_new(const QvGrid *grid, QvSlices *slices, QvNoteMixer *notes, QvWorkers *workers,
                      gboolean interactive);
void qv_mixer_free(QvMixer *mixer);

/* Borrows `project` until the next call. */
void qv_mixer_set_project(QvMixer *mixer, const QvProject *project);

/* The frames of the source under every slice that `frames` may need. */
QvFrames qv_mixer_input(const QvMixer *mixer, QvFrames frames);
/* About how many layers take work during `frames`. */
int qv_mixer_n_sounding(const QvMixer *mixer, QvFrames frames, gboolean for_stems);
gboolean qv_mixer_prepare(QvMixer *mixer, QvFrames frames, gboolean for_stems, GError **error);

/* The rest is for frames that are prepared. Threads may call these together. */

/* Does any layer add to the remainder's gain times the source, or take from it? */
gboolean qv_mixer_changes(const QvMixer *mixer, QvFrames frames);

/* Where frames go. The stems are NULL if they are not wanted. */
typedef struct {
    QvFrames frames;
    double *mix, *stem, *remainder;
} QvBlock;

void qv_mixer_mix(const QvMixer *mixer, int layer, QvBlock block);
