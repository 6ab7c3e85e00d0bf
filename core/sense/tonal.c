/* A partial stands above the bands around it, lasts, and has lasted where its neighbours have not.
 * Each of these is a level relative to the point's own, and their logarithms add up to the odds.
 * The factors minimise the error on 36 mixtures of drums with held notes, melodies and vibrato,
 * made from Debian's sonic-pi-samples and from synthetic voices. */
#include "sense/tonal.h"

#include "base/simd.h"

#include <math.h>

#define BIAS (-5.29)
#define BY_ACROSS (-2.52F)       /* the median over 6 semitones */
#define BY_ALONG 1.9F            /* the median over 1.4 s */
#define BY_ALONG_ACROSS (-2.33F) /* the median of that, over 4 semitones */
#define BY_HELD 3.25F            /* the level held for 90 ms within half a semitone */
#define BY_HEIGHT 1.66    /* the frequency over MIDDLE_HZ, since attacks are sharper up there */
#define LEAST_RATIO 0.02F /* added to each ratio, so that no one of them decides alone */
#define MIDDLE_HZ 500
#define LOWEST_HZ 60 /* the height counts between these two */
#define HIGHEST_HZ 4000
#define FULL_LEAN 5.0 /* in the natural logarithm of the odds */

#define LANES 16L
#define GROUP 16L /* columns to a step of the long median */
#define N_STEPS (QV_SURVEY_WIDTH / GROUP)
#define N_ALONG 15      /* steps in the median along time */
#define N_ACROSS 9      /* bands in a median across them */
#define HOLD_COLUMNS 15 /* 90 ms */

/* out[i] = the median of rows[…][i], for `n` a multiple of LANES. */
QV_VECTORISED static void median_of(const float *const *rows, int n_rows, int64_t n, float *out)
{
    float sorted[N_ALONG][LANES];
    for (int64_t at = 0; at < n; at += LANES) {
        for (int r = 0; r < n_rows; r++)
            memcpy(sorted[r], rows[r] + at, sizeof sorted[r]);
        for (int r = 0; r <= n_rows / 2; r++) {
            float *least = memcpy(out + at, sorted[r], sizeof sorted[r]);
            for (int other = r + 1; other < n_rows; other++) {
#pragma GCC unroll 1
                for (int i = 0; i < LANES; i++) {
                    float a = least[i], b = sorted[other][i];
                    least[i] = MIN(a, b);
                    sorted[other][i] = MAX(a, b);
                }
            }
        }
    }
}

/* A table with a row for each band. */
typedef struct {
    const float *values;
    int64_t width;
    int n_bands;
} Rows;

static const float *row_of(Rows rows, int band)
{
    return rows.values + CLAMP(band, 0, rows.n_bands - 1) * rows.width;
}

/* Over every `stride`-th band around `band`, for the first `n` columns. */
static void median_across(Rows rows, int band, int stride, int64_t n, float *out)
{
    const float *around[N_ACROSS];
    for (int i = 0; i < N_ACROSS; i++)
        around[i] = row_of(rows, band + stride * (i - N_ACROSS / 2));
    median_of(around, N_ACROSS, n, out);
}

static void median_along(const float *levels, float out[N_STEPS])
{
    float means[N_STEPS + N_ALONG] = {0};
    for (int64_t step = 1; step < N_STEPS; step++)
        for (int64_t i = -GROUP / 2; i < GROUP / 2; i++)
            means[step + N_ALONG / 2] += levels[step * GROUP + i] / GROUP;
    const float *shifted[N_ALONG];
    for (int i = 0; i < N_ALONG; i++)
        shifted[i] = means + i;
    median_of(shifted, N_ALONG, N_STEPS, out);
}

static void stretch(const float steps[N_STEPS], float out[QV_SURVEY_COLUMNS])
{
    const float *step = steps + QV_SURVEY_LEAD / GROUP;
    for (int64_t n = 0; n < QV_SURVEY_COLUMNS; n += GROUP, step++)
        for (int i = 0; i < GROUP; i++)
            out[n + i] = step[0] + (step[1] - step[0]) * (float)i / GROUP;
}

