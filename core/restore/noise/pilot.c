/* Spectral subtraction, which counts only as far as a wide neighbourhood stands above the noise.
 * Chance peaks of the noise do not lift that, so they are not left behind as "musical noise". */
#include "restore/noise/pilot.h"

#include "base/simd.h"

#include <math.h>

/* The wide neighbourhood is a Gaussian, cut off. In noise its mean ratio is 1, give or take 0.2. */
#define WIDE_COLUMNS QV_PILOT_REACH_HOPS
#define WIDE_BINS 5
#define WIDE_COLUMN_DEVIATION 4.0F
#define WIDE_BIN_DEVIATION 2.5F
#define PAD_BINS 16L /* room for WIDE_BINS, which keeps a row aligned */
/* Powers, over the noise's. */
#define MOST_RATIO 50.0F      /* a loud sound counts no more, so that its blur does not reach far */
#define SURELY_NOISE 1.95F    /* the wide neighbourhood is noise below this, … */
#define DOUBTFUL 0.3F         /* … and sound if it is this much higher */
#define SUBTRACTED 2.1F       /* more than the mean, since one cell of noise often has twice that */
#define NEIGHBOUR_SHARE 0.12F /* of the columns before and after, in the power subtracted from */

/* Beside a sound, weak peaks are more likely to belong to it, and are masked if they do not. */
#define GROUP_BINS 16
#define BESIDE_GROUPS 2 /* to each side */
#define BESIDE_MOST_RATIO 3.0F
#define BESIDE_WEIGHT 0.7F /* of their excess, against the wide neighbourhood's */

G_STATIC_ASSERT(2 * WIDE_COLUMNS < QV_RING_ROWS);

typedef struct {
    int64_t n_bins;
    float in_time[WIDE_COLUMNS + 1], in_frequency[WIDE_BINS + 1]; /* from the middle outwards */
    float weight, surely_noise, doubtful, subtracted;
} Rule;

static void gaussian(float deviation, int reach, float *taps)
{
    float sum = 0;
    for (int i = 0; i <= reach; i++) {
        taps[i] = expf(-0.5F * (float)(i * i) / (deviation * deviation));
        sum += i == 0 ? taps[i] : 2 * taps[i];
    }
    for (int i = 0; i <= reach; i++)
        taps[i] /= sum;
}

/* Fills wide[−WIDE_BINS … n_bins + WIDE_BINS − 1]. */
QV_VECTORISED static void blur_in_time(const Rule *rule, const QvColumnRing *ring, int64_t n,
                                       float *restrict wide)
{
    const float *rows[2 * WIDE_COLUMNS + 1], **here = rows + WIDE_COLUMNS;
    for (int i = -WIDE_COLUMNS; i <= WIDE_COLUMNS; i++)
        here[i] = qv_column_ring_ratios(ring, n + i);
    QV_INDEPENDENT
    for (int64_t bin = 0; bin < rule->n_bins; bin++) {
        float sum = rule->in_time[0] * MIN(here[0][bin], MOST_RATIO);
        for (int i = 1; i <= WIDE_COLUMNS; i++)
            sum += rule->in_time[i] * MIN(here[-i][bin] + here[i][bin], 2 * MOST_RATIO);
        wide[bin] = sum;
    }
    for (int64_t i = 1, last = rule->n_bins - 1; i <= WIDE_BINS; i++) {
        wide[-i] = wide[i];
        wide[last + i] = wide[last - i];
    }
}

/* Fills beside[stride] with how far the groups around each bin are above the noise, judged by
 * every other bin. `sums` is scratch, with room for each group. */
