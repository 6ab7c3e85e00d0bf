#include "edit/mask.h"

#include "base/digest.h"
#include "base/simd.h"
#include "edit/shape.h"

#define INSTANT_S 1e-7

/* The index has a zone for each sixth of an octave from 1 Hz, and one each below and above. */
#define ZONES_PER_OCTAVE 6
#define N_ZONES (16 * ZONES_PER_OCTAVE + 2)

struct QvMask {
    QvMaskExtent extent;
    GPtrArray *marks; /* keeps the shapes' marks alive */
    GArray *shapes;
    GPtrArray *listeners;
    /* The shapes that can matter in zone z, in order, are zoned[zone_starts[z] … zone_starts[z + 1]
     * − 1]. */
    const QvShape **zoned;
    guint zone_starts[N_ZONES + 1];
};

static void shape_clear(gpointer data)
{
    g_free(((QvShape *)data)->octaves);
}

static QvShape shape_of(const QvMark *mark, const QvMaskExtent *extent)
{
    QvShape shape = {.mark = mark, .held_hz = QV_EVERYTHING};
    qv_mark_bounds(mark, &shape.time_s, &shape.freq_hz);
    if (mark->type == QV_MARK_IMAGE && isinf(shape.time_s.low))
        shape.time_s = (QvRange){0, extent->duration_s};
    if (mark->type == QV_MARK_IMAGE && isinf(shape.freq_hz.low))
        shape.freq_hz = extent->bands_hz;
    /* An image over the lowest or highest band serves the plateau beyond it too. */
    if (mark->type == QV_MARK_IMAGE && shape.freq_hz.low <= extent->bands_hz.low)
        shape.held_hz.low = shape.freq_hz.low;
    if (mark->type == QV_MARK_IMAGE && shape.freq_hz.high >= extent->bands_hz.high)
        shape.held_hz.high = shape.freq_hz.high;
    return shape;
}

static int zone_of(double hz)
{
    return hz < 1 ? 0 : (int)MIN(1 + ZONES_PER_OCTAVE * log2(hz), N_ZONES - 1);
}

/* Counts each zone's shapes into ends[], or with `zoned` puts them there. */
static void sort_into_zones(const GArray *shapes, guint ends[N_ZONES], const QvShape **zoned)
{
    for (guint i = 0; i < shapes->len; i++) {
        const QvShape *shape = &g_array_index(shapes, QvShape, i);
        gboolean everywhere =
            shape->mark->mode == QV_MODE_INTERSECT || shape->mark->type == QV_MARK_IMAGE;
        int last = everywhere ? N_ZONES - 1 : zone_of(shape->freq_hz.high * (1 + 1e-9));
        for (int z = everywhere ? 0 : zone_of(shape->freq_hz.low * (1 - 1e-9)); z <= last;
             ends[z++]++)
            if (zoned)
                zoned[ends[z]] = shape;
    }
}

static void make_index(QvMask *mask)
{
    guint ends[N_ZONES] = {0};
    sort_into_zones(mask->shapes, ends, NULL);
    for (int z = 0; z < N_ZONES; z++)
        mask->zone_starts[z + 1] = mask->zone_starts[z] + ends[z];
    mask->zoned = g_new(const QvShape *, mask->zone_starts[N_ZONES] + 1);
    sort_into_zones(mask->shapes, memcpy(ends, mask->zone_starts, sizeof ends), mask->zoned);
}

typedef struct {
    const QvShape *const *shapes;
    guint n_shapes;
} Zone;

static Zone zone_at(const QvMask *mask, double hz)
{
    const guint *start = &mask->zone_starts[zone_of(hz)];
    return (Zone){mask->zoned + start[0], start[1] - start[0]};
}

