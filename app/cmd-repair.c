/* Finds clicks, clipping, hum and noise, and renders with a layer for each kind that is there. */
#include "base/error.h"
#include "base/printable.h"
#include "batch.h"
#include "io/atomic-file.h"
#include "repair-report.h"

#include <glib/gi18n.h>

#define BESIDE_ENDING "-repaired"

typedef struct {
    const QvCall *call;
    const QvRepairPlan *plan;
    gboolean is_batch;
    gboolean writes_beside; /* no output is named, so each goes beside its input */
} Repair;

/* Where one input's results go. Each may be NULL. */
typedef struct {
    char *sound, *stems, *project;
} Outputs;

static void outputs_clear(Outputs *outputs)
{
    g_free(outputs->sound);
    g_free(outputs->stems);
    g_free(outputs->project);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Outputs, outputs_clear)

static char *path_beside(const QvCall *call, const char *input)
{
    const char *slash = strrchr(input, G_DIR_SEPARATOR);
    g_autofree char *folder = g_strndup(input, slash ? slash - input + 1 : 0);
    g_autofree char *ending = g_strconcat(BESIDE_ENDING, qv_output_suffix(call, input), NULL);
    return qv_path_named_after(folder, input, ending);
}

static Outputs outputs_for(const Repair *repair, const char *input)
{
    const QvCall *call = repair->call;
    Outputs outputs = {0};
    if (repair->writes_beside)
        outputs.sound = path_beside(call, input);
    else if (call->out_dir)
        outputs.sound = qv_path_named_after(call->out_dir, input, qv_output_suffix(call, input));
    else
        outputs.sound = g_strdup(call->output);
    if (call->stems)
        outputs.stems =
            repair->is_batch ? qv_path_named_after(call->stems, input, "") : g_strdup(call->stems);
    if (call->project)
        outputs.project = repair->is_batch ? qv_path_named_after(call->project, input, ".qanvas")
                                           : g_strdup(call->project);
    return outputs;
}

/* Before the wait for the examination. */
static gboolean check_outputs(const Repair *repair, QvBatch *batch, const Outputs *outputs,
                              const QvSource *source, GError **error)
{
    const char *recording = qv_source_path(source);
    if (batch && !repair->writes_beside && outputs->sound &&
        !qv_batch_claim(batch, outputs->sound, source, error))
        return FALSE;
    if (batch && outputs->project && !qv_batch_claim(batch, outputs->project, source, error))
        return FALSE;
    if (qv_same_file(outputs->project, recording))
        return qv_wrong_call(error,
                             _("The project would replace the recording. Choose another name"));
    if (outputs->project && qv_same_file(outputs->sound, recording))
        return qv_wrong_call(error, _("-o would replace the recording that the project needs"));
    return (!outputs->project || qv_check_writable(outputs->project, error)) &&
           (!repair->call->output || qv_check_writable(outputs->sound, error));
}

/* On standard output, unless the sound goes there. */
static void tell(const Outputs *outputs, const char *input, const char *words)
{
    g_autofree char *name = qv_printable(input), *shown = qv_printable(words);
    gboolean is_taken = g_strcmp0(outputs->sound, "-") == 0 ||
                        qv_same_file(outputs->sound, "/dev/stdout") ||
                        qv_same_file(outputs->project, "/dev/stdout");
    (is_taken ? g_printerr : g_print)("%s: %s\n", name, shown);
}

static gboolean has_repair(const QvProject *project, QvRepairKind kind)
{
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvMark *mark = qv_layer_find_repair(qv_project_layer(project, l));
        if (mark && qv_repair_kind(mark) == kind)
            return TRUE;
    }
    return FALSE;
}

/* Adds every kind of the plan if there are no `findings`. A project keeps the repairs that it has.
 */
static void add_layers(QvProject *project, const QvRepairPlan *plan, const QvFindings *findings)
{
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++) {
        if (!plan->marks[kind] || has_repair(project, kind) ||
            (findings && !findings->kinds[kind].is_damaged && !plan->is_forced[kind]))
            continue;
        QvLayer *layer = qv_project_add_repair(project, plan->marks[kind], QV_EVERYTHING);
        if (kind == QV_REPAIR_NOISE && plan->noise_reduction_db > 0)
            layer->mix.gain_db = -plan->noise_reduction_db;
    }
}

static gboolean examine(const Repair *repair, const char *input, const Outputs *outputs,
                        QvSource *source, QvProject *project, GError **error)
{
    if (qv_source_is_stream(source)) {
        qv_say(_("a stream cannot be examined first, so every chosen repair is applied"));
        add_layers(project, repair->plan, NULL);
        return TRUE;
    }
    QvFindings findings;
    if (!qv_examine_by_plan(repair->call, repair->plan, source, &findings, error))
        return FALSE;
    add_layers(project, repair->plan, &findings);
    g_autofree char *line =
        qv_describe_findings(repair->plan, &findings, qv_source_rate_hz(source));
    tell(outputs, input, line);
    return TRUE;
}

