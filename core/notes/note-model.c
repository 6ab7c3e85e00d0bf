#include "notes/note-model.h"

#include "base/simd.h"
#include "notes/tuning.h"

#define WINDOW_HOPS 4
#define WINDOW_POINTS 24 /* at which a note's envelope is weighed under the window */
#define CURVE_POINTS 5   /* and its curve, a half hop apart */
#define BLOCK_BINS 16    /* partials are drawn in whole vectors */
#define LEAST_PITCH_BINS 1.0

static double curve_hz(const QvMark *note, double time_s)
{
    if (!note->points || note->points->len == 0)
        return note->note.hz;
    const QvPoint *points = &g_array_index(note->points, QvPoint, 0);
    guint low = 0, high = note->points->len - 1;
    if (time_s <= points[low].time_s)
        return points[low].hz;
    if (time_s >= points[high].time_s)
        return points[high].hz;
    while (high - low > 1) {
        guint middle = (low + high) / 2;
        *(points[middle].time_s <= time_s ? &low : &high) = middle;
    }
    double part = (time_s - points[low].time_s) / (points[high].time_s - points[low].time_s);
    return points[low].hz + part * (points[high].hz - points[low].hz);
}

/* `place` is −0.5 … 0.5 within the window. */
static float hann(float place)
{
    return fabsf(place) < 0.5F ? 0.5F + 0.5F * cosf(2 * (float)G_PI * place) : 0;
}

static QvNoteColumn expect_column(const QvMark *note, const QvNoteGrid *grid, int column,
                                  const float *window)
{
    double time_s = grid->first_s + column * grid->hop_s;
    float window_s = (float)(WINDOW_HOPS * grid->hop_s);
    float age_s = (float)(time_s - note->time_s.low), past_s = (float)(time_s - note->time_s.high);
    float amplitude = 0, covered = 0;
    for (int i = 0; i < WINDOW_POINTS; i++) {
        float offset_s = window_s * (((float)i + 0.5F) / WINDOW_POINTS - 0.5F);
        float begun = window[i] / (1 + qv_fast_exp2(-(age_s + offset_s) / START_BLUR_S));
        covered += begun;
        float held = qv_fast_exp2(-MAX(past_s + offset_s, 0) / (RELEASE_S * (float)G_LN2));
        amplitude += begun * MAX(held, RING);
    }
    /* Only the slope of the decay counts, so a long note's is taken from the grid's start. */
    float decay_s = CLAMP(age_s, 0, (float)(column * grid->hop_s) + DECAY_S);

    double hz = 0, low_hz = INFINITY, high_hz = 0;
    for (int i = 0; i < CURVE_POINTS; i++) {
        double at_hz = curve_hz(note, time_s + (i - (CURVE_POINTS - 1) / 2.0) * grid->hop_s / 2);
        hz += at_hz / CURVE_POINTS;
        low_hz = MIN(low_hz, at_hz);
        high_hz = MAX(high_hz, at_hz);
    }
    hz = MAX(hz, LEAST_PITCH_BINS * grid->bin_hz);
    float attack = hann(age_s / (window_s + 2 * (float)QV_NOTE_LEAD_S));
    return (QvNoteColumn){
        .pitch_bins = (float)MIN(hz / grid->bin_hz, grid->n_bins),
        .level = 2 * (log2f(amplitude + 1e-12F) - decay_s / (DECAY_S * (float)G_LN2)),
        .attack = attack * attack / MAX(covered * covered, 0.1F),
        .width_bins = WIDTH_BINS + ONSET_SPREAD * (1 - covered),
        .spread = SPREAD + GLIDE_SPREAD * (float)MIN((high_hz - low_hz) / 2 / hz, 1),
    };
}

