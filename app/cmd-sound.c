/* The commands that write sound or coefficients. */
#include "cli.h"
#include "io/atomic-file.h"
#include "io/coefficient-folder.h"
#include "progress.h"
#include "render/export.h"

#include <glib/gi18n.h>

typedef struct {
    QvProgress bar;
    GCancellable *cancellable;
    int pass, n_passes; /* fitting goes through the sound twice */
} Watch;

static void on_progress(double fraction, gpointer data)
{
    Watch *watch = data;
    qv_progress_update(&watch->bar, (watch->pass + fraction) / watch->n_passes);
    if (qv_progress_is_interrupted())
        g_cancellable_cancel(watch->cancellable);
}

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

static void report_level(const QvExport *export, double clipped_peak)
{
    g_autofree char *name = g_filename_display_name(export->path);
    if (export->lower_db > 0)
        qv_say(export->stems_folder ? _("%s and its stems are lowered by %.1f dB to fit")
                                    : _("%s is lowered by %.1f dB to fit"),
               name, export->lower_db);
    if (clipped_peak > 0)
        qv_say(qv_export_has_lossy_file(export)
                   ? _("warning: %s clips, with a peak of %+.1f dB. Lower a gain, or use --fit")
                   : _("warning: %s clips, with a peak of %+.1f dB. Lower a gain, or use "
                       "--format float or --fit"),
               name, 20 * log10(clipped_peak));
}

gboolean qv_write_sound(const QvCall *call, QvSource *source, const QvProject *project,
                        GError **error)
{
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_autofree char *loss = NULL;
    Watch watch = {.cancellable = cancellable, .n_passes = call->fit ? 2 : 1};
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
        .progress = on_progress,
        .started = qv_source_is_stream(source) || call->slice_frames ? print_delay : NULL,
        .data = &watch,
        .warning = &loss,
    };
    if (!qv_slicing_check(export.render.slicing, error)) {
        (*error)->domain = G_OPTION_ERROR;
        return FALSE;
    }
    double peak = 0, clipped_peak = 0;
    watch.bar = qv_progress_start();
    gboolean ok = TRUE;
    if (call->fit) {
        ok = qv_export_find_peak(source, project, &export, &peak, error);
        export.lower_db = qv_export_fit_db(&export, peak);
        watch.pass++;
    }
    ok = ok && qv_export(source, project, &export, &clipped_peak, error);
    qv_progress_end(&watch.bar);
    if (!ok)
        return FALSE;
    qv_warn_about(source);
    if (loss)
        qv_say(_("warning: %s"), loss);
    report_level(&export, clipped_peak);
    if (qv_same_file(call->output, qv_source_path(source)) &&
        (qv_project_n_layers(project) > 0 || qv_project_stem_gain(project, 0) != 1))
        qv_say(_("warning: the recording is replaced and now has the edits. Rendering them again "
                 "would apply them a second time"));
    return TRUE;
}

gboolean qv_command_render(const QvCall *call, GError **error)
{
    if (call->engine && !g_str_equal(call->engine, "sliced") && !g_str_equal(call->engine, "whole"))
        return qv_wrong_call(error, _("--engine is “%s”, but must be sliced or whole"),
                             call->engine);
    if (call->out_dir)
        return qv_render_batch(call, error);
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