static gboolean write_sound(const Repair *repair, const char *input, const Outputs *outputs,
                            QvSource *source, QvProject *project, GError **error)
{
    QvCall one = *repair->call;
    one.output = outputs->sound;
    one.stems = outputs->stems;
    if (qv_project_n_layers(project) == 0) {
        gboolean is_wanted = outputs->sound && !repair->writes_beside &&
                             (one.format || !qv_same_file(outputs->sound, qv_source_path(source)));
        tell(outputs, input,
             is_wanted ? _("nothing to repair, so the sound is copied as it is")
                       : _("nothing to repair, so no sound is written"));
        return !is_wanted || qv_write_sound(&one, source, project, error);
    }
    if (!outputs->sound)
        return TRUE;
    if (repair->writes_beside && g_file_test(outputs->sound, G_FILE_TEST_EXISTS))
        return qv_error_set(error, QV_ERROR_IO, outputs->sound,
                            _("this exists already; to replace it, name it after -o"));
    if (!qv_write_sound_unclipped(&one, source, project, error))
        return FALSE;
    if (repair->writes_beside) {
        g_autofree char *words = g_strdup_printf(_("repaired as %s"), outputs->sound);
        tell(outputs, input, words);
    }
    return TRUE;
}

static gboolean repair_one(QvBatch *batch, const char *input, gpointer data, GError **error)
{
    const Repair *repair = data;
    g_autoptr(QvSource) source = NULL;
    g_autoptr(QvProject) project = NULL;
    if (!qv_open_with_edits(input, NULL, &source, &project, error))
        return FALSE;
    g_auto(Outputs) outputs = outputs_for(repair, input);
    gboolean ok = check_outputs(repair, batch, &outputs, source, error) &&
                  examine(repair, input, &outputs, source, project, error) &&
                  write_sound(repair, input, &outputs, source, project, error) &&
                  (!outputs.project || qv_save_project(outputs.project, source, project, error));
    return ok || (batch && qv_blame_input(input, error));
}

static char *count_unrepaired(int n_failed, int n_inputs)
{
    return g_strdup_printf(_("%d of %d files were not repaired:"), n_failed, n_inputs);
}

static gboolean names_project(const char *path)
{
    g_autofree char *name = g_ascii_strdown(path ? path : "", -1);
    return g_str_has_suffix(name, ".qanvas");
}

static gboolean check_call(const QvCall *call, GError **error)
{
    gboolean names_sound = call->output || call->out_dir;
    gboolean shapes_sound = call->stems || call->type || call->format || call->dither ||
                            call->quality_text || call->fit;
    if (call->json && (names_sound || shapes_sound || call->project))
        return qv_wrong_call(error, _("--json only reports, and writes no files"));
    if (call->project && !names_sound && shapes_sound)
        return qv_wrong_call(error, _("Only a project is written. For the sound too, give -o or "
                                      "--out-dir, and --project"));
    if (call->project && call->n_inputs == 1 && !call->out_dir && !names_project(call->project))
        return qv_wrong_call(error, _("The name after --project must end in .qanvas"));
    if (names_project(call->output))
        return qv_wrong_call(error, _("-o and --project both name a project"));
    if (g_str_equal(call->input, "-") && call->project)
        return qv_wrong_call(error, _("A project needs a recording, and cannot name a stream"));
    if (g_str_equal(call->input, "-") && !call->output && !call->json)
        return qv_wrong_call(error, _("A stream needs -o, or --json"));
    return TRUE;
}

gboolean qv_command_repair(const QvCall *given, GError **error)
{
    QvCall call = *given;
    if (!call.project && names_project(call.output))
        call.project = g_steal_pointer(&call.output);
    g_auto(QvRepairPlan) plan = {0};
    if (!check_call(&call, error) || !qv_repair_plan_parse(&plan, &call, error))
        return FALSE;
    if (call.json)
        return qv_report_damage(&call, &plan, error);
    Repair repair = {&call, &plan, call.n_inputs > 1 || call.out_dir,
                     !call.output && !call.out_dir && !call.project};
    if (!repair.is_batch)
        return repair_one(NULL, call.input, &repair, error);
    g_autoptr(QvNewFolder) projects = call.project ? qv_new_folder_make(call.project, error) : NULL;
    return (projects || !call.project) &&
           qv_batch_run(&call, repair_one, &repair, count_unrepaired, error);
}
