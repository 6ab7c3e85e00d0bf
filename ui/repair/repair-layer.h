/* Edits of a layer that repairs. In the window such a layer takes only its damage, and its other
 * marks say where. One that acts everywhere but for some exceptions is kept as
 *
 *     repair, erasers and intersections…
 *
 * and any other as
 *
 *     shapes…, repair ∩
 *
 * since a shape that was added after the repair would take the whole sound. Erasers over everything
 * come last: one lowers the amount of the second form, and one switches hum or noise off. */
#pragma once

#include "edit/repair.h"

/* Has it one of those forms? A project file may have others, which are edited as any layer is. */
gboolean qv_layer_is_repair(const QvLayer *layer);
/* Of such a layer, is it one of the marks that the user does not see as a shape? */
gboolean qv_repair_owns_mark(const QvLayer *layer, const QvMark *mark);
/* Is it a heal layer that rebuilds clicks or clipped peaks? Then that mark, or else NULL. */
const QvMark *qv_layer_find_seeker(const QvLayer *layer);

/* The place of a new ordinary layer: `index`, or just below the repairs at the top. */
int qv_index_under_repairs(const QvProject *project, int index);
/* Lets a soloed layer of noise with a span play what it removes, as the other repairs do. */
void qv_project_solo_removed(QvProject *project);

/* As qv_layer_add_mark(). On a repair, the first shape that adds confines it, unless something has
 * been erased: then it paints back. */
void qv_layer_paint(QvLayer *layer, QvMark *mark);
/* Leaves one find as it was recorded, or repairs it again. */
void qv_repair_set_spared(QvLayer *layer, QvRange find_s, gboolean is_spared);

/* The rest are only for a layer that qv_layer_is_repair(). */

GPtrArray *qv_repair_new_shapes(const QvLayer *layer); /* their mask is where it acts */
gboolean qv_repair_is_confined(const QvLayer *layer);
/* Is all of `time_s` within its bounds? Erasers do not count. */
gboolean qv_repair_covers(const QvLayer *layer, QvRange time_s);
void qv_repair_widen(QvLayer *layer, QvRange time_s); /* until it does */
void qv_repair_clear_shapes(QvLayer *layer);
/* After marks were discarded. If no shape is left to confine it, it acts everywhere. */
void qv_repair_tidy(QvLayer *layer);

gboolean qv_repair_is_on(const QvLayer *layer);
void qv_repair_switch(QvLayer *layer, gboolean on);
double qv_repair_amount(const QvLayer *layer); /* its weight, above 0 and up to 1 */
void qv_repair_set_amount(QvLayer *layer, double amount);
