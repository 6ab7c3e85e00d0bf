/* Opening what a command works on. */
#include "cli.h"
#include "edit/project-file.h"
#include "io/atomic-file.h"
#include "io/source-tools.h"
#include "progress.h"

#include <glib/gi18n.h>

/* Edits that were made on another recording are meant to be reused, and get no warning. */
static void warn_if_changed(QvSource *source, const QvProject *project)
{
    if (!project->source_fingerprint || !qv_same_file(project->source_path, qv_source_path(source)))
        return;
    g_autofree char *fingerprint = qv_source_fingerprint(source);
    g_autofree char *name = g_filename_display_name(qv_source_path(source));
    if (!g_str_equal(fingerprint, project->source_fingerprint))
        qv_say(_("warning: %s has changed since the project was saved. If an export replaced it, "
                 "the edits now apply a second time"),
               name);
}

gboolean qv_open_showing_progress(const char *path, const char *edits_path, QvSource **source,
                                  QvProject **project, GError **error)
{
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    QvWatch watch = {qv_progress_start(), cancellable, 0, 1};
    QvOpenProgress progress = {cancellable, qv_watch_report, &watch};
    gboolean ok = qv_open(path, edits_path, &progress, source, project, error);
    return qv_watch_end(&watch, ok, error);
}

gboolean qv_open_with_edits(const char *input, const QvProject *edits, QvSource **source,
                            QvProject **project, GError **error)
{
    g_autoptr(QvProject) own = NULL;
    if (!qv_open_showing_progress(input, NULL, source, &own, error))
        return FALSE;
    *project = edits ? qv_project_copy(edits) : g_steal_pointer(&own);
    warn_if_changed(*source, *project);
    return TRUE;
}

gboolean qv_open_input(const QvCall *call, QvSource **source, QvProject **project, GError **error)
{
    g_autoptr(QvProject) edits = call->edits ? qv_project_load(call->edits, error) : NULL;
    return (edits || !call->edits) &&
           qv_open_with_edits(call->input, edits, source, project, error);
}
