/* The stage before all others: a project's heal layers repair the source, one after the other.
 * Outside their marks' time, every frame stays exact. */
#pragma once

#include "edit/project.h"
#include "io/source.h"

typedef struct QvHealer QvHealer;

QvHealer *qv_healer_new(QvSource *source); /* keeps a reference */
void qv_healer_free(QvHealer *healer);

/* Returns TRUE if the repaired sound is now another. Patches that still hold are kept. */
gboolean qv_healer_set_project(QvHealer *healer, const QvProject *project);

/* The repaired sound, which is the source itself if nothing heals. It heals as it is read. */
QvSource *qv_healer_source(const QvHealer *healer);
gboolean qv_healer_touches(const QvHealer *healer, QvFrames frames);
/* On a stream, it reads up to this many frames ahead. */
int64_t qv_healer_delay_frames(const QvHealer *healer);

/* Adds what a layer has taken out to mix[frames][n_channels]. */
gboolean qv_healer_add_removed(const QvHealer *healer, guint layer_id, QvFrames frames, double *mix,
                               GError **error);