QV_VECTORISED static void find_beside(const Rule *rule, const float *wide, float *restrict sums,
                                      float *restrict beside)
{
    int64_t n_groups = MAX(rule->n_bins / GROUP_BINS, 1);
    for (int64_t g = 0; g < n_groups; g++) {
        float sum = 0;
        for (int64_t bin = g * GROUP_BINS; bin < (g + 1) * GROUP_BINS; bin += 2)
            sum += MIN(wide[bin], BESIDE_MOST_RATIO);
        sums[g] = sum;
    }
    for (int64_t g = 0; g * GROUP_BINS < rule->n_bins; g++) {
        float sum = 0;
        for (int64_t i = g - BESIDE_GROUPS; i <= g + BESIDE_GROUPS; i++)
            sum += sums[CLAMP(i, 0, n_groups - 1)];
        float excess = sum * (2.0F / GROUP_BINS / (2 * BESIDE_GROUPS + 1)) - 1;
        for (int64_t bin = 0; bin < GROUP_BINS; bin++)
            beside[g * GROUP_BINS + bin] = excess;
    }
}

QV_VECTORISED static void find_gains(const Rule *rule, const QvColumnRing *ring, int64_t n,
                                     const float *wide, const float *beside, float *restrict gains)
{
    const float *before = qv_column_ring_ratios(ring, n - 1),
                *here = qv_column_ring_ratios(ring, n), *after = qv_column_ring_ratios(ring, n + 1);
    float steepness = 1 / rule->doubtful;
    QV_INDEPENDENT
    for (int64_t bin = 0; bin < rule->n_bins; bin++) {
        float around = rule->in_frequency[0] * wide[bin];
        for (int i = 1; i <= WIDE_BINS; i++)
            around += rule->in_frequency[i] * (wide[bin - i] + wide[bin + i]);

        float close =
            (1 - 2 * NEIGHBOUR_SHARE) * here[bin] + NEIGHBOUR_SHARE * (before[bin] + after[bin]);
        float presence = (around + BESIDE_WEIGHT * beside[bin] - rule->surely_noise) * steepness;
        presence = MAX(presence, 0);
        float rest = close - rule->subtracted;
        rest = MAX(rest, 0);
        gains[bin] = rule->weight * MIN(presence, 1) * rest / (rest + rule->subtracted);
    }
}

void qv_pilot_add(QvNoiseGrid *grid, const float *sound, QvFrames frames, QvPilotSettings settings,
                  float *pilot)
{
    /* Less boldness must not let musical noise through, so it asks no less of the neighbourhood. */
    Rule rule = {.n_bins = grid->stft->n_bins,
                 .weight = settings.weight,
                 .surely_noise = SURELY_NOISE * MAX(settings.boldness, 1),
                 .doubtful = DOUBTFUL * MAX(settings.boldness, 1),
                 .subtracted = SUBTRACTED * sqrtf(settings.boldness)};
    gaussian(WIDE_COLUMN_DEVIATION, WIDE_COLUMNS, rule.in_time);
    gaussian(WIDE_BIN_DEVIATION, WIDE_BINS, rule.in_frequency);
    g_auto(QvColumnRing) ring = qv_column_ring_make(grid);
    g_autoptr(QvFloats) wide = qv_fft_alloc(sizeof(float) * (rule.n_bins + 2 * PAD_BINS));
    g_autoptr(QvFloats) beside = qv_fft_alloc(sizeof(float) * ring.stride);
    g_autoptr(QvFloats) gains = qv_fft_alloc(sizeof(float) * ring.stride);

    QvFrames columns = qv_noise_grid_columns(grid, frames);
    for (int64_t n = columns.start - 2L * WIDE_COLUMNS; n < columns.end; n++) {
        int64_t ahead = n + WIDE_COLUMNS;
        qv_noise_grid_analyze(grid, sound, ahead, qv_column_ring_column(&ring, ahead),
                              qv_column_ring_ratios(&ring, ahead));
        if (n < columns.start)
            continue;
        blur_in_time(&rule, &ring, n, wide + PAD_BINS);
        find_beside(&rule, wide + PAD_BINS, gains, beside);
        find_gains(&rule, &ring, n, wide + PAD_BINS, beside, gains);
        qv_noise_grid_add(grid, qv_column_ring_column(&ring, n), gains, n, pilot);
    }
}
