/* Shows the finds, in a lane of their own or over the picture or the waveform. A click on a marker
 * spares its find, or repairs it again. Over the picture only the pointer tool does that. */
#pragma once

#include "canvas/canvas.h"
#include "repair/find-paint.h"

#define QV_TYPE_FIND_LANE (qv_find_lane_get_type())
G_DECLARE_FINAL_TYPE(QvFindLane, qv_find_lane, QV, FIND_LANE, GtkWidget)

/* It must be as wide as `canvas`, which it borrows. */
GtkWidget *qv_find_lane_new(QvDocument *document, QvCanvas *canvas, QvFindPlace place);
