/* Examines a recording for `repair`, and says what is wrong with it. */
#pragma once

#include "repair-plan.h"
#include "restore/examine.h"

/* With a progress bar. Ctrl+C stops it. */
gboolean qv_examine_by_plan(const QvCall *call, const QvRepairPlan *plan, QvSource *source,
                            QvFindings *findings, GError **error);
/* As in "212 clicks, hum at 50.1 Hz, noise at −54 dB, no clipping". */
char *qv_describe_findings(const QvRepairPlan *plan, const QvFindings *findings, int rate_hz);

/* repair --json. Scripts rely on its keys, which docs/command-line.md lists. */
gboolean qv_report_damage(const QvCall *call, const QvRepairPlan *plan, GError **error);
