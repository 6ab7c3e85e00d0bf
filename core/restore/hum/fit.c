/* Fits the model by turns: each line's amplitude, where the hum is on, its swell, and the phase.
 * All are least squares in which a column counts by the inverse power of what else sounds there,
 * so hum is measured in the gaps of the sound, and carried through the rest. */
#include "base/simd.h"
#include "restore/hum/model.h"
#include "restore/hum/smooth.h"

#include <math.h>

#define N_ROUNDS 6
#define FIRST_ROUNDS 2 /* in which only the harmonics that found the hum lead the phase */
/* The variance of a sum of columns, over what it would be if they were apart. */
#define OVERLAP 1.4F
/* A line is believed as far as its evidence passes a bar. That is high where its neighbours are
 * absent, and low within a buzz. */
#define LONELY_BAR 7.0F
#define CROWDED_BAR 1.2F
/* To each side, of the odd or of the even harmonics, which differ in level. */
#define NEIGHBOURS 4
#define LONELY 1.5F /* their mean evidence, each counted up to LONELY_BAR */
#define CROWDED 3.5F
#define LEADING 6.0F   /* the evidence with which a line has a say in phase and swell */
#define HOPELESS 10.0F /* if no line has this much evidence, there is no hum */
/* Logarithms of likelihood: the most that one column says, and the price of a start or a stop. */
#define MAX_VOTE 8.0F
#define SWITCH_COST 30.0F
/* Without hum, the noise is put at this many times a column's power, and this part of the hum's. */
#define NEAR 4.0F
#define QUIETEST 0.02F
/* The change of speed in a second: from a calm grid's to that of a tape with wow. */
#define LEAST_WANDER 3e-5
#define N_WANDERS 6
#define WANDER_MEMORY_S 0.7
/* The change of level in a second. */
#define LEAST_SWELL 0.01
#define N_SWELLS 4
#define SWELL_MEMORY_S 1.0
#define MAX_SWELL 4

/* What the lines say of each column, as a Gauss-Newton step: pull / stiffness. */
typedef struct {
    float pull[QV_HUM_MAX_COLUMNS], stiffness[QV_HUM_MAX_COLUMNS];
} Forces;

/* Sums over each segment of a line, under the weights. */
typedef struct {
    float complex sum;
    float weight;
} Part;

/* In a fixed order, which vectorises. */
static inline float sum_segment(const float *x)
{
    float four[4];
    for (int i = 0; i < 4; i++)
        four[i] = (x[i] + x[i + 4]) + (x[i + 8] + x[i + 12]);
    return (four[0] + four[2]) + (four[1] + four[3]);
}
G_STATIC_ASSERT(QV_HUM_SEGMENT == 16);

QV_VECTORISED static void sum_parts(const QvHumLine *line, const float *gain, int n, Part *parts)
{
    for (int part = 0, first = 0; part < n; part++, first += QV_HUM_SEGMENT) {
        float re[QV_HUM_SEGMENT] = {0}, im[QV_HUM_SEGMENT] = {0}, weight[QV_HUM_SEGMENT] = {0};
        for (int i = 0; i < QV_HUM_SEGMENT; i++) {
            float both = line->weight[first + i] * gain[first + i];
            re[i] = both * line->re[first + i];
            im[i] = both * line->im[first + i];
            weight[i] = both * gain[first + i];
        }
        parts[part] = (Part){CMPLXF(sum_segment(re), sum_segment(im)), sum_segment(weight)};
    }
}

/* The variance of the amplitude times the total weight, judged by how runs of parts differ. */
static double measure_scatter(const Part *parts, int n, int run, float complex amplitude,
                              double total)
{
    double scatter = 0, freedom = 1;
    for (int first = 0; first < n; first += run) {
        float complex rest = 0;
        double weight = 0;
        for (int i = first; i < MIN(first + run, n); i++) {
            rest += parts[i].sum - parts[i].weight * amplitude;
            weight += parts[i].weight;
        }
        scatter += qv_power_f(rest);
        freedom -= weight * weight / (total * total);
    }
    return scatter / (total * MAX(freedom, 0.25));
}

