/* The box, the lasso, the time span and the frequency band. */
#include "repair/repair-layer.h"
#include "tools/tool.h"

#include <glib/gi18n.h>

static QvRange between(double a, double b)
{
    return (QvRange){MIN(a, b), MAX(a, b)};
}

static QvMark *new_shape(const QvDrag *drag, QvMarkType type)
{
    QvMark *mark = qv_drag_new_mark(drag, type);
    if (drag->control)
        mark->mode = drag->shift ? QV_MODE_INTERSECT : QV_MODE_ERASE;
    mark->feather_s = drag->options.feather * qv_view_pixel_s(&drag->view);
    mark->feather_semitones = MIN(drag->options.feather * qv_drag_pixel_semitones(drag), 240);
    return mark;
}

static gboolean add_rect(const QvDrag *drag, QvProject *project, gboolean in_time,
                         gboolean in_frequency)
{
    QvPoint start = qv_drag_start(drag), end = qv_drag_end(drag);
    if ((in_time && start.time_s == end.time_s) || (in_frequency && start.hz == end.hz))
        return FALSE;
    g_autoptr(QvMark) mark = new_shape(drag, QV_MARK_RECT);
    if (in_time)
        mark->time_s = between(start.time_s, end.time_s);
    if (in_frequency)
        mark->freq_hz = between(start.hz, end.hz);
    else
        mark->harmonics = 1;
    qv_layer_paint(qv_project_layer(project, drag->layer), mark);
    return TRUE;
}

static gboolean apply_box(const QvDrag *drag, QvProject *project)
{
    return add_rect(drag, project, TRUE, TRUE);
}

static gboolean apply_span(const QvDrag *drag, QvProject *project)
{
    return add_rect(drag, project, TRUE, FALSE);
}

static gboolean apply_band(const QvDrag *drag, QvProject *project)
{
    return add_rect(drag, project, FALSE, TRUE);
}

static gboolean apply_lasso(const QvDrag *drag, QvProject *project)
{
    g_autoptr(QvMark) mark = new_shape(drag, QV_MARK_POLYGON);
    qv_drag_copy_points(drag, 2, mark);
    if (mark->points->len < 3)
        return FALSE;
    qv_layer_paint(qv_project_layer(project, drag->layer), mark);
    return TRUE;
}

static void outline_harmonics(const QvDrag *drag, cairo_t *cr)
{
    QvPoint at = qv_drag_end(drag);
    for (int h = 2; h <= drag->options.harmonics; h++) {
        cairo_move_to(cr, qv_view_x(&drag->view, at.time_s) - 8, qv_view_y(&drag->view, h * at.hz));
        cairo_rel_line_to(cr, 16, 0);
    }
}

static void outline_span(const QvDrag *drag, cairo_t *cr)
{
    cairo_move_to(cr, floor(qv_view_x(&drag->view, qv_drag_end(drag).time_s)) + 0.5, 0);
    cairo_rel_line_to(cr, 0, drag->view.height);
}

static void outline_band(const QvDrag *drag, cairo_t *cr)
{
    cairo_move_to(cr, 0, floor(qv_view_y(&drag->view, qv_drag_end(drag).hz)) + 0.5);
    cairo_rel_line_to(cr, drag->view.width, 0);
    outline_harmonics(drag, cr);
}

const QvTool qv_box_tool = {
    .name = "box",
    .label = N_("Box"),
    .hint = N_("Drag a box. Ctrl subtracts, and Ctrl+Shift intersects."),
    .icon = "qv-box-symbolic",
    .key = "r",
    .cursor = "crosshair",
    .options = QV_OPTIONS_SHAPE,
    .apply = apply_box,
    .outline = outline_harmonics,
};

const QvTool qv_lasso_tool = {
    .name = "lasso",
    .label = N_("Lasso"),
    .hint = N_("Draw around a sound. Ctrl subtracts, and Ctrl+Shift intersects."),
    .icon = "qv-lasso-symbolic",
    .key = "a",
    .cursor = "crosshair",
    .options = QV_OPTIONS_SHAPE,
    .apply = apply_lasso,
    .outline = outline_harmonics,
};

const QvTool qv_span_tool = {
    .name = "span",
    .label = N_("Time Span"),
    .hint = N_("Take all frequencies for a time. Ctrl subtracts, and Ctrl+Shift intersects."),
    .icon = "qv-span-symbolic",
    .key = "t",
    .cursor = "crosshair",
    .options = QV_OPTIONS_SHAPE,
    .apply = apply_span,
    .outline = outline_span,
};

const QvTool qv_band_tool = {
    .name = "band",
    .label = N_("Frequency Band"),
    .hint = N_("Take some frequencies throughout. Ctrl subtracts, and Ctrl+Shift intersects."),
    .icon = "qv-band-symbolic",
    .key = "h",
    .cursor = "crosshair",
    .options = QV_OPTIONS_SHAPE,
    .apply = apply_band,
    .outline = outline_band,
};
