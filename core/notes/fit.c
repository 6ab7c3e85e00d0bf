#include "notes/fit.h"

#include "base/simd.h"
#include "notes/partials.h"
#include "notes/smooth.h"
#include "notes/tuning.h"

#define N_ROUNDS 6
#define N_FULL_ROUNDS 2     /* the last ones; the others save time by stopping at LOW_TOP_HZ */
#define LOW_TOP_HZ 3500.0   /* nearly all the power of most notes is below */
#define N_LEADING 4         /* partials that set a note's first level */
#define N_NEIGHBOURS 4      /* to each side, that make a partial's envelope */
#define LOBE_VARIANCE 0.33F /* of a lobe's power, in widths squared */
#define MOST_SPREAD 0.04F   /* a vibrato of 70 cents to each side */
/* A bell's harmonics start 18 dB down, to leave its modes free. */
#define BELL_HARMONIC_LEVEL 6.0F
/* Partials that tell a note's width and place, and are followed in its ring. */
#define N_STRONG 16
#define TINY 1e-20F
/* A note whose best partial is no more over the floor is not there. */
#define LEAST_PROMINENCE 4.0F
#define MOST_OWN_RISE 1.0F /* of a partial's own level, in a column after the note's end */
#define SILENT_LEVEL 17.0F /* a ring that has fallen this far, 51 dB, is over */

/* A partial's level is its column's expected level + gains[t] + envelope[h] + own[t][h]. */
typedef struct {
    QvNoteModel *model;
    int n_fitted;                    /* partials that this round measures */
    float *gains;                    /* [n_columns] */
    float *envelope;                 /* [stride] */
    float *levels;                   /* [n_columns][stride]: as measured, less the expected level */
    float *trusts;                   /* [n_columns][stride] */
    float *offsets;                  /* [n_columns][stride]: bins from where it was expected */
    QvStereo place;                  /* as measured, at any scale */
    float widening, widening_weight; /* their ratio is what the spread's square lacks */
    float spread_square;             /* what has been added to that so far */
} Fit;

static inline float trace_of_product(QvStereo a, QvStereo b)
{
    return a.left * b.left + a.right * b.right + 2 * a.cross * b.cross;
}

/* a·b·a */
static inline QvStereo sandwich(QvStereo a, QvStereo b)
{
    float ll = a.left * b.left + a.cross * b.cross, lr = a.left * b.cross + a.cross * b.right;
    float rl = a.cross * b.left + a.right * b.cross, rr = a.cross * b.cross + a.right * b.right;
    return (QvStereo){ll * a.left + lr * a.cross, rl * a.cross + rr * a.right,
                      ll * a.cross + lr * a.right};
}

static void begin(Fit *fit, const QvHeard *heard, QvNoteModel *model)
{
    size_t n = (size_t)model->n_columns * model->stride;
    float *all = g_new0(float, 3 * n + model->n_columns + model->stride);
    *fit = (Fit){.model = model,
                 .levels = all,
                 .trusts = all + n,
                 .offsets = all + 2 * n,
                 .gains = all + 3 * n,
                 .envelope = all + 3 * n + model->n_columns};
    for (int h = 0; h < model->n_partials; h++)
        fit->envelope[h] = -SLOPE * log2f(model->ratios[h]) -
                           (model->n_modes > 0 && h > model->n_modes ? BELL_HARMONIC_LEVEL : 0);

    float found = 0, expected = TINY;
    for (int t = 0; t < model->n_columns; t++) {
        const QvNoteColumn *at = &model->columns[t];
        float amplitude = qv_fast_exp2(at->level / 2);
        for (int h = 0; h < MIN(model->n_partials, model->n_modes + N_LEADING); h++) {
            float bin =
                MIN(model->ratios[h] * at->pitch_bins + 0.5F, (float)(heard->grid.n_bins - 1));
            found += amplitude * sqrtf(qv_heard_power(heard, model->first + t, (int)bin));
            expected += amplitude * amplitude * qv_fast_exp2(fit->envelope[h] / 2);
        }
    }
    float gain = 2 * log2f(found / expected + TINY);
    for (int t = 0; t < model->n_columns; t++) {
        fit->gains[t] = gain;
        float level = model->columns[t].level + gain,
              *powers = model->powers + (size_t)t * model->stride;
        for (int h = 0; h < model->n_partials; h++)
            powers[h] = qv_fast_exp2(level + fit->envelope[h]);
    }
}

/* What the notes' measurements need of one bin. */
typedef struct {
    QvStereo inverse;  /* of the mixture's covariance, less its power */
    QvStereo whitened; /* inverse · heard · inverse */
    float per_power, unused;
} Bin;

