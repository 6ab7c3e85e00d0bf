/* The models that find clicks are short, for speed, and know only the outline of the spectrum. A
 * model that spans a period of the voice, or resolves the partials of a chord, carries the sound
 * across a long click with several dB less error. It costs far more, so its order follows the
 * click's length. */
#include "restore/clicks/refine.h"

#include "restore/clicks/rebuild.h"
#include "restore/clicks/sums.h"

#include <math.h>

#define WINDOW_HOPS 4
#define ORDER_PER_FRAME 20   /* of the click */
#define LONGEST_ORDER_S 0.01 /* the period of a low voice */
#define LEAST_GROWTH 4       /* a model not this many times longer is not worth fitting */
#define WHITE 1e-5F          /* −50 dB, as in the search */
#define REBUILT_WEIGHT 0.05F /* in the fit, of the samples that are only estimates */
#define SIDE_S 0.0025        /* the residual's level is measured over this, on each side */
#define PERIOD_S 0.012       /* a voice has a pulse within this on each side */
#define PULSE_SHARE 0.2F     /* of a pulse's squared peak: its power over the length of a click */
#define LEAST_PULSE 3.0F     /* times the level. The peaks of steady noise stay below it. */
/* In a block with more clicks than this, the ticks that are shorter than this keep their first
 * estimate. The long model would gain them 1 dB, for a third of all the time. */
#define CROWD 40
#define TICK_S 0.0003
#define N_ROUNDS 4

static float measure_level(const QvClickTrack *track, const QvClick *click, const QvArModel *model,
                           float *scratch)
{
    int n = qv_click_frames(&track->sizes, SIDE_S);
    qv_ar_residual(model, track->clean + click->start - n, scratch, n);
    qv_ar_residual(model, track->clean + click->end, scratch + n, n);
    return qv_sum_products(scratch, scratch, 2 * n) / (float)(2 * n) + model->floor;
}

/* A click may lie on a pulse of the voice, which would be taken out with it if the residual were
 * thought as low as it is between pulses. Returns how many times higher it may be. */
static float measure_pulses(const QvClickTrack *track, const QvClick *click, float *scratch)
{
    int n = qv_click_frames(&track->sizes, PERIOD_S);
    qv_ar_residual(click->model, track->clean + click->start - n, scratch, n);
    float before = fabsf(scratch[qv_find_peak(scratch, n)]);
    qv_ar_residual(click->model, track->clean + click->end, scratch, n);
    float peak = fminf(before, fabsf(scratch[qv_find_peak(scratch, n)]));
    float times = PULSE_SHARE * peak * peak / click->level;
    return times > LEAST_PULSE ? times : 1;
}

static void fit_around(const QvClickTrack *track, const QvClick *click, int order, QvArModel *model,
                       float *scratch)
{
    int n = WINDOW_HOPS * track->sizes.hop, start = (click->start + click->end - n) / 2;
    float *weights = scratch;
    qv_ar_window(weights, n);
    qv_click_track_ignore_outside(track, start, order, weights, n);
    for (int t = click->start; t < click->end + track->sizes.order; t++)
        weights[t - start] *= REBUILT_WEIGHT;
    qv_ar_fit(model, &(QvArFit){track->clean + start, weights, n, order, WHITE, track->rounding,
                                scratch + n});
}

void qv_clicks_refine(QvClickTrack *track)
{
    const QvClickSizes *sizes = &track->sizes;
    int longest_order = MIN(qv_click_frames(sizes, LONGEST_ORDER_S), QV_AR_MAX_ORDER);
    g_autoptr(QvRebuilder) rebuilder = qv_rebuilder_new(sizes);
    int n_window = WINDOW_HOPS * sizes->hop;
    g_autofree float *scratch = g_new(float, n_window + QV_AR_SCRATCH(n_window));
    int shortest = track->clicks->len > CROWD ? qv_click_frames(sizes, TICK_S) : 0;
    for (guint i = 0; i < track->clicks->len; i++) {
        const QvClick *click = qv_click_track_at(track, i);
        if (!qv_click_track_owns(track, click))
            continue;
        float pulses = measure_pulses(track, click, scratch);
        if (pulses > 1)
            qv_rebuild(rebuilder, track, i, click->model, pulses * click->level, N_ROUNDS);
        int room = MIN(click->start - track->first, track->last - click->end);
        int order = MIN(ORDER_PER_FRAME * click->n_core, MIN(longest_order, room));
        if (order < LEAST_GROWTH * sizes->order || click->n_core < shortest)
            continue;
        QvArModel model;
        fit_around(track, click, order, &model, scratch);
        float level = pulses * measure_level(track, click, &model, scratch);
        qv_rebuild(rebuilder, track, i, &model, level, N_ROUNDS);
    }
}
