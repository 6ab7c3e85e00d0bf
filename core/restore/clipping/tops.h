/* What the tops of one block's waveform say about clipping. Each side of each channel is looked at
 * alone, and the lower side is turned over, so that levels are positive. */
#pragma once

#include "base/frames.h"

#include <glib.h>

#define QV_TOPS_N_CELLS 16 /* in a block; a change of level is placed to within one */

typedef struct {
    const float *sound; /* from the block's first frame */
    float sign;         /* 1 for the upper side, −1 for the lower */
    QvFrames inside;    /* what may be read of `sound` */
    int64_t cell_frames;
    int rate_hz;
} QvSide;

static inline float qv_side_at(const QvSide *side, int64_t frame)
{
    return side->sign * side->sound[frame];
}

/* Those of cells first … end − 1 that the recording has. */
static inline QvFrames qv_side_frames(const QvSide *side, int first, int end)
{
    return qv_frames_common(side->inside,
                            (QvFrames){first * side->cell_frames, end * side->cell_frames});
}

typedef struct {
    float peak;     /* the greatest sample, or 0 */
    float level;    /* of its flat tops, or 0 */
    float surprise; /* how unlikely those are without clipping, in nats */
} QvCell;

/* Samples that crowd around one level near the top. All 0 if there is no such level. */
typedef struct {
    float level, ripple; /* most of them are within `ripple` of `level`, which may be 0 */
    float contrast;      /* their density, over that of the samples just below */
    int n_peaks;         /* how often the waveform comes up to them */
    gboolean is_steady;  /* the tops are all alike */
    gboolean has_dips;   /* the tops go up and down, so what is flat in them is so by chance */
} QvPileUp;

typedef struct {
    QvCell cells[QV_TOPS_N_CELLS];
    QvPileUp pile_up;
} QvTops;

void qv_find_flat_tops(const QvSide *side, QvCell cells[QV_TOPS_N_CELLS]);
/* `peak` is the block's greatest sample. */
QvPileUp qv_find_pile_up(const QvSide *side, float peak);

/* The step to which the block's samples just below `level` were rounded. */
double qv_side_rounding_step(const QvSide *side, float level);
/* Does the waveform jump to `level`, as a square wave does, where clipped sound would climb? */
gboolean qv_side_is_square(const QvSide *side, QvFrames frames, float level);
