#include "batch.h"

#include "base/error.h"
#include "base/printable.h"
#include "io/atomic-file.h"
#include "io/writer.h"
#include "progress.h"

#include <glib/gi18n.h>

struct QvBatch {
    const QvCall *call;
    GHashTable *written;
    GPtrArray *claimed; /* by the job that is running */
};

char *qv_path_named_after(const char *folder, const char *input, const char *ending)
{
    g_autofree char *name = g_path_get_basename(input);
    char *dot = strrchr(name, '.');
    if (dot && dot > name)
        *dot = '\0';
    g_autofree char *renamed = g_strconcat(name, ending, NULL);
    return g_build_filename(folder, renamed, NULL);
}

const char *qv_output_suffix(const QvCall *call, const char *input)
{
    const char *dot = strrchr(input, '.');
    gboolean stays = dot && qv_writer_knows_name(input) && !qv_writer_is_lossy(input);
    return call->type ? call->suffix : stays ? dot : ".wav";
}

gboolean qv_blame_input(const char *input, GError **error)
{
    g_autofree char *shown = g_filename_display_name(input);
    g_prefix_error(error, "%s: ", shown);
    return FALSE;
}

gboolean qv_batch_claim(QvBatch *batch, const char *output, const QvSource *source, GError **error)
{
    gboolean is_input = qv_same_file(output, qv_source_path(source));
    gboolean exists = g_file_test(output, G_FILE_TEST_EXISTS);
    for (int i = 0; exists && i < batch->call->n_inputs; i++)
        is_input |= qv_same_file(output, batch->call->inputs[i]);
    if (is_input)
        return qv_error_set(error, QV_ERROR_IO, output,
                            _("this would replace a recording; choose another --out-dir"));
    if (g_hash_table_contains(batch->written, output))
        return qv_error_set(error, QV_ERROR_IO, output,
                            _("an earlier input has been written there"));
    g_ptr_array_add(batch->claimed, g_strdup(output));
    return TRUE;
}

gboolean qv_batch_run(const QvCall *call, QvBatchJob job, gpointer data,
                      char *(*heading)(int n_failed, int n_inputs), GError **error)
{
    g_autoptr(QvNewFolder) folder = call->out_dir ? qv_new_folder_make(call->out_dir, error) : NULL;
    if (call->out_dir && !folder)
        return FALSE;
    g_autoptr(GHashTable) written = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GString) failures = g_string_new(NULL);
    int n_left = call->n_inputs;
    for (int i = 0; i < call->n_inputs && !qv_progress_is_interrupted(); i++) {
        g_autoptr(GPtrArray) claimed = g_ptr_array_new_with_free_func(g_free);
        g_autoptr(GError) cause = NULL;
        if (job(&(QvBatch){call, written, claimed}, call->inputs[i], data, &cause)) {
            for (guint c = 0; c < claimed->len; c++)
                g_hash_table_add(written, g_strdup(claimed->pdata[c]));
            n_left--;
            continue;
        }
        if (cause->domain == G_OPTION_ERROR)
            return qv_wrong_call(error, "%s", cause->message);
        g_autofree char *line = qv_printable(cause->message);
        g_string_append_printf(failures, "\n  %s", line);
    }
    if (n_left == 0)
        return TRUE;
    g_autofree char *count = heading(n_left, call->n_inputs);
    g_set_error(error, QV_LIST_ERROR, 0, "%s%s", count, failures->str);
    return FALSE;
}
