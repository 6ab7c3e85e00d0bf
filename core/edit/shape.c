#include "edit/shape.h"

#include "base/compare.h"
#include "edit/stroke.h"

#include <string.h>

static gboolean within(QvRange range, double value)
{
    return value >= range.low && value <= range.high;
}

static gboolean harmonic_reaches(const QvShape *shape, double hz, int harmonic)
{
    QvRange own = {shape->freq_hz.low, shape->freq_hz.high / shape->mark->harmonics};
    return within(own, hz / harmonic);
}

gboolean qv_shape_reaches(const QvShape *shape, double hz)
{
    for (int h = 1; h <= shape->mark->harmonics; h++)
        if (harmonic_reaches(shape, hz, h))
            return TRUE;
    return FALSE;
}

double qv_mask_row_cell(const QvMaskRow *row, double time_s)
{
    double cell = (time_s - row->start_s) / row->step_s + 0.5;
    return CLAMP(cell, 0, (double)row->n_columns);
}

QvColumns qv_mask_row_columns(const QvMaskRow *row, QvRange time_s)
{
    return (QvColumns){(int64_t)qv_mask_row_cell(row, time_s.low),
                       (int64_t)ceil(qv_mask_row_cell(row, time_s.high))};
}

/* Gives each column `level` times the fraction of its cell within `time_s`. */
static void cover(const QvMaskRow *row, QvRange time_s, double level, float *weights)
{
    double low = qv_mask_row_cell(row, time_s.low), high = qv_mask_row_cell(row, time_s.high);
    if (low >= high)
        return;
    int64_t first = (int64_t)low, last = (int64_t)ceil(high) - 1;
    weights[first] = MIN(1, weights[first] + (float)(level * (MIN(high, (double)first + 1) - low)));
    for (int64_t n = first + 1; n < last; n++)
        weights[n] = (float)level;
    if (last > first)
        weights[last] = MIN(1, weights[last] + (float)(level * (high - (double)last)));
}

/* Where the row crosses an edge, and which way. */
typedef struct {
    double time_s;
    int winding;
} Crossing;

/* By the non-zero rule, so that a lasso which overlaps itself has no hole. */
static void polygon_row(const QvShape *shape, const QvMaskRow *row, double octave, float *weights)
{
    const QvPoint *points = (QvPoint *)shape->mark->points->data;
    guint n_points = shape->mark->points->len;
    g_autoptr(GArray) crossings = g_array_new(FALSE, FALSE, sizeof(Crossing));
    for (guint i = 0, j = n_points - 1; i < n_points; j = i++) {
        double from = shape->octaves[j] - octave, to = shape->octaves[i] - octave;
        if ((from > 0) == (to > 0))
            continue;
        double along = from / (from - to);
        Crossing crossing = {points[j].time_s + along * (points[i].time_s - points[j].time_s),
                             to > 0 ? 1 : -1};
        g_array_append_val(crossings, crossing);
    }
    g_array_sort(crossings, qv_compare_doubles);
    const Crossing *at = (Crossing *)crossings->data;
    int winding = 0;
    for (guint i = 1; i < crossings->len; i++) {
        winding += at[i - 1].winding;
        if (winding != 0)
            cover(row, (QvRange){at[i - 1].time_s, at[i].time_s}, 1, weights);
    }
}

/* A soft stroke along the outline, halved, is taken from the inside and given to the outside. */
static void feathered_polygon_row(const QvShape *shape, const QvMaskRow *row, double octave,
                                  float *weights)
{
    g_autofree float *inside = g_new0(float, 2 * row->n_columns);
    float *edge = inside + row->n_columns;
    polygon_row(shape, row, octave, inside);
    qv_stroke_row(shape,
                  &(QvNib){MAX(shape->mark->feather_s, 1e-7),
                           MAX(shape->mark->feather_semitones, 1e-3), 0, TRUE},
                  row, octave, edge);
    QvColumns columns = qv_mask_row_columns(row, shape->time_s);
    for (int64_t n = columns.first; n < columns.end; n++)
        weights[n] = MAX(weights[n], inside[n] + (0.5F - inside[n]) * edge[n]);
}

/* From 0 to 1 as `inside` goes from −feather to feather. */
static double fade(double inside, double feather)
{
    return fabs(inside) >= feather ? inside >= 0 : 0.5 + 0.5 * sin(G_PI_2 * inside / feather);
}

