#pragma once

#include "base/frames.h"

#include <glib.h>

/* `add` adds one channel of the sound to signal[end − start], and returns FALSE if those frames are
 * silent in all channels. `signal` may be NULL, to ask only that. Threads call it together. */
typedef struct {
    gboolean (*add)(gconstpointer data, QvFrames frames, int channel, float *signal);
    gconstpointer data;
} QvSoundReader;

/* The new frequency over the old, which may vary in time between `least` and `most`. If it is
 * constant, `at` is NULL and the two are equal. Threads call it together. */
typedef struct {
    double least, most;
    double (*at)(gconstpointer data, double frame);
    gconstpointer data;
    /* Where it is exactly 1, each partial drifts back to the phase that it has in the sound, by up
     * to QV_SETTLE_HZ. From then on the output is the sound. */
    gboolean settles;
} QvRatio;

#define QV_SETTLE_HZ 2.5

static inline double qv_ratio_at(const QvRatio *ratio, double frame)
{
    return ratio->at ? ratio->at(ratio->data, frame) : ratio->least;
}
