/* A ruler along the canvas. The horizontal one shows time, and emits "seek" with the seconds
 * where it was clicked, or "span-changed" after a drag. The vertical one shows notes and hertz
 * beside a keyboard. */
#pragma once

#include "canvas/viewport.h"
#include "edit/mark.h"
#include "io/source.h"

#define QV_TYPE_RULER (qv_ruler_get_type())
G_DECLARE_FINAL_TYPE(QvRuler, qv_ruler, QV, RULER, GtkDrawingArea)

/* Once. Borrows `viewport`. */
void qv_ruler_attach(QvRuler *self, const QvViewport *viewport, GtkOrientation orientation);

/* The selected seconds; empty if there are none. */
QvRange qv_ruler_span(QvRuler *self);
void qv_ruler_set_span(QvRuler *self, QvRange time_s);

/* Shows the recording's cue points on a time ruler. A click close to one goes to it. */
void qv_ruler_show_cues(QvRuler *self, QvSource *source);
