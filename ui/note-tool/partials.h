/* Where a note's partials show in the picture, and how strongly, so that they can be lit. */
#pragma once

#include "edit/mark.h"
#include "picture/picture.h"

#define QV_MAX_LIT_PARTIALS 15
#define QV_LIT_MOMENTS 32

typedef struct {
    double ratio;                /* to the fundamental */
    float light[QV_LIT_MOMENTS]; /* from 0 to 1, at even steps from the note's start to its end */
} QvPartial;

/* Those above the fundamental, from the lowest up. */
typedef struct {
    int n_partials;
    QvPartial each[QV_MAX_LIT_PARTIALS];
} QvPartials;

/* They are its harmonics; or, if it has none, as a bell has not, the peaks that start with it. */
void qv_partials_measure(QvPartials *partials, const QvMark *note, QvPicture *picture);
/* `along` runs from 0 to 1 through the note. */
double qv_partial_light(const QvPartial *partial, double along);
