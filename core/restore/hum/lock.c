/* From a rough frequency to a phase. The harmonics in the clearest segment are a template of the
 * hum's waveform. Working outwards, each chunk is slid along the template to where it fits best,
 * and then joins it. Levels are evened out first, so a loud note counts as one line among many. */
#include "restore/hum/model.h"

#include <math.h>

#define N_SHIFTS 1024 /* in a period: 17 to one of the highest harmonic that is searched for */
/* Radians by which a path's typical harmonic strays in a chunk. */
#define STRAY 0.4
#define CHANCE 2.0F      /* a line of the template counts as far as its evidence passes this */
#define SURE_MATCH 4.0   /* a logarithm of likelihood, above which a chunk has shown the phase */
#define CLEAR_MATCH 0.4F /* of the best chunk's: there the hum is surely on */
/* A cut in the recording makes the phase jump. It is assumed where a chunk is this much likelier
 * with one, and named as one from this many standard deviations on. */
#define CUT_COST 12.0
#define CUT_DEVIATIONS 2.5
#define LEAST_CUT 0.3 /* radians; a smaller jump is more often a slip where the hum is covered */
#define CUT_PART 0.1  /* of a clear chunk's match: the cost where there are many lines */
#define MAX_CHUNKS (QV_HUM_MAX_COLUMNS / QV_HUM_CHUNK)

typedef struct {
    int n_harmonics, n_lines, n_joined;
    float complex *chunks;   /* [n_chunks][n_lines], of variance 1 by chance */
    float complex *template; /* [n_lines]: the sum of those that have joined */
    float complex *spectrum;
    float *matches; /* [N_SHIFTS] */
} Lock;

typedef struct {
    double shift, variance;
} Front;

static void sum_chunks(Lock *lock, QvHumModel *model)
{
    for (int l = 0; l < lock->n_lines; l++) {
        const QvHumChannel *channel = &model->channels[l / lock->n_harmonics];
        const QvHumLine *line = &channel->lines[l % lock->n_harmonics];
        for (int chunk = 0; chunk < model->n_columns / QV_HUM_CHUNK; chunk++) {
            float sum_re = 0, sum_im = 0, energy = G_MINFLOAT;
            for (int i = chunk * QV_HUM_CHUNK; i < (chunk + 1) * QV_HUM_CHUNK; i++) {
                float re = line->weight[i] * line->re[i], im = line->weight[i] * line->im[i];
                sum_re += re;
                sum_im += im;
                energy += re * re + im * im;
            }
            lock->chunks[chunk * lock->n_lines + l] = CMPLXF(sum_re, sum_im) / sqrtf(energy);
        }
    }
}

/* What the template expects of a line in one chunk. */
static float complex expect(const Lock *lock, int l)
{
    float n = (float)lock->n_joined, power = qv_power_f(lock->template[l]);
    return power > CHANCE * n ? lock->template[l] * ((1 - CHANCE * n / power) / n) : 0;
}

static void join(Lock *lock, int chunk, double shift)
{
    float complex *lines = lock->chunks + (ptrdiff_t)chunk * lock->n_lines;
    float complex step = (float complex)cexp(-I * shift), turn = 1;
    for (int l = 0; l < lock->n_lines; l++) {
        turn = l % lock->n_harmonics ? turn * step : step;
        lines[l] *= turn;
        lock->template[l] += lines[l];
    }
    lock->n_joined++;
}

static double find_typical_harmonic(const Lock *lock)
{
    double sum = G_MINFLOAT, moment = G_MINFLOAT;
    for (int l = 0; l < lock->n_lines; l++) {
        double power = qv_power_f(expect(lock, l));
        sum += power;
        moment += power * (l % lock->n_harmonics + 1);
    }
    return moment / sum;
}

