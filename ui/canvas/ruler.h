/* A ruler along the canvas. The horizontal one shows time, and emits "seek" with the seconds
 * where it was clicked. The vertical one shows notes and hertz beside a keyboard. */
#pragma once

#include "canvas/viewport.h"

#define QV_TYPE_RULER (qv_ruler_get_type())
G_DECLARE_FINAL_TYPE(QvRuler, qv_ruler, QV, RULER, GtkDrawingArea)

/* Once. Borrows `viewport`. */
void qv_ruler_attach(QvRuler *self, const QvViewport *viewport, GtkOrientation orientation);
