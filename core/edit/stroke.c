#include "edit/stroke.h"

#include "base/simd.h"

#define LANES 16
#define RUN_COLUMNS 1024

/* A piece of a stroke, in units of its radii, with the row at y = 0. */
typedef struct {
    double x, y, dx, dy;
    double pressure, pressure_change;
} Segment;

/* The x on the row that lie within `radius` of the segment; low > high if there are none. */
static QvRange segment_span(Segment s, double radius)
{
    QvRange span = {INFINITY, -INFINITY};
    /* The outline is the two end circles, and the two sides, which a circle touches where the
     * segment passes y = ±side. */
    double side = s.dy == 0 ? 0 : radius * s.dx / sqrt(s.dx * s.dx + s.dy * s.dy);
    double along[] = {0, 1, s.dy == 0 ? 0 : (side - s.y) / s.dy,
                      s.dy == 0 ? 0 : (-side - s.y) / s.dy};
    for (size_t i = 0; i < G_N_ELEMENTS(along); i++) {
        double u = CLAMP(along[i], 0, 1), x = s.x + u * s.dx, y = s.y + u * s.dy;
        if (fabs(y) > radius)
            continue;
        double reach = sqrt(radius * radius - y * y);
        span = (QvRange){MIN(span.low, x - reach), MAX(span.high, x + reach)};
    }
    return span;
}

/* 1/2 + cos(πx)/2 for x in 0 … 1, within 1e-6, and exact at both ends. */
static inline float fall(float x)
{
    float y = 1 - 2 * x, square = y * y;
    float sine =
        y * (1 + (1 - square) * (0.57079101F + square * (0.00433310F * square - 0.07510190F)));
    return 0.5F + 0.5F * sine;
}

/* Raises weights[n] to the stroke's weight, so that it does not build up on itself. Cell i starts
 * at x + i·step, and takes the part of it that lies within `cells`. */
QV_VECTORISED static void segment_cells(Segment s, double hardness, double x, double step,
                                        QvRange cells, float *weights)
{
    double length = s.dx * s.dx + s.dy * s.dy, per_length = length > 0 ? 1 / length : 0;
    /* From the point nearest to the first cell, so that floats serve on a segment of any length. */
    x += cells.low * step;
    double near = CLAMP(((x - s.x) * s.dx - s.y * s.dy) * per_length, 0, 1);
    float ex = (float)(x - s.x - near * s.dx), ey = (float)(-s.y - near * s.dy);
    float dx = (float)s.dx, dy = (float)s.dy, stride = (float)step, scale = (float)per_length;
    float least = (float)-near, most = (float)(1 - near), solid = (float)hardness,
          slope = 1 / MAX(1 - solid, 1e-9F);
    float pressure = (float)(s.pressure + near * s.pressure_change),
          change = (float)s.pressure_change;
    float low = (float)cells.low, high = (float)cells.high;
    for (int at = 0, n = (int)ceil(cells.high); at < n; at += LANES) {
        float made[LANES];
#pragma GCC unroll 1
        for (int i = 0; i < LANES; i++) {
            float from = MAX((float)(at + i), low), to = MIN((float)(at + i + 1), high);
            float px = ex + ((from + to) / 2 - low) * stride, u = (px * dx + ey * dy) * scale;
            u = MIN(MAX(u, least), most);
            float distance = sqrtf((px - u * dx) * (px - u * dx) + (ey - u * dy) * (ey - u * dy));
            float out = (MIN(distance, 1) - solid) * slope;
            made[i] = (to - from) * (pressure + u * change) * fall(MIN(MAX(out, 0), 1));
        }
        for (int i = 0; i < MIN(LANES, n - at); i++)
            weights[at + i] = MAX(weights[at + i], made[i]);
    }
}

static void segment_row(const QvNib *nib, const QvMaskRow *row, Segment segment, float *weights)
{
    QvRange span = segment_span(segment, 1);
    if (span.low >= span.high)
        return;
    double low = qv_mask_row_cell(row, span.low * nib->radius_s),
           high = qv_mask_row_cell(row, span.high * nib->radius_s);
    double step = row->step_s / nib->radius_s, origin = row->start_s / nib->radius_s - step / 2;
    for (int64_t first = (int64_t)low; low < high && (double)first < high; first += RUN_COLUMNS) {
        QvRange cells = {MAX(low - (double)first, 0), MIN(high - (double)first, RUN_COLUMNS)};
        segment_cells(segment, nib->hardness, origin + (double)first * step, step, cells,
                      weights + first);
    }
}

static double pressure_at(const QvMark *mark, guint point)
{
    return point < mark->pressures->len ? g_array_index(mark->pressures, double, point) : 1;
}

void qv_stroke_row(const QvShape *shape, const QvNib *nib, const QvMaskRow *row, double octave,
                   float *weights)
{
    const QvMark *mark = shape->mark;
    const QvPoint *points = (QvPoint *)mark->points->data;
    guint n_points = mark->points->len;
    double per_octave = 12 / nib->radius_semitones;
    for (guint i = n_points > 1 && !nib->closed; i < n_points; i++) {
        guint j = (i > 0 ? i : n_points) - 1;
        double from = (shape->octaves[j] - octave) * per_octave;
        double to = (shape->octaves[i] - octave) * per_octave;
        if (MIN(from, to) > 1 || MAX(from, to) < -1)
            continue;
        Segment segment = {points[j].time_s / nib->radius_s,
                           from,
                           (points[i].time_s - points[j].time_s) / nib->radius_s,
                           to - from,
                           pressure_at(mark, j),
                           pressure_at(mark, i) - pressure_at(mark, j)};
        segment_row(nib, row, segment, weights);
    }
}
