#include "notes/partials.h"

#include <float.h>

#define N_LOOKS 6             /* columns of a note that are looked at */
#define N_COMPARED 24         /* harmonics that tell its tuning and stiffness */
#define TUNING_STEP 0.003F    /* 5 cents */
#define TUNING_STEPS 5        /* to each side */
#define TUNING_COST 0.006F    /* of the score, for the square of the steps */
#define LEAST_STIFFNESS 2e-5F /* B in f = h·f₀·√(1 + B·h²); a guitar's is about this */
#define STIFFNESS_STEP 1.5F
#define STIFFNESS_STEPS 14    /* up to a piano's top octaves */
#define STIFFNESS_COST 0.004F /* of the score, for each step */

#define BELL_HARMONICS 0.02F       /* a bell has less than this of its power in harmonics 2 and 3 */
#define LOWEST_MODE 2.1F           /* times the fundamental */
#define LEAST_MODE 1e-4F           /* of the fundamental's power */
#define LEAST_MAIN_MODE 1e-3F      /* the same for the strongest */
#define MODE_PROMINENCE 30         /* over the floor */
#define MODE_RISE 8                /* over the power before the strike */
#define LEAST_INHARMONICITY 0.005F /* of a mode's frequency, from a harmonic's */
#define MODE_CLEARANCE_BINS 2.5F

static float stretched(int harmonic, float stiffness)
{
    float h = (float)harmonic;
    return h * sqrtf((1 + stiffness * h * h) / (1 + stiffness));
}

static int look(const QvNoteModel *model, int i)
{
    int n = MAX(model->n_held, 1), first = MIN(QV_NOTE_STRIKE_COLUMNS, n - 1);
    return first + (n - first) * i / N_LOOKS;
}

/* roots[n_bins] is the fourth root of the note's mean power, with its curve straightened. */
static float comb_score(const float *roots, int n_bins, float pitch_bins, const float *ratios)
{
    float score = 0;
    for (int h = 0; h < N_COMPARED; h++) {
        float bin = pitch_bins * ratios[h];
        if (bin >= (float)(n_bins - 1))
            break;
        int i = (int)bin;
        score += roots[i] + (bin - (float)i) * (roots[i + 1] - roots[i]);
    }
    return score;
}

static void tune(const QvHeard *heard, QvNoteModel *model, float *roots)
{
    float pitch_bins = model->columns[look(model, N_LOOKS / 2)].pitch_bins;
    int n_bins = (int)MIN(pitch_bins * (N_COMPARED + 4), (float)heard->grid.n_bins);
    memset(roots, 0, sizeof *roots * (size_t)n_bins);
    for (int k = 0; k < N_LOOKS; k++) {
        int t = look(model, k);
        float scale = model->columns[t].pitch_bins / pitch_bins;
        for (int i = 0; i < n_bins; i++) {
            float bin = MIN((float)i * scale + 0.5F, (float)(heard->grid.n_bins - 1));
            roots[i] += qv_heard_power(heard, model->first + t, (int)bin);
        }
    }
    for (int i = 0; i < n_bins; i++)
        roots[i] = sqrtf(sqrtf(roots[i]));

    float best = 0, best_tuning = 1, best_stiffness = 0, stiffness = 0, ratios[N_COMPARED];
    for (int s = 0; s <= STIFFNESS_STEPS; s++) {
        for (int h = 0; h < N_COMPARED; h++)
            ratios[h] = stretched(h + 1, stiffness);
        for (int k = -2 * TUNING_STEPS; k <= 2 * TUNING_STEPS; k++) {
            float steps = (float)k / 2, tuning = 1 + TUNING_STEP * steps;
            float score = comb_score(roots, n_bins, pitch_bins * tuning, ratios) *
                          (1 - TUNING_COST * steps * steps - STIFFNESS_COST * (float)s);
            if (score > best) {
                best = score;
                best_tuning = tuning;
                best_stiffness = stiffness;
            }
        }
        stiffness = MAX(stiffness * STIFFNESS_STEP, LEAST_STIFFNESS);
    }
    for (int h = 0; h < model->n_partials; h++)
        model->ratios[h] = best_tuning * stretched(h + 1, best_stiffness);
}

static float peak_power(const QvHeard *heard, int column, float bin)
{
    if (bin >= (float)(heard->grid.n_bins - 1))
        return 0;
    return MAX(qv_heard_power(heard, column, (int)bin),
               qv_heard_power(heard, column, (int)bin + 1));
}

