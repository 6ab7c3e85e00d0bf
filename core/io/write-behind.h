/* Hands frames to writers on a thread of its own, so that encoding and the disk overlap with making
 * the next frames. */
#pragma once

#include "io/writer.h"

typedef struct QvWriteBehind QvWriteBehind;

QvWriteBehind *qv_write_behind_new(int n_channels);
/* Drops what is still queued. */
void qv_write_behind_free(QvWriteBehind *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvWriteBehind, qv_write_behind_free)

/* Queues a copy of frames[n_frames][n_channels], and waits while too much is queued. Fails if an
 * earlier write has. */
gboolean qv_write_behind_add(QvWriteBehind *self, QvWriter *writer, const double *frames,
                             int64_t n_frames, GError **error);
/* Afterwards the writers are the caller's again. */
gboolean qv_write_behind_wait(QvWriteBehind *self, GError **error);