static void fit_line(QvHumLine *line, const float *gain, int n_columns)
{
    Part parts[QV_HUM_MAX_COLUMNS / QV_HUM_SEGMENT];
    int n = n_columns / QV_HUM_SEGMENT;
    sum_parts(line, gain, n, parts);
    float complex sum = 0;
    float total = 1e-6F;
    for (int i = 0; i < n; i++) {
        sum += parts[i].sum;
        total += parts[i].weight;
    }
    line->amplitude = sum / total;
    /* A note that passes for a harmonic gives itself away by differing from part to part. */
    double scatter = MAX(measure_scatter(parts, n, 1, line->amplitude, total),
                         measure_scatter(parts, n, 2, line->amplitude, total));
    line->trust = 1 / MAX((float)scatter, OVERLAP);
    line->evidence = qv_power_f(line->amplitude) * total * line->trust;
}

static void believe_lines(QvHumLine *lines, int n)
{
    for (int k = 0; k < n; k++) {
        float sum = 0, count = 0;
        for (int other = MAX(k - 2 * NEIGHBOURS, k % 2); other <= MIN(k + 2 * NEIGHBOURS, n - 1);
             other += 2) {
            sum += MIN(lines[other].evidence, LONELY_BAR);
            count++;
        }
        float crowding = CLAMP((sum / count - LONELY) / (CROWDED - LONELY), 0, 1);
        float bar = LONELY_BAR + crowding * (CROWDED_BAR - LONELY_BAR);
        lines[k].share = lines[k].evidence > bar ? 1 - bar / lines[k].evidence : 0;
    }
}

/* Returns the greatest evidence. */
static float fit_lines(const QvHumModel *model, QvHumChannel *channel, gboolean is_first)
{
    float gain[QV_HUM_MAX_COLUMNS] = {0}, most = 0;
    for (int i = 0; i < model->n_columns; i++)
        gain[i] = channel->on[i] * channel->swell[i];
    for (int k = 0; k < model->n_harmonics; k++) {
        QvHumLine *line = &channel->lines[k];
        if (is_first || line->evidence > CROWDED) {
            fit_line(line, gain, model->n_columns);
            qv_hum_line_weigh(line, gain, channel->usable, model->n_columns);
        }
        fit_line(line, gain, model->n_columns);
        most = MAX(most, line->evidence);
    }
    believe_lines(channel->lines, model->n_harmonics);
    return most;
}

/* How much likelier each column is with this line than without, under Student's distribution. */
QV_VECTORISED static void add_votes(const QvHumLine *line, const float *swell, const float *usable,
                                    int n, float *restrict votes)
{
    float hum_re = crealf(line->amplitude), hum_im = cimagf(line->amplitude);
    float hum_power = qv_power_f(line->amplitude);
    float say = 3 * (float)G_LN2 * line->share * sqrtf(line->trust / OVERLAP);
    for (int i = 0; i < n; i++) {
        float re = line->re[i], im = line->im[i];
        float rest_re = re - swell[i] * hum_re, rest_im = im - swell[i] * hum_im;
        float without = re * re + im * im, with = rest_re * rest_re + rest_im * rest_im;
        /* The noise is the lesser that either case leaves. */
        float weight = MAX(line->weight[i], usable[i] / (QUIETEST * hum_power + NEAR * without));
        votes[i] += say * qv_fast_log2((2 + weight * without) / (2 + weight * with));
    }
}

/* Viterbi's algorithm for two states, which needs only the lead of one over the other. */
static void fit_on(const QvHumModel *model, QvHumChannel *channel)
{
    int n = model->n_columns;
    float leads[QV_HUM_MAX_COLUMNS] = {0}, lead = 0;
    for (int k = 0; k < model->n_harmonics; k++)
        if (channel->lines[k].evidence > LEADING)
            add_votes(&channel->lines[k], channel->swell, channel->usable, n, leads);
    for (int i = 0; i < n; i++) {
        lead = CLAMP(lead, -SWITCH_COST, SWITCH_COST) + CLAMP(leads[i], -MAX_VOTE, MAX_VOTE);
        leads[i] = lead;
    }
    gboolean is_on = lead > 0;
    for (int i = n - 1; i >= 0; i--) {
        if (fabsf(leads[i]) > SWITCH_COST)
            is_on = leads[i] > 0;
        channel->on[i] = is_on ? 1 : 0;
    }
}

