/* Examines a recording on a worker. */
#pragma once

#include "restore/examine.h"

typedef struct QvExaminer QvExaminer;

/* Called once, in the main loop. `findings` is NULL if it failed. */
typedef void (*QvExamined)(gpointer data, const QvFindings *findings, const GError *error);

/* It reads the span, the marks and the number of threads from `what`, and keeps references. */
QvExaminer *qv_examiner_start(QvSource *source, const QvExamination *what, QvExamined done,
                              gpointer data);
/* Cancels it without waiting, and `done` is not called afterwards. `done` may call it. */
void qv_examiner_free(QvExaminer *examiner);

double qv_examiner_progress(QvExaminer *examiner); /* 0 to 1 */
