#include "render/result.h"

#include "io/source-private.h"

#define PIECE_FRAMES 16384 /* less than a hop, so that cancelling is noticed between any two */

typedef struct {
    QvSource *source;
    QvProject *project;
    GCancellable *cancellable; /* or NULL */
    QvRenderer *renderer;      /* NULL until it is needed */
    GError *error;             /* why there can be none */
} Result;

static void result_free(gpointer data)
{
    Result *result = data;
    g_clear_pointer(&result->renderer, qv_renderer_free);
    g_clear_object(&result->cancellable);
    g_clear_error(&result->error);
    qv_project_free(result->project);
    qv_source_unref(result->source);
    g_free(result);
}

static gboolean set_up(Result *result, GError **error)
{
    if (!result->renderer && !result->error)
        result->renderer = qv_renderer_new(result->source, result->project,
                                           &(QvRenderOptions){.interactive = TRUE, .n_threads = 1},
                                           &result->error);
    if (result->error)
        g_propagate_error(error, g_error_copy(result->error));
    return result->renderer != NULL;
}

static gboolean read_result(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                            GError **error)
{
    Result *result = source->data;
    for (int64_t done = 0; done < n_frames; done += PIECE_FRAMES) {
        if (g_cancellable_set_error_if_cancelled(result->cancellable, error) ||
            !set_up(result, error))
            return FALSE;
        qv_renderer_seek(result->renderer, start + done);
        if (qv_renderer_read(result->renderer, MIN(PIECE_FRAMES, n_frames - done),
                             frames + done * source->n_channels, NULL, error) < 0)
            return FALSE;
    }
    return TRUE;
}

QvSource *qv_result_source_new_deferred(QvSource *source, const QvProject *project,
                                        GCancellable *cancellable)
{
    Result *result = g_new0(Result, 1);
    result->source = qv_source_ref(source);
    result->project = qv_project_copy(project);
    g_set_object(&result->cancellable, cancellable);
    return qv_source_new_derived(source, read_result, result, result_free);
}

QvSource *qv_result_source_new(QvSource *source, const QvProject *project, GError **error)
{
    g_autoptr(QvSource) result = qv_result_source_new_deferred(source, project, NULL);
    return set_up(result->data, error) ? g_steal_pointer(&result) : NULL;
}
