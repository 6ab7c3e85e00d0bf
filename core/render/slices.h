/* The few slices that the renderer holds: their spectra, and each layer's share of them. A share
 * is made again only when a mark that reaches it has changed. */
#pragma once

#include "base/workers.h"
#include "edit/project.h"
#include "render/share.h"
#include "sense/senses.h"
#include "transform/grid.h"

typedef struct QvSlices QvSlices;

/* Borrows all three. */
QvSlices *qv_slices_new(const QvGrid *grid, QvSource *source, QvWorkers *workers);
void qv_slices_free(QvSlices *slices);

/* Before the first project, if any mark may listen. Borrows the senses of the source. */
void qv_slices_set_senses(QvSlices *slices, QvSenses *senses);

/* Before the first project. The layers below notes take from what these leave, so the notes' shares
 * must be ready under all the slices of such a layer's spans. */
void qv_slices_set_notes(QvSlices *slices, QvNoteShares notes);

/* A share goes on past these frames, as the recording is continued (ends.h). */
QvFrames qv_slices_recording(const QvSlices *slices);

/* Borrows `project` until the next call. changed[n_layers], or NULL, tells the layers whose share
 * of a slice that is held is no longer what it was. */
void qv_slices_set_project(QvSlices *slices, const QvProject *project, gboolean *changed);

/* Frames start … end − 1 of a layer's share. */
typedef struct {
    int layer;
    int64_t start, end;
} QvShareSpan;

/* Makes what spans[n_spans] need, in parallel, and lets go of the shares that lie more than
 * `n_spare` slices from all spans of their layer. */
gboolean qv_slices_prepare(QvSlices *slices, const QvShareSpan *spans, int n_spans, int n_spare,
                           GError **error);

/* Adds one channel of a prepared span to signal[end − start]. Returns FALSE if it is silence;
 * `signal` may be NULL, to ask only that. Threads may call this together. */
gboolean qv_slices_add_share(const QvSlices *slices, QvShareSpan span, int channel, float *signal);
