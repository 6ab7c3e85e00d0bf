/* From the model to samples. One period of the hum is tabulated for each chunk, and read at the
 * tracked phase, so that a buzz of 160 harmonics costs no more than a sine. */
#include "base/simd.h"
#include "restore/hum/model.h"

#include <math.h>

#define TABLE_STEPS 64 /* to a period of the top harmonic, which is then read within −60 dB */
#define LEAST_TABLE 1024
/* Each harmonic also goes its own way: by about this part of its amplitude, over this many chunks.
 * Where little else sounds, that is followed too. */
#define OWN_CHANGE 0.05F
#define OWN_CHUNKS 2.0F
#define SENSITIVITY_RATIO 4.0 /* so many times further at the most, and less far at the least */
#define MAX_CHUNKS (QV_HUM_MAX_COLUMNS / QV_HUM_CHUNK)

/* A value from one column to the next. */
typedef struct {
    float start, slope;
} Ramp;

/* Writes the line's amplitudes[n_knots] at the borders of chunks, from `first_knot` on. */
static void follow_line(const QvHumModel *model, const QvHumChannel *channel, const QvHumLine *line,
                        float own_change, int first_knot, int n_knots, float complex *amplitudes)
{
    float complex rests[MAX_CHUNKS] = {0};
    float weights[MAX_CHUNKS] = {0};
    for (int i = 0; i < model->n_columns; i++) {
        float gain = channel->on[i] * channel->swell[i], weight = gain * line->weight[i];
        rests[i / QV_HUM_CHUNK] +=
            weight * (CMPLXF(line->re[i], line->im[i]) - gain * line->amplitude);
        weights[i / QV_HUM_CHUNK] += weight * gain;
    }
    for (int knot = 0; knot < n_knots; knot++) {
        float complex rest = 0;
        float weight = 1 / (own_change * own_change * qv_power_f(line->amplitude));
        for (int chunk = 0; chunk < model->n_columns / QV_HUM_CHUNK; chunk++) {
            float away = ((float)(chunk - first_knot - knot) + 0.5F) / OWN_CHUNKS;
            float nearness = away * away < 16 ? qv_fast_exp2(-away * away) : 0;
            rest += nearness * rests[chunk];
            weight += nearness * weights[chunk];
        }
        amplitudes[knot] = line->share * (line->amplitude + rest / weight);
    }
}

/* One hop, between two tables of `size` + 1. The place is in 2⁻³² of a period. */
QV_VECTORISED static void play(const float *restrict early, const float *restrict late, int bits,
                               const guint32 place[2], const Ramp ramps[2], int n,
                               float *restrict out)
{
    guint32 start = place[0], step = place[1];
    Ramp gain = ramps[0], mix = ramps[1];
    for (int i = 0; i < n; i++) {
        guint32 now = start + step * (guint32)i;
        int at = (int)(now >> (32 - bits));
        float part = (float)(int)(now << bits >> 8) * 0x1p-24F;
        float a = early[at] + part * (early[at + 1] - early[at]);
        float b = late[at] + part * (late[at + 1] - late[at]);
        out[i] += (gain.start + gain.slope * (float)i) *
                  (a + (mix.start + mix.slope * (float)i) * (b - a));
    }
}

static guint32 to_place(double radians)
{
    double periods = radians / (2 * G_PI);
    return (guint32)(guint64)llround((periods - floor(periods)) * 0x1p32);
}

static void play_column(const QvHumModel *model, const QvHumChannel *channel, int column,
                        float *const tables[2], int bits, float *out)
{
    const QvHumGrid *grid = &model->scene->grid;
    float hop = (float)grid->hop_frames;
    float from = channel->on[column] * channel->swell[column];
    float to = channel->on[column + 1] * channel->swell[column + 1];
    if (from == 0 && to == 0)
        return;
    double phase = qv_hum_model_phase(model, column);
    guint32 place[2] = {to_place(phase),
                        to_place((qv_hum_model_phase(model, column + 1) - phase) / hop)};
    float unit = (float)channel->unit;
    Ramp ramps[2] = {{unit * from, unit * (to - from) / hop},
                     {(float)(column % QV_HUM_CHUNK) / QV_HUM_CHUNK, 1 / (QV_HUM_CHUNK * hop)}};
    play(tables[0], tables[1], bits, place, ramps, grid->hop_frames, out);
}

/* Adds the columns `first` … `end` − 1, of which the first starts at out[0]. */
static void synthesise_channel(const QvHumModel *model, const QvHumChannel *channel,
                               float own_change, int first, int end, float *out)
{
    int first_knot = first / QV_HUM_CHUNK, n_knots = (end - 1) / QV_HUM_CHUNK + 2 - first_knot;
    g_autofree float complex *amplitudes =
        g_new0(float complex, (size_t)model->n_harmonics *(size_t)n_knots);
    int top = 0;
    for (int k = 0; k < model->n_harmonics; k++) {
        if (channel->lines[k].share > 0) {
            follow_line(model, channel, &channel->lines[k], own_change, first_knot, n_knots,
                        amplitudes + (ptrdiff_t)k * n_knots);
            top = k + 1;
        }
    }
    int bits = (int)g_bit_storage((gulong)MAX(top * TABLE_STEPS, LEAST_TABLE) - 1);
    size_t size = (size_t)1 << bits;
    g_autoptr(QvComplexes) spectrum = qv_fft_alloc((size / 2 + 1) * sizeof(float complex));
    g_autoptr(QvFloats) even = qv_fft_alloc((size + 1) * sizeof(float));
    g_autoptr(QvFloats) odd = qv_fft_alloc((size + 1) * sizeof(float));
    for (int knot = 0, column = first; knot < n_knots; knot++) {
        float *tables[2] = {knot % 2 ? even : odd, knot % 2 ? odd : even};
        memset(spectrum, 0, (size / 2 + 1) * sizeof(float complex));
        for (int k = 0; k < top; k++)
            spectrum[k + 1] = 0.5F * amplitudes[k * n_knots + knot];
        qv_ifft_real_f((int64_t)size, spectrum, tables[1]);
        tables[1][size] = tables[1][0];
        for (; column < MIN((first_knot + knot) * QV_HUM_CHUNK, end); column++)
            play_column(model, channel, column, tables, bits,
                        out + (ptrdiff_t)(column - first) * model->scene->grid.hop_frames);
    }
}

void qv_hum_model_synthesise(const QvHumModel *model, const QvRestoreJob *job, float *damage)
{
    int hop = model->scene->grid.hop_frames, block_column = model->scene->block_column;
    int64_t overhang = job->blocking.overhang_frames;
    int first = block_column - (int)(overhang / hop);
    int end = block_column + (int)((job->blocking.block_frames + overhang) / hop);
    float own_change = OWN_CHANGE * (float)pow(SENSITIVITY_RATIO, 2 * job->mark->sensitivity - 1);
    for (int c = 0; c < model->n_channels; c++)
        if (model->channels[c].has_hum)
            synthesise_channel(model, &model->channels[c], own_change, first, end,
                               qv_job_damage(job, damage, c) - overhang);
}
