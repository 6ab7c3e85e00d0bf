#include "notes/sinusoids.h"

#include "notes/sinusoid-solver.h"
#include "notes/smooth.h"
#include "notes/tuning.h"
#include "transform/fft.h"

#define TOP_HZ 4000.0 /* above, partials are too weak and unsteady to be worth the time */
#define N_PASSES 2    /* each measures the turns of the phases, and then solves for the sinusoids */
#define N_STEPS 40    /* of a solve; more gain under 0.1 dB */
#define MAX_SINUSOIDS 20
#define RADIANS_PER_BIN ((float)G_PI / 2) /* that a sinusoid turns in a hop */
#define LOBE_ENERGY 1.5F                  /* the sum of a Hann lobe's squares */
#define TINY 1e-20F

/* The tracks of one note. Arrays are [n_sinusoids][n_columns], like its sinusoids. */
typedef struct {
    QvNoteModel *model;
    int partials[MAX_SINUSOIDS];
    QvCell *cells;
    float *trusts;
} Voice;

static int count_low_bins(const QvNoteGrid *grid)
{
    return (int)MIN(TOP_HZ / grid->bin_hz, grid->n_bins);
}

QvPair *qv_sinusoids_new_pairs(const QvNoteGrid *grid)
{
    return g_new(QvPair, (size_t)grid->n_columns * count_low_bins(grid));
}

/* Turning every other bin over moves the origin of phase to the window's middle. */
void qv_sinusoids_hear(const QvNoteGrid *grid, int column, const float complex *spectra,
                       int n_channels, QvPair *pairs)
{
    int n = count_low_bins(grid);
    for (int i = 0; i < n; i++) {
        float complex left = spectra[i], right = n_channels == 2 ? spectra[grid->n_bins + i] : 0;
        QvPair pair = {crealf(left), cimagf(left), crealf(right), cimagf(right)};
        pairs[(size_t)column * n + i] = i % 2 ? -pair : pair;
    }
}

static int first_bin(float bin)
{
    return (int)bin + 1 - QV_LOBE_BINS / 2;
}

static float lobe_at(float bin, int i)
{
    return sqrtf(qv_note_lobe((float)i - bin));
}

void qv_sinusoids_add(const QvNoteModel *model, int column, int channel, float gain,
                      float complex *spectrum)
{
    if (!qv_note_model_sounds(model, column))
        return;
    for (size_t k = 0; k < (size_t)model->n_sinusoids; k++) {
        const QvSinusoid *at = &model->sinusoids[k * model->n_columns + column - model->first];
        float complex value = gain * CMPLXF(at->value[2 * channel], at->value[2 * channel + 1]);
        for (int first = first_bin(at->bin), i = first; i < first + QV_LOBE_BINS; i++)
            spectrum[i] += (i % 2 ? -value : value) * lobe_at(at->bin, i);
    }
}

/* Takes the strong partials that stay within the low bins, and marks the bins that they touch. */
static void choose(Voice *voice, QvNoteModel *model, int n_low, int *index)
{
    float sums[QV_NOTE_MAX_PARTIALS] = {0}, most = 0, low = INFINITY, high = 0;
    for (int t = 0; t < model->n_columns; t++) {
        low = MIN(low, model->columns[t].pitch_bins);
        high = MAX(high, model->columns[t].pitch_bins);
        for (int h = 0; h < model->n_partials; h++)
            sums[h] += model->powers[(size_t)t * model->stride + h];
    }
    for (int h = 0; h < model->n_partials; h++)
        most = MAX(most, sums[h]);
    int n = 0;
    for (int h = 0; h < model->n_partials && n < MAX_SINUSOIDS; h++) {
        if (sums[h] > LEAST_SINUSOID * most && model->ratios[h] * low > QV_LOBE_BINS &&
            model->ratios[h] * high < (float)(n_low - QV_LOBE_BINS))
            voice->partials[n++] = h;
    }
    size_t n_cells = (size_t)n * model->n_columns;
    voice->model = model;
    voice->cells = g_new0(QvCell, n_cells);
    voice->trusts = g_new0(float, n_cells);
    model->n_sinusoids = n;
    model->sinusoids = g_new0(QvSinusoid, n_cells);
    for (int k = 0, c = 0; k < n; k++) {
        for (int t = 0; t < model->n_columns; t++, c++) {
            float bin = model->ratios[voice->partials[k]] * model->columns[t].pitch_bins;
            model->sinusoids[c].bin = bin;
            voice->cells[c].at = (model->first + t) * n_low + first_bin(bin);
            for (int i = 0; i < QV_LOBE_BINS; i++) {
                voice->cells[c].lobe[i] = lobe_at(bin, first_bin(bin) + i);
                index[voice->cells[c].at + i] = 1;
            }
        }
    }
}

