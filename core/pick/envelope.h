/* Tells from a partial's level where its note begins and ends. What sounds on at the same pitch is
 * often a partial of another note. */
#pragma once

#include "pick/track.h"

/* The columns of `track` that belong to the note that sounds at the column `clicked`. */
QvFrames qv_envelope_find_note(QvScan *scan, const QvTrack *track, int64_t clicked);

/* The next columns of `track`, from `from` on, in which no louder note covers the partial that lies
 * `interval` bands above it. Empty if there are no more. `from` is the track's first, or the end of
 * the columns before. */
QvFrames qv_envelope_find_uncovered(QvScan *scan, const QvTrack *track, double interval,
                                    int64_t from);