QV_VECTORISED
static void whiten(const QvHeard *heard, const QvMixture *mixture, int column, int n_bins,
                   Bin *restrict bins)
{
    size_t at = (size_t)column * heard->grid.n_bins;
    for (int i = 0; i < n_bins; i++) {
        QvStereo inverse = {mixture->left[i], mixture->right[i], mixture->cross[i]};
        QvStereo sound = {heard->left[at + i], heard->right[at + i], heard->cross[at + i]};
        bins[i] = (Bin){inverse, sandwich(inverse, sound), 1 / mixture->power[i], 0};
    }
}

/* Each partial's power is the least-squares fit of its lobe to its share of the bins under it. */
QV_VECTORISED
static void measure(Fit *fit, const Bin *bins, int n_bins, int column)
{
    const QvNoteModel *model = fit->model;
    const QvNoteColumn *at = &model->columns[column - model->first];
    size_t row = (size_t)(column - model->first) * model->stride;
    float *levels = fit->levels + row, *trusts = fit->trusts + row, *offsets = fit->offsets + row;
    QvStereo place = model->place, seen = {0};
    gboolean ringing = column - model->first > model->n_held + QV_NOTE_STRIKE_COLUMNS;
    float place_determinant = place.left * place.right - place.cross * place.cross;
    for (int h = 0; h < fit->n_fitted; h++) {
        float bin = model->ratios[h] * at->pitch_bins, power = model->powers[row + h];
        if (bin >= (float)(n_bins - 1) || (ringing && h >= N_STRONG)) {
            levels[h] = power;
            trusts[h] = offsets[h] = 0;
            continue;
        }
        float width = qv_note_width_bins(at, bin), scale = 1 / width;
        int reach = (int)(width + 0.5F) + 1, first = MAX((int)bin + 1 - reach, 0);
        int end = MIN((int)bin + 1 + reach, n_bins);
        float fitted = 0, norm = TINY, sum = TINY, moment = 0;
        float second_moment = 0, own_sum = TINY, own_moment = 0;
        int step = 1 + (int)(width / 3); /* a wide lobe needs no more than a dozen bins */
        for (int i = first; i < end; i += step) {
            float d = (float)i - bin, lobe = qv_note_lobe(d * scale);
            float share = power * (lobe + TAIL) * bins[i].per_power;
            float taken = MIN(share, 1) * trace_of_product(place, bins[i].whitened) /
                          trace_of_product(place, bins[i].inverse);
            fitted += lobe * taken;
            norm += lobe * lobe;
            sum += taken;
            moment += d * taken;
            if (h >= N_STRONG)
                continue;
            float own = lobe + TAIL / (1 + d * d * scale * scale);
            second_moment += d * d * taken;
            own_sum += own;
            own_moment += d * d * own;
        }
        int peak = (int)(bin + 0.5F);
        QvStereo inverse = bins[peak].inverse;
        float share = power * qv_note_lobe(((float)peak - bin) * scale) * bins[peak].per_power;
        float trace = trace_of_product(place, inverse);
        float determinant = inverse.left * inverse.right - inverse.cross * inverse.cross;
        float alone = share * (trace - 2 * place_determinant * determinant / trace);
        levels[h] = MAX(fitted, 0) / norm;
        trusts[h] = CLAMP(alone, 0, 1);
        offsets[h] = CLAMP(moment / MAX(sum, TINY), -width, width);
        if (h < N_STRONG) {
            float weight =
                qv_fast_pow(trusts[h], PLACE_POWER) * share * share / sqrtf(levels[h] + TINY);
            float lack = second_moment / MAX(sum, TINY) - own_moment / own_sum;
            float say = weight * levels[h] * bin * bin * scale * scale * scale * scale *
                        MAX(1 - at->attack, 0);
            fit->widening += say * lack / LOBE_VARIANCE;
            fit->widening_weight += say * bin * bin;
            seen.left += weight * bins[peak].whitened.left;
            seen.right += weight * bins[peak].whitened.right;
            seen.cross += weight * bins[peak].whitened.cross;
        }
    }
    for (int h = 0; h < fit->n_fitted; h++) {
        levels[h] = qv_fast_log2(levels[h] + TINY) - at->level;
        trusts[h] = qv_fast_pow(trusts[h], TRUST_POWER);
    }
    fit->place.left += seen.left;
    fit->place.right += seen.right;
    fit->place.cross += seen.cross;
}

