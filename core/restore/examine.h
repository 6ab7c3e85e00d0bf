/* Says what is wrong with a recording. */
#pragma once

#include "edit/repair.h"
#include "restore/method.h"

typedef struct {
    gboolean is_damaged;
    QvEvidence evidence;
} QvFinding;

/* By QvRepairKind. */
typedef struct {
    QvFinding kinds[QV_N_REPAIR_KINDS];
} QvFindings;

typedef struct {
    QvRange time_s; /* QV_EVERYTHING for the whole recording, as it must be on a stream */
    /* By QvRepairKind: the marks to examine with, or NULL to leave that kind out. */
    const QvMark *marks[QV_N_REPAIR_KINDS];
    int n_threads;                                    /* 0 is one for each processor */
    GCancellable *cancellable;                        /* may be NULL */
    void (*progress)(double fraction, gpointer data); /* may be NULL */
    gpointer data;
} QvExamination;

/* It reads from start to end, and uses a stream up. */
gboolean qv_examine(QvSource *source, const QvExamination *examination, QvFindings *findings,
                    GError **error);

#define QV_SILENT_DB (-200) /* the least level that is reported */

/* The damage's level in dB of full scale, and the frequency of hum. */
double qv_finding_level_db(const QvFinding *finding, int rate_hz);
double qv_finding_hz(const QvFinding *finding);
/* As in "212 clicks", "hum at 50.1 Hz", "noise at −54 dB" or "no clipping". */
char *qv_finding_describe(const QvFinding *finding, QvRepairKind kind, int rate_hz);
