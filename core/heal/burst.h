/* Finds the samples that a click or a knock has damaged, where it is roughly known to be. */
#pragma once

#include "heal/excerpt.h"

#define QV_LONGEST_CLICK_S 0.003

typedef struct {
    QvFrames frames;   /* none if nothing stands out */
    double prominence; /* in power: how much worse than the sound around they can be predicted */
} QvBurst;

/* What within `search` stands out the most. */
QvBurst qv_burst_find(QvWoundExcerpt excerpt, QvFrames search);
/* Is it shorter and sharper than voices and instruments are? */
bool qv_burst_is_click(QvBurst burst, int rate_hz);
