/* Figures of a few panels side by side, in rows of two. */
#pragma once

#include "base/view.h"

#include <cairo.h>

#define PLOT_WIDTH 440 /* of a panel, inside its axes */
#define PLOT_HEIGHT 300

typedef struct {
    const char *label;
    double low, high;
    double step; /* from tick to tick; a factor if `is_log` */
    gboolean is_log;
} Axis;

typedef struct {
    cairo_t *cr;
    Axis x, y;
    int n_panels, n_lines;
} Plot;

Plot plot_new(int n_panels);
void plot_save(Plot *plot, const char *path); /* and frees it */

void plot_next_panel(Plot *plot, const char *title, Axis x, Axis y);

typedef struct {
    const char *name;
    int colour;
    gboolean dashed;
} Pen;

void plot_line(Plot *plot, Pen pen, const double *x, const double *y, int n);
void plot_levels(Plot *plot, const float *levels_db); /* [PLOT_HEIGHT][PLOT_WIDTH] */
