#include "notes/mixture.h"

#include "base/simd.h"
#include "notes/tuning.h"

#define FLOOR_BAND_BINS 32 /* some 230 Hz: wide enough to hold a valley between partials */
#define LEAST_POWER 1e-14F /* 140 dB below the loudest bin */

void qv_heard_init(QvHeard *heard, const QvNoteGrid *grid)
{
    size_t n = (size_t)grid->n_columns * grid->n_bins;
    float *all = g_new(float, 4 * n);
    *heard = (QvHeard){*grid, all, all + n, all + 2 * n, all + 3 * n};
}

void qv_heard_clear(QvHeard *heard)
{
    g_free(heard->left);
}

/* The mean level of a band, with the peaks cut down to the mean. */
static inline float low_level(const float *levels)
{
    enum {
        LANES = 8
    };
    float limit = INFINITY;
    for (int pass = 0; pass < 2; pass++) {
        float sums[LANES] = {0}, sum = 0;
        for (int i = 0; i < FLOOR_BAND_BINS; i += LANES) {
            for (int k = 0; k < LANES; k++)
                sums[k] += MIN(levels[i + k], limit);
        }
        for (int k = 0; k < LANES; k++)
            sum += sums[k];
        limit = sum / FLOOR_BAND_BINS;
    }
    return limit;
}

QV_VECTORISED
void qv_heard_find_floor(QvHeard *heard)
{
    int n_bins = heard->grid.n_bins;
    g_autofree float *levels = g_new0(float, n_bins + FLOOR_BAND_BINS);
    for (int t = 0; t < heard->grid.n_columns; t++) {
        size_t at = (size_t)t * n_bins;
        const float *left = heard->left + at, *right = heard->right + at;
        for (int i = 0; i < n_bins; i++)
            levels[i] = qv_fast_log2((left[i] + right[i]) / 2 + LEAST_POWER);
        float *out = heard->floor + at, from = low_level(levels);
        for (int first = 0; first < n_bins; first += FLOOR_BAND_BINS) {
            int next = MIN(first + FLOOR_BAND_BINS / 2, n_bins - FLOOR_BAND_BINS);
            int n = MIN(FLOOR_BAND_BINS, n_bins - first);
            float to = low_level(levels + MAX(next, 0)), step = (to - from) / FLOOR_BAND_BINS;
            for (int i = 0; i < n; i++)
                out[first + i] = qv_fast_exp2(from + step * (float)i);
            from = to;
        }
    }
}

void qv_mixture_init(QvMixture *mixture, int n_bins)
{
    size_t n = (size_t)n_bins + (size_t)2 * QV_NOTE_PAD_BINS;
    float *all = g_new0(float, 5 * n);
    *mixture = (QvMixture){all, all + n, all + 2 * n, all + 3 * n, all + 4 * n + QV_NOTE_PAD_BINS};
}

void qv_mixture_clear(QvMixture *mixture)
{
    g_free(mixture->power);
}

void qv_mixture_zero(QvMixture *mixture, int n_bins)
{
    memset(mixture->left, 0, sizeof(float) * (size_t)n_bins);
    memset(mixture->right, 0, sizeof(float) * (size_t)n_bins);
    memset(mixture->cross, 0, sizeof(float) * (size_t)n_bins);
}

QV_VECTORISED
void qv_mixture_add(QvMixture *mixture, const QvNoteModel *model, int column, int n_bins)
{
    qv_note_model_draw(model, column, n_bins, mixture->row);
    float *left = mixture->left, *right = mixture->right, *cross = mixture->cross;
    const float *row = mixture->row;
    QvStereo place = model->place;
    for (int i = 0; i < n_bins; i++) {
        left[i] += place.left * row[i];
        right[i] += place.right * row[i];
        cross[i] += place.cross * row[i];
    }
}

QV_VECTORISED
void qv_mixture_sum(QvMixture *mixture, const QvHeard *heard, QvNoteModel *const *models,
                    int n_models, int column, int n_bins, gboolean fitted)
{
    float *left = mixture->left, *right = mixture->right;
    float *cross = mixture->cross, *power = mixture->power;
    size_t at = (size_t)column * heard->grid.n_bins;
    for (int i = 0; i < n_bins; i++) {
        left[i] = right[i] = FLOOR_GAIN * heard->floor[at + i];
        cross[i] = 0;
    }
    for (int n = 0; n < n_models; n++) {
        if (qv_note_model_sounds(models[n], column))
            qv_mixture_add(mixture, models[n], column, n_bins);
    }
    for (int i = 0; fitted && i < n_bins; i++) {
        float excess =
            (heard->left[at + i] + heard->right[at + i] - EXCESS * (left[i] + right[i])) / 2;
        left[i] += MAX(excess, 0);
        right[i] += MAX(excess, 0);
    }
    for (int i = 0; i < n_bins; i++) {
        power[i] = (left[i] + right[i]) / 2;
        float scale = 1 / power[i], l = left[i] * scale, r = right[i] * scale, c = cross[i] * scale;
        float inverse = 1 / (l * r - c * c);
        left[i] = r * inverse;
        right[i] = l * inverse;
        cross[i] = -c * inverse;
    }
}
