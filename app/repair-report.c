#include "repair-report.h"

#include "batch.h"
#include "json-line.h"
#include "progress.h"

#include <glib/gi18n.h>

/* The commonest first. */
static const QvRepairKind SAID[] = {QV_REPAIR_CLICKS, QV_REPAIR_HUM, QV_REPAIR_NOISE,
                                    QV_REPAIR_CLIPPING};

gboolean qv_examine_by_plan(const QvCall *call, const QvRepairPlan *plan, QvSource *source,
                            QvFindings *findings, GError **error)
{
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    QvWatch watch = {qv_progress_start(), cancellable, 0, 1};
    QvExamination examination = {.time_s = QV_EVERYTHING,
                                 .n_threads = call->n_threads,
                                 .cancellable = cancellable,
                                 .progress = qv_watch_report,
                                 .data = &watch};
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
        examination.marks[kind] = plan->marks[kind];
    gboolean ok = qv_examine(source, &examination, findings, error);
    return qv_watch_end(&watch, ok, error);
}

char *qv_describe_findings(const QvRepairPlan *plan, const QvFindings *findings, int rate_hz)
{
    GString *line = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(SAID); i++) {
        g_autofree char *words = qv_finding_describe(&findings->kinds[SAID[i]], SAID[i], rate_hz);
        if (plan->marks[SAID[i]])
            g_string_append_printf(line, "%s%s", line->len ? ", " : "", words);
    }
    return g_string_free(line, FALSE);
}

static void add_measure(GString *text, const char *key, gboolean is_known, double value)
{
    if (is_known && isfinite(value))
        qv_json_add_number(text, key, round(100 * value) / 100);
    else
        qv_json_add_text(text, key, NULL);
}

static void add_finding(GString *text, const QvFinding *finding, QvRepairKind kind, int rate_hz)
{
    gboolean found = finding->is_damaged;
    g_string_append(qv_json_add_key(text, qv_repair_words[kind]), "{");
    qv_json_add_flag(text, "found", found);
    if (kind == QV_REPAIR_CLICKS || kind == QV_REPAIR_CLIPPING)
        qv_json_add_number(text, "count", found ? round(finding->evidence.n_finds) : 0);
    if (kind == QV_REPAIR_HUM)
        add_measure(text, "hz", found, qv_finding_hz(finding));
    add_measure(text, "level_db", found, qv_finding_level_db(finding, rate_hz));
    g_string_append(text, "}");
}

static void add_findings(GString *text, const QvRepairPlan *plan, const QvFindings *findings,
                         const QvSource *source)
{
    int rate_hz = qv_source_rate_hz(source);
    gboolean is_damaged = FALSE;
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
        is_damaged |= findings->kinds[kind].is_damaged;
    qv_json_add_number(text, "duration_s", qv_source_duration_s(source));
    qv_json_add_flag(text, "damaged", is_damaged);
    for (size_t i = 0; i < G_N_ELEMENTS(SAID); i++)
        if (plan->marks[SAID[i]])
            add_finding(text, &findings->kinds[SAID[i]], SAID[i], rate_hz);
    g_autofree char *warning = qv_source_warning(source);
    qv_json_add_text(text, "warning", warning);
}

typedef struct {
    const QvCall *call;
    const QvRepairPlan *plan;
    GString *text;
} Report;

static gboolean report_one(G_GNUC_UNUSED QvBatch *batch, const char *input, gpointer data,
                           GError **error)
{
    const Report *report = data;
    GString *text = report->text;
    g_autoptr(QvSource) source = NULL;
    g_autoptr(QvProject) project = NULL;
    QvFindings findings;
    gboolean ok = qv_open_with_edits(input, NULL, &source, &project, error) &&
                  (qv_examine_by_plan(report->call, report->plan, source, &findings, error) ||
                   qv_blame_input(input, error));
    g_string_append(text, text->str[text->len - 1] == '[' ? "{" : ", {");
    qv_json_add_text(text, "path", input);
    if (ok)
        add_findings(text, report->plan, &findings, source);
    qv_json_add_text(text, "error", ok ? NULL : (*error)->message);
    g_string_append(text, "}");
    return ok;
}

static char *count_unexamined(int n_failed, int n_inputs)
{
    return g_strdup_printf(_("%d of %d files were not examined:"), n_failed, n_inputs);
}

gboolean qv_report_damage(const QvCall *call, const QvRepairPlan *plan, GError **error)
{
    g_autoptr(GString) text = g_string_new("{\"files\": [");
    Report report = {call, plan, text};
    gboolean ok = call->n_inputs == 1
                      ? report_one(NULL, call->input, &report, error)
                      : qv_batch_run(call, report_one, &report, count_unexamined, error);
    qv_json_print(g_string_append(text, "]}"));
    return ok;
}
