/* What the rulers, the waveform and the overview draw alike. */
#pragma once

#include "lanes/peaks.h"

#include <gtk/gtk.h>

#define QV_TICK_LENGTH 4 /* pixels */
#define QV_LABEL_GAP 5   /* pixels from a tick to its label */
#define QV_TICK_OPACITY 0.4F
#define QV_LABEL_OPACITY 0.9F

/* The blue of a span and of the overview's frame. */
GdkRGBA qv_lane_accent(float opacity);
/* Draws from now on in the colour of the widget's text. */
void qv_lane_set_ink(GtkWidget *widget, cairo_t *cr, float opacity);
/* Centred on y. `align` is 0 for text that starts at x, and 1 for text that ends there. */
void qv_lane_draw_label(GtkWidget *widget, cairo_t *cr, graphene_point_t at, double align,
                        const char *text);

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
