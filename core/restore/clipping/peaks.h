/* The clipped peaks of a block and its context. */
#pragma once

#include "restore/method.h"

#define QV_PEAK_MAX_S 0.03 /* half a period of the deepest bass; what is flat for longer is DC */
#define QV_PEAK_N_NEIGHBOURS 3 /* blocks to each side whose summaries are needed */

typedef struct {
    QvFrames frames;
    float level;  /* negative on the lower side */
    float ripple; /* 0 if the top is flat */
    float height; /* a guess, from the flanks, at how much was cut off */
} QvPeak;

GBytes *qv_peaks_summarise(const QvRestoreJob *job);
/* The QvPeaks of a channel, in order. Blocks agree on those at their border. */
GArray *qv_peaks_find(const QvRestoreJob *job, int channel);