/* The greatest level that is held throughout some HOLD_COLUMNS around each column. */
QV_VECTORISED static void hold(Rows levels, int band, float out[QV_SURVEY_COLUMNS])
{
    float near[QV_SURVEY_COLUMNS + 4 * LANES] = {0}, least[QV_SURVEY_COLUMNS + 2 * LANES];
    for (int k = band - 2; k <= band + 2; k++) {
        const float *row = row_of(levels, k) + QV_SURVEY_LEAD - (HOLD_COLUMNS - 1);
        for (size_t n = 0; n < G_N_ELEMENTS(near); n++)
            near[n] = MAX(near[n], row[n]);
    }
    memcpy(least, near, sizeof least);
    for (int i = 1; i < HOLD_COLUMNS; i++)
        for (size_t n = 0; n < G_N_ELEMENTS(least); n++)
            least[n] = MIN(least[n], near[n + i]);
    memcpy(out, least, sizeof(float) * QV_SURVEY_COLUMNS);
    for (int i = 1; i < HOLD_COLUMNS; i++)
        for (int64_t n = 0; n < QV_SURVEY_COLUMNS; n++)
            out[n] = MAX(out[n], least[n + i]);
}

QV_VECTORISED static void add_evidence(const float *own, const float *level, float factor,
                                       float *odds)
{
    for (int64_t n = 0; n < QV_SURVEY_COLUMNS; n++)
        odds[n] += factor * qv_fast_log2(level[n] / own[n] + LEAST_RATIO);
}

QV_VECTORISED void qv_tonal_weigh(const QvSurvey *survey, const float *power, float *weights)
{
    int n_bands = survey->n_bands;
    g_autofree float *amplitudes = g_new0(float, n_bands *QV_SURVEY_WIDTH);
    g_autofree float *lasting = g_new(float, n_bands *N_STEPS);
    for (int64_t i = 0; i < n_bands * QV_SURVEY_WIDTH; i++)
        amplitudes[i] = sqrtf(power[i]) + 1e-15F;
    Rows levels = {amplitudes, QV_SURVEY_WIDTH, n_bands}, along = {lasting, N_STEPS, n_bands};
    Rows in_hop = {amplitudes + QV_SURVEY_LEAD, QV_SURVEY_WIDTH, n_bands};
    for (int k = 0; k < n_bands; k++)
        median_along(row_of(levels, k), lasting + k * N_STEPS);

    for (int k = 0; k < n_bands; k++) {
        float odds[QV_SURVEY_COLUMNS] = {0}, level[QV_SURVEY_COLUMNS], steps[N_STEPS];
        const float *own = row_of(in_hop, k);
        median_across(in_hop, k, 3, QV_SURVEY_COLUMNS, level);
        add_evidence(own, level, BY_ACROSS, odds);
        stretch(row_of(along, k), level);
        add_evidence(own, level, BY_ALONG, odds);
        median_across(along, k, 2, N_STEPS, steps);
        stretch(steps, level);
        add_evidence(own, level, BY_ALONG_ACROSS, odds);
        hold(levels, k, level);
        add_evidence(own, level, BY_HELD, odds);
        double hz = qv_survey_hz(k);
        float bias =
            (float)(BIAS / G_LN2 + BY_HEIGHT * log2(CLAMP(hz, LOWEST_HZ, HIGHEST_HZ) / MIDDLE_HZ));
        for (int64_t n = 0; n < QV_SURVEY_COLUMNS; n++)
            weights[k * QV_SURVEY_COLUMNS + n] = 1 / (1 + qv_fast_exp2(-odds[n] - bias));
    }
}

QV_VECTORISED void qv_tonal_lean(float *weights, int64_t n, double balance)
{
    float against = (float)exp(-FULL_LEAN * balance);
    for (int64_t i = 0; balance != 0 && i < n; i++)
        weights[i] /= weights[i] + against * (1 - MIN(weights[i], 1));
}
