/* Filters a sound so that, once it is transposed, its formants are where they were. It runs before
 * the transposer and knows nothing of it. With E the spectral envelope of the moment, the gain at f
 * is E(ratio · f) / E(f): bounded, scaled to keep the level, and the same in all channels. */
#pragma once

#include "transpose/sound.h"

/* Immutable, so threads may share it. */
typedef struct QvFormantFilter QvFormantFilter;

QvFormantFilter *qv_formant_filter_new(int rate_hz, int n_channels);
void qv_formant_filter_free(QvFormantFilter *filter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvFormantFilter, qv_formant_filter_free)

/* It reads this far to each side of the frames that are asked for. */
int64_t qv_formant_filter_reach_frames(const QvFormantFilter *filter);

/* Sets signals[n_channels][stride] to `frames` of the filtered sound. The result at a frame does
 * not depend on which frames are asked for. */
void qv_formant_filter_run(const QvFormantFilter *filter, QvSoundReader sound, QvRatio ratio,
                           QvFrames frames, float *signals, int64_t stride);
