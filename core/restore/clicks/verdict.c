/* A small network turns a candidate's cues into the odds that repairing it does good. It was
 * trained on clean recordings with clicks added: see training/README.md. Clicks come in crowds, so
 * the odds rise where the block has others that are beyond doubt, and fall where it has none. */
#include "restore/clicks/verdict.h"

#include "restore/clicks/cues.h"
#include "restore/clicks/search.h"
#include "restore/clicks/sums.h"
#include "restore/clicks/weights.inc"

#include <math.h>

#define N_FIRST ((int)G_N_ELEMENTS(FIRST[0]))
#define N_SECOND ((int)G_N_ELEMENTS(SECOND[0]))
G_STATIC_ASSERT(G_N_ELEMENTS(FIRST) == QV_N_CLICK_CUES + 1);

/* All odds are natural logarithms. */
#define CLEAR_ODDS 3.0F   /* a click with these speaks for the others in its block */
#define LONE_ODDS (-2.0F) /* added to those of a candidate that none speaks for */
#define CROWD_ODDS 1.0F   /* added for each factor e in the number that do */
#define MOST_CROWD_ODDS 1.0F
#define NARROWED_ODDS (-1.0F)  /* added for a candidate that has a second hearing */
#define SENSITIVITY_ODDS 10.0F /* the whole range of the sensitivity moves the bar by this */
/* Clean songs, speech and drums hardly pass the first of these, or all the others. */
#define SURE_ODDS 7.5F
#define LOUD_ODDS 4.5F
#define LOUD_DROP 150.0F /* times the residual's power: 22 dB, which is plain to hear */
#define LOUD_PEAK 2.0F   /* times the RMS of the block */

#define SILENCE_ODDS 4.0F /* likely, but not sure: it may be a metronome */

#define CLIPPING_REACH_S 0.02 /* a period of the lowest notes */
#define LEAST_FLAT_FRAMES 3
#define CLIPPED_SHARE 0.6F /* under a click that was cut flat, the sound is lower than this */

static inline void run_layer(const float *in, int n_in, const float *weights, float *out, int n_out)
{
    memcpy(out, weights + (ptrdiff_t)n_in * n_out, sizeof(float) * (size_t)n_out);
    for (int i = 0; i < n_in; i++, weights += n_out)
        for (int k = 0; k < n_out; k++)
            out[k] += in[i] * weights[k];
    for (int k = 0; k < n_out; k++)
        out[k] = MAX(out[k], 0);
}

QV_VECTORISED static float run_network(const float *cues)
{
    float first[N_FIRST], second[N_SECOND];
    run_layer(cues, QV_N_CLICK_CUES, (const float *)FIRST, first, N_FIRST);
    run_layer(first, N_FIRST, (const float *)SECOND, second, N_SECOND);
    return qv_sum_products(second, (const float *)LAST, N_SECOND) + LAST[N_SECOND][0];
}

/* Does it touch a flat top: a value that the sound around it often reaches, and never passes? */
static gboolean is_clipping(const QvClickTrack *track, const QvClick *click)
{
    int from = click->start - 1, reach = qv_click_frames(&track->sizes, CLIPPING_REACH_S);
    int peak = from + qv_find_peak(track->sound + from, click->end + 1 - from);
    float sign = copysignf(1, track->sound[peak]), top = fabsf(track->sound[peak]);
    if (sign * track->clean[peak] < CLIPPED_SHARE * top)
        return FALSE;
    int n_at = 0, n_above = 0;
    for (int t = peak - reach; t <= peak + reach; t++) {
        n_at += sign * track->sound[t] == top;
        n_above += sign * track->sound[t] > top;
    }
    return n_at >= LEAST_FLAT_FRAMES && n_above == 0;
}

/* Is the sound quite flat on both sides? Then there is nothing to take cues from, or to harm. */
static gboolean is_in_silence(const QvClickTrack *track, const QvClick *click)
{
    const float *before = track->sound + click->start - 1, *after = track->sound + click->end;
    for (int t = 0; t < track->sizes.hop; t++)
        if (before[-t] != before[0] || after[t] != before[0])
            return FALSE;
    return TRUE;
}

static float odds_alone(const QvClickTrack *track, guint index)
{
    const QvClick *click = qv_click_track_at(track, index);
    if (is_clipping(track, click))
        return -INFINITY;
    if (is_in_silence(track, click))
        return SILENCE_ODDS;
    float cues[QV_N_CLICK_CUES];
    qv_click_cues(track, index, cues);
    return run_network(cues);
}

void qv_clicks_judge(QvClickTrack *track, double sensitivity)
{
    int n_clear = 0;
    for (guint i = 0; i < track->clicks->len; i++) {
        QvClick *click = qv_click_track_at(track, i);
        if (qv_click_track_owns(track, click)) {
            click->odds = odds_alone(track, i);
            if (click->odds < 0 && isfinite(click->odds) && qv_click_narrow(track, i))
                click->odds = odds_alone(track, i) + NARROWED_ODDS;
            n_clear += click->odds > CLEAR_ODDS;
        }
    }
    float bar = SENSITIVITY_ODDS * (float)(0.5 - sensitivity);
    for (guint i = track->clicks->len; i-- > 0;) {
        const QvClick *click = qv_click_track_at(track, i);
        if (!qv_click_track_owns(track, click))
            continue;
        int n_others = n_clear - (click->odds > CLEAR_ODDS);
        float crowd = LONE_ODDS + CROWD_ODDS * logf((float)(1 + n_others));
        if (!(click->odds + MIN(crowd, MOST_CROWD_ODDS) > bar))
            qv_click_track_remove(track, i);
    }
}

gboolean qv_click_is_sure(const QvClickTrack *track, const QvClick *click)
{
    if (click->odds > SURE_ODDS)
        return TRUE;
    if (click->odds < LOUD_ODDS || click->drop < LOUD_DROP * click->level)
        return FALSE;
    const float *damage = track->damage + click->start;
    float peak = damage[qv_find_peak(damage, click->end - click->start)] / LOUD_PEAK;
    int n = MIN(track->n_frames, track->last);
    return peak * peak * (float)n > qv_sum_products(track->clean, track->clean, n);
}
