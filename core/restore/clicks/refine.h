/* The last rebuilding of the clicks that are to be repaired. */
#pragma once

#include "restore/clicks/track.h"

/* Of the clicks that start in the block, rebuilds again those that gain by it. */
void qv_clicks_refine(QvClickTrack *track);
