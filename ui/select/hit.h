/* Where marks lie on the screen, and which of them a click or a rubber band hits. */
#pragma once

#include "base/view.h"
#include "select/selection.h"

typedef struct {
    double x, y;
} QvPixel;

typedef struct {
    double left, top, right, bottom;
} QvPixelBox;

/* What is infinite, or too far for Cairo's coordinates, is held far outside the view. */
QvPixel qv_pixel_of(const QvView *view, QvPoint point);
QvPixelBox qv_pixel_box_of(const QvView *view, QvBox box, int harmonic);
QvPixelBox qv_pixel_box_grown(QvPixelBox box, double pixels);
QvPixelBox qv_pixel_box_between(QvPixel a, QvPixel b);
gboolean qv_pixel_boxes_meet(QvPixelBox a, QvPixelBox b);
/* Point `index` of a stroke or polygon, on one of its harmonics. */
QvPixel qv_mark_pixel(const QvMark *mark, const QvView *view, guint index, int harmonic);
/* The half width and half height of a stroke's brush there. */
QvPixel qv_stroke_radii(const QvMark *mark, const QvView *view, guint index, int harmonic);

/* The QvPlacedMarks on selectable layers that touch `area`, and the rest of any picked note that
 * does. Marks without a place are never hit, nor are the notes of a layer of notes. */
GArray *qv_hit_all(const QvProject *project, const QvView *view, QvPixelBox area);
/* The smallest mark at a pixel, so that one inside another can be reached; with the rest of its
 * note. Empty if there is none. */
GArray *qv_hit_one(const QvProject *project, const QvView *view, QvPixel at);
gboolean qv_hit_selection(QvSelection *selection, const QvView *view, QvPixel at);
/* The mark, with the rest of its note. */
GArray *qv_group_of(const QvProject *project, QvPlacedMark placed);
