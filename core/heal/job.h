/* Replaces all that a mask covers in one piece of a wound with its prediction. */
#pragma once

#include "heal/stft.h"
#include "heal/wounds.h"

/* One piece, for all of its channels. Signals span its context. */
typedef struct {
    const QvPiece *piece;
    int rate_hz;
    int64_t n_frames; /* of the recording */
    QvStft *stft;     /* NULL if the mask is the same at all frequencies, and the piece is short */
    float *weights;   /* for each cell of that, or else for each frame of the piece */
} QvHealJob;

/* Borrows the piece. */
QvHealJob qv_heal_job_make(const QvSource *source, const QvPiece *piece, const QvMask *mask);
void qv_heal_job_clear(QvHealJob *job);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QvHealJob, qv_heal_job_clear)

/* Adds the change that heals signal[context] to change[frames of the piece]. */
void qv_heal_job_add_change(const QvHealJob *job, const double *signal, double *change);

/* The `invention` (gap.h) that suits a gap of this length. */
double qv_heal_invention(int64_t n_missing, int rate_hz);
