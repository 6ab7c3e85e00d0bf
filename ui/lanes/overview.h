/* The whole recording's waveform, with a frame around what the canvas shows. A drag or the arrow
 * keys pan. */
#pragma once

#include "lanes/peaks.h"

#include <gtk/gtk.h>

#define QV_TYPE_OVERVIEW (qv_overview_get_type())
G_DECLARE_FINAL_TYPE(QvOverview, qv_overview, QV, OVERVIEW, GtkDrawingArea)

/* Once. `time` is the viewport's. */
void qv_overview_attach(QvOverview *self, QvPeaks *peaks, GtkAdjustment *time);
