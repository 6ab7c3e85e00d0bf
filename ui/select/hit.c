#include "select/hit.h"

#define FAR_PIXELS 1e6 /* Cairo's coordinates end at 2²³ */
#define SLACK_PIXELS 3 /* by which a click may miss */

QvPixel qv_pixel_of(const QvView *view, QvPoint point)
{
    double x = qv_view_x(view, point.time_s);
    double y = point.hz <= 0     ? FAR_PIXELS
               : isinf(point.hz) ? -FAR_PIXELS
                                 : qv_view_y(view, point.hz);
    return (QvPixel){CLAMP(x, -FAR_PIXELS, FAR_PIXELS), CLAMP(y, -FAR_PIXELS, FAR_PIXELS)};
}

QvPixelBox qv_pixel_box_between(QvPixel a, QvPixel b)
{
    return (QvPixelBox){MIN(a.x, b.x), MIN(a.y, b.y), MAX(a.x, b.x), MAX(a.y, b.y)};
}

QvPixelBox qv_pixel_box_of(const QvView *view, QvBox box, int harmonic)
{
    return qv_pixel_box_between(
        qv_pixel_of(view, (QvPoint){box.time_s.low, harmonic * box.freq_hz.high}),
        qv_pixel_of(view, (QvPoint){box.time_s.high, harmonic * box.freq_hz.low}));
}

QvPixelBox qv_pixel_box_grown(QvPixelBox box, double pixels)
{
    return (QvPixelBox){box.left - pixels, box.top - pixels, box.right + pixels,
                        box.bottom + pixels};
}

gboolean qv_pixel_boxes_meet(QvPixelBox a, QvPixelBox b)
{
    return a.left <= b.right && b.left <= a.right && a.top <= b.bottom && b.top <= a.bottom;
}

QvPixel qv_mark_pixel(const QvMark *mark, const QvView *view, guint index, int harmonic)
{
    QvPoint point = g_array_index(mark->points, QvPoint, index);
    return qv_pixel_of(view, (QvPoint){point.time_s, harmonic * point.hz});
}

QvPixel qv_stroke_radii(const QvMark *mark, const QvView *view, guint index, int harmonic)
{
    double hz = harmonic * g_array_index(mark->points, QvPoint, index).hz;
    double ratio = exp2(mark->radius_semitones / 12);
    return (QvPixel){
        MIN(mark->radius_s / qv_view_pixel_s(view), FAR_PIXELS),
        MIN((qv_view_y(view, hz / ratio) - qv_view_y(view, hz * ratio)) / 2, FAR_PIXELS)};
}

/* Narrows `along`, a part of the way from `from` to `to`, to what lies within `range`. */
static QvRange clip(QvRange along, double from, double to, QvRange range)
{
    if (from == to)
        return from >= range.low && from <= range.high ? along : QV_NOTHING;
    double enter = (range.low - from) / (to - from), leave = (range.high - from) / (to - from);
    return (QvRange){MAX(along.low, MIN(enter, leave)), MIN(along.high, MAX(enter, leave))};
}

/* Does the line, drawn with a rectangle of these radii, touch the area? */
static gboolean line_touches(QvPixel from, QvPixel to, QvPixel radii, QvPixelBox area)
{
    QvRange along = {0, 1};
    along = clip(along, from.x, to.x, (QvRange){area.left - radii.x, area.right + radii.x});
    along = clip(along, from.y, to.y, (QvRange){area.top - radii.y, area.bottom + radii.y});
    return along.low <= along.high;
}

static gboolean stroke_touches(const QvMark *mark, const QvView *view, int harmonic,
                               QvPixelBox area)
{
    QvPixel from = qv_mark_pixel(mark, view, 0, harmonic);
    for (guint i = 0; i < mark->points->len; i++) {
        QvPixel to = qv_mark_pixel(mark, view, i, harmonic);
        if (line_touches(from, to, qv_stroke_radii(mark, view, i, harmonic), area))
            return TRUE;
        from = to;
    }
    return FALSE;
}

/* An area that no edge touches is all inside or all outside, by the non-zero rule. */
static gboolean polygon_touches(const QvMark *mark, const QvView *view, int harmonic,
                                QvPixelBox area)
{
    int winding = 0;
    QvPixel from = qv_mark_pixel(mark, view, mark->points->len - 1, harmonic);
    for (guint i = 0; i < mark->points->len; i++) {
        QvPixel to = qv_mark_pixel(mark, view, i, harmonic);
        if (line_touches(from, to, (QvPixel){0, 0}, area))
            return TRUE;
        if ((from.y > area.top) != (to.y > area.top) &&
            from.x + (area.top - from.y) / (to.y - from.y) * (to.x - from.x) < area.left)
            winding += to.y > from.y ? 1 : -1;
        from = to;
    }
    return winding != 0;
}

