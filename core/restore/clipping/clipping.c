/* Rebuilds clipped peaks, and leaves every other sample exact. Each block says what its tops look
 * like (tops.h), its neighbours' reports settle the level (ceiling.h), and the peaks at that level
 * (peaks.h) are filled in from the sound around them (rebuild.h). */
#include "restore/clipping/peaks.h"
#include "restore/clipping/rebuild.h"
#include "restore/clipping/tops.h"

#include <math.h>

#define BLOCK_S 0.75
#define CONTEXT_S 0.08 /* a window of the models, and more than the longest peak */

#define N_ROUNDS 5
#define N_ROUNDS_AFTER_SPARSE 2
#define SPARSE_SHARE 0.6 /* the two err differently, so their blend beats each */
#define RIPPLE_SLACK 1.0 /* in ripples: how far below the level a rippled top may truly be */
#define RIPPLE_NOISE 0.3 /* the power of the noise that made a ripple, over its square */

#define SURE_HEIGHT 0.02 /* of the level: with less cut off, a peak is not heard as clipped */
#define SURE_FRAMES 3
#define MIN_SURE_PEAKS 3
#define MIN_DAMAGED_S 0.001
/* −35 dB: what was cut off while it lasts, over the sound. Less is the steps at the end of a fade.
 */
#define MIN_POWER 3e-4

static QvBlocking blocking(const QvMark *mark G_GNUC_UNUSED, int rate_hz)
{
    return (QvBlocking){.block_frames =
                            QV_TOPS_N_CELLS * (int64_t)ceil(BLOCK_S * rate_hz / QV_TOPS_N_CELLS),
                        .overhang_frames = (int64_t)ceil(QV_PEAK_MAX_S * rate_hz),
                        .context_frames = (int64_t)ceil(CONTEXT_S * rate_hz),
                        .n_neighbours = QV_PEAK_N_NEIGHBOURS};
}

static gboolean owns(const QvRestoreJob *job, const QvPeak *peak)
{
    return peak->frames.start >= 0 && peak->frames.start < job->blocking.block_frames;
}

/* The highest level among the block's own peaks, or 0 if it has none. */
static double own_level(const QvRestoreJob *job, const GArray *peaks)
{
    float level = 0;
    for (guint p = 0; p < peaks->len; p++) {
        const QvPeak *peak = &g_array_index(peaks, QvPeak, p);
        if (owns(job, peak))
            level = MAX(level, fabsf(peak->level));
    }
    return level;
}

/* All of the job's sound, in units of `unit`. */
static QvClipped clipped_new(const QvRestoreJob *job, const float *sound, const GArray *peaks,
                             double unit)
{
    int64_t start = job->inside.start;
    int n_frames = (int)(job->inside.end - start);
    QvClipped clipped = {.rate_hz = job->rate_hz,
                         .n_frames = n_frames,
                         .sound = g_new(double, n_frames),
                         .at = g_new(int, n_frames),
                         .bounds = g_new(double, n_frames)};
    for (int i = 0; i < n_frames; i++)
        clipped.sound[i] = sound[start + i] / unit;
    for (guint p = 0; p < peaks->len; p++) {
        const QvPeak *peak = &g_array_index(peaks, QvPeak, p);
        double ripple = peak->ripple / unit;
        for (int64_t i = peak->frames.start; i < peak->frames.end; i++) {
            clipped.at[clipped.n_clipped] = (int)(i - start);
            clipped.bounds[clipped.n_clipped++] =
                peak->level / unit - copysign(RIPPLE_SLACK * ripple, peak->level);
        }
        clipped.noise += RIPPLE_NOISE * ripple * ripple / peaks->len;
    }
    return clipped;
}

static void clipped_clear(QvClipped *clipped)
{
    g_free(clipped->sound);
    g_free(clipped->at);
    g_free(clipped->bounds);
}

/* The models do best, but their cost grows with the cube of the share that is clipped, and from
 * long flat tops they learn the distortion too. There sparsity goes first. */
static void rebuild(QvClipped *clipped)
{
    int order = qv_autoregressive_affordable_order(clipped);
    if (order == qv_autoregressive_best_order(clipped->rate_hz)) {
        qv_rebuild_autoregressive(clipped, order, N_ROUNDS);
        return;
    }
    qv_rebuild_sparse(clipped);
    if (order == 0)
        return;
    g_autofree double *sparse =
        g_memdup2(clipped->sound, sizeof(double) * (size_t)clipped->n_frames);
    qv_rebuild_autoregressive(clipped, order, N_ROUNDS_AFTER_SPARSE);
    for (int j = 0; j < clipped->n_clipped; j++) {
        int i = clipped->at[j];
        clipped->sound[i] += SPARSE_SHARE * (sparse[i] - clipped->sound[i]);
    }
}