static double rect_level(const QvMark *mark, double hz)
{
    double level = 0;
    for (int h = 1; h <= mark->harmonics; h++) {
        double above = mark->freq_hz.low > 0 ? 12 * log2(hz / h / mark->freq_hz.low) : INFINITY;
        double below = hz > 0 && !isinf(mark->freq_hz.high)
                           ? 12 * log2(mark->freq_hz.high / (hz / h))
                           : INFINITY;
        level =
            MAX(level, fade(above, mark->feather_semitones) * fade(below, mark->feather_semitones));
    }
    return level;
}

static void rect_row(const QvShape *shape, const QvMaskRow *row, float *weights)
{
    const QvMark *mark = shape->mark;
    double level = mark->feather_semitones > 0 ? rect_level(mark, row->hz) : 1;
    if (mark->feather_s == 0) {
        cover(row, shape->time_s, level, weights);
        return;
    }
    QvColumns columns = qv_mask_row_columns(row, shape->time_s);
    for (int64_t n = columns.first; n < columns.end; n++) {
        double time_s = row->start_s + (double)n * row->step_s;
        weights[n] = (float)(level * fade(time_s - mark->time_s.low, mark->feather_s) *
                             fade(mark->time_s.high - time_s, mark->feather_s));
    }
}

/* The paper's decibel scale runs from −100 dB at black to 0 dB at white. */
static double pixel_weight(const QvMark *mark, guint16 pixel)
{
    if (mark->negative)
        pixel = 65535 - pixel;
    double grey = pixel / 65535.0;
    return mark->scale == QV_SCALE_LINEAR || pixel == 0 ? grey : pow(10, 5 * (grey - 1));
}

static void image_row(const QvShape *shape, const QvMaskRow *row, double hz, float *weights)
{
    const QvGreyImage *image = shape->mark->image;
    double up = log(hz / shape->freq_hz.low) / log(shape->freq_hz.high / shape->freq_hz.low);
    int y =
        up > 0 ? MAX(0, image->height - 1 - (int)(MIN(up, 1) * image->height)) : image->height - 1;
    const guint16 *pixels = image->pixels + (size_t)y * image->width;
    double pixel_s = (shape->time_s.high - shape->time_s.low) / image->width;
    if (!(pixel_s > 0))
        return;
    double first = (row->start_s - row->step_s - shape->time_s.low) / pixel_s;
    double end = first + (double)(row->n_columns + 2) * row->step_s / pixel_s;
    for (int x = (int)CLAMP(first, 0, image->width), run = 0; x < image->width && x < end;
         x += run) {
        for (run = 1; x + run < image->width && pixels[x + run] == pixels[x];)
            run++;
        QvRange time_s = {shape->time_s.low + x * pixel_s, shape->time_s.low + (x + run) * pixel_s};
        cover(row, time_s, pixel_weight(shape->mark, pixels[x]), weights);
    }
}

void qv_shape_row(const QvShape *shape, const QvMaskRow *row, float *weights)
{
    const QvMark *mark = shape->mark;
    QvColumns columns = qv_mask_row_columns(row, shape->time_s);
    memset(weights + columns.first, 0, sizeof(float) * (columns.end - columns.first));
    for (int h = 1; h <= shape->mark->harmonics; h++) {
        if (!harmonic_reaches(shape, row->hz, h))
            continue;
        switch (shape->mark->type) {
        case QV_MARK_ALL:
        case QV_MARK_RECT:
            rect_row(shape, row, weights);
            return;
        case QV_MARK_STROKE:
            qv_stroke_row(shape,
                          &(QvNib){mark->radius_s, mark->radius_semitones, mark->hardness, FALSE},
                          row, log2(row->hz / h), weights);
            break;
        case QV_MARK_POLYGON:
            if (mark->feather_s > 0 || mark->feather_semitones > 0)
                feathered_polygon_row(shape, row, log2(row->hz / h), weights);
            else
                polygon_row(shape, row, log2(row->hz / h), weights);
            break;
        case QV_MARK_IMAGE:
            image_row(shape, row, row->hz, weights);
            break;
        default:
            cover(row, shape->time_s, 1, weights);
        }
    }
}
