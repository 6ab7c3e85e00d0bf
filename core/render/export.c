#include "render/export.h"

#include "base/error.h"
#include "io/atomic-file.h"
#include "io/pcm.h"
#include "io/write-behind.h"

#include <glib/gi18n-lib.h>

#define BLOCK_FRAMES 32768
#define MAX_NAME_CHARACTERS 50
#define HEADROOM_DB 0.1       /* for rounding and dither */
#define LOSSY_HEADROOM_DB 1.0 /* for a decoder's overshoot, as EBU R 128 leaves */

static char *safe_name(const char *name)
{
    char *safe = g_utf8_substring(name, 0, MIN(g_utf8_strlen(name, -1), MAX_NAME_CHARACTERS));
    for (char *c = safe; *c; c++)
        if (g_ascii_iscntrl(*c) || strchr("/\\:*?\"<>|", *c) || (c == safe && *c == '.'))
            *c = '_';
    return g_strstrip(safe);
}

GStrv qv_export_stem_names(const QvProject *project, const char *suffix)
{
    int n_layers = qv_project_n_layers(project);
    GStrv names = g_new0(char *, n_layers + 2);
    g_autoptr(GHashTable) taken = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    names[n_layers] = g_strconcat("remainder", suffix, NULL);
    g_hash_table_add(taken, g_strdup(names[n_layers]));
    for (int l = 0; l < n_layers; l++) {
        g_autofree char *safe = safe_name(qv_project_layer(project, l)->name);
        const char *base = *safe ? safe : "layer";
        names[l] = g_strconcat(base, suffix, NULL);
        for (int number = 2; !g_hash_table_add(taken, g_utf8_casefold(names[l], -1)); number++) {
            g_free(names[l]);
            names[l] = g_strdup_printf("%s %d%s", base, number, suffix);
        }
    }
    return names;
}

static const char *stem_suffix_of(const QvExport *export)
{
    return export->stem_suffix ? export->stem_suffix : ".wav";
}

gboolean qv_export_has_lossy_file(const QvExport *export)
{
    return (export->path && qv_writer_is_lossy(export->path)) ||
           (export->stems_folder && qv_writer_is_lossy(stem_suffix_of(export)));
}

/* The mix's path, then each stem's. */
static GPtrArray *list_paths(QvSource *source, const QvProject *project, const QvExport *export,
                             GError **error)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(paths, g_strdup(export->path));
    if (!export->stems_folder)
        return g_steal_pointer(&paths);
    g_auto(GStrv) names = qv_export_stem_names(project, stem_suffix_of(export));
    for (char **name = names; *name; name++) {
        char *path = g_build_filename(export->stems_folder, *name, NULL);
        g_ptr_array_add(paths, path);
        if (qv_same_file(path, qv_source_path(source)) || qv_same_file(path, export->path)) {
            qv_error_set(
                error, QV_ERROR_IO, path,
                _("this stem would replace the recording or the mix; choose another folder"));
            return NULL;
        }
    }

    return g_steal_pointer(&paths);
}

static int64_t n_frames_of(const QvSource *source, const QvExport *export)
{
    return (export->end ? export->end : qv_source_n_frames(source)) - export->start;
}

/* Moves frames from the renderer to the writers. */
typedef struct {
    QvRenderer *renderer;
    QvSource *source;
    GPtrArray *writers; /* the mix's, then any stems'; NULL for what is not written */
    GPtrArray *blocks;  /* one for each */
    int64_t position;
    double gain;
    double *peaks;         /* NULL, or the greatest magnitude so far, for each */
    QvWriteBehind *behind; /* NULL to write on this thread */
} Pump;

