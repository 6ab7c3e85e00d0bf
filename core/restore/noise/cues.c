#include "restore/noise/cues.h"

#include "base/simd.h"

#include <math.h>

/* A plateau is climbed to from a low quantile, as the mean of the tiles that are close to it. */
#define START_SHARE 0.07F
#define ROUNDS 4
#define WANDER 0.3F             /* a level: how much a real noise varies beyond chance */
#define DROPOUT_DEVIATIONS 3.0F /* a tile this far below it is left out */
#define ASSUMED_STEPS 2.0F      /* of one deviation are counted in, lest a few small ones mislead */

#define PAUSE_SHARE 0.06F     /* of the time; fluent speech has hardly more pauses */
#define VALLEY_SHARE 0.1F     /* of the time */
#define MOST_DEPTH 40.0F      /* a level: 120 dB under the sound a band is simply empty */
#define MOST_TRAINED_BIN 1500 /* about 32 kHz; all bands above are alike */

typedef struct {
    float levels[QV_MAX_HISTORY_TIMES], sorted[QV_MAX_HISTORY_TIMES];
    float plateau, cut; /* a tile is on the plateau if it is less than `cut` above it */
    float power;        /* the level of the mean power */
} Band;

typedef struct {
    const QvTileHistory *history;
    Band bands[QV_MAX_TILE_BANDS];
    float power;                          /* of the audible bands together, as a level */
    float excesses[QV_MAX_HISTORY_TIMES]; /* of those bands over their plateaus, as a mean */
    float pause_excess;                   /* at the quietest times */
} Survey;

static gboolean is_on_plateau(const Band *band, int time)
{
    float over = band->levels[time] - band->plateau;
    return (over < band->cut) & (over > -DROPOUT_DEVIATIONS * band->cut);
}

static void find_plateau(Band *band, int n_times, float deviation)
{
    /* Cutting a normal distribution off at z lowers its mean by the inverse Mills ratio. */
    band->cut = hypotf(deviation, WANDER);
    float z = band->cut / deviation, kept = erfcf(-z / (float)G_SQRT2) / 2;
    float shortfall = deviation * expf(-z * z / 2) / sqrtf(2 * (float)G_PI) / kept;

    band->plateau = band->sorted[(int)(START_SHARE * (float)n_times)];
    for (int round = 0; round < ROUNDS; round++) {
        float sum = 0, n = 0;
        for (int t = 0; t < n_times && band->sorted[t] - band->plateau < band->cut; t++)
            if (band->sorted[t] - band->plateau > -DROPOUT_DEVIATIONS * band->cut) {
                sum += band->sorted[t] - band->plateau;
                n++;
            }
        if (n > 0)
            band->plateau += sum / n + shortfall;
    }
}

static void survey_band(const QvTileHistory *history, int b, Band *band)
{
    int n_times = history->n_times;
    qv_tile_history_levels(history, b, band->levels);
    qv_levels_sort(band->levels, n_times, band->sorted);
    find_plateau(band, n_times, history->bands.deviation[b]);
    float top = band->sorted[n_times - 1], sum = 0;
    for (int t = 0; t < n_times; t++)
        sum += qv_fast_exp2(band->levels[t] + history->times[t][b].crest - top);
    band->power = top + log2f(sum / (float)n_times);
}

static void survey_all(Survey *survey)
{
    const QvTileHistory *history = survey->history;
    const QvTileBands *bands = &history->bands;
    for (int b = 0; b < bands->n; b++)
        survey_band(history, b, &survey->bands[b]);
    double power = 0;
    for (int b = 0; b < bands->n_audible; b++) {
        const Band *band = &survey->bands[b];
        power += exp2((double)band->power) * (bands->first_bin[b + 1] - bands->first_bin[b]);
        for (int t = 0; t < history->n_times; t++)
            survey->excesses[t] += MAX(0, band->levels[t] - band->plateau - bands->deviation[b]) /
                                   (float)bands->n_audible;
    }
    survey->power = (float)log2(power);
    survey->pause_excess = qv_level_quantile(survey->excesses, history->n_times, PAUSE_SHARE);
}

/* Keeps small values as they are, and large ones within bounds. */
static float squash(float value)
{
    return copysignf(qv_fast_log2(1 + fabsf(value)), value);
}

/* Each of these writes its cues, and returns where the next go. The factors only bring cues to a
 * like size. */

/* Where the band lies in the spectrum. A hiss is smooth, and of modest slope. */
static float *describe_place(const Survey *survey, int b, float *cue)
{
    const QvTileBands *bands = &survey->history->bands;
    float plateau = survey->bands[b].plateau;
    *cue++ = log2f((float)MIN(bands->first_bin[b], MOST_TRAINED_BIN)) / 3 - 2;
    *cue++ = 4 * bands->deviation[b] - 1;
    *cue++ = log2f((float)survey->history->n_times) / 2 - 3;
    *cue++ = CLAMP(plateau - survey->power, -MOST_DEPTH, 0) / 5 + 3;
    *cue++ = squash(survey->bands[MAX(b - 1, 0)].plateau - plateau);
    *cue++ = squash(survey->bands[MIN(b + 1, bands->n - 1)].plateau - plateau);
    return cue;
}

