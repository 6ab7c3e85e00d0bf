#pragma once

#include "base/frames.h"

#include <glib.h>

/* `add` adds one channel of the sound to signal[end − start], and returns FALSE if those frames are
 * silent in all channels. `signal` may be NULL, to ask only that. Threads call it together. */
typedef struct {
    gboolean (*add)(gconstpointer data, QvFrames frames, int channel, float *signal);
    gconstpointer data;
} QvSoundReader;
