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

typedef struct {
    QvProgress bar;
    GCancellable *cancellable;
} Decoding;

static void on_decoded(double fraction, gpointer data)
{
    Decoding *decoding = data;
    qv_progress_update(&decoding->bar, fraction);
    if (qv_progress_is_interrupted())
        g_cancellable_cancel(decoding->cancellable);
}

gboolean qv_open_showing_progress(const char *path, const char *edits_path, QvSource **source,
                                  QvProject **project, GError **error)
{
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    Decoding decoding = {qv_progress_start(), cancellable};
    QvOpenProgress progress = {cancellable, on_decoded, &decoding};
    gboolean ok = qv_open_with_progress(path, edits_path, &progress, source, project, error);
    qv_progress_end(&decoding.bar);
    if (!qv_progress_is_interrupted())
        return ok;
    /* Ctrl+C may have come after the last report, or have cut a stream's header short. */
    g_clear_error(error);
    g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_CANCELLED, _("Interrupted"));
    return FALSE;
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
