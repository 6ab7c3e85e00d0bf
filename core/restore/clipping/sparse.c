/* Social sparsity, for heavy clipping: the sound with the fewest strong partials that agrees with
 * the good samples and the bounds. Each step shrinks the STFT's coefficients by the power around
 * them, under a threshold that falls from step to step. Douglas–Rachford splitting gets there in
 * a few dozen steps, and its cost does not grow with the number of clipped samples. */
#include "base/simd.h"
#include "restore/clipping/rebuild.h"
#include "restore/stft.h"

#include <math.h>

#define WINDOW_S 0.065
#define N_STEPS 60
/* The threshold, beside a partial whose amplitude is the clipping level. */
#define FIRST_DB (-5.0)
#define LAST_DB (-55.0)
#define TILT 0.5           /* it rises with this power of frequency, as the distortion does */
#define TILT_FROM_HZ 500.0 /* and is level below this */
#define RELAXATION 1.7F    /* 1 is the plain method, and 2 no longer converges */
#define BESIDE 0.3F        /* the weight of the bins above and below, in a coefficient's power */
#define REACH 2            /* columns to each side in that power, with weights 1 2 3 2 1 */
#define TOTAL_WEIGHT (9 * (1 + 2 * BESIDE))
#define MAX_SAMPLE 1e6 /* in levels, so that powers fit a float */

typedef struct {
    QvTightStft *stft;
    int n_columns;
    float *sound, *sum;    /* [(n_columns + 1) × hop], from one hop before the first frame */
    gboolean *is_clipped;  /* [n_columns] */
    float complex *state;  /* [n_columns][stride] */
    float complex *column; /* [stride] */
    float *powers;         /* [REACH + n_columns + REACH][stride] */
    float *around;         /* [1 + n_bins + 1] */
    float *tilt;           /* [n_bins] */
} Solver;

static void solver_init(Solver *solver, const QvClipped *clipped)
{
    int size = qv_clipped_fft_size(clipped, WINDOW_S), hop = size / 2;
    int n_columns = (clipped->n_frames - 1) / hop + 2;
    size_t n_frames = (size_t)(n_columns + 1) * (size_t)hop;
    QvTightStft *stft = qv_tight_stft_new(size, hop);
    *solver = (Solver){.stft = stft,
                       .n_columns = n_columns,
                       .sound = g_new0(float, n_frames),
                       .sum = g_new(float, n_frames),
                       .is_clipped = g_new0(gboolean, n_columns),
                       .state = qv_tight_stft_new_columns(stft, n_columns),
                       .column = qv_tight_stft_new_columns(stft, 1),
                       .powers = g_new0(float, (n_columns + 2 * REACH) * stft->stride),
                       .around = g_new0(float, stft->n_bins + 2),
                       .tilt = g_new(float, stft->n_bins)};
    for (int i = 0; i < clipped->n_frames; i++)
        solver->sound[hop + i] = (float)CLAMP(clipped->sound[i], -MAX_SAMPLE, MAX_SAMPLE);
    for (int j = 0; j < clipped->n_clipped; j++)
        solver->is_clipped[clipped->at[j] / hop] = solver->is_clipped[clipped->at[j] / hop + 1] =
            TRUE;
    for (int k = 0; k < stft->n_bins; k++)
        solver->tilt[k] = (float)pow(1 + (double)k * clipped->rate_hz / size / TILT_FROM_HZ, TILT);
}

static void solver_clear(Solver *solver)
{
    qv_tight_stft_free(solver->stft);
    g_free(solver->sound);
    g_free(solver->sum);
    g_free(solver->is_clipped);
    qv_fft_free(solver->state);
    qv_fft_free(solver->column);
    g_free(solver->powers);
    g_free(solver->around);
    g_free(solver->tilt);
}

QV_VECTORISED static void analyze(Solver *solver, int64_t c, float weight)
{
    QvTightStft *stft = solver->stft;
    float complex *state = solver->state + c * stft->stride, *column = solver->column;
    float *power = solver->powers + (c + REACH) * stft->stride;
    qv_tight_stft_analyze(stft, solver->sound + c * stft->hop, column);
    QV_INDEPENDENT
    for (int64_t k = 0, n = stft->n_bins; k < n; k++) {
        state[k] += weight * column[k];
        power[k] = qv_power_f(state[k]);
    }
}

/* Shrinks a column, and adds its reflection about the result to `sum`. */
QV_VECTORISED static void shrink(Solver *solver, int64_t c, float threshold)
{
    QvTightStft *stft = solver->stft;
    int64_t n = stft->n_bins, row = stft->stride;
    float complex *state = solver->state + c * row, *column = solver->column;
    const float *power = solver->powers + (c + REACH) * row, *tilt = solver->tilt;
    float *around = solver->around + 1;
    QV_INDEPENDENT
    for (int64_t k = 0; k < n; k++)
        around[k] = 3 * power[k] + 2 * (power[k - row] + power[k + row]) +
                    (power[k - 2 * row] + power[k + 2 * row]);
    QV_INDEPENDENT
    for (int64_t k = 0; k < n; k++) {
        float heard = around[k] + BESIDE * (around[k - 1] + around[k + 1]);
        float least = TOTAL_WEIGHT * threshold * tilt[k];
        float gain = heard * heard / (heard * heard + least * least);
        column[k] = (2 * gain - 1) * state[k];
        state[k] *= 1 - RELAXATION * gain;
    }
    qv_tight_stft_add(stft, column, solver->sum + c * stft->hop);
}

void qv_rebuild_sparse(QvClipped *clipped)
{
    Solver solver;
    solver_init(&solver, clipped);
    int64_t hop = solver.stft->hop;
    double unit_power = (double)solver.stft->size / (G_PI * G_PI); /* of a sine of amplitude 1 */
    for (int step = 0; step < N_STEPS; step++) {
        double threshold_db = FIRST_DB + (LAST_DB - FIRST_DB) * step / (N_STEPS - 1);
        for (int c = 0; c < solver.n_columns; c++)
            if (solver.is_clipped[c] || step == 0)
                analyze(&solver, c, step == 0 ? 1 : RELAXATION);
        memset(solver.sum, 0, sizeof(float) * (size_t)((solver.n_columns + 1) * hop));
        for (int c = 0; c < solver.n_columns; c++)
            if (solver.is_clipped[c])
                shrink(&solver, c, (float)(unit_power * pow(10, threshold_db / 10)));
        for (int j = 0; j < clipped->n_clipped; j++) {
            int64_t i = hop + clipped->at[j];
            solver.sound[i] = (float)qv_clipped_limit(clipped, j, solver.sum[i]);
        }
    }
    for (int j = 0; j < clipped->n_clipped; j++)
        clipped->sound[clipped->at[j]] = solver.sound[hop + clipped->at[j]];
    solver_clear(&solver);
}