/* Never 0, so that a peak stays one find where its top is left at the level. */
static float damage_of(float sample, double rebuilt)
{
    float damage = (float)(sample - rebuilt);
    return isfinite(damage) && damage != 0 && fabs(rebuilt) < FLT_MAX ? damage
                                                                      : -sample * FLT_EPSILON;
}

static void estimate_channel(const QvRestoreJob *job, int channel, float *damage)
{
    g_autoptr(GArray) peaks = qv_peaks_find(job, channel);
    double unit = own_level(job, peaks);
    if (unit == 0)
        return;
    const float *sound = qv_job_sound(job, channel);
    QvClipped clipped = clipped_new(job, sound, peaks, unit);
    rebuild(&clipped);
    for (guint p = 0; p < peaks->len; p++) {
        const QvPeak *peak = &g_array_index(peaks, QvPeak, p);
        for (int64_t i = peak->frames.start; owns(job, peak) && i < peak->frames.end; i++)
            damage[i] = damage_of(sound[i], unit * clipped.sound[i - job->inside.start]);
    }
    clipped_clear(&clipped);
}

static void estimate(const QvRestoreJob *job, float *damage)
{
    for (int channel = 0; channel < job->n_channels; channel++)
        estimate_channel(job, channel, qv_job_damage(job, damage, channel));
}

typedef enum {
    INTACT,
    CLIPPED,
    SURELY_CLIPPED
} FrameState;

/* Marks the block's own peaks of one channel in states[block_frames + overhang_frames]. */
static void examine_channel(const QvRestoreJob *job, int channel, guint8 *states,
                            QvEvidence *evidence)
{
    g_autoptr(GArray) peaks = qv_peaks_find(job, channel);
    for (guint p = 0; p < peaks->len; p++) {
        const QvPeak *peak = &g_array_index(peaks, QvPeak, p);
        if (!owns(job, peak))
            continue;
        int64_t n = peak->frames.end - peak->frames.start;
        gboolean is_sure = n >= SURE_FRAMES && peak->height >= SURE_HEIGHT * fabsf(peak->level);
        for (int64_t i = peak->frames.start; i < peak->frames.end; i++)
            states[i] = MAX(states[i], is_sure ? SURELY_CLIPPED : CLIPPED);
        /* That of a parabola. */
        evidence->damage_energy +=
            8.0 / 15 * peak->height * peak->height * (double)n / job->n_channels;
    }
}

static void examine(const QvRestoreJob *job, QvEvidence *evidence)
{
    int64_t n_frames = job->blocking.block_frames + job->blocking.overhang_frames;
    g_autofree guint8 *states = g_new0(guint8, n_frames);
    for (int channel = 0; channel < job->n_channels; channel++)
        examine_channel(job, channel, states, evidence);

    int64_t joined_frames = MAX(1, (int64_t)(QV_JOINED_S * job->rate_hz)), end = -n_frames;
    gboolean is_sure = FALSE;
    for (int64_t i = 0; i < n_frames; i++) {
        if (states[i] == INTACT)
            continue;
        if (i - end >= joined_frames) {
            evidence->n_finds++;
            is_sure = FALSE;
        }
        if (states[i] == SURELY_CLIPPED && !is_sure) {
            evidence->n_sure++;
            is_sure = TRUE;
        }
        evidence->damaged_s += 1.0 / job->rate_hz;
        end = i + 1;
    }
}

static gboolean is_damaged(const QvEvidence *evidence)
{
    return evidence->n_sure >= MIN_SURE_PEAKS && evidence->damaged_s >= MIN_DAMAGED_S &&
           evidence->damage_energy * evidence->duration_s >=
               MIN_POWER * evidence->sound_energy * evidence->damaged_s;
}

const QvRestoreMethod qv_clipping_method = {.has_finds = TRUE,
                                            .is_slow = TRUE,
                                            .blocking = blocking,
                                            .summarise = qv_peaks_summarise,
                                            .estimate = estimate,
                                            .examine = examine,
                                            .is_damaged = is_damaged};
