/* Under a mark that flares, only the damage that is found is replaced: the burst, and any ringing.
 * Under other marks, all that they cover is. */
#include "heal/patch.h"

#include "heal/burst.h"
#include "heal/gap.h"
#include "heal/job.h"
#include "heal/ringing.h"

#define MOST_BURSTS 16  /* are sought in one wound */
#define WEIGHED_ROWS 32 /* the mask is looked at on this grid */
#define WEIGHED_COLUMNS 8

/* Heals what rings from `start` on, through the mask. The arrays are as for
 * qv_heal_job_add_change(). */
static void add_ringing_change(const QvSource *source, const QvPiece *piece, const QvMask *mask,
                               QvRinging ringing, int64_t start, const double *signal,
                               double *change)
{
    QvPiece part = qv_wounds_part(piece, (QvFrames){start, ringing.end}, qv_source_rate_hz(source),
                                  qv_source_n_frames(source));
    g_auto(QvHealJob) job = qv_heal_job_make(source, &part, mask);
    for (int64_t bin = 0; job.stft && bin < job.stft->n_bins; bin++)
        if (!qv_ringing_has(ringing, (double)bin * job.rate_hz / (double)part.fft_frames))
            memset(job.weights + bin * job.stft->n_columns, 0, sizeof(float) * job.stft->n_columns);
    qv_heal_job_add_change(&job, signal + part.context.start - piece->context.start,
                           change + start - piece->frames.start);
}

/* The most that the mask has during `frames`, at any frequency. */
static double greatest_weight(const QvMask *mask, QvFrames frames, int rate_hz)
{
    QvRange hz = qv_mask_bounds_hz(mask);
    double length_s = (double)(frames.end - frames.start) / rate_hz, most = 0;
    hz = (QvRange){MAX(hz.low, 1), MIN(hz.high, rate_hz / 2.0)};
    for (int r = 0; r < WEIGHED_ROWS; r++) {
        float weights[WEIGHED_COLUMNS] = {0}, scratch[WEIGHED_COLUMNS];
        QvMaskRow row = {hz.low * pow(hz.high / hz.low, (r + 0.5) / WEIGHED_ROWS),
                         (double)frames.start / rate_hz, length_s / WEIGHED_COLUMNS,
                         WEIGHED_COLUMNS};
        QvFill fill = qv_mask_row(mask, &row, weights, scratch);
        for (int n = 0; fill != QV_FILL_ZERO && n < WEIGHED_COLUMNS; n++)
            most = MAX(most, weights[n]);
    }
    return most;
}

/* Fills the bursts of a wound in an excerpt that starts at frame `origin`. Returns the earliest. */
static QvBurst fill_bursts(QvWoundExcerpt excerpt, int64_t origin, const QvWound *wound)
{
    QvBurst earliest = {0};
    for (int i = 0; i < MIN(wound->n_flares, MOST_BURSTS); i++) {
        QvBurst found = qv_burst_find(
            excerpt, (QvFrames){wound->waist.start - origin, wound->waist.end - origin});
        QvFrames burst = found.frames;
        int64_t n_missing = burst.end - burst.start;
        if (n_missing <= 0)
            break;
        int64_t reach = qv_gap_context_frames(n_missing, excerpt.rate_hz);
        QvGap gap = {MIN(reach, burst.start), n_missing, MIN(reach, excerpt.n_frames - burst.end),
                     qv_heal_invention(n_missing, excerpt.rate_hz)};
        qv_gap_fill(gap, excerpt.samples + burst.start - gap.n_before);
        earliest = i == 0 || burst.start < earliest.frames.start ? found : earliest;
    }
    return earliest;
}

/* As qv_heal_job_add_change(), for a piece that flares. A burst is replaced at all frequencies, and
 * its ringing through the mask. Returns FALSE if it finds neither. */
