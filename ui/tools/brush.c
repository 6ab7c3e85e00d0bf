/* The brush, and the eraser, which is the brush in another mode. */
#include "repair/repair-layer.h"
#include "tools/tool.h"

#include <glib/gi18n.h>

static double radius_semitones(const QvDrag *drag)
{
    return CLAMP(drag->options.size / 2 * qv_drag_pixel_semitones(drag), 0.001, 240);
}

static gboolean paint(const QvDrag *drag, QvProject *project, QvMarkMode mode)
{
    g_autoptr(QvMark) mark = qv_drag_new_mark(drag, QV_MARK_STROKE);
    double radius = drag->options.size / 2;
    mark->mode = mode;
    mark->radius_s = MAX(radius * qv_view_pixel_s(&drag->view), 1e-6);
    mark->radius_semitones = radius_semitones(drag);
    mark->hardness = drag->options.hardness;
    qv_drag_copy_points(drag, drag->shift ? INFINITY : MAX(1, radius / 4), mark);
    qv_layer_paint(qv_project_layer(project, drag->layer), mark);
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

/* The brush keeps its height in semitones, which on a mel or linear axis is no fixed height. */
static void outline(const QvDrag *drag, cairo_t *cr)
{
    QvPoint at = qv_drag_end(drag);
    double ratio = exp2(radius_semitones(drag) / 12);
    for (int h = 1; h <= drag->options.harmonics; h++) {
        double top = MAX(qv_view_y(&drag->view, h * at.hz * ratio), -drag->view.height);
        double bottom = qv_view_y(&drag->view, h * at.hz / ratio);
        if (bottom <= top)
            break;
        cairo_save(cr);
        cairo_translate(cr, qv_view_x(&drag->view, at.time_s), (top + bottom) / 2);
        cairo_scale(cr, drag->options.size / 2, (bottom - top) / 2);
        cairo_new_sub_path(cr);
        cairo_arc(cr, 0, 0, 1, 0, 2 * G_PI);
        cairo_restore(cr);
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
