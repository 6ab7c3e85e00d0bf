#include "restore/clipping/peaks.h"

#include "base/compare.h"
#include "restore/clipping/ceiling.h"

#include <math.h>

/* A block works out its neighbours' ceilings just as they do. */
G_STATIC_ASSERT(QV_PEAK_N_NEIGHBOURS == QV_CEILING_REACH + 1);

/* In ripples below the level, at the middle sensitivity. A rippled top starts and ends at the first
 * depth, and may dip to the second. */
#define TOP_DEPTH 1.5F
#define DIP_DEPTH 3.5F
/* In ripples. Where less was cut off, rebuilding would add as much error as it takes away. */
#define MIN_HEIGHT 3.0F
#define MAX_HEIGHT 2.0F /* in levels; the flanks of a long top say little about its middle */

static QvSide side_of(const QvRestoreJob *job, int channel, int lower)
{
    return (QvSide){.sound = qv_job_sound(job, channel),
                    .sign = lower ? -1 : 1,
                    .inside = job->inside,
                    .cell_frames = job->blocking.block_frames / QV_TOPS_N_CELLS,
                    .rate_hz = job->rate_hz};
}

/* QvTops[n_channels][2], the upper side first. */
GBytes *qv_peaks_summarise(const QvRestoreJob *job)
{
    size_t n_sides = 2 * (size_t)job->n_channels;
    QvTops *tops = g_new(QvTops, n_sides);
    for (int i = 0; i < (int)n_sides; i++) {
        QvSide side = side_of(job, i / 2, i % 2);
        qv_find_flat_tops(&side, tops[i].cells);
        float peak = 0;
        for (int c = 0; c < QV_TOPS_N_CELLS; c++)
            peak = MAX(peak, tops[i].cells[c].peak);
        tops[i].pile_up = qv_find_pile_up(&side, peak);
    }
    return g_bytes_new_take(tops, sizeof(QvTops) * n_sides);
}

/* The height of a parabola that meets the run's flanks, whose slope is taken over `distance`. */
static float guess_height(const QvSide *side, QvFrames run, float level)
{
    int64_t n = run.end - run.start, distance = 1 + n / 8;
    int64_t before = MAX(run.start - 1, side->inside.start);
    int64_t after = MIN(run.end, side->inside.end - 1);
    float rise =
        qv_side_at(side, before) - qv_side_at(side, MAX(before - distance, side->inside.start));
    float fall =
        qv_side_at(side, after) - qv_side_at(side, MIN(after + distance, side->inside.end - 1));
    float first_steps = 2 * level - qv_side_at(side, before) - qv_side_at(side, after);
    float slope = MAX((rise + fall) / (float)distance, first_steps) / 2;
    return CLAMP(slope * (float)n / 4, 0, MAX_HEIGHT * level);
}

static QvFrames flat_run(const QvSide *side, int64_t start)
{
    int64_t end = start + 1;
    while (end < side->inside.end && side->sound[end] == side->sound[start])
        end++;
    return (QvFrames){start, end};
}

static QvFrames rippled_run(const QvSide *side, int64_t start, float top, float dip)
{
    int64_t end = start + 1;
    for (int64_t i = end; i < side->inside.end && qv_side_at(side, i) >= dip; i++)
        if (qv_side_at(side, i) >= top)
            end = i + 1;
    return (QvFrames){start, end};
}

/* Appends the peaks that start within `frames`. Returns the frame from which to go on. */
static int64_t add_peaks(const QvSide *side, QvFrames frames, const QvCeiling *ceiling,
                         float sensitivity, GArray *peaks)
{
    const float *flat = ceiling->flat;
    if (flat[0] == 0 && flat[1] == 0 && flat[2] == 0 && ceiling->level == 0)
        return frames.start;
    float ripple = ceiling->ripple, tolerance = ripple * (0.5F + sensitivity);
    float top = ripple > 0 ? ceiling->level - TOP_DEPTH * tolerance : INFINITY;
    float least_height = MIN_HEIGHT * ripple * (1.5F - sensitivity);
    int64_t i = frames.start;
    while (i < frames.end) {
        float value = qv_side_at(side, i), level = ripple > 0 ? ceiling->level : value;
        gboolean is_flat = (value == flat[0] || value == flat[1] || value == flat[2]) && value > 0;
        if (!is_flat && !(value >= top)) {
            i++;
            continue;
        }
        QvFrames run =
            is_flat ? flat_run(side, i) : rippled_run(side, i, top, level - DIP_DEPTH * tolerance);
        QvPeak peak = {run, side->sign * level, ripple, guess_height(side, run, level)};
        /* A louder take passes through its neighbour's level on the way up. */
        gboolean is_top = (i == side->inside.start || qv_side_at(side, i - 1) < value) &&
                          (run.end == side->inside.end || qv_side_at(side, run.end) < value);
        if ((is_top || value == flat[1] || !is_flat) && peak.height >= least_height &&
            (double)(run.end - run.start) <= QV_PEAK_MAX_S * side->rate_hz)
            g_array_append_val(peaks, peak);
        i = run.end;
    }
    return i;
}

static void add_side(const QvRestoreJob *job, int channel, int lower, GArray *peaks)
{
    const QvTops *all[2 * QV_PEAK_N_NEIGHBOURS + 1], **tops = all + QV_PEAK_N_NEIGHBOURS;
    for (int b = -QV_PEAK_N_NEIGHBOURS; b <= QV_PEAK_N_NEIGHBOURS; b++) {
        const QvTops *sides = job->summaries[b] ? g_bytes_get_data(job->summaries[b], NULL) : NULL;
        tops[b] = sides ? &sides[2 * channel + lower] : NULL;
    }
    QvSide side = side_of(job, channel, lower);
    int64_t next = job->inside.start;
    for (int b = -1; b <= 1; b++) {
        QvCeiling ceilings[QV_TOPS_N_CELLS];
        qv_find_ceilings(tops + b, job->mark->sensitivity, ceilings);
        for (int c = 0; c < QV_TOPS_N_CELLS; c++) {
            int cell = b * QV_TOPS_N_CELLS + c;
            QvFrames frames = qv_side_frames(&side, cell, cell + 1);
            frames.start = MAX(frames.start, next);
            next = add_peaks(&side, frames, &ceilings[c], (float)job->mark->sensitivity, peaks);
        }
    }
}

GArray *qv_peaks_find(const QvRestoreJob *job, int channel)
{
    GArray *peaks = g_array_new(FALSE, FALSE, sizeof(QvPeak));
    add_side(job, channel, FALSE, peaks);
    add_side(job, channel, TRUE, peaks);
    g_array_sort(peaks, qv_compare_starts);
    return peaks;
}
