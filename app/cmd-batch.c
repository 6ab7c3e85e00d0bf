/* render with --out-dir: many inputs, and one set of edits. */
#include "base/error.h"
#include "base/printable.h"
#include "cli.h"
#include "edit/project-file.h"
#include "io/atomic-file.h"
#include "io/writer.h"
#include "progress.h"

#include <glib/gi18n.h>

static char *without_extension(const char *name)
{
    const char *dot = strrchr(name, '.');
    return g_strndup(name, dot && dot > name ? (size_t)(dot - name) : strlen(name));
}

/* Without --type, a lossless kind of file stays that kind, and any other becomes WAV. */
static char *output_for(const QvCall *call, const char *input)
{
    g_autofree char *name = g_path_get_basename(input), *stem = without_extension(name);
    g_autofree char *renamed = g_strconcat(stem, call->type ? call->suffix : ".wav", NULL);
    gboolean stays = !call->type && qv_writer_knows_name(name) && !qv_writer_is_lossy(name);
    return g_build_filename(call->out_dir, stays ? name : renamed, NULL);
}

/* Nobody has named this output, so it may replace no input and no other output. */
static gboolean check_output(const QvCall *call, const char *output, const QvSource *source,
                             GHashTable *written, GError **error)
{
    gboolean is_input = qv_same_file(output, qv_source_path(source));
    gboolean exists = g_file_test(output, G_FILE_TEST_EXISTS);
    for (int i = 0; exists && i < call->n_inputs; i++)
        is_input |= qv_same_file(output, call->inputs[i]);
    if (is_input)
        return qv_error_set(error, QV_ERROR_IO, output,
                            _("this would replace a recording; choose another --out-dir"));
    return !g_hash_table_contains(written, output) ||
           qv_error_set(error, QV_ERROR_IO, output, _("an earlier input has been written there"));
}

static gboolean render_one(const QvCall *call, const char *input, const QvProject *edits,
                           GHashTable *written, GError **error)
{
    g_autoptr(QvSource) source = NULL;
    g_autoptr(QvProject) project = NULL;
    g_autofree char *output = output_for(call, input), *name = g_path_get_basename(output),
                    *stem = without_extension(name);
    g_autofree char *stems = call->stems ? g_build_filename(call->stems, stem, NULL) : NULL;
    QvCall one = *call;
    one.output = output;
    one.stems = stems;
    if (!qv_open_with_edits(input, edits, &source, &project, error))
        return FALSE;
    if (!check_output(call, output, source, written, error) ||
        !qv_write_sound(&one, source, project, error)) {
        g_autofree char *shown = g_filename_display_name(input);
        g_prefix_error(error, "%s: ", shown);
        return FALSE;
    }
    g_hash_table_add(written, g_steal_pointer(&output));
    return TRUE;
}

gboolean qv_render_batch(const QvCall *call, GError **error)
{
    g_autoptr(QvProject) edits = call->edits ? qv_project_load(call->edits, error) : NULL;
    g_autoptr(QvNewFolder) folder =
        edits || !call->edits ? qv_new_folder_make(call->out_dir, error) : NULL;
    if (!folder)
        return FALSE;
    g_autoptr(GHashTable) written = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GString) failures = g_string_new(NULL);
    for (int i = 0; i < call->n_inputs && !qv_progress_is_interrupted(); i++) {
        g_autoptr(GError) cause = NULL;
        if (render_one(call, call->inputs[i], edits, written, &cause))
            continue;
        if (cause->domain == G_OPTION_ERROR)
            return qv_wrong_call(error, "%s", cause->message);
        g_autofree char *line = qv_printable(cause->message);
        g_string_append_printf(failures, "\n  %s", line);
    }
    int n_left = call->n_inputs - (int)g_hash_table_size(written);
    if (n_left > 0)
        g_set_error(error, QV_LIST_ERROR, 0, _("%d of %d files were not rendered:%s"), n_left,
                    call->n_inputs, failures->str);
    return n_left == 0;
}
