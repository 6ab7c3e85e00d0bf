/* Measures of a candidate that tell a click from a drum, a consonant or a pulse of the voice. */
#pragma once

#include "restore/clicks/track.h"

#define QV_N_CLICK_CUES 47

/* For a candidate that starts in the block. No cue depends on the sound's level. */
void qv_click_cues(const QvClickTrack *track, guint index, float cues[QV_N_CLICK_CUES]);