QvNoteModel *qv_note_model_new(const QvMark *note, const QvNoteGrid *grid, int max_partials)
{
    double start = (note->time_s.low - QV_NOTE_LEAD_S - grid->first_s) / grid->hop_s;
    double end = (note->time_s.high - grid->first_s) / grid->hop_s;
    double first = MAX(ceil(start - (WINDOW_HOPS - 1) / 2.0), 0);
    double last = MIN(floor(end + QV_NOTE_RING_S / grid->hop_s), grid->n_columns - 1);
    double n_harmonics = (grid->n_bins - 1) * grid->bin_hz / note->note.hz;
    if (!(first <= last && n_harmonics >= 1 && note->note.hz > 0))
        return NULL;

    QvNoteModel *model = g_new0(QvNoteModel, 1);
    model->first = (int)first;
    model->n_columns = (int)(last - first) + 1;
    model->n_held = (int)CLAMP(ceil(end) - first, 0, model->n_columns);
    model->n_partials = (int)MIN(n_harmonics, max_partials - QV_NOTE_MAX_MODES);
    model->stride = model->n_partials + QV_NOTE_MAX_MODES;
    model->place = (QvStereo){1, 1, 0};
    model->columns = g_new(QvNoteColumn, model->n_columns);
    model->ratios = g_new0(float, model->stride);
    model->powers = g_new0(float, (size_t)model->n_columns * model->stride);
    float window[WINDOW_POINTS];
    for (int i = 0; i < WINDOW_POINTS; i++)
        window[i] = hann(((float)i + 0.5F) / WINDOW_POINTS - 0.5F) * 2 / WINDOW_POINTS;
    for (int t = 0; t < model->n_columns; t++)
        model->columns[t] = expect_column(note, grid, model->first + t, window);
    for (int h = 0; h < model->n_partials; h++)
        model->ratios[h] = (float)(h + 1);
    return model;
}

void qv_note_model_free(QvNoteModel *model)
{
    if (!model)
        return;
    g_free(model->columns);
    g_free(model->ratios);
    g_free(model->powers);
    g_free(model->sinusoids);
    g_free(model);
}

QV_VECTORISED
void qv_note_model_draw(const QvNoteModel *model, int column, int n_bins, float *row)
{
    const QvNoteColumn *at = &model->columns[column - model->first];
    const float *powers = model->powers + (size_t)(column - model->first) * model->stride;
    float between = BREATH + ATTACK * at->attack, onset_tail = ONSET_TAIL * at->attack;

    /* Breath and attack lie between the harmonics, in steps that follow their powers. */
    int done = 0;
    float click = model->n_modes > 0 ? CLICK * at->attack * powers[model->n_modes] : 0;
    for (int h = model->n_modes - 1; h < model->n_partials && done < n_bins; h++) {
        gboolean below = h < model->n_modes;
        float power = click + between * (below ? THUMP * powers[h + 1] : powers[h]);
        int end =
            (int)MIN((below ? 0.5F : model->ratios[h] + 0.5F) * at->pitch_bins, (float)n_bins);
        for (; done < end; done += BLOCK_BINS) {
            for (int i = 0; i < BLOCK_BINS; i++)
                row[done + i] = power;
        }
        done = end;
    }
    memset(row + done, 0, sizeof *row * (size_t)(n_bins - done + QV_NOTE_PAD_BINS));
    memset(row - QV_NOTE_PAD_BINS, 0, sizeof *row * QV_NOTE_PAD_BINS);

    for (int h = 0; h < model->n_partials; h++) {
        float bin = model->ratios[h] * at->pitch_bins, power = powers[h];
        if (bin >= (float)n_bins || power <= 0)
            continue;
        float width = qv_note_width_bins(at, bin), scale = 1 / width;
        int n_blocks = 1 + (int)(width / 4), first = (int)bin + 1 - n_blocks * BLOCK_BINS / 2;
        for (int block = 0; block < n_blocks; block++, first += BLOCK_BINS) {
            float *out = row + first, from = (float)first - bin;
#pragma GCC unroll 1
            for (int i = 0; i < BLOCK_BINS; i++) {
                float d = (from + (float)i) * scale, skirt = 1 / (1 + d * d);
                out[i] += power * (qv_note_lobe(d) + skirt * (onset_tail + TAIL * skirt));
            }
        }
    }
}
