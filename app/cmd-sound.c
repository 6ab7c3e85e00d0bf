/* The commands that write sound or coefficients. */
#include "batch.h"
#include "edit/project-file.h"
#include "io/coefficient-folder.h"

#include <glib/gi18n.h>

typedef struct {
    const QvCall *call;
    const QvProject *edits; /* or NULL */
} Rendering;

static gboolean render_one(QvBatch *batch, const char *input, gpointer data, GError **error)
{
    const Rendering *rendering = data;
    const QvCall *call = rendering->call;
    g_autoptr(QvSource) source = NULL;
    g_autoptr(QvProject) project = NULL;
    g_autofree char *output =
        qv_path_named_after(call->out_dir, input, qv_output_suffix(call, input));
    g_autofree char *stems = call->stems ? qv_path_named_after(call->stems, input, "") : NULL;
    QvCall one = *call;
    one.output = output;
    one.stems = stems;
    if (!qv_open_with_edits(input, rendering->edits, &source, &project, error))
        return FALSE;
    return (qv_batch_claim(batch, output, source, error) &&
            qv_write_sound(&one, source, project, error)) ||
           qv_blame_input(input, error);
}

static char *count_unrendered(int n_failed, int n_inputs)
{
    return g_strdup_printf(_("%d of %d files were not rendered:"), n_failed, n_inputs);
}

static gboolean render_batch(const QvCall *call, GError **error)
{
    g_autoptr(QvProject) edits = call->edits ? qv_project_load(call->edits, error) : NULL;
    return (edits || !call->edits) &&
           qv_batch_run(call, render_one, &(Rendering){call, edits}, count_unrendered, error);
}

gboolean qv_command_render(const QvCall *call, GError **error)
{
    if (call->engine && !g_str_equal(call->engine, "sliced") && !g_str_equal(call->engine, "whole"))
        return qv_wrong_call(error, _("--engine is “%s”, but must be sliced or whole"),
                             call->engine);
    if (call->out_dir)
        return render_batch(call, error);
    g_autoptr(QvSource) source = NULL;
    g_autoptr(QvProject) project = NULL;
    return qv_open_input(call, &source, &project, error) &&
           qv_write_sound(call, source, project, error);
}

gboolean qv_command_analyze(const QvCall *call, GError **error)
{
    g_autoptr(QvSource) source = NULL;
    g_autoptr(QvProject) project = NULL;
    if (!qv_open_input(call, &source, &project, error) ||
        !qv_coefficient_folder_save(call->output, source, &project->transform, error))
        return FALSE;
    qv_warn_about(source);
    return TRUE;
}

gboolean qv_command_synthesize(const QvCall *call, GError **error)
{
    g_autoptr(QvSource) source = qv_coefficient_folder_load(call->input, error);
    g_autoptr(QvProject) project = qv_project_new();
    return source && qv_write_sound(call, source, project, error);
}
