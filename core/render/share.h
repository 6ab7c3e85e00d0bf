/* The part of one slice that a layer takes: analysis, its mask times what the layers above leave,
 * and synthesis. Bands that the layer does not touch cost nothing. */
#pragma once

#include "edit/mask.h"
#include "edit/project.h"
#include "sense/senses.h"
#include "transform/grid.h"

/* The masks of a project's layers over one slice. Threads may share it. */
typedef struct QvSliceMasks QvSliceMasks;

/* Borrows `grid` and `project`. */
QvSliceMasks *qv_slice_masks_new(const QvGrid *grid, const QvProject *project, int64_t slice,
                                 double duration_s);
void qv_slice_masks_free(QvSliceMasks *masks);

/* Before they are shared, if any mark listens. Borrows `senses`. */
void qv_slice_masks_set_senses(QvSliceMasks *masks, const QvSenses *senses);

/* Equal digests mean equal shares of this slice. 0 if the layer takes nothing. */
guint64 qv_slice_masks_digest(const QvSliceMasks *masks, int layer);

/* Appends the QvSenseSpans that the share of `layer` needs. */
void qv_slice_masks_list_senses(const QvSliceMasks *masks, int layer, GArray *spans);

/* From the slice's spectra, signals to overlap-add, as qv_grid_new_signals() lays them out;
 * or NULL if the share is silence. Every call on one `masks` must give equal spectra. */
float *qv_share_new(const QvSliceMasks *masks, int layer, const float _Complex *spectra);