/* Each partial's say in what holds for the whole note; they sum to 1. */
static void find_says(const Fit *fit, float *says)
{
    float sum = TINY;
    for (int h = 0; h < fit->n_fitted; h++)
        sum += says[h] = qv_fast_exp2(LOUD_POWER * fit->envelope[h]);
    for (int h = 0; h < fit->n_fitted; h++)
        says[h] /= sum;
}

/* And each column's; the loudest has 1. */
static void find_loudness(const Fit *fit, float *loudness)
{
    const QvNoteModel *model = fit->model;
    float most = -INFINITY;
    for (int t = 0; t < model->n_columns; t++)
        most = MAX(most, model->columns[t].level + fit->gains[t]);
    for (int t = 0; t < model->n_columns; t++)
        loudness[t] = qv_fast_exp2((model->columns[t].level + fit->gains[t] - most) / 2);
}

QV_VECTORISED
static void fit_envelope(Fit *fit, const float *loudness)
{
    const QvNoteModel *model = fit->model;
    float sums[QV_NOTE_MAX_PARTIALS] = {0}, weights[QV_NOTE_MAX_PARTIALS] = {0}, total = TINY;
    float tilts[QV_NOTE_MAX_PARTIALS] = {0};
    int n = fit->n_fitted;
    for (int t = 0; t < model->n_columns; t++) {
        size_t row = (size_t)t * model->stride;
        total += loudness[t];
        for (int h = 0; h < n; h++) {
            float weight = loudness[t] * (fit->trusts[row + h] + LEAST_TRUST);
            sums[h] += weight * (fit->levels[row + h] - fit->gains[t]);
            weights[h] += weight;
        }
    }
    for (int h = 0; h < model->n_partials; h++)
        tilts[h] = -SLOPE * qv_fast_log2(model->ratios[h]);
    for (int h = 0; h < n; h++) {
        sums[h] = sums[h] / (weights[h] + TINY) - tilts[h];
        weights[h] /= total;
    }
    for (int h = 0; h < n; h++) {
        float near = TINY * sums[h], near_weight = TINY, reach = 1;
        for (int d = 1; d <= N_NEIGHBOURS && h >= model->n_modes; d++, reach *= ENVELOPE_REACH) {
            for (int k = h - d; k <= h + d; k += 2 * d) {
                if (k < model->n_modes || k >= n)
                    continue;
                float weight = weights[k] * reach * (d % 2 ? 1 : PARITY);
                near += weight * sums[k];
                near_weight += weight;
            }
        }
        /* A partial that stands alone needs no guess. */
        float pull = ENVELOPE_PULL * MAX(1 - weights[h], 0);
        fit->envelope[h] =
            tilts[h] + (weights[h] * sums[h] + pull * near / near_weight) / (weights[h] + pull);
    }
    for (int h = n; h < model->n_partials; h++)
        fit->envelope[h] = fit->envelope[h - 1] + tilts[h] - tilts[h - 1];
}

static void fit_gains(Fit *fit, const float *says, float *weights)
{
    const QvNoteModel *model = fit->model;
    for (int t = 0; t < model->n_columns; t++) {
        size_t row = (size_t)t * model->stride;
        float sum = 0, total = 0;
        for (int h = 0; h < fit->n_fitted; h++) {
            float weight = says[h] * (fit->trusts[row + h] + LEAST_TRUST);
            sum += weight * (fit->levels[row + h] - fit->envelope[h]);
            total += weight;
        }
        fit->gains[t] = sum;
        weights[t] = total + TINY;
    }
    qv_smooth(fit->gains, weights, model->n_columns, 1, 1, LEVEL_STIFFNESS);
    /* A ring does not grow: what does is another sound. */
    for (int t = MAX(model->n_held, QV_NOTE_STRIKE_COLUMNS) + 1; t < model->n_columns; t++) {
        float most = fit->gains[t - 1] + model->columns[t - 1].level - model->columns[t].level;
        fit->gains[t] = MIN(fit->gains[t], most);
    }
}

