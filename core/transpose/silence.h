/* Keeps silence silent. The gate works on columns some milliseconds apart, so a little of an attack
 * still comes ahead of it. Where the source is far quieter than that, this fades it out, too slowly
 * to click. */
#pragma once

#include <stdint.h>

/* Frames of one channel, from `before` ahead of those that are wanted to `after` past them. */
typedef struct {
    int64_t before, after;
} QvMargins;

QvMargins qv_silence_margins(int rate_hz);

typedef struct {
    int rate_hz, n_channels;
    int64_t start, n_frames; /* with the margins */
    int64_t stride;          /* from one channel to the next */
} QvStretch;

/* All channels get one gain. */
void qv_silence_keep(QvStretch stretch, const float *source, float *moved);