/* What no edit touches goes from file to file as it is. These two return the frames done, or −1. */
static int64_t copy_block(Pump *pump, int64_t n_frames, GError **error)
{
    QvWriter *writer = pump->writers->pdata[0];
    if (pump->writers->len > 1 || !writer || pump->gain != 1 ||
        !qv_source_has_bytes(pump->source) ||
        !qv_writer_takes_bytes(writer, qv_source_format(pump->source)))
        return 0;
    int64_t room =
        BLOCK_FRAMES * (int64_t)sizeof(double) / qv_pcm_size(qv_source_format(pump->source));
    n_frames = qv_renderer_skip_untouched(pump->renderer, MIN(n_frames, room), error);
    QvFrames frames = {pump->position, pump->position + n_frames};
    if (n_frames > 0 &&
        !((!pump->behind || qv_write_behind_wait(pump->behind, error)) &&
          qv_source_read_bytes(pump->source, frames, pump->blocks->pdata[0], error) &&
          qv_writer_write_bytes(writer, pump->blocks->pdata[0], n_frames, error)))
        return -1;
    return n_frames;
}

static int64_t render_block(Pump *pump, int64_t n_frames, GError **error)
{
    double *const *blocks = (double **)pump->blocks->pdata;
    n_frames = qv_renderer_read(pump->renderer, n_frames, blocks[0],
                                pump->blocks->len > 1 ? blocks + 1 : NULL, error);
    int64_t n_samples = n_frames * qv_source_n_channels(pump->source);
    for (guint i = 0; n_frames > 0 && i < pump->writers->len; i++) {
        for (int64_t s = 0; pump->gain != 1 && s < n_samples; s++)
            blocks[i][s] *= pump->gain;
        if (pump->peaks)
            pump->peaks[i] = fmax(pump->peaks[i], qv_pcm_peak(blocks[i], n_samples));
        QvWriter *writer = pump->writers->pdata[i];
        if (writer &&
            !(pump->behind ? qv_write_behind_add(pump->behind, writer, blocks[i], n_frames, error)
                           : qv_writer_write(writer, blocks[i], n_frames, error)))
            return -1;
    }
    return n_frames;
}

static gboolean pump(QvRenderer *renderer, QvSource *source, GPtrArray *writers,
                     const QvExport *export, double *peaks, GError **error)
{
    g_autoptr(GPtrArray) blocks = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < writers->len; i++)
        g_ptr_array_add(blocks, g_new(double, (size_t)BLOCK_FRAMES *qv_source_n_channels(source)));
    /* A write to a pipe may stall, and must then be on the thread that Ctrl+C interrupts. */
    gboolean is_to_disk = !export->path || (!g_str_equal(export->path, "-") &&
                                            (!g_file_test(export->path, G_FILE_TEST_EXISTS) ||
                                             g_file_test(export->path, G_FILE_TEST_IS_REGULAR)));
    g_autoptr(QvWriteBehind) behind = is_to_disk && export->render.n_threads != 1
                                          ? qv_write_behind_new(qv_source_n_channels(source))
                                          : NULL;
    Pump pump = {renderer, source, writers, blocks, export->start, pow(10, -export->lower_db / 20),
                 peaks,    behind};
    qv_renderer_seek(renderer, export->start);
    while (!g_cancellable_set_error_if_cancelled(export->cancellable, error)) {
        int64_t n_wanted = export->start + n_frames_of(source, export) - pump.position;
        int64_t n_frames = copy_block(&pump, n_wanted, error);
        if (n_frames == 0)
            n_frames = render_block(&pump, MIN(n_wanted, BLOCK_FRAMES), error);
        if (n_frames <= 0)
            return n_frames == 0 && (!behind || qv_write_behind_wait(behind, error));
        pump.position += n_frames;
        if (export->progress)
            export->progress((double)(pump.position - export->start) /
                                 (double)n_frames_of(source, export),
                             export->data);
    }
    return FALSE;
}