QvMask *qv_mask_new(GPtrArray *marks, const QvMaskExtent *extent, QvRange time_s)
{
    QvMask *mask = g_new(QvMask, 1);
    *mask = (QvMask){.extent = *extent,
                     .marks = g_ptr_array_ref(marks),
                     .shapes = g_array_new(FALSE, FALSE, sizeof(QvShape)),
                     .listeners = g_ptr_array_new()};
    g_array_set_clear_func(mask->shapes, shape_clear);
    time_s = (QvRange){MIN(time_s.low, extent->duration_s), MAX(time_s.high, 0)};
    for (guint i = 0; i < marks->len; i++) {
        const QvMark *mark = marks->pdata[i];
        if (mark->type == QV_MARK_NOTE)
            continue;
        QvShape shape = shape_of(mark, extent);
        gboolean near = shape.time_s.low <= time_s.high && shape.time_s.high >= time_s.low;
        if (!near && mark->mode == QV_MODE_INTERSECT && mark->strength == 1) {
            g_array_set_size(mask->shapes, 0);
            g_ptr_array_set_size(mask->listeners, 0);
        }
        gboolean matters = qv_mark_selects(mark)
                               ? near
                               : mask->shapes->len > 0 && (near || mark->mode == QV_MODE_INTERSECT);
        if (!matters)
            continue;
        if (qv_mark_listens(mark))
            g_ptr_array_add(mask->listeners, (gpointer)mark);
        shape.digest = qv_mark_digest(mark);
        shape.octaves = g_new(double, mark->points->len);
        for (guint p = 0; p < mark->points->len; p++)
            shape.octaves[p] = log2(g_array_index(mark->points, QvPoint, p).hz);
        g_array_append_val(mask->shapes, shape);
    }
    make_index(mask);
    return mask;
}

void qv_mask_free(QvMask *mask)
{
    g_array_unref(mask->shapes);
    g_free(mask->zoned);
    g_ptr_array_unref(mask->marks);
    g_ptr_array_unref(mask->listeners);
    g_free(mask);
}

gboolean qv_mask_is_empty(const QvMask *mask)
{
    return mask->shapes->len == 0;
}

gboolean qv_mask_is_broadband(const QvMask *mask)
{
    for (guint i = 0; i < mask->shapes->len; i++)
        if (!isinf(g_array_index(mask->shapes, QvShape, i).freq_hz.low))
            return FALSE;
    return TRUE;
}

QvRange qv_mask_bounds_hz(const QvMask *mask)
{
    QvRange hz = QV_NOTHING;
    for (guint i = 0; i < mask->shapes->len; i++) {
        const QvShape *shape = &g_array_index(mask->shapes, QvShape, i);
        hz =
            qv_ranges_join(hz, shape->mark->type == QV_MARK_IMAGE ? QV_EVERYTHING : shape->freq_hz);
    }
    return hz;
}

guint64 qv_mask_digest(const QvMask *mask)
{
    guint64 digest = 0;
    for (guint i = 0; i < mask->shapes->len; i++)
        digest = qv_digest_add(digest, g_array_index(mask->shapes, QvShape, i).digest);
    return digest;
}

const GPtrArray *qv_mask_listeners(const QvMask *mask)
{
    return mask->listeners;
}

static double hz_for(const QvShape *shape, double hz)
{
    return CLAMP(hz, shape->held_hz.low, shape->held_hz.high);
}

float *qv_mask_new_row(const QvMask *mask, const QvMaskRow *row)
{
    float *weights = g_new0(float, 2 * row->n_columns);
    if (qv_mask_row(mask, row, weights, weights + row->n_columns) == QV_FILL_CONSTANT)
        for (int64_t i = 1; i < row->n_columns; i++)
            weights[i] = weights[0];
    return weights;
}

guint64 qv_mask_row_digest(const QvMask *mask, double hz)
{
    guint64 digest = 0;
    Zone zone = zone_at(mask, hz);
    for (guint i = 0; i < zone.n_shapes; i++) {
        const QvShape *shape = zone.shapes[i];
        if (!qv_mark_selects(shape->mark) && digest == 0)
            continue;
        if (shape->mark->mode == QV_MODE_INTERSECT || qv_shape_reaches(shape, hz_for(shape, hz)))
            digest = qv_digest_add(digest, shape->digest);
    }
    return digest;
}