/* One step of a Kalman filter whose measurement may have many peaks. Returns whether it jumped. */
static gboolean advance(Lock *lock, Front *front, int chunk)
{
    memset(lock->spectrum, 0, (N_SHIFTS / 2 + 1) * sizeof(float complex));
    double clear_match = 0;
    for (int l = 0; l < lock->n_lines; l++) {
        float complex expected = expect(lock, l);
        lock->spectrum[l % lock->n_harmonics + 1] +=
            conjf(lock->chunks[chunk * lock->n_lines + l]) * expected;
        clear_match += 2 * qv_power_f(expected);
    }
    double cut_cost = MAX(CUT_COST, CUT_PART * clear_match);
    qv_ifft_real_f(N_SHIFTS, lock->spectrum, lock->matches);

    double step = 2 * G_PI / N_SHIFTS, most = -INFINITY;
    front->variance += pow(STRAY / find_typical_harmonic(lock), 2);
    int near = (int)lround(front->shift / step), best = near;
    for (int at = near - N_SHIFTS / 2; at < near + N_SHIFTS / 2; at++) {
        double away = (at - near) * step;
        double match = lock->matches[(guint)at % N_SHIFTS] -
                       MIN(away * away / (2 * front->variance), cut_cost);
        if (match > most) {
            most = match;
            best = at;
        }
    }
    double bend = 2 * lock->matches[(guint)best % N_SHIFTS] -
                  lock->matches[(guint)(best - 1) % N_SHIFTS] -
                  lock->matches[(guint)(best + 1) % N_SHIFTS];
    gboolean has_jumped =
        most > SURE_MATCH &&
        abs(best - near) * step > MAX(CUT_DEVIATIONS * sqrt(front->variance), LEAST_CUT);
    if (most > SURE_MATCH && bend > 0)
        front->variance = 1 / (1 / front->variance + bend / (step * step));
    front->shift = best * step;
    join(lock, chunk, front->shift);
    return has_jumped;
}

/* Where there is no hum the sound may be quietest, and would outweigh the rest. So the fit starts
 * from the chunks that match well. */
static void guess_on(const Lock *lock, QvHumModel *model, int c)
{
    float matches[MAX_CHUNKS] = {0}, best = 0;
    for (int chunk = 0; chunk < model->n_columns / QV_HUM_CHUNK; chunk++) {
        for (int l = c * lock->n_harmonics; l < (c + 1) * lock->n_harmonics; l++)
            matches[chunk] +=
                crealf(conjf(lock->chunks[chunk * lock->n_lines + l]) * expect(lock, l));
        best = MAX(best, matches[chunk]);
    }
    for (int i = 0; i < model->n_columns; i++)
        model->channels[c].on[i] = matches[i / QV_HUM_CHUNK] >= CLEAR_MATCH * best ? 1 : 0;
}

/* How well a column fits the template when it is shifted. */
static float match_column(const Lock *lock, const QvHumModel *model, int column, double shift)
{
    float complex step = (float complex)cexp(-I * shift), turn = 1;
    float match = 0;
    for (int l = 0; l < lock->n_lines; l++) {
        const QvHumLine *line =
            &model->channels[l / lock->n_harmonics].lines[l % lock->n_harmonics];
        turn = l % lock->n_harmonics ? turn * step : step;
        match += sqrtf(line->weight[column]) *
                 crealf(CMPLXF(line->re[column], line->im[column]) * turn * conjf(expect(lock, l)));
    }
    return match;
}

/* Finds the column of a cut near the start of `chunk`, and makes shifts[n_columns] jump there. */
static void place_cut(const Lock *lock, QvHumModel *model, int chunk, double *shifts)
{
    int first = (chunk - 1) * QV_HUM_CHUNK, last = first + 2 * QV_HUM_CHUNK - 1, cut = first + 1;
    double before = shifts[first], after = shifts[last];
    float lead = 0, most = -INFINITY;
    for (int i = first; i < last; i++) {
        lead += match_column(lock, model, i, before) - match_column(lock, model, i, after);
        if (lead > most) {
            most = lead;
            cut = i + 1;
        }
    }
    for (int i = first + 1; i <= last; i++) {
        shifts[i] = i < cut ? before : after;
        model->is_cut[i] = i == cut;
    }
}