/* Corrects the curve by what the partials agree on, and then each partial by what is left. */
QV_VECTORISED
static void fit_pitch(Fit *fit, const float *says, const float *loudness, float *shifts,
                      float *weights)
{
    QvNoteModel *model = fit->model;
    float mean_square = 0;
    for (int h = 0; h < fit->n_fitted; h++)
        mean_square += says[h] * model->ratios[h] * model->ratios[h];
    for (int t = 0; t < model->n_columns; t++) {
        size_t row = (size_t)t * model->stride;
        float sum = 0, total = 0;
        for (int h = 0; h < fit->n_fitted; h++) {
            float weight = says[h] * fit->trusts[row + h] * model->ratios[h];
            sum += weight * fit->offsets[row + h];
            total += weight * model->ratios[h];
        }
        shifts[t] = loudness[t] * sum / mean_square;
        weights[t] = loudness[t] * total / mean_square + LEAST_TRUST * LEAST_TRUST;
    }
    qv_smooth(shifts, weights, model->n_columns, 1, 1, PITCH_STIFFNESS);

    float sums[QV_NOTE_MAX_PARTIALS] = {0}, totals[QV_NOTE_MAX_PARTIALS] = {0}, total = TINY;
    for (int t = 0; t < model->n_columns; t++) {
        size_t row = (size_t)t * model->stride;
        float pitch_bins = MAX(model->columns[t].pitch_bins + shifts[t], 1);
        for (int h = 0; h < fit->n_fitted; h++) {
            float weight = loudness[t] * fit->trusts[row + h];
            sums[h] += weight * (fit->offsets[row + h] - shifts[t] * model->ratios[h]) / pitch_bins;
            totals[h] += weight;
        }
        total += loudness[t];
        model->columns[t].pitch_bins = pitch_bins;
    }
    for (int h = 0; h < fit->n_fitted; h++) {
        float ratio = model->ratios[h] + sums[h] / (totals[h] + RATIO_PULL * total);
        model->ratios[h] = MAX(ratio, 0.5F);
    }
}

QV_VECTORISED
static void fit_powers(Fit *fit)
{
    QvNoteModel *model = fit->model;
    for (int t = 0; t < model->n_columns; t++) {
        float *own = fit->levels + (size_t)t * model->stride;
        float *weights = fit->trusts + (size_t)t * model->stride, gain = fit->gains[t];
        for (int h = 0; h < fit->n_fitted; h++) {
            own[h] = (weights[h] + LEAST_TRUST) * (own[h] - gain - fit->envelope[h]);
            weights[h] += LEAST_TRUST + OWN_PULL;
        }
    }
    qv_smooth(fit->levels, fit->trusts, model->n_columns, fit->n_fitted, (size_t)model->stride,
              OWN_STIFFNESS);
    for (int t = 0; t < model->n_columns; t++) {
        float *own = fit->levels + (size_t)t * model->stride;
        float *powers = model->powers + (size_t)t * model->stride;
        float level = model->columns[t].level + fit->gains[t];
        for (int h = 0; t > MAX(model->n_held, QV_NOTE_STRIKE_COLUMNS) && h < fit->n_fitted; h++)
            own[h] = MIN(own[h], own[h - model->stride] + MOST_OWN_RISE);
        for (int h = 0; h < model->n_partials; h++) {
            float sum = level + fit->envelope[h] + own[h];
            powers[h] = qv_fast_exp2(CLAMP(sum, -60, 4));
        }
    }
}

static void fit_place(Fit *fit)
{
    QvStereo seen = sandwich(fit->model->place, fit->place);
    float power = (seen.left + seen.right) / 2;
    fit->place = (QvStereo){0};
    if (!(power > TINY && isfinite(power)))
        return;
    float scale = (1 - PLACE_BLUR) / power, left = CLAMP(seen.left * scale, 0, 2 - 2 * PLACE_BLUR);
    float right = 2 - 2 * PLACE_BLUR - left, most = sqrtf(MAX(left * right, 0));
    fit->model->place =
        (QvStereo){left + PLACE_BLUR, right + PLACE_BLUR, CLAMP(seen.cross * scale, -most, most)};
}

/* Widens the partials for a vibrato that is too fast for the curve to follow. */
static void fit_spread(Fit *fit)
{
    QvNoteModel *model = fit->model;
    float square = fit->spread_square + fit->widening / (fit->widening_weight + TINY);
    square = square > 0 ? MIN(square, MOST_SPREAD * MOST_SPREAD) : 0;
    for (int t = 0; t < model->n_columns; t++) {
        float spread = model->columns[t].spread;
        model->columns[t].spread = sqrtf(MAX(spread * spread + square - fit->spread_square, 0));
    }
    fit->spread_square = square;
    fit->widening = fit->widening_weight = 0;
}