QV_VECTORISED static void apply(const QvShape *shape, QvMaskRow row, const QvSenseReader *senses,
                                float *m, float *w)
{
    QvColumns columns = {0, 0};
    row.hz = hz_for(shape, row.hz);
    if (qv_shape_reaches(shape, row.hz)) {
        columns = qv_mask_row_columns(&row, shape->time_s);
        if (senses && qv_mark_listens(shape->mark))
            senses->read(shape->mark, &row, w, senses->data);
        else
            qv_shape_row(shape, &row, w);
    }
    float s = (float)shape->mark->strength;
    switch (shape->mark->mode) {
    case QV_MODE_ADD:
        for (int64_t n = columns.first; n < columns.end; n++)
            m[n] += (1 - m[n]) * s * w[n];
        break;
    case QV_MODE_INVERT:
        for (int64_t n = columns.first; n < columns.end; n++)
            m[n] += (1 - 2 * m[n]) * s * w[n];
        break;
    case QV_MODE_ERASE:
        for (int64_t n = columns.first; n < columns.end; n++)
            m[n] *= 1 - s * w[n];
        break;
    case QV_MODE_INTERSECT:
        for (int64_t n = 0; n < row.n_columns; n++)
            m[n] *= 1 - s * (n >= columns.first && n < columns.end ? 1 - w[n] : 1);
        break;
    }
}

static void apply_all(const QvMask *mask, const QvMaskRow *row, const QvSenseReader *senses,
                      float *weights, float *scratch)
{
    memset(weights, 0, sizeof(float) * row->n_columns);
    Zone zone = zone_at(mask, row->hz);
    for (guint i = 0; i < zone.n_shapes; i++)
        apply(zone.shapes[i], *row, senses, weights, scratch);
}

static float value_at(const QvMask *mask, const QvSenseReader *senses, double hz, double time_s)
{
    QvMaskRow row = {hz, time_s, INSTANT_S, 1};
    float value = 0, scratch = 0;
    apply_all(mask, &row, senses, &value, &scratch);
    return value;
}

/* Does every shape on the row span all of it, at one weight? */
static gboolean is_level(const QvMask *mask, const QvMaskRow *row)
{
    double start_s = MAX(0, row->start_s - row->step_s);
    double end_s =
        MIN(mask->extent.duration_s, row->start_s + (double)row->n_columns * row->step_s);
    Zone zone = zone_at(mask, row->hz);
    for (guint i = 0; i < zone.n_shapes; i++) {
        const QvShape *shape = zone.shapes[i];
        gboolean is_box = shape->mark->type == QV_MARK_ALL || shape->mark->type == QV_MARK_RECT;
        if (qv_shape_reaches(shape, hz_for(shape, row->hz)) &&
            !(is_box && shape->mark->time_s.low + shape->mark->feather_s <= start_s &&
              shape->mark->time_s.high - shape->mark->feather_s >= end_s))
            return FALSE;
    }
    return start_s < end_s;
}

QvFill qv_mask_row(const QvMask *mask, const QvMaskRow *row, float *weights, float *scratch)
{
    return qv_mask_row_sensed(mask, row, NULL, weights, scratch);
}

QvFill qv_mask_row_sensed(const QvMask *mask, const QvMaskRow *row, const QvSenseReader *senses,
                          float *weights, float *scratch)
{
    if (!qv_mask_row_digest(mask, row->hz))
        return QV_FILL_ZERO;
    if (is_level(mask, row)) {
        weights[0] =
            value_at(mask, senses, row->hz, MAX(0, row->start_s - row->step_s) + INSTANT_S);
        return weights[0] == 0 ? QV_FILL_ZERO : QV_FILL_CONSTANT;
    }
    apply_all(mask, row, senses, weights, scratch);
    /* A cell that an end of the recording cuts takes the edge value too. */
    int64_t n_before = qv_mask_row_columns(row, (QvRange){-INFINITY, 0}).end;
    int64_t after = qv_mask_row_columns(row, (QvRange){mask->extent.duration_s, INFINITY}).first;
    float first = n_before > 0 ? value_at(mask, senses, row->hz, INSTANT_S) : 0;
    float last = after < row->n_columns
                     ? value_at(mask, senses, row->hz, mask->extent.duration_s - INSTANT_S)
                     : 0;
    for (int64_t n = 0; n < n_before; n++)
        weights[n] = first;
    for (int64_t n = after; n < row->n_columns; n++)
        weights[n] = last;

    if (memcmp(weights, weights + 1, sizeof(float) * (row->n_columns - 1)) != 0)
        return QV_FILL_VARYING;
    return weights[0] == 0 ? QV_FILL_ZERO : QV_FILL_CONSTANT;
}
