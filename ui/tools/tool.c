#include "tools/tool.h"

const QvTool *const qv_tools[] = {&qv_pointer_tool, &qv_notes_tool,
                                  &qv_brush_tool,   &qv_eraser_tool,
                                  &qv_box_tool,     &qv_lasso_tool,
                                  &qv_span_tool,    &qv_band_tool,
                                  &qv_wand_tool,    &qv_partial_tool,
                                  &qv_attack_tool,  &qv_noise_tool,
                                  &qv_move_tool,    NULL};

const QvTool *qv_tool_find(const char *name)
{
    const QvTool *const *tool = qv_tools;
    while (*tool && !g_str_equal((*tool)->name, name))
        tool++;
    return *tool;
}

QvPoint qv_drag_start(const QvDrag *drag)
{
    return g_array_index(drag->points, QvPoint, 0);
}

QvPoint qv_drag_end(const QvDrag *drag)
{
    return g_array_index(drag->points, QvPoint, drag->points->len - 1);
}

static double pixels_between(const QvDrag *drag, QvPoint a, QvPoint b)
{
    return hypot(qv_view_x(&drag->view, a.time_s) - qv_view_x(&drag->view, b.time_s),
                 qv_view_y(&drag->view, a.hz) - qv_view_y(&drag->view, b.hz));
}

double qv_drag_pixel_semitones(const QvDrag *drag)
{
    return qv_view_pixel_semitones_at(&drag->view, qv_drag_start(drag).hz);
}

QvMark *qv_drag_new_mark(const QvDrag *drag, QvMarkType type)
{
    QvMark *mark = qv_mark_new(type);
    mark->strength = drag->options.strength;
    mark->harmonics = drag->options.harmonics;
    return mark;
}

void qv_drag_copy_points(const QvDrag *drag, double spacing, QvMark *mark)
{
    GArray *points = mark->points;
    gboolean has_pressure =
        mark->type == QV_MARK_STROKE && drag->pressures->len == drag->points->len;
    for (guint i = 0; i < drag->points->len; i++) {
        QvPoint point = g_array_index(drag->points, QvPoint, i);
        double least = i + 1 == drag->points->len ? 0 : spacing;
        if (i == 0 ||
            pixels_between(drag, point, g_array_index(points, QvPoint, points->len - 1)) > least) {
            g_array_append_val(points, point);
            if (has_pressure)
                g_array_append_val(mark->pressures, g_array_index(drag->pressures, double, i));
        }
    }
}