/* `scratch` is [3][n_columns]. */
static void update(Fit *fit, float *scratch)
{
    QvNoteModel *model = fit->model;
    float says[QV_NOTE_MAX_PARTIALS] = {0}, *loudness = scratch;
    float *shifts = loudness + model->n_columns, *weights = shifts + model->n_columns;
    find_loudness(fit, loudness);
    fit_envelope(fit, loudness);
    find_says(fit, says);
    fit_gains(fit, says, weights);
    find_loudness(fit, loudness);
    fit_pitch(fit, says, loudness, shifts, weights);
    fit_powers(fit);
    fit_place(fit);
    fit_spread(fit);
    while (model->n_columns > model->n_held + 1 &&
           loudness[model->n_columns - 1] < qv_fast_exp2(-SILENT_LEVEL / 2))
        model->n_columns--;
}

/* Fades out the partials that are no more than the background's own ripple. Returns whether any
 * of the lower ones stands out. */
static gboolean keep_prominent(QvNoteModel *model, const QvHeard *heard)
{
    float powers[QV_NOTE_MAX_PARTIALS] = {0}, floors[QV_NOTE_MAX_PARTIALS] = {0};
    float gains[QV_NOTE_MAX_PARTIALS] = {0}, top_bin = (float)(heard->grid.n_bins - 1);
    for (int t = 0; t < model->n_columns; t++) {
        const float *floor = heard->floor + (size_t)(model->first + t) * heard->grid.n_bins;
        float weight = qv_fast_exp2(model->columns[t].level);
        for (int h = 0; h < model->n_partials; h++) {
            float bin = MIN(model->ratios[h] * model->columns[t].pitch_bins, top_bin);
            powers[h] += weight * model->powers[(size_t)t * model->stride + h];
            floors[h] += weight * floor[(int)bin];
        }
    }
    gboolean stands_out = FALSE;
    for (int h = 0; h < model->n_partials; h++) {
        float faintness = RIPPLE * floors[h] / (powers[h] + TINY);
        gains[h] = 1 / (1 + faintness * faintness);
        stands_out |= h < N_STRONG && powers[h] > LEAST_PROMINENCE * floors[h];
    }
    for (int t = 0; t < model->n_columns; t++) {
        for (int h = 0; h < model->n_partials; h++)
            model->powers[(size_t)t * model->stride + h] *= gains[h];
    }
    return stands_out;
}

/* How many partials lie below a bin all the time. Modes count wherever they are. */
static int count_partials(const QvNoteModel *model, int n_bins)
{
    float pitch_bins = 0;
    for (int t = 0; t < model->n_columns; t++)
        pitch_bins = MAX(pitch_bins, model->columns[t].pitch_bins);
    int n = model->n_modes + 1;
    while (n < model->n_partials && model->ratios[n] * pitch_bins < (float)(n_bins - 1))
        n++;
    return n;
}

void qv_notes_fit(const QvHeard *heard, QvNoteModel **models, int n_models)
{
    const QvNoteGrid *grid = &heard->grid;
    qv_partials_find(heard, models, n_models);
    g_autofree Fit *fits = g_new0(Fit, n_models);
    g_autofree Bin *bins = g_new0(Bin, grid->n_bins);
    g_autofree float *scratch = g_new0(float, (size_t)3 * grid->n_columns);
    QvMixture mixture;
    qv_mixture_init(&mixture, grid->n_bins);
    double low_top_bins = LOW_TOP_HZ / grid->bin_hz;
    for (int n = 0; n < n_models; n++) {
        if (models[n])
            begin(&fits[n], heard, models[n]);
    }

    for (int round = 0; round < N_ROUNDS; round++) {
        int n_bins =
            round < N_ROUNDS - N_FULL_ROUNDS ? (int)MIN(low_top_bins, grid->n_bins) : grid->n_bins;
        for (int n = 0; n < n_models; n++)
            fits[n].n_fitted = models[n] ? count_partials(models[n], n_bins) : 0;
        for (int t = 0; t < grid->n_columns; t++) {
            gboolean summed = FALSE;
            for (int n = 0; n < n_models; n++) {
                if (!qv_note_model_sounds(models[n], t))
                    continue;
                if (!summed) {
                    qv_mixture_sum(&mixture, heard, models, n_models, t, n_bins, FALSE);
                    whiten(heard, &mixture, t, n_bins, bins);
                    summed = TRUE;
                }
                measure(&fits[n], bins, n_bins, t);
            }
        }
        for (int n = 0; n < n_models; n++) {
            if (models[n] &&
                models[n]->columns[0].pitch_bins < (float)n_bins + (float)(n_bins == grid->n_bins))
                update(&fits[n], scratch);
        }
    }

    for (int n = 0; n < n_models; n++) {
        g_free(fits[n].levels);
        if (models[n] && !keep_prominent(models[n], heard))
            g_clear_pointer(&models[n], qv_note_model_free);
    }
    qv_mixture_clear(&mixture);
}
