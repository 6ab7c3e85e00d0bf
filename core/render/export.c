#include "render/export.h"

#include "base/error.h"
#include "io/writer.h"

#include <glib/gi18n-lib.h>

#define BLOCK_FRAMES 16384
#define MAX_NAME_CHARACTERS 50

static char *safe_name(const char *name)
{
    char *safe = g_utf8_substring(name, 0, MIN(g_utf8_strlen(name, -1), MAX_NAME_CHARACTERS));
    for (char *c = safe; *c; c++)
        if (g_ascii_iscntrl(*c) || strchr("/\\:*?\"<>|", *c) || (c == safe && *c == '.'))
            *c = '_';
    return g_strstrip(safe);
}

GStrv qv_export_stem_names(const QvProject *project)
{
    int n_layers = qv_project_n_layers(project);
    GStrv names = g_new0(char *, n_layers + 2);
    g_autoptr(GHashTable) taken = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    names[n_layers] = g_strdup("remainder.wav");
    g_hash_table_add(taken, g_strdup(names[n_layers]));
    for (int l = 0; l < n_layers; l++) {
        g_autofree char *safe = safe_name(qv_project_layer(project, l)->name);
        const char *base = *safe ? safe : "layer";
        names[l] = g_strdup_printf("%s.wav", base);
        for (int number = 2; !g_hash_table_add(taken, g_utf8_casefold(names[l], -1)); number++) {
            g_free(names[l]);
            names[l] = g_strdup_printf("%s %d.wav", base, number);
        }
    }
    return names;
}

static gboolean same_file(const char *a, const char *b)
{
    g_autoptr(GFile) first = g_file_new_for_path(a);
    g_autoptr(GFile) second = b ? g_file_new_for_path(b) : NULL;
    return second && g_file_equal(first, second);
}

/* The mix's path, then each stem's. */
static GPtrArray *list_paths(QvSource *source, const QvProject *project, const QvExport *export,
                             GError **error)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(paths, g_strdup(export->path));
    if (!export->stems_folder)
        return g_steal_pointer(&paths);
    g_auto(GStrv) names = qv_export_stem_names(project);
    for (char **name = names; *name; name++) {
        char *path = g_build_filename(export->stems_folder, *name, NULL);
        g_ptr_array_add(paths, path);
        if (same_file(path, qv_source_path(source)) || same_file(path, export->path)) {
            qv_error_set(
                error, QV_ERROR_IO, path,
                _("this stem would replace the recording or the mix; choose another folder"));
            return NULL;
        }
    }
    if (g_mkdir_with_parents(export->stems_folder, 0777) != 0) {
        qv_error_set_errno(error, export->stems_folder);
        return NULL;
    }
    return g_steal_pointer(&paths);
}

static gboolean pump(QvRenderer *renderer, QvSource *source, GPtrArray *writers,
                     const QvExport *export, GError **error)
{
    g_autoptr(GPtrArray) blocks = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < writers->len; i++)
        g_ptr_array_add(blocks, g_new(double, (size_t)BLOCK_FRAMES *qv_source_n_channels(source)));
    double *const *stems = writers->len > 1 ? (double **)blocks->pdata + 1 : NULL;
    for (int64_t done = 0; !g_cancellable_set_error_if_cancelled(export->cancellable, error);) {
        int64_t n_frames = qv_renderer_read(renderer, BLOCK_FRAMES, blocks->pdata[0], stems, error);
        if (n_frames <= 0)
            return n_frames == 0;
        for (guint i = 0; i < writers->len; i++)
            if (!qv_writer_write(writers->pdata[i], blocks->pdata[i], n_frames, error))
                return FALSE;
        done += n_frames;
        if (export->progress)
            export->progress((double)done / (double)qv_source_n_frames(source), export->data);
    }
    return FALSE;
}

gboolean qv_export(QvSource *source, const QvProject *project, const QvExport *export,
                   double *clipped_peak, GError **error)
{
    g_autoptr(QvRenderer) renderer = qv_renderer_new(source, project, &export->render, error);
    g_autoptr(GPtrArray) paths = renderer ? list_paths(source, project, export, error) : NULL;
    if (!paths)
        return FALSE;
    QvWriterParams params = {
        .rate_hz = qv_source_rate_hz(source),
        .n_channels = qv_source_n_channels(source),
        .n_frames = qv_source_n_frames(source),
        .format = export->format ? export->format : qv_source_format(source),
        .format_is_wish = !export->format,
        .dither = export->dither,
    };
    g_autoptr(GPtrArray) writers = g_ptr_array_new_with_free_func((GDestroyNotify)qv_writer_free);
    for (guint i = 0; i < paths->len; i++) {
        QvWriter *writer = qv_writer_new(paths->pdata[i], &params, error);
        if (!writer)
            return FALSE;
        g_ptr_array_add(writers, writer);
    }
    if (export->started)
        export->started(qv_renderer_delay_frames(renderer), export->data);
    gboolean ok = pump(renderer, source, writers, export, error);
    *clipped_peak = 0;
    for (guint i = writers->len; ok && i-- > 0;) {
        ok = qv_writer_commit(writers->pdata[i], error);
        *clipped_peak = MAX(*clipped_peak, qv_writer_clipped_peak(writers->pdata[i]));
    }
    return ok;
}
