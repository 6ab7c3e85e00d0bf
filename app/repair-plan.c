#include "repair-plan.h"

#include <glib/gi18n.h>

#define ALL_KINDS ((1U << QV_N_REPAIR_KINDS) - 1)
#define REDUCTIONS_DB ((QvRange){1, 100})
#define LATEST_SPAN_S 1e6 /* longer than any recording */

const char *const qv_repair_words[QV_N_REPAIR_KINDS] = {
    [QV_REPAIR_CLIPPING] = "clipping",
    [QV_REPAIR_CLICKS] = "clicks",
    [QV_REPAIR_HUM] = "hum",
    [QV_REPAIR_NOISE] = "noise",
};

static unsigned kinds_named(const char *word)
{
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
        if (g_str_equal(word, qv_repair_words[kind]))
            return 1U << kind;
    return g_str_equal(word, "all") ? ALL_KINDS : 0;
}

/* Gives a bit for each kind. An option may be repeated, and each may hold a list. */
static gboolean parse_kinds(const char *flag, char **lists, unsigned *kinds, GError **error)
{
    *kinds = 0;
    for (char **list = lists; list && *list; list++) {
        g_auto(GStrv) words = g_strsplit(*list, ",", -1);
        gboolean ok = words[0] != NULL;
        for (char **word = words; ok && *word; word++) {
            ok = kinds_named(*word) != 0;
            *kinds |= kinds_named(*word);
        }
        if (!ok)
            return qv_wrong_call(error,
                                 _("%s is “%s”, but must be one or more of clicks, clipping, hum "
                                   "and noise, as in clicks,hum"),
                                 flag, *list);
    }
    return TRUE;
}

static gboolean choose_kinds(QvRepairPlan *plan, const QvCall *call, GError **error)
{
    unsigned only = 0, skipped = 0, forced = 0;
    if (!parse_kinds("--only", call->only, &only, error) ||
        !parse_kinds("--skip", call->skip, &skipped, error) ||
        !parse_kinds("--force", call->force, &forced, error))
        return FALSE;
    unsigned chosen = (only ? only : ALL_KINDS) & ~skipped;
    if (chosen == 0)
        return qv_wrong_call(error, _("--skip leaves nothing to repair"));
    if (forced != ALL_KINDS && (forced & ~chosen))
        return qv_wrong_call(error, _("--force names a kind of damage that is left out"));
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++) {
        plan->marks[kind] = chosen >> kind & 1 ? qv_repair_mark_new(kind) : NULL;
        plan->is_forced[kind] = ((forced & chosen) >> kind & 1) != 0;
    }
    return TRUE;
}

/* Whoever points at noise wants it gone, so a span forces its repair. */
static gboolean parse_noise_span(QvRepairPlan *plan, const char *text, GError **error)
{
    QvRange span_s = {0, NAN};
    if (!text)
        return TRUE;
    if (!(qv_parse_pair(text, &span_s) && span_s.low >= 0 && span_s.high > span_s.low &&
          span_s.high <= LATEST_SPAN_S))
        return qv_wrong_call(error,
                             _("--noise-span is “%s”, but must be a start and a later end in "
                               "seconds, as in 0.2:1.5"),
                             text);
    plan->marks[QV_REPAIR_NOISE]->profile_s = span_s;
    plan->is_forced[QV_REPAIR_NOISE] = TRUE;
    return TRUE;
}

gboolean qv_repair_plan_parse(QvRepairPlan *plan, const QvCall *call, GError **error)
{
    if (!choose_kinds(plan, call, error))
        return FALSE;
    QvMark *hum = plan->marks[QV_REPAIR_HUM];
    if (call->hum && !hum)
        return qv_wrong_call(error, _("--hum is given, but hum is left out"));
    if ((call->noise_span || call->noise_reduction) && !plan->marks[QV_REPAIR_NOISE])
        return qv_wrong_call(error, _("%s is given, but noise is left out"),
                             call->noise_span ? "--noise-span" : "--noise-reduction");
    double percent = 100 * QV_DEFAULT_SENSITIVITY;
    if (!qv_parse_number("--sensitivity", call->sensitivity, QV_PERCENTS, &percent, error) ||
        !qv_parse_number("--noise-reduction", call->noise_reduction, REDUCTIONS_DB,
                         &plan->noise_reduction_db, error) ||
        (hum && !qv_parse_number("--hum", call->hum, (QvRange){QV_MIN_HUM_HZ, QV_MAX_HUM_HZ},
                                 &hum->hz, error)))
        return FALSE;
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
        if (plan->marks[kind])
            plan->marks[kind]->sensitivity = percent / 100;
    return parse_noise_span(plan, call->noise_span, error);
}

void qv_repair_plan_clear(QvRepairPlan *plan)
{
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
        g_clear_pointer(&plan->marks[kind], qv_mark_unref);
}
