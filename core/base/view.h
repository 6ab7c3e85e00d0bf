/* A rectangle of pixels over time and frequency, with y = 0 at the top. */
#pragma once

#include <glib.h>
#include <math.h>

/* Every frequency axis is even in log(hz + knee_hz): linear below its knee, and log above. */
#define QV_KNEE_LOG_HZ 0.0
#define QV_KNEE_MEL_HZ 700.0   /* as in the mel scale's definition */
#define QV_KNEE_LINEAR_HZ 1e10 /* so far above all sound that no pixel is out of place */
#define QV_VIEW_LEAST_HZ 1e-3  /* what lies below a mel or linear axis, which would pass 0 Hz */

/* The limits are the outer edges of the pixels. */
typedef struct {
    double start_s, end_s;
    double low_hz, high_hz;
    int width, height;
    double knee_hz;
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
    double low = view->low_hz + view->knee_hz, high = view->high_hz + view->knee_hz;
    return fmax(high * pow(low / high, y / view->height) - view->knee_hz, QV_VIEW_LEAST_HZ);
}

static inline double qv_view_y(const QvView *view, double hz)
{
    double low = view->low_hz + view->knee_hz, high = view->high_hz + view->knee_hz;
    return log((hz + view->knee_hz) / high) / log(low / high) * view->height;
}

static inline double qv_view_pixel_s(const QvView *view)
{
    return (view->end_s - view->start_s) / view->width;
}

static inline double qv_view_pixel_semitones_at(const QvView *view, double hz)
{
    double low = view->low_hz + view->knee_hz, high = view->high_hz + view->knee_hz;
    return 12 * log2(high / low) / view->height * (1 + view->knee_hz / hz);
}

/* The mean over the view. Only on the log axis is it the same at every height. */
static inline double qv_view_pixel_semitones(const QvView *view)
{
    return 12 * log2(view->high_hz / view->low_hz) / view->height;
}

/* The view that shows a sound where `view` shows it after a move by `shift_s` and `semitones`. */
static inline QvView qv_view_before_move(const QvView *view, double shift_s, double semitones)
{
    double ratio = exp2(semitones / 12);
    return (QvView){view->start_s - shift_s, view->end_s - shift_s, view->low_hz / ratio,
                    view->high_hz / ratio,   view->width,           view->height,
                    view->knee_hz / ratio};
}

static inline gboolean qv_view_equal(const QvView *a, const QvView *b)
{
    return a->start_s == b->start_s && a->end_s == b->end_s && a->low_hz == b->low_hz &&
           a->high_hz == b->high_hz && a->width == b->width && a->height == b->height &&
           a->knee_hz == b->knee_hz;
}