static gboolean add_flare_change(const QvSource *source, const QvPiece *piece, const QvMask *mask,
                                 double *signal, double *change)
{
    int64_t origin = piece->context.start, n_read = piece->context.end - origin;
    g_autofree double *filled = g_memdup2(signal, sizeof(double) * n_read);
    QvWoundExcerpt excerpt = {filled, MIN(n_read, qv_source_n_frames(source) - origin),
                              qv_source_rate_hz(source)};
    QvFrames waist = piece->flare->waist;
    if (waist.start - origin >= excerpt.n_frames)
        return TRUE;
    /* Its own burst would spoil the models of its neighbours, and theirs would spoil its own. */
    if (piece->neighbours.end - piece->neighbours.start > 1) {
        fill_bursts(excerpt, origin, piece->flare);
        for (int64_t w = piece->neighbours.start; w < piece->neighbours.end; w++)
            if (w != 0)
                fill_bursts(excerpt, origin, &piece->flare[w]);
        memcpy(filled + waist.start - origin, signal + waist.start - origin,
               sizeof(double) * (waist.end - waist.start));
    }
    QvBurst burst = fill_bursts(excerpt, origin, piece->flare);
    gboolean has_burst = !qv_frames_is_empty(burst.frames);
    double weight =
        !has_burst
            ? 0
            : greatest_weight(mask,
                              (QvFrames){origin + burst.frames.start, origin + burst.frames.end},
                              excerpt.rate_hz);
    for (int64_t i = waist.start; i < waist.end; i++)
        change[i - piece->frames.start] += weight * (filled[i - origin] - signal[i - origin]);

    int64_t start = has_burst ? origin + burst.frames.start : waist.start;
    gboolean is_click = qv_burst_is_click(burst, excerpt.rate_hz);
    excerpt.samples = is_click ? filled : signal;
    QvRinging ringing = qv_ringing_find(
        excerpt, (QvFrames){start - origin, MIN(piece->frames.end - origin, excerpt.n_frames)},
        is_click);
    ringing.end += origin;
    if (ringing.octaves && ringing.end > start)
        add_ringing_change(source, piece, mask, ringing, start, filled, change);
    return has_burst || ringing.octaves;
}

double *qv_patch_new(QvSource *source, const QvPiece *piece, const QvMask *mask, uint64_t channels,
                     GError **error)
{
    int64_t n_channels = qv_source_n_channels(source), n = piece->frames.end - piece->frames.start,
            n_read = piece->context.end - piece->context.start;
    g_autofree double *frames = g_new(double, n_read *n_channels), *signal = g_new(double, n_read);
    if (!qv_source_read(source, piece->context.start, n_read, frames, error))
        return NULL;
    g_auto(QvHealJob) job = piece->flare ? (QvHealJob){0} : qv_heal_job_make(source, piece, mask);
    g_autofree double *change = g_new(double, n);
    double *patch = g_new0(double, n *n_channels);
    gboolean is_found = !piece->flare;
    for (int c = 0; c < n_channels; c++) {
        if (!(channels >> c & 1))
            continue;
        for (int64_t i = 0; i < n_read; i++)
            signal[i] = frames[i * n_channels + c];
        memset(change, 0, sizeof(double) * n);
        if (piece->flare)
            is_found |= add_flare_change(source, piece, mask, signal, change);
        else
            qv_heal_job_add_change(&job, signal, change);
        for (int64_t i = 0; i < n; i++)
            patch[i * n_channels + c] = change[i];
    }
    if (is_found)
        return patch;

    /* The user has heard something that the search has not, so all of the waist is healed. */
    QvPiece waist = qv_wounds_part(piece, piece->flare->waist, qv_source_rate_hz(source),
                                   qv_source_n_frames(source));
    g_autofree double *healed = qv_patch_new(source, &waist, mask, channels, error);
    if (healed)
        memcpy(patch, healed,
               sizeof(double) * n_channels * (waist.frames.end - waist.frames.start));
    else
        g_clear_pointer(&patch, g_free);
    return patch;
}
