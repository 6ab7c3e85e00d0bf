/* The part of a hum or a noise that its layer takes: what the layer's mask has of it, once the
 * layers above have had their shares. Threads may share it. */
#pragma once

#include "edit/project.h"
#include "io/source.h"

typedef struct QvConfinement QvConfinement;

/* The last layer of `layers` takes from `damage`, and their marks listen to `sound`. `digest`
 * stands for the result. Keeps references, and a copy. */
QvConfinement *qv_confinement_new(QvSource *damage, QvSource *sound, const QvProject *layers,
                                  guint64 digest, GError **error);
void qv_confinement_free(QvConfinement *confinement);

/* A frame is made from the damage this far to each side, and from the sound that far. */
int64_t qv_confinement_damage_reach(const QvConfinement *confinement);
int64_t qv_confinement_sound_reach(const QvConfinement *confinement);

/* Adds `gain` times that part to sum[frames][n_channels]. */
gboolean qv_confinement_add(QvConfinement *confinement, QvFrames frames, double gain, double *sum,
                            GError **error);
