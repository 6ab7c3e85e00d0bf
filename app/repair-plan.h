/* What the options of `repair` ask for. */
#pragma once

#include "cli.h"
#include "edit/repair.h"

/* By QvRepairKind, as options and JSON spell them. */
extern const char *const qv_repair_words[QV_N_REPAIR_KINDS];

typedef struct {
    QvMark *marks[QV_N_REPAIR_KINDS]; /* NULL for a kind that is left out */
    gboolean is_forced[QV_N_REPAIR_KINDS];
    double noise_reduction_db; /* 0 for the usual */
} QvRepairPlan;

/* `plan` starts zeroed, and is to be cleared also after a failure. */
gboolean qv_repair_plan_parse(QvRepairPlan *plan, const QvCall *call, GError **error);
void qv_repair_plan_clear(QvRepairPlan *plan);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QvRepairPlan, qv_repair_plan_clear)