static void apply_shifts(const Lock *lock, QvHumModel *model, const double *by_chunk,
                         const gboolean *has_jumped)
{
    double shifts[QV_HUM_MAX_COLUMNS] = {0};
    int last = model->n_columns / QV_HUM_CHUNK - 1;
    for (int i = 0; i < model->n_columns; i++) {
        double place = (i + 0.5) / QV_HUM_CHUNK - 0.5;
        int chunk = CLAMP((int)place, 0, last - 1);
        double part = has_jumped[chunk + 1] ? place - chunk > 0.5 : place - chunk;
        shifts[i] = by_chunk[chunk] + part * (by_chunk[chunk + 1] - by_chunk[chunk]);
    }
    for (int chunk = 1; chunk <= last; chunk++)
        if (has_jumped[chunk])
            place_cut(lock, model, chunk, shifts);
    for (int i = 0; i < model->n_columns; i++)
        shifts[i] += model->drift[i];
    qv_hum_model_set_drift(model, shifts);
}

/* A line that is in the template cannot be quieter than its hum, unless that is off. Such columns
 * must not outweigh the others in the first fit. */
static void limit_weights(const Lock *lock, QvHumModel *model, int anchor)
{
    for (int l = 0; l < lock->n_lines; l++) {
        QvHumLine *line = &model->channels[l / lock->n_harmonics].lines[l % lock->n_harmonics];
        float complex sum = 0;
        float total = 0;
        for (int i = anchor * QV_HUM_SEGMENT; i < (anchor + 1) * QV_HUM_SEGMENT; i++) {
            sum += line->weight[i] * CMPLXF(line->re[i], line->im[i]);
            total += line->weight[i];
        }
        if (expect(lock, l) == 0 || qv_power_f(sum) == 0)
            continue;
        float limit = 2 / qv_power_f(sum / total);
        for (int i = 0; i < model->n_columns; i++)
            line->weight[i] = MIN(line->weight[i], limit);
    }
}

void qv_hum_model_lock(QvHumModel *model, const QvHumPath *path)
{
    for (int c = 0; c < model->n_channels; c++) {
        QvHumChannel *channel = &model->channels[c];
        for (int k = 0; k < model->n_harmonics; k++)
            qv_hum_line_weigh(&channel->lines[k], channel->on, channel->usable, model->n_columns);
    }
    int n_chunks = model->n_columns / QV_HUM_CHUNK, n_lines = model->n_channels * path->n_harmonics;
    g_autofree float complex *chunks = g_new0(float complex, (size_t)n_chunks *(size_t)n_lines);
    g_autofree float complex *template = g_new0(float complex, n_lines);
    g_autoptr(QvComplexes) spectrum = qv_fft_alloc((N_SHIFTS / 2 + 1) * sizeof(float complex));
    g_autoptr(QvFloats) matches = qv_fft_alloc(N_SHIFTS * sizeof(float));
    Lock lock = {.n_harmonics = path->n_harmonics,
                 .n_lines = n_lines,
                 .chunks = chunks,
                 .template = template,
                 .spectrum = spectrum,
                 .matches = matches};
    sum_chunks(&lock, model);

    double shifts[MAX_CHUNKS] = {0};
    gboolean has_jumped[MAX_CHUNKS] = {0}; /* from the chunk before */
    int before = path->anchor * (QV_HUM_SEGMENT / QV_HUM_CHUNK), after = before;
    while (after < before + QV_HUM_SEGMENT / QV_HUM_CHUNK)
        join(&lock, after++, 0);
    Front earlier = {0}, later = {0};
    while (before > 0 || after < n_chunks) {
        if (before > 0) {
            has_jumped[before] = advance(&lock, &earlier, before - 1);
            shifts[--before] = earlier.shift;
        }
        if (after < n_chunks) {
            has_jumped[after] = advance(&lock, &later, after);
            shifts[after++] = later.shift;
        }
    }
    apply_shifts(&lock, model, shifts, has_jumped);
    limit_weights(&lock, model, path->anchor);
    for (int c = 0; c < model->n_channels; c++)
        guess_on(&lock, model, c);
}
