/* Moving and stretching marks. Frequency is stretched in octaves, in which marks are straight. */
#pragma once

#include "edit/mark.h"

/* An open side is infinite. */
typedef struct {
    QvRange time_s, freq_hz;
} QvBox;

#define QV_NO_BOX ((QvBox){QV_NOTHING, QV_NOTHING}) /* to join others to */

static inline QvBox qv_boxes_join(QvBox a, QvBox b)
{
    return (QvBox){qv_ranges_join(a.time_s, b.time_s), qv_ranges_join(a.freq_hz, b.freq_hz)};
}

static inline gboolean qv_boxes_meet(QvBox a, QvBox b)
{
    return qv_ranges_meet(a.time_s, b.time_s) && qv_ranges_meet(a.freq_hz, b.freq_hz);
}

/* Outside it the mark's weight is 0, as by qv_mark_bounds(). */
QvBox qv_mark_bounding_box(const QvMark *mark);
/* Around the shape as it was drawn: with a stroke's width, but without feather or harmonics. */
QvBox qv_mark_box(const QvMark *mark);
/* FALSE if all sides are open, as for a mark that listens. Such a mark cannot be moved. */
gboolean qv_box_has_place(QvBox box);

/* x becomes scale·x + shift. */
typedef struct {
    double scale, shift;
} QvStretch;

typedef struct {
    QvStretch seconds, octaves;
} QvReshape;

QvReshape qv_reshape_shift(double later_s, double octaves);
/* What takes one box to the other. Along an axis with an open side it only shifts. */
QvReshape qv_reshape_between(QvBox from, QvBox to);

/* A new mark, within what a project file can hold. Its feather is as wide as before. A note stays
 * where it was played. */
QvMark *qv_mark_reshaped(const QvMark *mark, const QvReshape *reshape);