/* Fills the system with the marked bins, and turns the marks into their places in it. */
static void gather_bins(QvSinusoidSystem *system, const QvHeard *heard, const QvPair *pairs,
                        QvNoteModel *const *models, int n_models, int *index)
{
    int n_low = count_low_bins(&heard->grid), n = 0;
    for (int i = 0; i < heard->grid.n_columns * n_low; i++)
        n += index[i];
    system->sound = g_new(QvPair, n);
    system->weights = g_new0(QvPair, n);
    system->shared = g_new(QvPair, n);
    system->rest = g_new(QvStereo, n);
    system->inverse = g_new(QvStereo, n);
    QvMixture mixture;
    qv_mixture_init(&mixture, n_low);
    for (int t = 0; t < heard->grid.n_columns; t++, index += n_low, pairs += n_low) {
        qv_mixture_sum(&mixture, heard, models, n_models, t, n_low, TRUE);
        for (int i = 0; i < n_low; i++) {
            if (!index[i])
                continue;
            int at = index[i] = system->n_bins++;
            float left = mixture.left[i], right = mixture.right[i], cross = mixture.cross[i];
            float power = mixture.power[i], scale = power / (left * right - cross * cross);
            system->sound[at] = pairs[i];
            system->inverse[at] = (QvStereo){left / power, right / power, cross / power};
            system->rest[at] = (QvStereo){right * scale, left * scale, -cross * scale};
        }
    }
    qv_mixture_clear(&mixture);
}

static float model_power(const Voice *voice, int k, int t)
{
    return voice->model->powers[(size_t)t * voice->model->stride + voice->partials[k]];
}

static void find_trusts(Voice *voice, const QvSinusoidSystem *system, const int *index)
{
    for (int k = 0, c = 0; k < voice->model->n_sinusoids; k++) {
        for (int t = 0; t < voice->model->n_columns; t++, c++) {
            QvCell *cell = &voice->cells[c];
            cell->at = index[cell->at];
            float all = TINY;
            for (int i = 0; i < QV_LOBE_BINS; i++) {
                QvStereo sum = system->rest[cell->at + i];
                all += cell->lobe[i] * cell->lobe[i] * (sum.left + sum.right) / 2;
            }
            float own = 0;
            for (int i = 0; i < QV_LOBE_BINS; i++) {
                float square = cell->lobe[i] * cell->lobe[i];
                own += square * square * model_power(voice, k, t);
            }
            voice->trusts[c] = qv_fast_pow(MIN(own / all, 1), TURN_TRUST_POWER);
        }
    }
}

/* Moves the steady part of each partial's power from the rest to a track. */
static void add_tracks(QvSinusoidSystem *system, Voice *voice)
{
    const QvNoteModel *model = voice->model;
    for (int k = 0, c = 0; k < model->n_sinusoids; k++) {
        system->tracks[system->n_tracks++] =
            (QvTrack){voice->cells + c, model->n_columns, model->place};
        for (int t = 0; t < model->n_columns; t++, c++) {
            QvCell *cell = &voice->cells[c];
            float glide = (model->sinusoids[c + (t + 1 < model->n_columns)].bin -
                           model->sinusoids[c - (t > 0)].bin) /
                          2;
            float unsteady = UNSTEADY + UNSTEADY_ONSET * model->columns[t].attack +
                             UNSTEADY_GLIDE * glide * glide;
            float power = model_power(voice, k, t) / (1 + unsteady);
            cell->amplitude = sqrtf(power);
            for (int i = 0; i < QV_LOBE_BINS; i++) {
                QvStereo *rest = &system->rest[cell->at + i];
                float part = power * cell->lobe[i] * cell->lobe[i];
                rest->left -= part * model->place.left;
                rest->right -= part * model->place.right;
                rest->cross -= part * model->place.cross;
            }
        }
    }
}

/* The partial as it stands: its sinusoid, and its share of what the sinusoids leave. */
static QvPair estimate(const QvSinusoidSystem *system, const Voice *voice, int k, int t)
{
    const QvCell *cell = &voice->cells[k * voice->model->n_columns + t];
    QvPair sum = {0};
    for (int i = 0; i < QV_LOBE_BINS; i++)
        sum += cell->lobe[i] * cell->lobe[i] * cell->lobe[i] * system->shared[cell->at + i];
    return cell->amplitude * cell->value +
           model_power(voice, k, t) / LOBE_ENERGY * qv_stereo_times(voice->model->place, sum);
}

static float expected_turn(const QvSinusoid *sinusoid)
{
    return RADIANS_PER_BIN * (sinusoid[-1].bin + sinusoid[0].bin) / 2;
}

/* Sets errors[n_sinusoids][n_columns] to how much more each has turned than its frequency says, and
 * `weights` to how far that counts. Returns the most that a column's weights could sum to. */
