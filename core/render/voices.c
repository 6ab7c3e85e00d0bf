#include "render/voices.h"

#include "render/transposer.h"

#include <string.h>

/* Kept to each side when interactive: playback renders ahead, and steps back for an edit. */
#define SPARE_HOPS 2

typedef struct {
    guint layer_id;
    gboolean copy;
    double gain;
    QvTransposer *transposer; /* NULL if the layer stays at its pitch */
    int64_t shift_frames;
} Voice;

struct QvVoices {
    const QvGrid *grid;
    QvSlices *slices;
    QvWorkers *workers;
    gboolean interactive;
    int n_voices;
    Voice *voices;
    double remainder_gain;
    QvFrames prepared;
    float signal[QV_BLOCK_FRAMES];
};

QvVoices *qv_voices_new(const QvGrid *grid, QvSlices *slices, QvWorkers *workers,
                        gboolean interactive)
{
    QvVoices *self = g_new0(QvVoices, 1);
    self->grid = grid;
    self->slices = slices;
    self->workers = workers;
    self->interactive = interactive;
    return self;
}

static void drop_voices(QvVoices *self)
{
    for (int l = 0; l < self->n_voices; l++)
        g_clear_pointer(&self->voices[l].transposer, qv_transposer_free);
    g_free(self->voices);
}

void qv_voices_free(QvVoices *voices)
{
    drop_voices(voices);
    g_free(voices);
}

static QvTransposer *take_transposer(QvVoices *self, const QvLayer *layer)
{
    for (int l = 0; l < self->n_voices; l++) {
        Voice *old = &self->voices[l];
        if (old->layer_id == layer->id && old->transposer &&
            qv_transposer_suits(old->transposer, layer))
            return g_steal_pointer(&old->transposer);
    }
    return qv_transposer_new(self->grid, self->workers, layer);
}

void qv_voices_set_project(QvVoices *voices, const QvProject *project)
{
    int n_layers = qv_project_n_layers(project);
    g_autofree gboolean *changed = g_new0(gboolean, n_layers);
    qv_slices_set_project(voices->slices, project, changed);
    Voice *made = g_new0(Voice, n_layers);
    for (int l = 0; l < n_layers; l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        if (layer->heal)
            continue;
        made[l] =
            (Voice){.layer_id = layer->id,
                    .copy = layer->copy,
                    .gain = qv_project_stem_gain(project, l),
                    .transposer = layer->semitones != 0 ? take_transposer(voices, layer) : NULL,
                    .shift_frames = llround(layer->shift_s * voices->grid->rate_hz)};
        if (made[l].transposer && changed[l])
            qv_transposer_reset(made[l].transposer);
    }
    drop_voices(voices);
    voices->voices = made;
    voices->n_voices = n_layers;
    voices->remainder_gain = qv_project_stem_gain(project, n_layers);
}

/* Is its sound other than its share, where that lies? */
static gboolean is_apart(const Voice *voice)
{
    return voice->transposer || voice->shift_frames || voice->copy;
}

/* The factor on a layer's share, where it lies, that brings it from the remainder's gain to its
 * own. For a neutral layer that is exactly 0, and the share is never made. */
static double share_gain(const QvVoices *self, const Voice *voice)
{
    return voice->copy ? 0 : (is_apart(voice) ? 0 : voice->gain) - self->remainder_gain;
}

/* The span of a layer that is heard during `frames`. */
static QvShareSpan heard_span(const QvVoices *self, int layer, QvFrames frames)
{
    int64_t shift = self->voices[layer].shift_frames;
    return (QvShareSpan){layer, frames.start - shift, frames.end - shift};
}

static int n_spare(const QvVoices *self)
{
    return self->interactive ? SPARE_HOPS : 0;
}

static gboolean is_made(const QvVoices *self, const Voice *voice)
{
    return voice->gain != 0 || self->interactive;
}

static GArray *needed_spans(const QvVoices *self, QvFrames frames, gboolean for_stems)
{
    GArray *spans = g_array_new(FALSE, FALSE, sizeof(QvShareSpan));
    for (int l = 0; l < self->n_voices; l++) {
        const Voice *voice = &self->voices[l];
        QvShareSpan in_place = {l, frames.start, frames.end}, heard = heard_span(self, l, frames);
        if (voice->transposer)
            heard = qv_transposer_input(voice->transposer, heard);
        if (for_stems || self->interactive || share_gain(self, voice) != 0)
            g_array_append_val(spans, in_place);
        if (is_apart(voice) && is_made(self, voice))
            g_array_append_val(spans, heard);
    }
    return spans;
}

