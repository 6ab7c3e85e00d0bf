/* The weight of one mark along one row, for mask.c. */
#pragma once

#include "edit/mask.h"

/* A mark made ready for rows. */
typedef struct {
    const QvMark *mark;
    QvRange time_s, freq_hz; /* its bounds; an image's extents */
    double *octaves;         /* log2 of each point's frequency */
    guint64 digest;
    QvRange held_hz; /* a frequency outside this reads the shape at its edge */
} QvShape;

/* Columns first … end − 1. */
typedef struct {
    int64_t first, end;
} QvColumns;

/* Within the bounds of the shape or of one of its harmonics? */
gboolean qv_shape_reaches(const QvShape *shape, double hz);

/* In cells, within the row: column n's is n … n + 1. */
double qv_mask_row_cell(const QvMaskRow *row, double time_s);
/* The columns of `row` whose cells touch `time_s`. */
QvColumns qv_mask_row_columns(const QvMaskRow *row, QvRange time_s);

/* Sets weights[n] for the columns that the shape's time_s touches. */
void qv_shape_row(const QvShape *shape, const QvMaskRow *row, float *weights);
