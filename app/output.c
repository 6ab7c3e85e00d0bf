/* Writing what a command has made. */
#include "cli.h"
#include "io/atomic-file.h"
#include "io/source-tools.h"
#include "progress.h"
#include "render/export.h"

#include <glib/gi18n.h>

#define LEAST_GAIN_DB (-200) /* that a project file holds */

static void print_delay(int64_t delay_frames, G_GNUC_UNUSED gpointer data)
{
    qv_say(_("the delay is %lld frames"), (long long)delay_frames);
}

static QvSlicing slicing_of(const QvCall *call, const QvSource *source)
{
    int64_t slice = call->slice_frames ? call->slice_frames
                                       : qv_slicing_default(qv_source_rate_hz(source)).slice_frames;
    return (QvSlicing){slice, call->transition_frames == -1 ? slice / 4 : call->transition_frames};
}

/* A device or a pipe, where what has been written cannot be taken back. */
static gboolean is_stream(const char *path)
{
    return g_str_equal(path, "-") ||
           (g_file_test(path, G_FILE_TEST_EXISTS) && !g_file_test(path, G_FILE_TEST_IS_REGULAR) &&
            !g_file_test(path, G_FILE_TEST_IS_DIR));
}

gboolean qv_check_writable(const char *path, GError **error)
{
    if (is_stream(path))
        return TRUE;
    g_autoptr(QvAtomicFile) trial = qv_atomic_file_new(path, error);
    return trial != NULL;
}

gboolean qv_save_project(const char *path, QvSource *source, QvProject *project, GError **error)
{
    g_free(project->source_fingerprint);
    project->source_fingerprint = qv_source_fingerprint(source);
    return qv_project_save(project, path, error);
}

static void report_level(const QvExport *export, double lower_db, double clipped_peak,
                         const QvSource *source)
{
    g_autofree char *name = g_filename_display_name(export->path);
    gboolean is_lossy = qv_export_has_lossy_file(export);
    if (lower_db > 0)
        qv_say(export->stems_folder ? _("%s and its stems are lowered by %.1f dB to fit")
                                    : _("%s is lowered by %.1f dB to fit"),
               name, lower_db);
    if (clipped_peak > 0 && qv_source_is_stream(source) && !is_lossy)
        qv_say(_("warning: %s clips, with a peak of %+.1f dB. Lower a gain, or use --format float"),
               name, 20 * log10(clipped_peak));
    else if (clipped_peak > 0)
        qv_say(is_lossy
                   ? _("warning: %s clips, with a peak of %+.1f dB. Lower a gain, or use --fit")
                   : _("warning: %s clips, with a peak of %+.1f dB. Lower a gain, or use "
                       "--format float or --fit"),
               name, 20 * log10(clipped_peak));
}

static void lower_project(QvProject *project, double lower_db)
{
    for (int stem = 0; stem <= qv_project_n_layers(project); stem++) {
        QvMix *mix = qv_project_mix(project, stem);
        if (stem == qv_project_n_layers(project) || !qv_project_layer(project, stem)->heal)
            mix->gain_db = MAX(mix->gain_db - lower_db, LEAST_GAIN_DB);
    }
}

static gboolean clamps(const QvExport *export, const QvSource *source)
{
    QvSampleFormat format = export->format ? export->format : qv_source_format(source);
    return qv_export_has_lossy_file(export) ||
           (format != QV_FORMAT_FLOAT && format != QV_FORMAT_DOUBLE);
}

/* `lowered` is NULL, or else `project` itself, which is then turned down rather than clipped. */
static gboolean write_sound(const QvCall *call, QvSource *source, const QvProject *project,
                            QvProject *lowered, GError **error)
{
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_autofree char *loss = NULL;
    QvWatch watch = {.cancellable = cancellable};
    QvExport export = {
        .path = call->output,
        .stems_folder = call->stems,
        .stem_suffix = call->type ? call->suffix : NULL,
        .quality = call->quality,
        .format = call->sample_format,
        .dither = call->dither,
        .render = {.engine =
                       g_strcmp0(call->engine, "whole") == 0 ? QV_ENGINE_WHOLE : QV_ENGINE_SLICED,
                   .n_threads = call->n_threads,
                   .slicing = slicing_of(call, source)},
        .cancellable = cancellable,
        .progress = qv_watch_report,
        .started = qv_source_is_stream(source) || call->slice_frames ? print_delay : NULL,
        .data = &watch,
        .warning = &loss,
    };
    if (!qv_slicing_check(export.render.slicing, error)) {
        (*error)->domain = G_OPTION_ERROR;
        return FALSE;
    }
    /* A file is written in the hope that it fits, which saves a pass. A pipe gets no second try. */
    gboolean may_lower = lowered && !qv_source_is_stream(source);
    gboolean measures =
        call->fit || (may_lower && is_stream(call->output) && clamps(&export, source));
    export.refuse_clipping = may_lower && !measures && !is_stream(call->output);
    watch.n_passes = measures ? 2 : 1;
    watch.bar = qv_progress_start();
    double peak = 0, clipped_peak = 0;
    gboolean ok = TRUE, is_written = FALSE;
    if (measures) {
        ok = qv_export_find_peak(source, project, &export, &peak, error);
        watch.pass++;
    } else if (export.refuse_clipping) {
        is_written = qv_export(source, project, &export, &peak, error);
        ok = is_written || g_error_matches(*error, QV_ERROR, QV_ERROR_CLIPS);
        if (ok)
            g_clear_error(error);
        export.refuse_clipping = FALSE;
    }
    double lower_db = qv_export_fit_db(&export, peak);
    if (lowered)
        lower_project(lowered, lower_db);
    else
        export.lower_db = lower_db;
    ok = ok && (is_written || qv_export(source, project, &export, &clipped_peak, error));
    qv_progress_end(&watch.bar);
    if (!ok)
        return FALSE;
    qv_warn_about(source);
    if (loss)
        qv_say(_("warning: %s"), loss);
    report_level(&export, lower_db, clipped_peak, source);
    if (qv_same_file(call->output, qv_source_path(source)) &&
        (qv_project_n_layers(project) > 0 || qv_project_stem_gain(project, 0) != 1))
        qv_say(_("warning: the recording is replaced and now has the edits. Rendering them again "
                 "would apply them a second time"));
    return TRUE;
}

gboolean qv_write_sound(const QvCall *call, QvSource *source, const QvProject *project,
                        GError **error)
{
    return write_sound(call, source, project, NULL, error);
}

gboolean qv_write_sound_unclipped(const QvCall *call, QvSource *source, QvProject *project,
                                  GError **error)
{
    return write_sound(call, source, project, project, error);
}
