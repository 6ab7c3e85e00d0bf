/* A ruler along the canvas. The horizontal one shows time, and emits "seek" with the seconds
 * where it was clicked, or "span-changed" after a drag. The vertical one shows notes beside a
 * keyboard, or round hertz, as its "axis" property says. */
#pragma once

#include "canvas/viewport.h"
#include "edit/mark.h"
#include "io/source.h"

/* As the setting `frequency-axis` counts them. */
typedef enum {
    QV_AXIS_NOTES,
    QV_AXIS_HERTZ,
    QV_AXIS_MEL,
    QV_AXIS_LINEAR,
} QvFrequencyAxis;

#define QV_TYPE_RULER (qv_ruler_get_type())
G_DECLARE_FINAL_TYPE(QvRuler, qv_ruler, QV, RULER, GtkDrawingArea)

/* Once. Borrows `viewport`. */
void qv_ruler_attach(QvRuler *self, const QvViewport *viewport, GtkOrientation orientation);

/* The selected seconds; empty if there are none. */
QvRange qv_ruler_span(QvRuler *self);
void qv_ruler_set_span(QvRuler *self, QvRange time_s);

QvFrequencyAxis qv_ruler_axis(QvRuler *self);

/* Once, for a time ruler. It shows the cue points, and a click close to one goes to it. */
void qv_ruler_set_source(QvRuler *self, QvSource *source);
/* Where the arrow keys start from. */
double qv_ruler_playhead_s(QvRuler *self);
void qv_ruler_set_playhead(QvRuler *self, double time_s);
/* Once. Makes clicks, drags and arrow keys in `lane`, which is as wide as the ruler, seek and
 * select. The lane is drawn again whenever the span or the playhead moves. */
void qv_ruler_share_input(QvRuler *self, GtkWidget *lane);