/* Adds how far each column lies from the line's hum, along `direction`. */
QV_VECTORISED static void add_forces(const QvHumLine *line, const float *swell,
                                     float complex direction, int n, Forces *restrict forces)
{
    float hum_re = crealf(line->amplitude), hum_im = cimagf(line->amplitude);
    float along_re = crealf(direction), along_im = cimagf(direction);
    float say = 2 * line->trust * line->share, power = qv_power_f(direction);
    for (int i = 0; i < n; i++) {
        float re = line->re[i] - swell[i] * hum_re, im = line->im[i] - swell[i] * hum_im;
        forces->pull[i] += say * line->weight[i] * (re * along_re + im * along_im);
        forces->stiffness[i] += say * line->weight[i] * power;
    }
}

static void fit_swell(const QvHumModel *model, QvHumChannel *channel)
{
    int n = model->n_columns;
    Forces forces = {0};
    for (int k = 0; k < model->n_harmonics; k++) {
        const QvHumLine *line = &channel->lines[k];
        if (line->evidence > LEADING)
            add_forces(line, channel->swell, line->amplitude, n, &forces);
    }
    double values[QV_HUM_MAX_COLUMNS], weights[QV_HUM_MAX_COLUMNS];
    for (int i = 0; i < n; i++) {
        weights[i] = channel->on[i] * forces.stiffness[i];
        values[i] = channel->swell[i] + (weights[i] > 0 ? forces.pull[i] / weights[i] : 0);
    }
    double hop_s = model->scene->grid.hop_s;
    QvHumPrior prior = {1, SWELL_MEMORY_S / hop_s, LEAST_SWELL * hop_s, N_SWELLS};
    qv_hum_smooth(&prior, weights, model->is_cut, n, values);
    for (int i = 0; i < n; i++)
        channel->swell[i] = (float)CLAMP(values[i], 0, MAX_SWELL);
}

static void fit_phase(QvHumModel *model, int n_harmonics)
{
    int n = model->n_columns;
    double values[QV_HUM_MAX_COLUMNS] = {0}, weights[QV_HUM_MAX_COLUMNS] = {0};
    for (int c = 0; c < model->n_channels; c++) {
        const QvHumChannel *channel = &model->channels[c];
        Forces forces = {0};
        for (int k = 0; k < n_harmonics; k++) {
            const QvHumLine *line = &channel->lines[k];
            if (line->evidence > LEADING)
                add_forces(line, channel->swell, I * (float)(k + 1) * line->amplitude, n, &forces);
        }
        for (int i = 0; i < n; i++) {
            double gain = channel->on[i] * channel->swell[i];
            values[i] += gain * forces.pull[i];
            weights[i] += gain * gain * forces.stiffness[i];
        }
    }
    for (int i = 0; i < n; i++)
        values[i] = model->drift[i] + (weights[i] > 0 ? values[i] / weights[i] : 0);
    double hop_s = model->scene->grid.hop_s, per_wander = 2 * G_PI * model->hz * hop_s * hop_s;
    QvHumPrior prior = {2, WANDER_MEMORY_S / hop_s, LEAST_WANDER * per_wander, N_WANDERS};
    model->wander = qv_hum_smooth(&prior, weights, model->is_cut, n, values) / per_wander;
    qv_hum_model_set_drift(model, values);
}

gboolean qv_hum_model_fit(QvHumModel *model)
{
    for (int round = 0;; round++) {
        float most = 0;
        for (int c = 0; c < model->n_channels; c++) {
            float evidence = fit_lines(model, &model->channels[c], round == 0);
            most = MAX(most, evidence);
        }
        if (most < HOPELESS || round == N_ROUNDS)
            return most >= HOPELESS;
        for (int c = 0; c < model->n_channels; c++) {
            fit_on(model, &model->channels[c]);
            if (round > 0)
                fit_swell(model, &model->channels[c]);
        }
        fit_phase(model, round < FIRST_ROUNDS ? model->n_searched : model->n_harmonics);
    }
}
