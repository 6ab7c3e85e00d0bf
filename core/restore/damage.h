/* One kind of damage in one source, estimated block by block as it is wanted, and kept in the
 * source's cache. Threads may share it. */
#pragma once

#include "restore/blocks.h"

typedef struct QvDamage QvDamage;

/* A click or a clipped peak. Those that meet in several channels are one. */
typedef struct {
    QvFrames frames;
    uint64_t channels; /* bit c for channel c */
    float peak;        /* the greatest change to a sample */
    float weight;      /* how much of it the layer repairs; 0 if its marks spare it */
} QvFind;

/* For a mark that qv_mark_restores(). Keeps references. Fails if a span of noise cannot serve. */
QvDamage *qv_damage_new(QvSource *input, const QvMark *mark, GError **error);
void qv_damage_free(QvDamage *damage);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvDamage, qv_damage_free)

/* Makes what `frames` need, on all threads. Without it, reading makes it on one. */
gboolean qv_damage_prepare(QvDamage *damage, QvWorkers *workers, QvFrames frames, GError **error);

/* Says how much of the damage is taken. */
typedef struct {
    uint64_t channels;
    float (*weigh)(QvFrames find, gconstpointer data); /* NULL for 1; only asked about finds */
    gconstpointer data;
} QvDamageFilter;

/* Adds `gain` times the estimate to sum[frames][n_channels]. */
gboolean qv_damage_add(QvDamage *damage, QvFrames frames, const QvDamageFilter *filter, double gain,
                       double *sum, GError **error);
/* Appends the QvFinds that start within `frames`, in order. */
gboolean qv_damage_find(QvDamage *damage, QvFrames frames, const QvDamageFilter *filter,
                        GArray *finds, GError **error);

/* The whole estimate as a source, which takes `damage` over. It is no stream: whoever reads it
 * advances the input. */
QvSource *qv_damage_source_new(QvDamage *damage);
/* The same for the input less the estimate, which is a stream if the input is one. */
QvSource *qv_damage_rest_new(QvDamage *damage);
