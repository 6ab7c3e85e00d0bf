/* A rectangle of pixels over time and log frequency, with y = 0 at the top. */
#pragma once

#include <glib.h>
#include <math.h>

/* The limits are the outer edges of the pixels. */
typedef struct {
    double start_s, end_s;
    double low_hz, high_hz;
    int width, height;
} QvView;

static inline double qv_view_time_s(const QvView *view, double x)
{
    return view->start_s + x / view->width * (view->end_s - view->start_s);
}

static inline double qv_view_x(const QvView *view, double time_s)
{
    return (time_s - view->start_s) / (view->end_s - view->start_s) * view->width;
}

static inline double qv_view_hz(const QvView *view, double y)
{
    return view->high_hz * pow(view->low_hz / view->high_hz, y / view->height);
}

static inline double qv_view_y(const QvView *view, double hz)
{
    return log(hz / view->high_hz) / log(view->low_hz / view->high_hz) * view->height;
}

static inline double qv_view_pixel_s(const QvView *view)
{
    return (view->end_s - view->start_s) / view->width;
}

static inline double qv_view_pixel_semitones(const QvView *view)
{
    return 12 * log2(view->high_hz / view->low_hz) / view->height;
}

static inline gboolean qv_view_equal(const QvView *a, const QvView *b)
{
    return a->start_s == b->start_s && a->end_s == b->end_s && a->low_hz == b->low_hz &&
           a->high_hz == b->high_hz && a->width == b->width && a->height == b->height;
}
