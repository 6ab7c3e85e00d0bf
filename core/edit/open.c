#include "edit/open.h"

#include "base/error.h"
#include "edit/project-file.h"
#include "io/wav-stream.h"

#include <glib/gi18n-lib.h>
#include <unistd.h>

static QvSource *open_recording_of(const QvProject *project, const char *path,
                                   const QvOpenProgress *progress, GError **error)
{
    if (!project->source_path) {
        qv_error_set(error, QV_ERROR_FORMAT, path,
                     _("the project names no recording in source.path"));
        return NULL;
    }
    g_autoptr(GError) cause = NULL;
    QvSource *source = qv_source_open_with_progress(project->source_path, progress, &cause);
    if (g_error_matches(cause, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        g_propagate_error(error, g_steal_pointer(&cause));
    else if (!source)
        qv_error_set(error, cause->code, path, _("cannot open its recording, %s"), cause->message);
    return source;
}

gboolean qv_open(const char *path, const char *edits_path, const QvOpenProgress *progress,
                 QvSource **source, QvProject **project, GError **error)
{
    gboolean is_project = qv_project_file_detect(path);
    g_autoptr(QvProject) own = is_project ? qv_project_load(path, error) : qv_project_new();
    g_autoptr(QvProject) edits = own && edits_path ? qv_project_load(edits_path, error) : NULL;
    if (!own || (edits_path && !edits))
        return FALSE;
    if (g_str_equal(path, "-"))
        *source = qv_wav_stream_open(STDIN_FILENO, error);
    else
        *source = is_project ? open_recording_of(own, path, progress, error)
                             : qv_source_open_with_progress(path, progress, error);
    if (!*source)
        return FALSE;
    *project = edits ? g_steal_pointer(&edits) : g_steal_pointer(&own);
    g_free((*project)->source_path);
    (*project)->source_path = g_strdup(qv_source_path(*source));
    return TRUE;
}
