/* One channel of a block while its clicks are sought. Positions count from the block's start. */
#pragma once

#include "restore/clicks/ar-model.h"

#include <glib.h>

/* Lengths in frames, for one rate. */
typedef struct {
    int rate_hz; /* the rate that the lengths are for, which is kept within 8 to 192 kHz */
    int order;   /* of the models that find clicks */
    int cell;    /* levels are measured over cells of this length */
    int hop;     /* each has a model of its own; whole cells */
    int longest; /* of the part of a click that stands out */
    int widest;  /* of a click with its faint ends */
    int context; /* a track has this much sound past each end of its block */
} QvClickSizes;

QvClickSizes qv_click_sizes(int rate_hz);

static inline int qv_click_frames(const QvClickSizes *sizes, double duration_s)
{
    return MAX(1, (int)(duration_s * sizes->rate_hz + 0.5));
}

typedef struct {
    int start, end;         /* the samples that are rebuilt */
    int peak;               /* where it was noticed */
    int n_core;             /* how many samples stood out */
    float drop;             /* the residual energy that goes with them */
    float level;            /* the residual's power around it */
    float odds;             /* the natural logarithm of the odds that it is damage */
    const QvArModel *model; /* that found it */
} QvClick;

typedef struct {
    QvClickSizes sizes;
    int n_frames;    /* of the block; whole hops */
    int first, last; /* the recording has [first, last) */
    float scale;     /* a power of 2, by which the sound was divided to bring its peak near 1 */
    float rounding;  /* the power of the error that the samples' steps allow */
    /* All three are [−context … n_frames + context − 1], and sound = clean + damage. */
    float *sound, *clean, *damage;
    GArray *clicks;    /* QvClick, in order and apart */
    QvArModel *models; /* one for each hop that is searched */
} QvClickTrack;

/* `sound` is laid out as the track's own, and is copied. */
QvClickTrack *qv_click_track_new(const float *sound, int n_frames, int first, int last,
                                 int rate_hz);
void qv_click_track_free(QvClickTrack *track);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvClickTrack, qv_click_track_free)

static inline QvClick *qv_click_track_at(const QvClickTrack *track, guint index)
{
    return &g_array_index(track->clicks, QvClick, index);
}

/* The others are repaired by the blocks next door. */
static inline gboolean qv_click_track_owns(const QvClickTrack *track, const QvClick *click)
{
    return click->start >= 0 && click->start < track->n_frames;
}

/* The index of the first click that ends after `frame`, or their number. */
guint qv_click_track_find(const QvClickTrack *track, int frame);
/* Takes a click off the list, and gives its samples back to the clean sound. */
void qv_click_track_remove(QvClickTrack *track, guint index);
/* Zeroes those of a fit's weights[n], from `start`, whose predictions reach outside the recording.
 */
void qv_click_track_ignore_outside(const QvClickTrack *track, int start, int order, float *weights,
                                   int n);
