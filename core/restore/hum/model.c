#include "restore/hum/model.h"

#include "base/simd.h"

#include <math.h>

#define LEAST_POWER 1e-14F /* of the peak's: the rounding of floats */
/* Of a line's power. No hum is modelled better, so no column may count for more. */
#define MODEL_ERROR 1e-5F
#define MARGIN 3 /* columns to each side, from which the power in one is judged */

QV_VECTORISED static void multiply(float *restrict re, float *restrict im, const float *by_re,
                                   const float *by_im, int n)
{
    for (int i = 0; i < n; i++) {
        float product = re[i] * by_re[i] - im[i] * by_im[i];
        im[i] = re[i] * by_im[i] + im[i] * by_re[i];
        re[i] = product;
    }
}

static void turn_back(QvHumModel *model, const double *angles)
{
    int n = model->n_columns;
    g_autofree float *step_re = g_new(float, (size_t)n * 4);
    float *step_im = step_re + n, *turn_re = step_im + n, *turn_im = turn_re + n;
    for (int i = 0; i < n; i++) {
        turn_re[i] = step_re[i] = (float)cos(angles[i]);
        turn_im[i] = step_im[i] = (float)-sin(angles[i]);
    }
    for (int k = 0; k < model->n_harmonics; k++) {
        for (int c = 0; c < model->n_channels; c++) {
            QvHumLine *line = &model->channels[c].lines[k];
            multiply(line->re, line->im, turn_re, turn_im, n);
        }
        multiply(turn_re, turn_im, step_re, step_im, n);
    }
}

void qv_hum_model_set_drift(QvHumModel *model, const double *drift)
{
    for (int i = 0; i < model->n_columns; i++)
        model->drift[i] = drift[i] - model->drift[i];
    turn_back(model, model->drift);
    memcpy(model->drift, drift, (size_t)model->n_columns * sizeof(double));
}

double qv_hum_model_hz(const QvHumModel *model, int from, int to)
{
    double turned = 0;
    int n = 0;
    for (int i = from + 1; i <= to; i++) {
        turned += model->is_cut[i] ? 0 : model->drift[i] - model->drift[i - 1];
        n += !model->is_cut[i];
    }
    return model->hz + turned / (2 * G_PI * MAX(n, 1) * model->scene->grid.hop_s);
}

double qv_hum_model_merit(const QvHumModel *model)
{
    double merit = 0;
    for (int l = 0; l < model->n_channels * model->n_harmonics; l++) {
        const QvHumLine *line = &model->lines[l];
        merit += log1pf(line->share * line->evidence) / sqrt(l % model->n_harmonics + 1);
    }
    return merit;
}

static void allocate(QvHumModel *model)
{
    size_t n = (size_t)model->n_columns, n_harmonics = (size_t)model->n_harmonics;
    size_t n_channels = (size_t)model->n_channels;
    model->drift = g_new0(double, n);
    model->is_cut = g_new0(guint8, n);
    model->channels = g_new0(QvHumChannel, n_channels);
    model->lines = g_new0(QvHumLine, n_channels * n_harmonics);
    model->memory = qv_fft_alloc0(n_channels * (n_harmonics + 1) * 3 * n * sizeof(float));
    float *next = model->memory;
    for (size_t c = 0; c < n_channels; c++) {
        QvHumLine *lines = model->lines + c * n_harmonics;
        model->channels[c] =
            (QvHumChannel){.usable = next, .on = next + n, .swell = next + 2 * n, .lines = lines};
        next += 3 * n;
        for (size_t k = 0; k < n_harmonics; k++, next += 3 * n)
            lines[k] = (QvHumLine){.re = next, .im = next + n, .weight = next + 2 * n};
    }
}

static void read_channel(QvHumModel *model, int c, const QvHumPath *path, const guint8 *is_free)
{
    const QvHumScene *scene = model->scene;
    QvHumChannel *channel = &model->channels[c];
    for (int segment = 0; segment < scene->n_segments; segment++) {
        const QvHumSpectra *spectra = qv_hum_scene_spectra(scene, segment, c);
        channel->unit = MAX(channel->unit, spectra ? spectra->unit : 0);
    }
    for (int i = 0; i < model->n_columns; i++)
        channel->swell[i] = 1;
    for (int segment = 0; segment < scene->n_segments; segment++) {
        const QvHumSpectra *spectra = qv_hum_scene_spectra(scene, segment, c);
        if (!spectra || spectra->unit == 0)
            continue;
        int first = segment * QV_HUM_SEGMENT;
        for (int i = 0; i < QV_HUM_SEGMENT; i++)
            channel->usable[first + i] = is_free[first + i] ? spectra->usable[i] : 0;
        for (int k = 0; k < model->n_harmonics; k++)
            qv_hum_spectra_read(spectra, &scene->grid, (k + 1) * path->hz[segment], channel->unit,
                                channel->lines[k].re + first, channel->lines[k].im + first);
    }
}

QvHumModel *qv_hum_model_new(const QvHumScene *scene, const QvHumPath *path, const guint8 *is_free)
{
    QvHumModel *model = g_new(QvHumModel, 1);
    int n = scene->n_segments * QV_HUM_SEGMENT;
    *model = (QvHumModel){.scene = scene,
                          .comb = path->comb,
                          .n_columns = n,
                          .n_harmonics = scene->grid.combs[path->comb].n_harmonics,
                          .n_channels = scene->n_channels,
                          .n_searched = path->n_harmonics,
                          .hz = path->hz[path->anchor]};
    allocate(model);
    for (int c = 0; c < model->n_channels; c++)
        read_channel(model, c, path, is_free + (ptrdiff_t)c * n);

    double per_hz = 2 * G_PI * scene->grid.hop_s;
    g_autofree double *phase = g_new0(double, n);
    for (int i = 1; i < n; i++) {
        model->drift[i] = model->drift[i - 1] + per_hz * (path->hz[i / QV_HUM_SEGMENT] - model->hz);
        phase[i] = qv_hum_model_phase(model, i);
    }
    turn_back(model, phase);
    return model;
}

void qv_hum_model_free(QvHumModel *model)
{
    qv_fft_free(model->memory);
    g_free(model->lines);
    g_free(model->channels);
    g_free(model->is_cut);
    g_free(model->drift);
    g_free(model);
}

static inline float blur(const float *x)
{
    return x[0] + 0.8F * (x[-1] + x[1]) + 0.4F * (x[-2] + x[2]) + 0.13F * (x[-3] + x[3]);
}

QV_VECTORISED void qv_hum_line_weigh(QvHumLine *line, const float *gain, const float *usable,
                                     int n_columns)
{
    float padded_power[QV_HUM_MAX_COLUMNS + 2 * MARGIN] = {0}, *power = padded_power + MARGIN;
    float padded_count[QV_HUM_MAX_COLUMNS + 2 * MARGIN] = {0}, *count = padded_count + MARGIN;
    float hum_re = crealf(line->amplitude), hum_im = cimagf(line->amplitude);
    float least = LEAST_POWER + MODEL_ERROR * qv_power_f(line->amplitude);
    for (int i = 0; i < n_columns; i++) {
        float re = line->re[i] - gain[i] * hum_re, im = line->im[i] - gain[i] * hum_im;
        power[i] = usable[i] * (re * re + im * im + least);
        count[i] = usable[i];
    }
    float *weight = line->weight;
    for (int i = 0; i < n_columns; i++)
        weight[i] = count[i] * blur(count + i) / (blur(power + i) + LEAST_POWER);
}
