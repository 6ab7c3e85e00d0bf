/* What the frequency ruler draws. `view` has the ruler's size. */
#pragma once

#include "base/view.h"

#include <gtk/gtk.h>

/* A keyboard, with the names and the frequencies of some notes. */
void qv_draw_note_axis(GtkWidget *ruler, cairo_t *cr, const QvView *view);
/* Ticks at round numbers of hertz. */
void qv_draw_hertz_axis(GtkWidget *ruler, cairo_t *cr, const QvView *view);
