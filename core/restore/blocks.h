/* Hands a method its blocks of one source, with what their neighbours have to tell. Threads may
 * share it. */
#pragma once

#include "restore/method.h"

typedef struct {
    QvSource *input;
    QvMark *mark;
    const QvRestoreMethod *method;
    QvBlocking blocking;
    GBytes *profile; /* or NULL */
} QvBlocks;

/* For a mark that qv_mark_restores(). Keeps references. Fails if a span of noise cannot serve. */
QvBlocks *qv_blocks_new(QvSource *input, const QvMark *mark, GError **error);
void qv_blocks_free(QvBlocks *blocks);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvBlocks, qv_blocks_free)

const QvRestoreMethod *qv_restore_method(const QvMark *mark);
/* Equal for marks that give the same estimate, whatever their mode and strength. */
guint64 qv_damage_key(const QvMark *mark);
/* A frame of the estimate is made from the input this far to each side. */
int64_t qv_damage_reach_frames(const QvMark *mark, int rate_hz);

/* The indices of the recording's blocks whose own frames meet `frames`. */
QvFrames qv_blocks_meeting(const QvBlocks *blocks, QvFrames frames);

/* Calls `work` with the job of each block in `indices`, which are int64_t and in order, and with
 * its place among them. `workers` may be NULL, for this thread alone. */
typedef void (*QvBlockWork)(const QvRestoreJob *job, int place, gpointer data);
gboolean qv_blocks_run(const QvBlocks *blocks, QvWorkers *workers, const GArray *indices,
                       QvBlockWork work, gpointer data, GError **error);
