/* The brush, and the eraser, which is the brush in another mode. */
#include "tools/tool.h"

#include <glib/gi18n.h>

static gboolean paint(const QvDrag *drag, QvProject *project, QvMarkMode mode)
{
    g_autoptr(QvMark) mark = qv_drag_new_mark(drag, QV_MARK_STROKE);
    double radius = drag->options.size / 2;
    mark->mode = mode;
    mark->radius_s = MAX(radius * qv_view_pixel_s(&drag->view), 1e-6);
    mark->radius_semitones = CLAMP(radius * qv_view_pixel_semitones(&drag->view), 0.001, 240);
    mark->hardness = drag->options.hardness;
    qv_drag_copy_points(drag, drag->shift ? INFINITY : MAX(1, radius / 4), mark);
    qv_layer_add_mark(qv_project_layer(project, drag->layer), mark);
    return TRUE;
}

static gboolean apply_brush(const QvDrag *drag, QvProject *project)
{
    return paint(drag, project, QV_MODE_ADD);
}

static gboolean apply_eraser(const QvDrag *drag, QvProject *project)
{
    return paint(drag, project, QV_MODE_ERASE);
}

static void outline(const QvDrag *drag, cairo_t *cr)
{
    QvPoint at = qv_drag_end(drag);
    for (int h = 1; h <= drag->options.harmonics; h++) {
        cairo_new_sub_path(cr);
        cairo_arc(cr, qv_view_x(&drag->view, at.time_s), qv_view_y(&drag->view, h * at.hz),
                  drag->options.size / 2, 0, 2 * G_PI);
    }
}

const QvTool qv_brush_tool = {
    .name = "brush",
    .label = N_("Brush"),
    .hint = N_("Paint what the layer should take. Shift draws a straight line."),
    .icon = "qv-brush-symbolic",
    .key = "b",
    .cursor = "crosshair",
    .options = QV_OPTIONS_BRUSH,
    .apply = apply_brush,
    .outline = outline,
};

const QvTool qv_eraser_tool = {
    .name = "eraser",
    .label = N_("Eraser"),
    .hint = N_("Give sound back to the layers below. Shift draws a straight line."),
    .icon = "qv-eraser-symbolic",
    .key = "e",
    .cursor = "crosshair",
    .options = QV_OPTIONS_BRUSH,
    .apply = apply_eraser,
    .outline = outline,
};
