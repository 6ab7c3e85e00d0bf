/* Pops, crackle and mouth clicks. In each channel, search.c finds and rebuilds all that the sound
 * around it fails to predict, verdict.c spares what belongs to the sound, and refine.c rebuilds the
 * rest with more care. */
#include "base/compare.h"
#include "restore/clicks/refine.h"
#include "restore/clicks/search.h"
#include "restore/clicks/verdict.h"
#include "restore/method.h"

#include <math.h>

#define BLOCK_S 0.75 /* long enough to show whether clicks are many */
#define LEAST_BLOCK_HOPS 8
/* More finds than both of these together are crackle, though none be sure. A buzzing note may give
 * a few dozen. */
#define CRACKLE_FINDS 40
#define CRACKLE_PER_S 1

static QvBlocking choose_blocking(const QvMark *mark, int rate_hz)
{
    (void)mark;
    QvClickSizes sizes = qv_click_sizes(rate_hz);
    int64_t n_hops = MAX(lround(BLOCK_S * rate_hz / sizes.hop), LEAST_BLOCK_HOPS);
    return (QvBlocking){
        .block_frames = n_hops * sizes.hop,
        .overhang_frames = sizes.widest,
        .context_frames = sizes.context,
    };
}

static QvClickTrack *find_clicks(const QvRestoreJob *job, int channel)
{
    QvClickTrack *track =
        qv_click_track_new(qv_job_sound(job, channel), (int)job->blocking.block_frames,
                           (int)job->inside.start, (int)job->inside.end, job->rate_hz);
    qv_clicks_search(track);
    qv_clicks_judge(track, job->mark->sensitivity);
    return track;
}

static void estimate(const QvRestoreJob *job, float *damage)
{
    for (int channel = 0; channel < job->n_channels; channel++) {
        g_autoptr(QvClickTrack) track = find_clicks(job, channel);
        qv_clicks_refine(track);
        float *out = qv_job_damage(job, damage, channel);
        for (guint i = 0; i < track->clicks->len; i++) {
            const QvClick *click = qv_click_track_at(track, i);
            if (!qv_click_track_owns(track, click))
                continue;
            for (int t = click->start; t < click->end; t++) {
                float value = track->damage[t] * track->scale;
                out[t] = isfinite(value) ? value : 0;
            }
        }
    }
}

typedef struct {
    int64_t start, end;
    gboolean is_sure;
} Find;

/* Those that meet, in any channels, are one. */
static void count_finds(GArray *finds, int rate_hz, QvEvidence *evidence)
{
    g_array_sort(finds, qv_compare_starts);
    int gap = MAX(1, (int)(QV_JOINED_S * rate_hz));
    for (guint i = 0; i < finds->len;) {
        Find whole = g_array_index(finds, Find, i);
        for (; i < finds->len && g_array_index(finds, Find, i).start < whole.end + gap; i++) {
            whole.end = MAX(whole.end, g_array_index(finds, Find, i).end);
            whole.is_sure |= g_array_index(finds, Find, i).is_sure;
        }
        evidence->n_finds++;
        evidence->n_sure += whole.is_sure;
        evidence->damaged_s += (double)(whole.end - whole.start) / rate_hz;
    }
}

static void examine(const QvRestoreJob *job, QvEvidence *evidence)
{
    g_autoptr(GArray) finds = g_array_new(FALSE, FALSE, sizeof(Find));
    for (int channel = 0; channel < job->n_channels; channel++) {
        g_autoptr(QvClickTrack) track = find_clicks(job, channel);
        for (guint i = 0; i < track->clicks->len; i++) {
            const QvClick *click = qv_click_track_at(track, i);
            if (!qv_click_track_owns(track, click))
                continue;
            Find find = {click->start, click->end, qv_click_is_sure(track, click)};
            g_array_append_val(finds, find);
            for (int t = click->start; t < click->end; t++) {
                double value = (double)track->damage[t] * track->scale;
                evidence->damage_energy += value * value / job->n_channels;
            }
        }
    }
    count_finds(finds, job->rate_hz, evidence);
}

static gboolean is_damaged(const QvEvidence *evidence)
{
    return evidence->n_sure >= 1 ||
           evidence->n_finds > CRACKLE_FINDS + CRACKLE_PER_S * evidence->duration_s;
}

const QvRestoreMethod qv_clicks_method = {
    .has_finds = TRUE,
    .blocking = choose_blocking,
    .estimate = estimate,
    .examine = examine,
    .is_damaged = is_damaged,
};