static float measure_turns(const QvSinusoidSystem *system, const Voice *voice, float *errors,
                           float *weights)
{
    const QvNoteModel *model = voice->model;
    float most = TINY;
    for (int k = 0; k < model->n_sinusoids; k++) {
        QvPair before = estimate(system, voice, k, 0);
        float loudest = 0;
        for (int t = 1, c = k * model->n_columns + 1; t < model->n_columns; t++, c++) {
            QvPair now = estimate(system, voice, k, t);
            float re = qv_pair_sum(now * before), im = qv_pair_sum(now * qv_pair_times_i(before));
            float turns =
                (atan2f(im, re) - expected_turn(&model->sinusoids[c])) / (2 * (float)G_PI);
            float loudness = qv_fast_pow(
                MIN(model_power(voice, k, t), model_power(voice, k, t - 1)), TURN_LOUD_POWER);
            errors[c] = 2 * (float)G_PI * (turns - rintf(turns));
            weights[c] = loudness * MIN(voice->trusts[c], voice->trusts[c - 1]);
            loudest = MAX(loudest, loudness);
            before = now;
        }
        most += loudest;
    }
    return most;
}

/* Explains the errors by a correction of the note's curve, and a detuning of each partial. */
static void fit_turns(const QvSinusoidSystem *system, Voice *voice)
{
    const QvNoteModel *model = voice->model;
    int n = model->n_columns, n_sinusoids = model->n_sinusoids;
    g_autofree float *errors = g_new0(float, (size_t)2 * n * (n_sinusoids + 1));
    float *weights = errors + (size_t)n * n_sinusoids, *curve = weights + (size_t)n * n_sinusoids;
    float *totals = curve + n, most = measure_turns(system, voice, errors, weights);
    float all = TINY, all_squares = TINY, detunings[MAX_SINUSOIDS], roughness = 0, sureness = 0;
    for (int k = 0, c = 0; k < n_sinusoids; k++) {
        float ratio = model->ratios[voice->partials[k]];
        for (int t = 0; t < n; t++, c++) {
            weights[c] /= most;
            curve[t] += weights[c] * ratio * errors[c];
            totals[t] += weights[c] * ratio * ratio + TINY;
            all += weights[c];
            all_squares += weights[c] * ratio * ratio;
            sureness += weights[c] * voice->trusts[c];
        }
    }
    qv_smooth(curve, totals, n, 1, 1, TURN_STIFFNESS * all_squares / all);
    for (int k = 0; k < n_sinusoids; k++) {
        float ratio = model->ratios[voice->partials[k]], sum = 0, total = TINY, trust = 0;
        for (int t = 0, c = k * n; t < n; t++, c++) {
            errors[c] -= ratio * curve[t];
            sum += weights[c] * errors[c];
            total += weights[c];
            trust += weights[c] * voice->trusts[c];
        }
        trust /= total;
        detunings[k] = sum / total * trust / (trust + TURN_PULL * (1 - trust) + TINY);
        for (int t = 0, c = k * n; t < n; t++, c++)
            roughness += weights[c] * (errors[c] - detunings[k]) * (errors[c] - detunings[k]);
    }
    for (int k = 0; k < n_sinusoids; k++) {
        float ratio = model->ratios[voice->partials[k]];
        float wander = WANDER + WANDER_HIGH * ratio + WANDER_ROUGH * roughness / all +
                       WANDER_UNSURE * MAX(1 - sureness / all, 0);
        float kept = expf(-wander);
        for (int t = 1, c = k * n + 1; t < n; t++, c++) {
            float turn = expected_turn(&model->sinusoids[c]) + ratio * curve[t] + detunings[k];
            voice->cells[c].turn_re = kept * cosf(turn);
            voice->cells[c].turn_im = kept * sinf(turn);
        }
    }
}

void qv_sinusoids_fit(const QvHeard *heard, const QvPair *pairs, QvNoteModel *const *models,
                      int n_models)
{
    int n_low = count_low_bins(&heard->grid), n_voices = 0;
    g_autofree int *index = g_new0(int, (size_t)heard->grid.n_columns *n_low);
    g_autofree Voice *voices = g_new0(Voice, n_models);
    for (int n = 0; n < n_models; n++) {
        if (models[n])
            choose(&voices[n_voices++], models[n], n_low, index);
    }
    QvSinusoidSystem system = {.tracks = g_new(QvTrack, (size_t)n_voices * MAX_SINUSOIDS)};
    gather_bins(&system, heard, pairs, models, n_models, index);
    for (int v = 0; v < n_voices; v++)
        find_trusts(&voices[v], &system, index);
    for (int v = 0; v < n_voices; v++)
        add_tracks(&system, &voices[v]);

    for (int pass = 0; system.n_bins > 0 && pass <= N_PASSES; pass++) {
        for (int v = 0; pass > 0 && v < n_voices; v++)
            fit_turns(&system, &voices[v]);
        memset(system.weights, 0, sizeof(QvPair) * (size_t)system.n_bins);
        qv_sinusoid_system_solve(&system, pass > 0 ? N_STEPS : 0);
    }

    for (int v = 0; v < n_voices; v++) {
        QvNoteModel *model = voices[v].model;
        for (int c = 0; c < model->n_sinusoids * model->n_columns; c++)
            model->sinusoids[c].value = voices[v].cells[c].amplitude * voices[v].cells[c].value;
        g_free(voices[v].cells);
        g_free(voices[v].trusts);
    }
    g_free(system.tracks);
    g_free(system.sound);
    g_free(system.weights);
    g_free(system.shared);
    g_free(system.rest);
    g_free(system.inverse);
}
