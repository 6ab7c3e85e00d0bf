#include "restore/noise/history.h"

#include "base/simd.h"
#include "restore/noise/spectrum.h"

#include <math.h>

/* The height of a time is how far the steadiest bands are above their usual level. Those are the
 * likeliest to hold noise alone, and then it is the same at all times but those of a fade. */
#define USUAL_SHARE 0.45F
#define LOUD_SHARE 0.8F /* a band is as steady as this quantile is close to the usual one */
#define STEADIEST_SHARE 0.2F
#define EMPTY_DEPTH 10.0F /* 30 dB under most bands there is only dither, which does not fade */
/* If all of them are peakier they hold notes, and what looks like a fade is a decay. */
#define MOST_PEAKINESS 0.03F
/* So many times, with heights so close together, are steady. A fade passes through too quickly. */
#define STEADY_SHARE 0.12F
#define LEAST_STEADY_TIMES 5
#define STEADY_WIDTH 0.25F /* a level: 0.75 dB */
/* Failing that, more times that are less close: a record's noise is never so steady. */
#define FLUTTERING_SHARE 0.2F
#define FLUTTERING_WIDTH 0.6F
/* A fade is a run of times below the lowest steady height that goes a long way down. */
#define PAUSE_TIMES 6   /* between other sound, a run so short is rather a pause */
#define FADE_DEPTH 2.0F /* a level: 6 dB */

G_STATIC_ASSERT(QV_MAX_TILE_BANDS <= QV_MAX_HISTORY_TIMES);

/* Each value goes to its rank. Counting has no branches, and for so few beats any other sort. */
QV_VECTORISED void qv_levels_sort(const float *values, int n, float *sorted)
{
    int ranks[QV_MAX_HISTORY_TIMES] = {0};
    for (int other = 0; other < n; other++)
        for (int i = 0; i < n; i++)
            ranks[i] += (values[other] < values[i]) | ((values[other] == values[i]) & (other < i));
    for (int i = 0; i < n; i++)
        sorted[ranks[i]] = values[i];
}

float qv_level_quantile(const float *values, int n, float share)
{
    float sorted[QV_MAX_HISTORY_TIMES] = {0};
    qv_levels_sort(values, n, sorted);
    return sorted[(int)(share * (float)n)];
}

void qv_tile_history_levels(const QvTileHistory *history, int band, float *levels)
{
    for (int t = 0; t < history->n_times; t++)
        levels[t] = qv_tile_history_level(history, t, band);
}

static float median_peakiness(const QvTileHistory *history, int band)
{
    float values[QV_MAX_HISTORY_TIMES] = {0};
    for (int t = 0; t < history->n_times; t++)
        values[t] = history->times[t][band].peakiness;
    return qv_level_quantile(values, history->n_times, 0.5F);
}

/* Returns the least peakiness among the steadiest bands. */
static float find_heights(const QvTileHistory *history, float *heights)
{
    int n_bands = history->bands.n_audible;
    float usual[QV_MAX_TILE_BANDS] = {0}, spreads[QV_MAX_TILE_BANDS] = {0};
    float values[QV_MAX_HISTORY_TIMES] = {0}, sorted[QV_MAX_HISTORY_TIMES] = {0};
    for (int b = 0; b < n_bands; b++) {
        qv_tile_history_levels(history, b, values);
        qv_levels_sort(values, history->n_times, sorted);
        usual[b] = sorted[(int)(USUAL_SHARE * (float)history->n_times)];
        spreads[b] = sorted[(int)(LOUD_SHARE * (float)history->n_times)] - usual[b];
    }
    float empty = qv_level_quantile(usual, n_bands, 0.5F) - EMPTY_DEPTH;
    for (int b = 0; b < n_bands; b++)
        spreads[b] = usual[b] < empty ? INFINITY : spreads[b];
    float most_spread = qv_level_quantile(spreads, n_bands, STEADIEST_SHARE);

    for (int t = 0; t < history->n_times; t++) {
        int n = 0;
        for (int b = 0; b < n_bands; b++)
            if (spreads[b] <= most_spread)
                values[n++] = history->times[t][b].level - usual[b];
        heights[t] = qv_level_quantile(values, n, 0.5F);
    }
    float least = INFINITY;
    for (int b = 0; b < n_bands; b++)
        if (spreads[b] <= most_spread)
            least = fminf(least, median_peakiness(history, b));
    return least;
}

/* INFINITY if none is steady. */
static float lowest_steady(const float *heights, int n, float share, float width)
{
    int needed = MAX((int)(share * (float)n), LEAST_STEADY_TIMES);
    float lowest = INFINITY;
    for (int t = 0; t < n; t++) {
        int n_close = 0;
        for (int other = 0; other < n; other++)
            n_close += heights[other] >= heights[t] && heights[other] < heights[t] + width;
        if (n_close >= needed)
            lowest = MIN(lowest, heights[t]);
    }
    return lowest + width / 2;
}

static gboolean is_fade(const float *heights, int n_times, int start, int end, float steady)
{
    float lowest = steady;
    for (int t = start; t < end; t++)
        lowest = MIN(lowest, heights[t]);
    return lowest < steady - FADE_DEPTH &&
           (start == 0 || end == n_times || end - start > PAUSE_TIMES);
}

static void undo_fades(QvTileHistory *history)
{
    int n = history->n_times;
    float heights[QV_MAX_HISTORY_TIMES] = {0};
    if (find_heights(history, heights) > MOST_PEAKINESS)
        return;
    float steady = lowest_steady(heights, n, STEADY_SHARE, STEADY_WIDTH);
    if (isinf(steady))
        steady = lowest_steady(heights, n, FLUTTERING_SHARE, FLUTTERING_WIDTH);
    if (isinf(steady))
        return;
    for (int t = 0; t < n; t++) {
        int end = t;
        while (end < n && heights[end] < steady)
            end++;
        if (is_fade(heights, n, t, end, steady))
            for (int i = t; i < end; i++)
                history->lifts[i] = steady - heights[i];
        t = end;
    }
}

void qv_tile_history_gather(QvTileHistory *history, const QvRestoreJob *job, int channel,
                            int border)
{
    *history = (QvTileHistory){0};
    qv_tile_bands_init(&history->bands, job->rate_hz);
    int64_t n_bands = history->bands.n;
    for (int n = border - QV_HISTORY_BLOCKS; n < border + QV_HISTORY_BLOCKS; n++) {
        if (!job->summaries[n])
            continue;
        const QvTile *tiles = g_bytes_get_data(job->summaries[n], NULL);
        tiles += n_bands * QV_TILES_PER_BLOCK * channel;
        for (int t = 0; t < QV_TILES_PER_BLOCK; t++, tiles += n_bands)
            if (tiles[0].level > QV_NOISE_NO_LEVEL)
                history->times[history->n_times++] = tiles;
    }
    if (history->n_times > LEAST_STEADY_TIMES)
        undo_fades(history);
}
