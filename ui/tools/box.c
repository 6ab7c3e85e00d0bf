#include "tools/tool.h"

#include <glib/gi18n.h>

static QvRange between(double a, double b)
{
    return (QvRange){MIN(a, b), MAX(a, b)};
}

static gboolean apply_box(const QvDrag *drag, QvProject *project)
{
    QvPoint start = qv_drag_start(drag), end = qv_drag_end(drag);
    if (start.time_s == end.time_s || start.hz == end.hz)
        return FALSE;
    g_autoptr(QvMark) mark = qv_drag_new_mark(drag, QV_MARK_RECT);
    mark->time_s = between(start.time_s, end.time_s);
    mark->freq_hz = between(start.hz, end.hz);
    qv_layer_add_mark(qv_project_layer(project, drag->layer), mark);
    return TRUE;
}

const QvTool qv_box_tool = {
    .name = "box",
    .label = N_("Box"),
    .hint = N_("Drag a box around what the layer should take."),
    .icon = "qv-box-symbolic",
    .key = "r",
    .cursor = "crosshair",
    .apply = apply_box,
};
