/* The whole recording's waveform, with a frame around what the canvas shows. Drag it to pan. */
#pragma once

#include "io/source.h"

#include <gtk/gtk.h>

#define QV_TYPE_OVERVIEW (qv_overview_get_type())
G_DECLARE_FINAL_TYPE(QvOverview, qv_overview, QV, OVERVIEW, GtkDrawingArea)

/* Once. `time` is the viewport's. */
void qv_overview_attach(QvOverview *self, QvSource *source, GtkAdjustment *time);
