/* How strongly a note's harmonics show in the picture, so that only those that sound are lit. */
#pragma once

#include "edit/mark.h"
#include "picture/picture.h"

#define QV_LIT_HARMONICS 16
#define QV_LIT_MOMENTS 32

typedef struct {
    /* From 0 to 1, for the fundamental and up, at even steps from the note's start to its end. */
    float light[QV_LIT_HARMONICS][QV_LIT_MOMENTS];
} QvPartials;

void qv_partials_measure(QvPartials *partials, const QvMark *note, QvPicture *picture);
/* `harmonic` counts from 1, and `along` runs from 0 to 1 through the note. */
double qv_partials_light(const QvPartials *partials, int harmonic, double along);
