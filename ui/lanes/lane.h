/* What the rulers, the waveform and the overview draw alike. */
#pragma once

#include "lanes/peaks.h"

#include <gtk/gtk.h>

/* The blue of a span and of the overview's frame. */
GdkRGBA qv_lane_accent(float opacity);
/* The colour of the widget's text. */
GdkRGBA qv_lane_ink(GtkWidget *widget, float opacity);

/* Where a trace is drawn. */
typedef struct {
    double middle;     /* y of silence */
    double half;       /* pixels from there to the edge */
    double full_level; /* the sample that reaches the edge */
} QvStrip;

double qv_strip_y(const QvStrip *strip, double sample);
/* Draws columns[n_columns] a pixel wide each, without gaps between them. Stale ones are faint. */
void qv_lane_draw_peaks(cairo_t *cr, const QvStrip *strip, const QvPeak *columns, int n_columns,
                        GdkRGBA colour);
GdkRGBA qv_lane_stale_colour(void);
