/* Follows a partial through time, from its onset to its end. */
#pragma once

#include "pick/scan.h"

typedef struct {
    int64_t first, end; /* columns */
    double *bands;      /* [end − first] */
} QvTrack;

/* NULL if no partial is near the click. Where the partial's own band is too slow to show a vibrato,
 * its harmonics show it, if `by_harmonics`. */
QvTrack *qv_track_new(QvScan *scan, gboolean by_harmonics);
void qv_track_free(QvTrack *track);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvTrack, qv_track_free)