gboolean qv_export_find_peak(QvSource *source, const QvProject *project, const QvExport *export,
                             double *peak, GError **error)
{
    if (qv_source_is_stream(source)) {
        g_set_error_literal(error, QV_ERROR, QV_ERROR_IO,
                            _("Fitting reads the sound twice, and a stream can be read only once; "
                              "save it as a file first, or lower a gain"));
        return FALSE;
    }
    g_autoptr(QvRenderer) renderer = qv_renderer_new(source, project, &export->render, error);
    g_autoptr(GPtrArray) no_writers = g_ptr_array_new();
    g_ptr_array_set_size(no_writers, export->stems_folder ? qv_project_n_layers(project) + 2 : 1);
    g_autofree double *peaks = g_new0(double, no_writers->len);
    if (!renderer || !pump(renderer, source, no_writers, export, peaks, error))
        return FALSE;
    *peak = 0;
    for (guint i = !export->path; i < no_writers->len; i++)
        *peak = MAX(*peak, peaks[i]);
    return TRUE;
}

double qv_export_fit_db(const QvExport *export, double peak)
{
    gboolean is_lossy = qv_export_has_lossy_file(export);
    double over_db = 20 * log10(peak) + (is_lossy ? LOSSY_HEADROOM_DB : HEADROOM_DB);
    return (is_lossy ? over_db > 0 : peak > 1) ? ceil(10 * over_db) / 10 : 0;
}

static QvWriter *open_writer(const char *path, QvSource *source, const QvExport *export,
                             GError **error)
{
    QvWriterParams params = {
        .rate_hz = qv_source_rate_hz(source),
        .n_channels = qv_source_n_channels(source),
        .n_frames = n_frames_of(source, export),
        .format = export->format ? export->format : qv_source_format(source),
        .format_is_wish = !export->format,
        .dither = export->dither,
        .quality = export->quality,
        .metadata = qv_source_metadata(source),
        .start = export->start,
    };
    return qv_writer_new(path, &params, error);
}

static void free_writer(gpointer writer)
{
    if (writer)
        qv_writer_free(writer);
}

gboolean qv_export(QvSource *source, const QvProject *project, const QvExport *export,
                   double *clipped_peak, GError **error)
{
    g_autoptr(QvRenderer) renderer = qv_renderer_new(source, project, &export->render, error);
    g_autoptr(GPtrArray) paths = renderer ? list_paths(source, project, export, error) : NULL;
    g_autoptr(QvNewFolder) folder =
        paths && export->stems_folder ? qv_new_folder_make(export->stems_folder, error) : NULL;
    if (!paths || (export->stems_folder && !folder))
        return FALSE;
    g_autoptr(GPtrArray) writers = g_ptr_array_new_with_free_func(free_writer);
    g_ptr_array_set_size(writers, !export->path);
    for (guint i = writers->len; i < paths->len; i++) {
        QvWriter *writer = open_writer(paths->pdata[i], source, export, error);
        if (!writer)
            return FALSE;
        g_ptr_array_add(writers, writer);
    }
    if (export->started)
        export->started(qv_renderer_delay_frames(renderer), export->data);
    gboolean ok = pump(renderer, source, writers, export, NULL, error);
    *clipped_peak = 0;
    for (guint i = !export->path; i < writers->len; i++)
        *clipped_peak = MAX(*clipped_peak, qv_writer_clipped_peak(writers->pdata[i]));
    if (ok && export->refuse_clipping && *clipped_peak > 0) {
        g_set_error(error, QV_ERROR, QV_ERROR_CLIPS, _("Its peak is %+.1f dB."),
                    20 * log10(*clipped_peak));
        return FALSE;
    }
    for (guint i = !export->path; ok && i < writers->len; i++)
        ok = qv_writer_finish(writers->pdata[i], error);
    for (guint i = !export->path; ok && i < writers->len; i++)
        ok = qv_writer_commit(writers->pdata[i], error);
    for (guint i = !export->path; ok && export->warning && !*export->warning && i < writers->len;
         i++)
        *export->warning = qv_writer_warning(writers->pdata[i]);
    return ok;
}
