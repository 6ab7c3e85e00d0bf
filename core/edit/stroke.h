/* A soft ellipse swept along the points of a shape. */
#pragma once

#include "edit/shape.h"

/* How a line is painted. */
typedef struct {
    double radius_s, radius_semitones, hardness;
    gboolean closed;
} QvNib;

/* Raises the weights to those of the line, on a row at log2 of its frequency. */
void qv_stroke_row(const QvShape *shape, const QvNib *nib, const QvMaskRow *row, double octave,
                   float *weights);
