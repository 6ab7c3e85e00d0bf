/* Capsules, curves and words, drawn straight into pixels. Cairo takes several frames over the
 * thousands that a song has. All positions and sizes are in those pixels. */
#pragma once

#include "select/hit.h"

#include <pango/pangocairo.h>

typedef struct {
    guint32 *pixels; /* premultiplied, [height][width] */
    int width, height;
} QvPaper;

typedef struct {
    guint32 colour; /* 0xRRGGBB */
    double opacity;
} QvInk;

/* From `a`, at 0, to `b`, at 1. */
guint32 qv_colour_between(guint32 a, guint32 b, double share);

typedef struct {
    QvInk fill, edge, halo; /* the edge lies inside the box, and the halo outside */
    double edge_width, halo_width;
} QvCapsuleStyle;

void qv_ink_capsule(const QvPaper *paper, QvPixelBox box, const QvCapsuleStyle *style);
/* One column's piece of a curve: from `top` to `bottom`, with smooth ends. */
void qv_ink_column(const QvPaper *paper, int x, double top, double bottom, QvInk ink);

/* Keeps each word that it has set, since a few names serve for all notes. */
typedef struct QvWords QvWords;
typedef struct {
    int width, height;
    cairo_surface_t *mask;
} QvWord;

QvWords *qv_words_new(PangoContext *context);
void qv_words_free(QvWords *words);
/* In bold, `size` pixels high. It lasts until the next call. */
const QvWord *qv_words_set(QvWords *words, const char *text, int size);
void qv_ink_word(const QvPaper *paper, const QvWord *word, QvPixel left_middle, QvInk ink);
