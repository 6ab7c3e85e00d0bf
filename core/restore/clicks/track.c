#include "restore/clicks/track.h"

#include "restore/clicks/sums.h"

#include <float.h>
#include <math.h>

#define LOWEST_RATE_HZ 8000
#define HIGHEST_RATE_HZ 192000
#define ORDER_S 0.00073 /* 32 samples at 44.1 kHz: the formants, or the strongest partials */
#define LEAST_ORDER 20
#define MOST_ORDER 48
#define CELL_S 0.00036 /* about as long as a tick of crackle */
#define CELL_STEP 8
#define HOP_S 0.0116 /* a model sees three hops, over which speech is nearly steady */
#define LEAST_HOP_CELLS 16
#define LONGEST_S 0.005 /* of a scratch. What lasts longer is hard to tell from a drum. */
#define CONTEXT_HOPS 8  /* what the search, the cues and the longest model read */
#define LEAST_STEPS 8   /* a least change that comes so often is the step of the samples */

QvClickSizes qv_click_sizes(int rate_hz)
{
    QvClickSizes sizes = {.rate_hz = CLAMP(rate_hz, LOWEST_RATE_HZ, HIGHEST_RATE_HZ)};
    sizes.order = CLAMP(qv_click_frames(&sizes, ORDER_S), LEAST_ORDER, MOST_ORDER);
    sizes.cell = CELL_STEP * qv_click_frames(&sizes, CELL_S / CELL_STEP);
    /* An even number of cells is whole vectors. */
    int n_cells = 2 * qv_click_frames(&sizes, HOP_S / (2.0 * sizes.cell));
    sizes.hop = sizes.cell * MAX(n_cells, LEAST_HOP_CELLS);
    sizes.longest = qv_click_frames(&sizes, LONGEST_S);
    sizes.widest = 2 * sizes.longest;
    sizes.context = CONTEXT_HOPS * sizes.hop;
    return sizes;
}

/* Where a fade has sunk to the last bit, each flicker of it would look like a click in silence. */
QV_VECTORISED static float measure_rounding(const float *sound, int n)
{
    /* Less 1, a change of 0 wraps round to be the greatest. */
    guint32 least = G_MAXUINT32;
    for (int t = 1; t < n; t++)
        least = MIN(least, (guint32)qv_magnitude_bits(sound[t] - sound[t - 1]) - 1);
    least++;
    float step = 0;
    memcpy(&step, &least, sizeof step);
    int n_steps = 0;
    for (int t = 1; t < n; t++)
        n_steps += fabsf(sound[t] - sound[t - 1]) == step;
    return n_steps >= LEAST_STEPS ? step * step / 4 : 0;
}

QvClickTrack *qv_click_track_new(const float *sound, int n_frames, int first, int last, int rate_hz)
{
    QvClickTrack *track = g_new(QvClickTrack, 1);
    QvClickSizes sizes = qv_click_sizes(rate_hz);
    int n = n_frames + 2 * sizes.context, exponent = 0;
    const float *from = sound - sizes.context;
    (void)frexpf(from[qv_find_peak(from, n)], &exponent);
    float scale = ldexpf(1, CLAMP(exponent, FLT_MIN_EXP, FLT_MAX_EXP - 2)), gain = 1 / scale;

    float *all = g_new(float, 3 * (size_t)n), *clean = all + n, *damage = clean + n;
    for (int t = 0; t < n; t++) {
        all[t] = clean[t] = from[t] * gain;
        damage[t] = 0;
    }
    *track = (QvClickTrack){
        .sizes = sizes,
        .n_frames = n_frames,
        .first = first,
        .last = last,
        .scale = scale,
        .rounding = measure_rounding(all, n),
        .sound = all + sizes.context,
        .clean = clean + sizes.context,
        .damage = damage + sizes.context,
        .clicks = g_array_new(FALSE, FALSE, sizeof(QvClick)),
        .models = g_new(QvArModel, n / sizes.hop),
    };
    return track;
}

void qv_click_track_free(QvClickTrack *track)
{
    g_free(track->sound - track->sizes.context);
    g_array_unref(track->clicks);
    g_free(track->models);
    g_free(track);
}

guint qv_click_track_find(const QvClickTrack *track, int frame)
{
    guint low = 0, high = track->clicks->len;
    while (low < high) {
        guint middle = (low + high) / 2;
        if (qv_click_track_at(track, middle)->end > frame)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

void qv_click_track_remove(QvClickTrack *track, guint index)
{
    const QvClick *click = qv_click_track_at(track, index);
    for (int t = click->start; t < click->end; t++) {
        track->clean[t] = track->sound[t];
        track->damage[t] = 0;
    }
    g_array_remove_index(track->clicks, index);
}

void qv_click_track_ignore_outside(const QvClickTrack *track, int start, int order, float *weights,
                                   int n)
{
    for (int t = 0; t < MIN(track->first + order - start, n); t++)
        weights[t] = 0;
    for (int t = MAX(track->last - start, 0); t < n; t++)
        weights[t] = 0;
}
