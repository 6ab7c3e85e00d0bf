/* The part of one slice that a layer takes: analysis, its mask times what the layers above leave,
 * and synthesis. Bands that the layer does not touch cost nothing. */
#pragma once

#include "edit/mask.h"
#include "edit/project.h"
#include "sense/senses.h"
#include "transform/grid.h"

/* The shares of the layers of notes, which are made elsewhere. A digest is 0 for silence, and `add`
 * is that of a QvSoundReader. */
typedef struct {
    guint64 (*digest)(gconstpointer data, int layer, QvFrames frames);
    gboolean (*add)(gconstpointer data, int layer, QvFrames frames, int channel, float *signal);
    gconstpointer data;
} QvNoteShares;

/* The masks of a project's layers over one slice. Threads may share it. */
typedef struct QvSliceMasks QvSliceMasks;

/* Borrows `grid` and `project`. With `notes` all NULL, notes take nothing. */
QvSliceMasks *qv_slice_masks_new(const QvGrid *grid, const QvProject *project, int64_t slice,
                                 double duration_s, QvNoteShares notes);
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
