/* Finds clipped tops that dither, resampling or lossy coding has rippled. Their samples are no
 * longer equal, but they still pile up near the top of the amplitude histogram, and far more
 * sharply than those of a steady sine do. */
#include "restore/clipping/tops.h"

#include <math.h>
#include <stdlib.h>

#define N_BINS 2048
#define MAX_RIPPLE 0.1       /* of the level; under more, the top cannot be told from the flanks */
#define MIN_RIPPLE_STEPS 1.5 /* of rounding, which piles all samples up on its few values */
#define MIN_DIPS 0.03        /* of the samples in the pile; plain dither makes 9 % of them dips */
#define FLAT_SHARE 0.55      /* no dither leaves more than half of a top at its greatest value */
/* In ripples from the level: the samples below, with which the pile is compared. */
#define SHOULDER_FROM 2
#define SHOULDER_TO 6
#define OUTLIERS_FROM 3
#define MAX_OUTLIERS 0.1 /* for each sample in the pile: clicks, and ringing after steep flanks */
#define PRIOR_COUNT 2.0  /* added to the shoulder, which a few samples may miss by chance */

/* In a steady tone, most tops are as wide as the one before, to within a small share. */
#define STEADY_SHARE 0.7
#define ALIKE 0.05
#define EXACT_WIDTH_FRAMES 4   /* up to this they must be equal, or chance would make them alike */
#define MAX_STEADY_RIPPLE 0.01 /* of the level; a tone with more just has that shape */
/* The mean width of the tops. Narrower ones are peaks that a loop repeats or a limiter holds, and
 * in a steady tone they are its few sampled phases. */
#define MIN_WIDTH_FRAMES 2
#define MIN_STEADY_WIDTH_FRAMES 10

/* above[b] is the number of samples in bins b and up. */
static void count_from_top(const QvSide *side, QvFrames frames, float peak, int *above)
{
    double scale = N_BINS / (double)peak;
    for (int64_t i = frames.start; i < frames.end; i++) {
        double bin = qv_side_at(side, i) * scale;
        if (bin >= N_BINS / 8.0)
            above[(int)MIN(bin, N_BINS - 1)]++;
    }
    for (int b = N_BINS - 1; b >= 0; b--)
        above[b] += above[b + 1];
}

static int count_between(const int *above, int from, int to)
{
    return above[CLAMP(from, 0, N_BINS)] - above[CLAMP(to, 0, N_BINS)];
}

/* Sets `n_peaks` and `is_steady`. Returns whether the tops may be clipped ones. */
static gboolean measure_tops(const QvSide *side, QvFrames frames, QvPileUp *pile_up)
{
    float top = pile_up->level - SHOULDER_FROM * pile_up->ripple, foot = pile_up->level / 2;
    int width = 0, last_width = 0, n_alike = 0, sum = 0;
    for (int64_t i = frames.start; i < frames.end; i++) {
        float value = qv_side_at(side, i);
        width += value >= top;
        if (width > 0 && value < foot) {
            pile_up->n_peaks++;
            n_alike += abs(width - last_width) <= ceil(ALIKE * (width - EXACT_WIDTH_FRAMES));
            sum += width;
            last_width = width;
            width = 0;
        }
    }
    pile_up->is_steady = n_alike > STEADY_SHARE * (pile_up->n_peaks - 1);
    if (!pile_up->is_steady)
        return sum >= MIN_WIDTH_FRAMES * pile_up->n_peaks;
    return sum >= MIN_STEADY_WIDTH_FRAMES * pile_up->n_peaks &&
           pile_up->ripple <= MAX_STEADY_RIPPLE * pile_up->level;
}

/* Sets `has_dips`, and narrows a pile whose samples are mostly `peak` itself to just those. */
static void measure_ripple(const QvSide *side, QvFrames frames, float peak, QvPileUp *pile_up)
{
    int n = 0, n_dips = 0, n_at_peak = 0;
    float top = pile_up->level - pile_up->ripple;
    for (int64_t i = frames.start + 1; i < frames.end - 1; i++) {
        float value = qv_side_at(side, i);
        n += value >= top;
        n_at_peak += value == peak;
        n_dips += value >= top && value < MIN(qv_side_at(side, i - 1), qv_side_at(side, i + 1));
    }
    if (n_at_peak > FLAT_SHARE * n) {
        pile_up->level = peak;
        pile_up->ripple = 0;
    } else {
        pile_up->has_dips = n_dips > MIN_DIPS * n;
    }
}

/* Where most samples repeat the one before, every level is a pile. */
static gboolean is_staircase(const QvSide *side, QvFrames frames, const QvPileUp *pile_up)
{
    int n = 0, n_held = 0;
    for (int64_t i = frames.start + 1; i < frames.end; i++) {
        float value = qv_side_at(side, i);
        gboolean is_flank = value > pile_up->level / 2 && value < pile_up->level - pile_up->ripple;
        n += is_flank;
        n_held += is_flank && side->sound[i] == side->sound[i - 1];
    }
    return n_held > n / 2;
}

/* The band, `least_ripple` bins or more to each side, that stands out most. */
static QvPileUp find_band(const int *above, float peak, int least_ripple)
{
    QvPileUp best = {0};
    double best_score = 0;
    for (int ripple = least_ripple; ripple <= MAX_RIPPLE * N_BINS; ripple += (ripple + 2) / 3) {
        int lowest = MAX(N_BINS / 3, (int)(ripple / MAX_RIPPLE));
        for (int level = N_BINS - ripple; level >= lowest; level -= (ripple + 3) / 4) {
            int n = count_between(above, level - ripple, level + ripple);
            if (count_between(above, level + OUTLIERS_FROM * ripple, N_BINS) > MAX_OUTLIERS * n)
                continue;
            int n_shoulder =
                count_between(above, level - SHOULDER_TO * ripple, level - SHOULDER_FROM * ripple);
            double contrast = n / (2 * (n_shoulder + PRIOR_COUNT) / (SHOULDER_TO - SHOULDER_FROM));
            /* As a log-likelihood, this is greatest for a band that just holds the pile. */
            double score = contrast > G_E ? n * (log(contrast) - 1) : 0;
            if (score > best_score) {
                best_score = score;
                best = (QvPileUp){.level = peak * ((float)level / N_BINS),
                                  .ripple = peak * ((float)ripple / N_BINS),
                                  .contrast = (float)contrast};
            }
        }
    }
    return best;
}

QvPileUp qv_find_pile_up(const QvSide *side, float peak)
{
    if (!isnormal(peak))
        return (QvPileUp){0};
    QvFrames frames = qv_side_frames(side, 0, QV_TOPS_N_CELLS);
    int above[N_BINS + 1] = {0};
    count_from_top(side, frames, peak, above);
    QvPileUp pile_up = find_band(above, peak, 1);
    if (pile_up.level > 0) {
        double least_ripple = MIN_RIPPLE_STEPS * qv_side_rounding_step(side, peak);
        if (pile_up.ripple < least_ripple)
            pile_up = find_band(above, peak, (int)ceil(least_ripple / peak * N_BINS));
    }
    if (pile_up.level == 0 || qv_side_is_square(side, frames, pile_up.level - pile_up.ripple) ||
        is_staircase(side, frames, &pile_up) || !measure_tops(side, frames, &pile_up))
        return (QvPileUp){0};
    measure_ripple(side, frames, peak, &pile_up);
    return pile_up;
}