QvFrames qv_voices_input(const QvVoices *voices, QvFrames frames)
{
    const QvGrid *grid = voices->grid;
    g_autoptr(GArray) spans = needed_spans(voices, frames, TRUE);
    for (guint i = 0; i < spans->len; i++) {
        QvShareSpan span = g_array_index(spans, QvShareSpan, i);
        frames.start =
            MIN(frames.start, qv_grid_slice_start(grid, qv_grid_hop_at(grid, span.start)));
        frames.end =
            MAX(frames.end, qv_grid_hop_start(grid, qv_grid_hop_at(grid, span.end - 1) + 2));
    }
    return frames;
}

static void transpose(int layer, gpointer data)
{
    QvVoices *self = data;
    const Voice *voice = &self->voices[layer];
    if (voice->transposer && is_made(self, voice))
        qv_transposer_make(voice->transposer, self->slices, heard_span(self, layer, self->prepared),
                           n_spare(self));
    else if (voice->transposer) /* its slices may go, and then a change to them would not show */
        qv_transposer_reset(voice->transposer);
}

gboolean qv_voices_prepare(QvVoices *voices, QvFrames frames, gboolean for_stems, GError **error)
{
    g_autoptr(GArray) spans = needed_spans(voices, frames, for_stems);
    if (!qv_slices_prepare(voices->slices, (QvShareSpan *)spans->data, (int)spans->len,
                           n_spare(voices), error))
        return FALSE;
    voices->prepared = frames;
    qv_workers_run(voices->workers, voices->n_voices, transpose, voices);
    return TRUE;
}

/* Of a share, or of what `transposer` has made of it. */
static gboolean read_span(const QvVoices *self, const QvTransposer *transposer, QvShareSpan span,
                          int channel, float *signal)
{
    return transposer ? qv_transposer_add(transposer, span, channel, signal)
                      : qv_slices_add_share(self->slices, span, channel, signal);
}

gboolean qv_voices_are_heard(const QvVoices *voices, QvFrames frames)
{
    for (int l = 0; l < voices->n_voices; l++) {
        const Voice *voice = &voices->voices[l];
        if ((share_gain(voices, voice) != 0 &&
             read_span(voices, NULL, (QvShareSpan){l, frames.start, frames.end}, 0, NULL)) ||
            (is_apart(voice) && voice->gain != 0 &&
             read_span(voices, voice->transposer, heard_span(voices, l, frames), 0, NULL)))
            return TRUE;
    }
    return FALSE;
}

typedef struct {
    double mix, stem, remainder;
} Gains;

static void mix_span(QvVoices *self, const QvTransposer *transposer, QvShareSpan span, Gains gains,
                     QvBlock block)
{
    if (!read_span(self, transposer, span, 0, NULL))
        return;
    int64_t n_channels = self->grid->n_channels, n_frames = span.end - span.start;
    double *const outputs[] = {block.mix, block.stem, block.remainder};
    const double factors[] = {gains.mix, gains.stem, gains.remainder};
    for (int c = 0; c < n_channels; c++) {
        memset(self->signal, 0, sizeof(float) * n_frames);
        read_span(self, transposer, span, c, self->signal);
        for (size_t o = 0; o < G_N_ELEMENTS(outputs); o++)
            for (int64_t i = 0; outputs[o] && factors[o] != 0 && i < n_frames; i++)
                outputs[o][i * n_channels + c] += factors[o] * self->signal[i];
    }
}

void qv_voices_mix(QvVoices *voices, int layer, QvBlock block)
{
    const Voice *voice = &voices->voices[layer];
    Gains in_place = {share_gain(voices, voice), is_apart(voice) ? 0 : voice->gain,
                      -voices->remainder_gain};
    if (!voice->copy && (block.stem || in_place.mix != 0))
        mix_span(voices, NULL, (QvShareSpan){layer, block.frames.start, block.frames.end}, in_place,
                 block);
    if (is_apart(voice) && voice->gain != 0)
        mix_span(voices, voice->transposer, heard_span(voices, layer, block.frames),
                 (Gains){voice->gain, voice->gain, 0}, block);
}