/* How its level is spread. A true floor is often reached, and never undercut. */
static float *describe_spread(const Survey *survey, int b, float *cue)
{
    static const float SHARES[] = {0, 0.04F, 0.12F, 0.25F, 0.5F, 0.85F};
    const QvTileHistory *history = survey->history;
    const Band *band = &survey->bands[b];
    for (size_t i = 0; i < G_N_ELEMENTS(SHARES); i++) {
        float level = band->sorted[(int)(SHARES[i] * (float)history->n_times)];
        *cue++ = squash((level - band->plateau) / history->bands.deviation[b]) / 2;
    }
    float valleys[QV_MAX_HISTORY_TIMES] = {0};
    for (int t = 0; t < history->n_times; t++)
        valleys[t] = band->levels[t] - history->times[t][b].depth;
    *cue++ = squash(qv_level_quantile(valleys, history->n_times, VALLEY_SHARE) - band->plateau);
    *cue++ = squash(band->power - band->plateau) - 1;
    return cue;
}

/* What it is like on its plateau. Noise has no partials, and is neither steadier nor less steady
 * than chance has it. */
static float *describe_plateau(const Survey *survey, int b, float *peakiness, float *cue)
{
    const QvTileHistory *history = survey->history;
    const Band *band = &survey->bands[b];
    float deviation = history->bands.deviation[b];
    float n = 0, excess = 0, steps = ASSUMED_STEPS, n_steps = ASSUMED_STEPS;
    QvTile sum = {0};
    for (int t = 0; t < history->n_times; t++) {
        if (!is_on_plateau(band, t))
            continue;
        const QvTile *tile = &history->times[t][b];
        n++;
        excess += survey->excesses[t];
        sum.peakiness += tile->peakiness;
        sum.crest += tile->crest;
        sum.depth += tile->depth;
        sum.likeness += tile->likeness;
        if (t > 0 && is_on_plateau(band, t - 1)) {
            steps += fabsf(band->levels[t] - band->levels[t - 1]) / deviation;
            n_steps++;
        }
    }
    *cue++ = 3 * n / (float)history->n_times - 1;
    n = MAX(n, 1);
    *cue++ = log2f(n) / 2 - 2;
    *cue++ = 2 * log2f(steps / n_steps);
    *peakiness = sum.peakiness / n;
    *cue++ = squash(30 * *peakiness) / 2;
    *cue++ = squash(10 * sum.crest / n) - 1;
    *cue++ = squash(10 * sum.depth / n) - 2;
    *cue++ = squash(20 * sum.likeness / n) / 2;
    *cue++ = squash(4 * excess / n) - 1;
    return cue;
}

/* How it goes with the others. In a pause all bands come down at once; in music they do not, and
 * neighbours rise and fall together. */
static float *describe_company(const Survey *survey, int b, float *cue)
{
    const QvTileHistory *history = survey->history;
    const Band *band = &survey->bands[b];
    const Band *next = &survey->bands[b + 1 < history->bands.n ? b + 1 : MAX(b - 1, 0)];
    float in_pauses = 0, n_pauses = 0, together = 0, n_together = 1, likeness = 0;
    for (int t = 0; t < history->n_times; t++) {
        if (survey->excesses[t] <= survey->pause_excess) {
            in_pauses += band->levels[t] - band->plateau;
            n_pauses++;
        }
        if (band->levels[t] < band->plateau) {
            together += next->levels[t] - next->plateau;
            n_together++;
        }
        likeness += history->times[t][b].likeness;
    }
    *cue++ = squash(2 * in_pauses / MAX(n_pauses, 1));
    *cue++ = squash(4 * together / n_together);
    *cue++ = squash(10 * likeness / (float)history->n_times) / 2;
    *cue++ = squash(10 * survey->pause_excess) - 1;
    return cue;
}

void qv_floor_cues_find(const QvTileHistory *history, QvFloorCues *found)
{
    g_autofree Survey *survey = g_new0(Survey, 1);
    survey->history = history;
    survey_all(survey);
    for (int b = 0; b < history->bands.n; b++) {
        found->plateaus[b] = survey->bands[b].plateau;
        float *cue = describe_place(survey, b, found->cues[b]);
        cue = describe_spread(survey, b, cue);
        cue = describe_plateau(survey, b, &found->peakinesses[b], cue);
        cue = describe_company(survey, b, cue);
        g_assert(cue == found->cues[b] + QV_N_CUES);
    }
}
