#include "edit/reshape.h"

/* Within the limits of schema.c. */
#define MAX_S 1e9
#define MIN_HZ 0.01
#define MAX_HZ 1e7
#define MIN_RADIUS_S 1e-7
#define MIN_RADIUS_SEMITONES 1e-3
#define MAX_RADIUS_SEMITONES 240

QvBox qv_mark_bounding_box(const QvMark *mark)
{
    QvBox box;
    qv_mark_bounds(mark, &box.time_s, &box.freq_hz);
    return box;
}

QvBox qv_mark_box(const QvMark *mark)
{
    QvMark bare = *mark;
    bare.harmonics = 1;
    bare.feather_s = bare.feather_semitones = 0;
    QvBox box;
    qv_mark_bounds(&bare, &box.time_s, &box.freq_hz);
    if (box.freq_hz.low <= 0)
        box.freq_hz.low = -INFINITY;
    return box;
}

gboolean qv_box_has_place(QvBox box)
{
    return isfinite(box.time_s.low) || isfinite(box.time_s.high) || isfinite(box.freq_hz.low) ||
           isfinite(box.freq_hz.high);
}

QvReshape qv_reshape_shift(double later_s, double octaves)
{
    return (QvReshape){{1, later_s}, {1, octaves}};
}

static QvStretch stretch_between(QvRange from, QvRange to)
{
    double size = from.high - from.low;
    double scale = isfinite(size) && size > 0 ? (to.high - to.low) / size : 1;
    if (isfinite(from.low))
        return (QvStretch){scale, to.low - scale * from.low};
    return (QvStretch){1, isfinite(from.high) ? to.high - from.high : 0};
}

static QvRange in_octaves(QvRange freq_hz)
{
    return (QvRange){log2(MAX(freq_hz.low, 0)), log2(MAX(freq_hz.high, 0))};
}

QvReshape qv_reshape_between(QvBox from, QvBox to)
{
    return (QvReshape){stretch_between(from.time_s, to.time_s),
                       stretch_between(in_octaves(from.freq_hz), in_octaves(to.freq_hz))};
}

static double reshaped_s(const QvReshape *reshape, double time_s)
{
    if (isinf(time_s))
        return time_s;
    return CLAMP(reshape->seconds.scale * time_s + reshape->seconds.shift, -MAX_S, MAX_S);
}

/* Written so that a frequency which is not moved stays the same to the last bit. */
static double reshaped_hz(const QvReshape *reshape, double hz)
{
    if (isinf(hz) || hz <= 0)
        return hz;
    hz *= exp2((reshape->octaves.scale - 1) * log2(hz) + reshape->octaves.shift);
    return CLAMP(hz, MIN_HZ, MAX_HZ);
}

QvMark *qv_mark_reshaped(const QvMark *mark, const QvReshape *reshape)
{
    QvMark *copy = qv_mark_copy(mark);
    if (mark->type == QV_MARK_NOTE)
        return copy;
    copy->time_s =
        (QvRange){reshaped_s(reshape, mark->time_s.low), reshaped_s(reshape, mark->time_s.high)};
    copy->freq_hz = (QvRange){reshaped_hz(reshape, mark->freq_hz.low),
                              reshaped_hz(reshape, mark->freq_hz.high)};
    for (guint i = 0; i < copy->points->len; i++) {
        QvPoint *point = &g_array_index(copy->points, QvPoint, i);
        *point = (QvPoint){reshaped_s(reshape, point->time_s), reshaped_hz(reshape, point->hz)};
    }
    if (mark->type == QV_MARK_STROKE) {
        copy->radius_s = CLAMP(mark->radius_s * reshape->seconds.scale, MIN_RADIUS_S, MAX_S);
        copy->radius_semitones = CLAMP(mark->radius_semitones * reshape->octaves.scale,
                                       MIN_RADIUS_SEMITONES, MAX_RADIUS_SEMITONES);
    }
    return copy;
}
