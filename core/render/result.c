#include "render/result.h"

#include "io/source-private.h"

static gboolean read_result(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                            GError **error)
{
    qv_renderer_seek(source->data, start);
    return qv_renderer_read(source->data, n_frames, frames, NULL, error) >= 0;
}

QvSource *qv_result_source_new(QvSource *source, const QvProject *project, GError **error)
{
    QvRenderer *renderer = qv_renderer_new(
        source, project, &(QvRenderOptions){.interactive = TRUE, .n_threads = 1}, error);
    if (!renderer)
        return NULL;
    return qv_source_new_derived(source, read_result, renderer, (GDestroyNotify)qv_renderer_free);
}
