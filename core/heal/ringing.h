/* Finds the sound that a knock or a thump leaves behind. */
#pragma once

#include "heal/excerpt.h"

/* It looks this far to each side of an onset, for what is usual there. */
#define QV_RINGING_SURROUND_S 0.6

typedef struct {
    int64_t end;
    uint32_t octaves; /* a bit for each that rings */
} QvRinging;

/* What starts with `frames`, and has mostly died away by their end. A click there must be
 * filled already. It explains the mark without any ringing, and a drum or a word may just start
 * with it. So after a click, only bass that is louder than the sound around counts. */
QvRinging qv_ringing_find(QvWoundExcerpt excerpt, QvFrames frames, bool follows_click);
bool qv_ringing_has(QvRinging ringing, double hz);
