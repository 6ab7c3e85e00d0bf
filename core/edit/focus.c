/* A bank blurs each piece of a mark's outline: in frequency by half a filter's support, and in time
 * by 2 over that support. The area that is so blurred is summed along the outline for both banks,
 * with each octave counting alike, as it roughly does in sound. */
#include "edit/focus.h"

#define LOWEST_OCTAVE_HZ 50 /* below about this, each hertz counts alike */
#define PIECES_PER_OCTAVE 2 /* of an edge, within which a bandwidth is taken as constant */
#define CLEARLY_LESS 0.8    /* where the banks are much alike, the project's is kept */

typedef struct {
    QvBankParams own, wide;
    double own_blur, wide_blur;
    double area; /* of the mark, in seconds times hertz */
} Outline;

static double blur(const QvBankParams *params, double hz, double length_s, double height_hz)
{
    double support_hz = qv_bank_params_bandwidth_hz(params, hz);
    return hypot(length_s * support_hz / 2, height_hz * 2 / support_hz) / (hz + LOWEST_OCTAVE_HZ);
}

static void add_edge(Outline *outline, QvPoint from, QvPoint to)
{
    double nyquist_hz = outline->own.rate_hz / 2;
    double low = CLAMP(MIN(from.hz, to.hz), 0, nyquist_hz) + LOWEST_OCTAVE_HZ;
    double high = CLAMP(MAX(from.hz, to.hz), 0, nyquist_hz) + LOWEST_OCTAVE_HZ;
    if (MAX(from.hz, to.hz) <= 0 || MIN(from.hz, to.hz) >= nyquist_hz)
        return; /* there is no sound beyond it to keep apart */
    int n_pieces = 1 + (int)(PIECES_PER_OCTAVE * log2(high / low));
    double ratio = pow(high / low, 1.0 / n_pieces);
    double length_s = fabs(to.time_s - from.time_s) / n_pieces;
    for (int i = 0; i < n_pieces; i++) {
        double height_hz = low * (ratio - 1), hz = low + height_hz / 2 - LOWEST_OCTAVE_HZ;
        outline->own_blur += blur(&outline->own, hz, length_s, height_hz);
        outline->wide_blur += blur(&outline->wide, hz, length_s, height_hz);
        low *= ratio;
    }
}

static void trace_box(Outline *outline, QvRange time_s, QvRange hz)
{
    hz = (QvRange){MAX(hz.low, 0), MIN(hz.high, outline->own.rate_hz / 2)};
    QvPoint corners[] = {
        {time_s.low, hz.low}, {time_s.low, hz.high}, {time_s.high, hz.high}, {time_s.high, hz.low}};
    for (int i = 0; i < 4; i++)
        add_edge(outline, corners[i], corners[(i + 1) % 4]);
    outline->area += (time_s.high - time_s.low) * (hz.high - hz.low);
}

static void trace_polygon(Outline *outline, const QvMark *mark)
{
    const QvPoint *points = (QvPoint *)mark->points->data;
    double area = 0;
    for (guint i = 0, j = mark->points->len - 1; i < mark->points->len; j = i++) {
        add_edge(outline, points[j], points[i]);
        area += (points[i].time_s - points[j].time_s) * (points[i].hz + points[j].hz) / 2;
    }
    outline->area += fabs(area);
}

/* The nib's box at the first point, and the two sides of each segment. */
static void trace_stroke(Outline *outline, const QvMark *mark)
{
    const QvPoint *points = (QvPoint *)mark->points->data;
    double ratio = exp2(mark->radius_semitones / 12), radius_s = mark->radius_s;
    trace_box(outline, (QvRange){points[0].time_s - radius_s, points[0].time_s + radius_s},
              (QvRange){points[0].hz / ratio, points[0].hz * ratio});
    for (guint i = 1; i < mark->points->len; i++) {
        QvPoint from = points[i - 1], to = points[i];
        add_edge(outline, (QvPoint){from.time_s, from.hz / ratio},
                 (QvPoint){to.time_s, to.hz / ratio});
        add_edge(outline, (QvPoint){from.time_s, from.hz * ratio},
                 (QvPoint){to.time_s, to.hz * ratio});
        outline->area += hypot((to.time_s - from.time_s) * to.hz * (ratio - 1 / ratio),
                               (to.hz - from.hz) * 2 * radius_s);
    }
}

static gboolean asks_for_time(const QvMark *mark, const QvBankParams *params)
{
    QvRange time_s, hz;
    qv_mark_bounds(mark, &time_s, &hz);
    if (!isfinite(time_s.high - time_s.low))
        return FALSE;
    Outline outline = {.own = *params, .wide = qv_bank_params_widen(params)};
    if (mark->type == QV_MARK_RECT)
        trace_box(&outline, time_s, (QvRange){hz.low, hz.high / mark->harmonics});
    else if (mark->type == QV_MARK_POLYGON)
        trace_polygon(&outline, mark);
    else if (mark->type == QV_MARK_STROKE)
        trace_stroke(&outline, mark);
    /* A mark that is thinner than the wide filters would take little through them. */
    double least_height_hz = qv_bank_params_bandwidth_hz(&outline.wide, 0) / 2;
    return outline.area >= least_height_hz * (time_s.high - time_s.low) &&
           outline.wide_blur < CLEARLY_LESS * outline.own_blur;
}

gboolean qv_focus_is_on_time(QvFocus focus, const QvMark *mark, const QvBankParams *params)
{
    return focus == QV_FOCUS_TIME || (focus == QV_FOCUS_AUTO && asks_for_time(mark, params));
}
