/* Draws the selection on the canvas. */
#include "canvas/canvas-private.h"
#include "select/selection.h"

void qv_canvas_snapshot_selection(QvCanvas *self, const QvView *view, GtkSnapshot *snapshot)
{
    QvRange time_s, freq_hz;
    if (!qv_selection_bounds(qv_selection_of(self->document), &time_s, &freq_hz))
        return;
    double left = qv_view_x(view, MAX(time_s.low, view->start_s));
    double right = qv_view_x(view, MIN(time_s.high, view->end_s));
    double top = qv_view_y(view, MIN(freq_hz.high, view->high_hz));
    double bottom = qv_view_y(view, MAX(freq_hz.low, view->low_hz));
    gtk_snapshot_append_color(snapshot, &(GdkRGBA){1, 1, 1, 0.1F},
                              &GRAPHENE_RECT_INIT(left, top, right - left, bottom - top));
}
