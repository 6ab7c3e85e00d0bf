/* The layers of notes. Each has a share, which is all its notes as they were played, and its edits:
 * what its phrases play, less what they take. Neither is made until it is wanted. */
#pragma once

#include "base/workers.h"
#include "edit/project.h"
#include "sense/senses.h"
#include "transform/grid.h"

typedef struct QvNoteMixer QvNoteMixer;

/* Borrows all four. It keeps what it has made within `spare_frames` of what is wanted. */
QvNoteMixer *qv_note_mixer_new(const QvGrid *grid, QvSource *source, QvSenses *senses,
                               QvWorkers *workers, int64_t spare_frames);
void qv_note_mixer_free(QvNoteMixer *mixer);

/* Borrows `project` until the next call. Sets changed[n_layers] for the layers of notes that may
 * sound otherwise than before. */
void qv_note_mixer_set_project(QvNoteMixer *mixer, const QvProject *project, gboolean *changed);

/* The rest is for layers of notes. */

/* Equal digests mean equal shares. 0 if no note sounds within `frames`. */
guint64 qv_note_mixer_share_digest(const QvNoteMixer *mixer, int layer, QvFrames frames);

/* Wishes for the next qv_note_mixer_prepare(); for a layer's edits, at most one. */
void qv_note_mixer_want_share(QvNoteMixer *mixer, int layer, QvFrames frames);
void qv_note_mixer_want_edits(QvNoteMixer *mixer, int layer, QvFrames frames);
gboolean qv_note_mixer_prepare(QvNoteMixer *mixer, GError **error);

/* As a QvSoundReader, for frames that are prepared. */
gboolean qv_note_mixer_add_share(const QvNoteMixer *mixer, int layer, QvFrames frames, int channel,
                                 float *signal);
gboolean qv_note_mixer_add_edits(const QvNoteMixer *mixer, int layer, QvFrames frames, int channel,
                                 float *signal);
