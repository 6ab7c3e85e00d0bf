/* Finds all that might be a click. */
#pragma once

#include "restore/clicks/track.h"

/* Lists and rebuilds the candidates in the block and a little past its ends. */
void qv_clicks_search(QvClickTrack *track);

/* A click that lies on a pulse of the voice, or on a stroke, is found as one with it. If a small
 * part of a candidate has nearly all of its drop, this cuts it down to that, and returns TRUE. */
gboolean qv_click_narrow(QvClickTrack *track, guint index);
