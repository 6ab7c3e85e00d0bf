/* The stage before the layers divide the sound. Heal layers mend the source one after the other,
 * and then the other layers that repair take their damage out of it, in their order. */
#pragma once

#include "base/workers.h"
#include "edit/project.h"
#include "restore/damage.h"

typedef struct QvRepairs QvRepairs;

/* Keeps a reference. What it works out is kept with the source, so that all the repairs of one
 * recording share it. */
QvRepairs *qv_repairs_new(QvSource *source);
void qv_repairs_free(QvRepairs *repairs);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvRepairs, qv_repairs_free)

/* Fails if a span of noise cannot serve, and then stays as it was. */
gboolean qv_repairs_set_project(QvRepairs *repairs, const QvProject *project, GError **error);

/* The repaired sound, which is made as it is read. It is the source itself if nothing repairs, and
 * the same object for as long as the repairs stay the same. */
QvSource *qv_repairs_source(const QvRepairs *repairs);
/* Is it certain that these frames of it are the source's? */
gboolean qv_repairs_leave(const QvRepairs *repairs, QvFrames frames);
/* On a stream, it reads up to this many frames ahead. */
int64_t qv_repairs_delay_frames(const QvRepairs *repairs);
/* Makes room to keep what so many frames at a time need. In a window, others read elsewhere. */
void qv_repairs_reserve(const QvRepairs *repairs, int64_t n_frames, gboolean interactive);

/* Adds `gain` times what a layer has taken out to sum[frames][n_channels]. */
gboolean qv_repairs_add_taken(const QvRepairs *repairs, guint layer_id, QvFrames frames,
                              double gain, double *sum, GError **error);

/* Appends the QvFinds of a layer that start within `frames`, in order: its clicks or its clipped
 * peaks. A heal layer that is muted has none. It works out what is not kept yet, so it may be slow.
 */
gboolean qv_repairs_find(const QvRepairs *repairs, guint layer_id, QvWorkers *workers,
                         QvFrames frames, GArray *finds, GError **error);