static gboolean touches(const QvMark *mark, const QvView *view, QvPixelBox area)
{
    QvBox box = qv_mark_box(mark);
    QvRange time_s = {qv_view_time_s(view, area.left), qv_view_time_s(view, area.right)};
    if (!qv_box_has_place(box) || !qv_ranges_meet(box.time_s, time_s))
        return FALSE;
    for (int h = 1; h <= mark->harmonics; h++) {
        if (!qv_pixel_boxes_meet(qv_pixel_box_of(view, box, h), area))
            continue;
        if (mark->type == QV_MARK_STROKE
                ? stroke_touches(mark, view, h, area)
                : mark->type != QV_MARK_POLYGON || polygon_touches(mark, view, h, area))
            return TRUE;
    }
    return FALSE;
}

static void hit_layer(const QvLayer *layer, const QvView *view, QvPixelBox area, GArray *hits)
{
    g_autoptr(GHashTable) groups = g_hash_table_new(NULL, NULL);
    g_autofree gboolean *touched = g_new(gboolean, layer->marks->len);
    /* A mark of a moved layer is also hit where it now sounds. */
    gboolean is_moved = !layer->heal && (layer->shift_s != 0 || layer->semitones != 0);
    QvView moved = qv_view_before_move(view, layer->shift_s, layer->semitones);
    for (guint i = 0; i < layer->marks->len; i++) {
        const QvMark *mark = layer->marks->pdata[i];
        touched[i] = touches(mark, view, area) || (is_moved && touches(mark, &moved, area));
        if (touched[i] && mark->group != 0)
            g_hash_table_add(groups, GINT_TO_POINTER(mark->group));
    }
    for (guint i = 0; i < layer->marks->len; i++) {
        QvPlacedMark placed = {layer->id, layer->marks->pdata[i]};
        if (touched[i] || g_hash_table_contains(groups, GINT_TO_POINTER(placed.mark->group)))
            g_array_append_val(hits, placed);
    }
}

GArray *qv_hit_all(const QvProject *project, const QvView *view, QvPixelBox area)
{
    GArray *hits = qv_placed_marks_new();
    for (int l = 0; l < qv_project_n_layers(project); l++)
        if (qv_layer_is_selectable(qv_project_layer(project, l)) &&
            !qv_project_layer(project, l)->has_notes)
            hit_layer(qv_project_layer(project, l), view, area, hits);
    return hits;
}

static QvPixelBox around(QvPixel at)
{
    return qv_pixel_box_grown(qv_pixel_box_between(at, at), SLACK_PIXELS);
}

static double visible_area(const QvMark *mark, const QvView *view)
{
    QvPixelBox box = qv_pixel_box_of(view, qv_mark_box(mark), 1);
    return MIN(box.right - box.left, view->width) * MIN(box.bottom - box.top, view->height);
}

GArray *qv_hit_one(const QvProject *project, const QvView *view, QvPixel at)
{
    g_autoptr(GArray) hits = qv_hit_all(project, view, around(at));
    const QvPlacedMark *best = NULL;
    double least = INFINITY;
    for (guint i = 0; i < hits->len; i++) {
        const QvPlacedMark *hit = &g_array_index(hits, QvPlacedMark, i);
        double area = visible_area(hit->mark, view);
        if (area < least) {
            least = area;
            best = hit;
        }
    }
    return best ? qv_group_of(project, *best) : qv_placed_marks_new();
}

gboolean qv_hit_selection(QvSelection *selection, const QvView *view, QvPixel at)
{
    const GArray *marks = qv_selection_marks(selection);
    for (guint i = 0; i < marks->len; i++)
        if (touches(g_array_index(marks, QvPlacedMark, i).mark, view, around(at)))
            return TRUE;
    return FALSE;
}

GArray *qv_group_of(const QvProject *project, QvPlacedMark placed)
{
    GArray *group = qv_placed_marks_new();
    const QvLayer *layer = qv_project_layer_with_id(project, placed.layer_id);
    for (guint i = 0; i < layer->marks->len; i++) {
        QvPlacedMark other = {layer->id, layer->marks->pdata[i]};
        if (qv_placed_marks_grouped(placed, other))
            g_array_append_val(group, other);
    }
    return group;
}
