/* Divides the samples of a click between the sound and the click. */
#pragma once

#include "restore/clicks/track.h"

/* Scratch memory. */
typedef struct QvRebuilder QvRebuilder;

QvRebuilder *qv_rebuilder_new(const QvClickSizes *sizes);
void qv_rebuilder_free(QvRebuilder *rebuilder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvRebuilder, qv_rebuilder_free)

/* Sets the track's damage and clean sound for one click, and for the one on either side if the
 * model reaches it. `level` is the power of the model's residual there. */
void qv_rebuild(QvRebuilder *rebuilder, QvClickTrack *track, guint index, const QvArModel *model,
                float level, int n_rounds);
