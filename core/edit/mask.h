/* The mask that a list of marks makes, read a row at a time: a band's for the renderer, a line
 * of pixels for the window. Immutable, so threads may share it. */
#pragma once

#include "edit/mark.h"

#include <stdint.h>

typedef struct QvMask QvMask;

/* The recording that the marks lie on. Before 0 and past duration_s a mask holds its edge value;
 * an image without extents is stretched over the duration and `bands_hz`. */
typedef struct {
    double duration_s; /* INFINITY while it is not known */
    QvRange bands_hz;  /* the lowest and highest constant-Q centres */
} QvMaskExtent;

/* Keeps only what can matter within `time_s`. */
QvMask *qv_mask_new(GPtrArray *marks, const QvMaskExtent *extent, QvRange time_s);
void qv_mask_free(QvMask *mask);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvMask, qv_mask_free)

/* TRUE if it is certain that every row is 0 throughout. */
gboolean qv_mask_is_empty(const QvMask *mask);

/* TRUE if it is certain that all rows are equal. */
gboolean qv_mask_is_broadband(const QvMask *mask);
/* No shape that it kept reaches beyond these frequencies. */
QvRange qv_mask_bounds_hz(const QvMask *mask);
/* Equal digests mean equal masks within the span. */
guint64 qv_mask_digest(const QvMask *mask);

/* Column n stands at start_s + n·step_s, in the middle of its time cell, and takes the fraction
 * of that cell that a shape covers. */
typedef struct {
    double hz; /* 0 for the DC band */
    double start_s, step_s;
    int64_t n_columns;
} QvMaskRow;

typedef enum {
    QV_FILL_ZERO,     /* all 0; `weights` need not be written */
    QV_FILL_CONSTANT, /* all equal; only weights[0] need be written */
    QV_FILL_VARYING,
} QvFill;

/* Fills weights[n_columns]. scratch[n_columns] is overwritten. */
QvFill qv_mask_row(const QvMask *mask, const QvMaskRow *row, float *weights, float *scratch);
/* The same as new weights[n_columns], all of them written. */
float *qv_mask_new_row(const QvMask *mask, const QvMaskRow *row);

/* Gives the weights of the marks that listen, which without one are 1. */
typedef struct {
    void (*read)(const QvMark *mark, const QvMaskRow *row, float *weights, gpointer data);
    gpointer data;
} QvSenseReader;

QvFill qv_mask_row_sensed(const QvMask *mask, const QvMaskRow *row, const QvSenseReader *senses,
                          float *weights, float *scratch);
/* The marks that it would ask a QvSenseReader about. */
const GPtrArray *qv_mask_listeners(const QvMask *mask);

/* Equal digests mean equal rows at `hz` within the mask's span, whichever mask they come from.
 * 0 if no mark reaches that row. Much cheaper than the row. */
guint64 qv_mask_row_digest(const QvMask *mask, double hz);
