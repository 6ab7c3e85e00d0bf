/* A source with one kind of damage taken out, wherever a layer's marks say. */
#pragma once

#include "edit/project.h"
#include "restore/damage.h"

/* The last of `layers` has the marks that say where, and the others lie above it. `digest` stands
 * for the result. Keeps references. Fails if a span of noise cannot serve. */
QvSource *qv_restorer_new(QvSource *input, const QvMark *mark, const QvProject *layers,
                          guint64 digest, GError **error);

/* The rest is for such a source. */

gboolean qv_restorer_touches(const QvSource *restorer, QvFrames frames);
/* A frame is made from the input this far to each side. */
int64_t qv_restorer_reach_frames(const QvSource *restorer);
/* About how many bytes are kept while so many frames are in use. */
double qv_restorer_n_bytes(const QvSource *restorer, int64_t n_frames);

/* Adds `gain` times what it has taken out to sum[frames][n_channels]. */
gboolean qv_restorer_add_taken(const QvSource *restorer, QvFrames frames, double gain, double *sum,
                               GError **error);
/* Appends the QvFinds that start within `frames`, where the marks reach. */
gboolean qv_restorer_find(const QvSource *restorer, QvWorkers *workers, QvFrames frames,
                          GArray *finds, GError **error);
