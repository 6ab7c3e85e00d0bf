#include "window/editor-private.h"

void qv_editor_init_lanes(QvEditor *self)
{
    QvSource *source = qv_document_source(self->document);
    qv_viewport_set_rate(qv_canvas_viewport(self->canvas), qv_source_rate_hz(source));
    qv_ruler_show_cues(self->time_ruler, source);
    qv_overview_attach(self->overview, source, qv_canvas_viewport(self->canvas)->time);
}
