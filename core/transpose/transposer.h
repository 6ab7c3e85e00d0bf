/* Transposes a sound that it reads in pieces, as its output is asked for. */
#pragma once

#include "base/workers.h"
#include "transform/grid.h"
#include "transpose/method.h"
#include "transpose/sound.h"

typedef struct {
    QvRatio ratio; /* α. The plain shift takes its least, throughout */
    QvPhase phase;
    QvTransposeBank bank;
    gboolean keep_formants;
} QvTransposeSettings;

gboolean qv_transpose_settings_equal(const QvTransposeSettings *a, const QvTransposeSettings *b);

/* Lends transposers, and holds what they share. Borrows `grid` and `workers`. */
typedef struct QvTransposerPool QvTransposerPool;

QvTransposerPool *qv_transposer_pool_new(const QvGrid *grid, QvWorkers *workers);
void qv_transposer_pool_free(QvTransposerPool *pool); /* once all are back */

/* The frames of the sound that making `frames` of the output may read. If those are silent, so is
 * the output. */
QvFrames qv_transposer_pool_input(const QvTransposerPool *pool, const QvTransposeSettings *settings,
                                  QvFrames frames);

typedef struct QvTransposer QvTransposer;

/* Threads may call these two together. */
QvTransposer *qv_transposer_borrow(QvTransposerPool *pool, const QvTransposeSettings *settings);
void qv_transposer_give_back(QvTransposer *transposer);

/* Makes `frames`, and keeps `n_spare` of the grid's hops before them. It carries on from the last
 * frames where it can; after a jump the phase starts from zero. */
void qv_transposer_make(QvTransposer *transposer, QvSoundReader sound, QvFrames frames,
                        int n_spare);
/* As a QvSoundReader, for frames that it has made. */
gboolean qv_transposer_add(const QvTransposer *transposer, QvFrames frames, int channel,
                           float *signal);