/* The centre of the power in the three bins nearest to this one. */
static float centre_bin(const QvHeard *heard, int column, float bin)
{
    int i = (int)CLAMP(bin + 0.5F, 1, (float)(heard->grid.n_bins - 2));
    float below = qv_heard_power(heard, column, i - 1),
          above = qv_heard_power(heard, column, i + 1);
    return (float)i +
           (above - below) / (below + qv_heard_power(heard, column, i) + above + FLT_MIN);
}

/* Is it on one of the lower harmonics of another note that sounds then? */
static gboolean is_harmonic(QvNoteModel *const *models, int n_models, const QvNoteModel *own,
                            int column, float bin)
{
    for (int n = 0; n < n_models; n++) {
        const QvNoteModel *model = models[n];
        if (model == own || !qv_note_model_sounds(model, column))
            continue;
        float pitch_bins = model->columns[column - model->first].pitch_bins;
        for (int h = model->n_modes; h < MIN(model->n_partials, N_COMPARED); h++) {
            if (fabsf(model->ratios[h] * pitch_bins - bin) < MODE_CLEARANCE_BINS)
                return TRUE;
        }
    }
    return FALSE;
}

/* A note with next to no harmonics takes the strongest free peaks that begin with it. */
static void add_modes(const QvHeard *heard, QvNoteModel *const *models, int n_models,
                      QvNoteModel *model)
{
    int t = look(model, 0), column = model->first + t, n_bins = heard->grid.n_bins;
    float pitch_bins = model->columns[t].pitch_bins;
    float own = peak_power(heard, column, pitch_bins * model->ratios[0]), harmonics = 0;
    for (int h = 1; h < MIN(model->n_partials, 3); h++)
        harmonics += peak_power(heard, column, pitch_bins * model->ratios[h]);
    if (harmonics >= BELL_HARMONICS * own || model->n_held == 0)
        return;

    /* A mode near a harmonic may have misled the tuning. */
    float fundamental =
        centre_bin(heard, column, centre_bin(heard, column, pitch_bins * model->ratios[0]));
    gboolean struck = model->columns[t].attack > 0 && model->first > 0;
    const float *floor = heard->floor + (size_t)column * n_bins;
    float ratios[QV_NOTE_MAX_MODES + 1], powers[QV_NOTE_MAX_MODES + 1];
    int n = 0;
    for (int i = (int)(LOWEST_MODE * pitch_bins); i < n_bins - 1; i++) {
        float power = qv_heard_power(heard, column, i);
        float below = qv_heard_power(heard, column, i - 1),
              above = qv_heard_power(heard, column, i + 1);
        if (power <= below || power < above || power < LEAST_MODE * own ||
            power < MODE_PROMINENCE * floor[i])
            continue;
        /* With the strike out of sight, a mode is known only by being weaker than the note. */
        if (struck ? power < MODE_RISE * qv_heard_power(heard, model->first - 1, i) : power > own)
            continue;
        float bin = centre_bin(heard, column, (float)i);
        float off = fabsf(bin - fundamental * rintf(bin / fundamental));
        if (off < LEAST_INHARMONICITY * bin || is_harmonic(models, n_models, model, column, bin))
            continue;
        int k = n;
        for (; k > 0 && powers[k - 1] < power; k--) {
            powers[k] = powers[k - 1];
            ratios[k] = ratios[k - 1];
        }
        powers[k] = power;
        ratios[k] = bin / pitch_bins;
        n = MIN(n + 1, QV_NOTE_MAX_MODES);
    }
    if (n == 0 || powers[0] < LEAST_MAIN_MODE * own)
        return;
    model->ratios[0] = MAX(fundamental / pitch_bins, 0.5F);
    memmove(model->ratios + n, model->ratios, sizeof *ratios * (size_t)model->n_partials);
    memcpy(model->ratios, ratios, sizeof *ratios * (size_t)n);
    model->n_modes = n;
    model->n_partials += n;
}

void qv_partials_find(const QvHeard *heard, QvNoteModel *const *models, int n_models)
{
    g_autofree float *roots = g_new(float, heard->grid.n_bins);
    for (int n = 0; n < n_models; n++) {
        if (models[n])
            tune(heard, models[n], roots);
    }
    for (int n = 0; n < n_models; n++) {
        if (models[n])
            add_modes(heard, models, n_models, models[n]);
    }
}
