#include "repair/examiner.h"

#include "canvas/off-thread.h"

/* A reference-counted box: the client has one reference, and the worker another. */
struct QvExaminer {
    QvExamined done;
    gpointer data;
    QvSource *source;
    QvExamination examination;
    int permille; /* atomic */
    QvFindings findings;
    GError *error;
};

static void examiner_clear(gpointer data)
{
    QvExaminer *self = data;
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
        if (self->examination.marks[kind])
            qv_mark_unref((QvMark *)self->examination.marks[kind]);
    g_object_unref(self->examination.cancellable);
    qv_source_unref(self->source);
    g_clear_error(&self->error);
}

static void note_progress(double fraction, gpointer data)
{
    g_atomic_int_set(&((QvExaminer *)data)->permille, (int)(1000 * fraction));
}

static void examine(gpointer data)
{
    QvExaminer *self = data;
    qv_thread_lower_priority(QV_PRIORITY_BACKGROUND);
    qv_examine(self->source, &self->examination, &self->findings, &self->error);
}

static void finish(gpointer data)
{
    QvExaminer *self = data;
    if (!g_cancellable_is_cancelled(self->examination.cancellable))
        self->done(self->data, self->error ? NULL : &self->findings, self->error);
    g_rc_box_release_full(self, examiner_clear);
}

QvExaminer *qv_examiner_start(QvSource *source, const QvExamination *what, QvExamined done,
                              gpointer data)
{
    QvExaminer *self = g_rc_box_new0(QvExaminer);
    *self = (QvExaminer){
        .done = done, .data = data, .source = qv_source_ref(source), .examination = *what};
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
        if (what->marks[kind])
            qv_mark_ref((QvMark *)what->marks[kind]);
    self->examination.cancellable = g_cancellable_new();
    self->examination.progress = note_progress;
    self->examination.data = self;
    qv_run_off_thread(examine, finish, g_rc_box_acquire(self));
    return self;
}

void qv_examiner_free(QvExaminer *examiner)
{
    g_cancellable_cancel(examiner->examination.cancellable);
    g_rc_box_release_full(examiner, examiner_clear);
}

double qv_examiner_progress(QvExaminer *examiner)
{
    return g_atomic_int_get(&examiner->permille) / 1000.0;
}
