/* Layers that repair: those with a mark for clicks, clipping, hum or noise. Such a layer takes that
 * damage out before the layers divide the sound, and its other marks say where. */
#pragma once

#include "edit/project.h"

/* In the order in which they are best repaired. */
typedef enum {
    QV_REPAIR_CLIPPING,
    QV_REPAIR_CLICKS,
    QV_REPAIR_HUM,
    QV_REPAIR_NOISE,
    QV_N_REPAIR_KINDS,
} QvRepairKind;

QvMark *qv_repair_mark_new(QvRepairKind kind);
QvRepairKind qv_repair_kind(const QvMark *mark); /* of one that qv_mark_restores() */
const char *qv_repair_name(QvRepairKind kind);   /* translated, as a layer is named */

/* Adds a layer that repairs by `mark` within `time_s`, in its place among those at the top.
 * Clicks and clipping are healed, hum is muted, and noise is turned down. */
QvLayer *qv_project_add_repair(QvProject *project, QvMark *mark, QvRange time_s);

/* Is this mark of the layer taken out as sound of its own? If not, it is only a weight: where it
 * erases or inverts, and on a layer that moves or copies its sound. */
gboolean qv_layer_repairs_by(const QvLayer *layer, const QvMark *mark);
/* The first such mark, or NULL. */
const QvMark *qv_layer_find_repair(const QvLayer *layer);
/* Does its solo play what it removes, and not what it leaves? That holds for hum and noise.
 * Noise with a span plays at the layer's gain, as files of the first release expect. */
gboolean qv_layer_solos_removed(const QvLayer *layer);
/* The gain of such a solo. A layer that removes nothing plays its damage at its own gain. */
double qv_mix_removed_gain(const QvMix *mix);
/* Puts `mark` in its place, in the same mode. Takes a reference to a copy. */
void qv_layer_set_repair(QvLayer *layer, const QvMark *mark);

/* The layer's marks with `kept` as a weight of 1 and its other repairs as 0: where that one acts.
 * With NULL, all are 0: what the layer takes or heals besides. */
GPtrArray *qv_layer_new_region(const QvLayer *layer, const QvMark *kept);
/* A copy whose layers have only those. */
QvProject *qv_project_copy_without_repairs(const QvProject *project);
