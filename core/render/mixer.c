#include "render/mixer.h"

#include "transpose/transposer.h"

#include <string.h>

/* Kept to each side when interactive: playback renders ahead, and steps back for an edit. */
#define SPARE_HOPS 2

typedef struct {
    guint layer_id;
    gboolean copy;
    double gain;
    QvTransposeSettings transposition;
    QvTransposer *transposer; /* NULL if the layer stays at its pitch */
    int64_t shift_frames;
} Track;

struct QvMixer {
    const QvGrid *grid;
    QvSlices *slices;
    QvWorkers *workers;
    QvTransposerPool *transposers;
    gboolean interactive;
    int n_tracks;
    Track *tracks;
    double remainder_gain;
    QvFrames prepared;
    float signal[QV_BLOCK_FRAMES];
};

QvMixer *qv_mixer_new(const QvGrid *grid, QvSlices *slices, QvWorkers *workers,
                      gboolean interactive)
{
    QvMixer *self = g_new0(QvMixer, 1);
    self->grid = grid;
    self->slices = slices;
    self->workers = workers;
    self->transposers = qv_transposer_pool_new(grid, workers);
    self->interactive = interactive;
    return self;
}

static void drop_tracks(QvMixer *self)
{
    for (int l = 0; l < self->n_tracks; l++)
        g_clear_pointer(&self->tracks[l].transposer, qv_transposer_give_back);
    g_free(self->tracks);
}

void qv_mixer_free(QvMixer *mixer)
{
    drop_tracks(mixer);
    qv_transposer_pool_free(mixer->transposers);
    g_free(mixer);
}

static QvTransposeSettings transposition_of(const QvLayer *layer)
{
    return (QvTransposeSettings){.ratio = exp2(layer->semitones / 12),
                                 .phase = layer->phase,
                                 .bank = layer->bank,
                                 .keep_formants = layer->keep_formants};
}

static QvTransposer *take_transposer(QvMixer *self, const QvLayer *layer)
{
    QvTransposeSettings settings = transposition_of(layer);
    for (int l = 0; l < self->n_tracks; l++) {
        Track *old = &self->tracks[l];
        if (old->layer_id == layer->id && old->transposer &&
            qv_transpose_settings_equal(&old->transposition, &settings))
            return g_steal_pointer(&old->transposer);
    }
    return qv_transposer_borrow(self->transposers, &settings);
}

void qv_mixer_set_project(QvMixer *mixer, const QvProject *project)
{
    int n_layers = qv_project_n_layers(project);
    g_autofree gboolean *changed = g_new0(gboolean, n_layers);
    qv_slices_set_project(mixer->slices, project, changed);
    Track *made = g_new0(Track, n_layers);
    for (int l = 0; l < n_layers; l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        if (layer->heal)
            continue;
        made[l] =
            (Track){.layer_id = layer->id,
                    .copy = layer->copy,
                    .gain = qv_project_stem_gain(project, l),
                    .transposition = transposition_of(layer),
                    .transposer = layer->semitones != 0 ? take_transposer(mixer, layer) : NULL,
                    .shift_frames = llround(layer->shift_s * mixer->grid->rate_hz)};
        if (made[l].transposer && changed[l])
            qv_transposer_reset(made[l].transposer);
    }
    drop_tracks(mixer);
    mixer->tracks = made;
    mixer->n_tracks = n_layers;
    mixer->remainder_gain = qv_project_stem_gain(project, n_layers);
}

/* Is its sound other than its share, where that lies? */
static gboolean is_apart(const Track *track)
{
    return track->transposer || track->shift_frames || track->copy;
}

/* The factor on a layer's share, where it lies, that brings it from the remainder's gain to its
 * own. For a neutral layer that is exactly 0, and the share is never made. */
static double share_gain(const QvMixer *self, const Track *track)
{
    return track->copy ? 0 : (is_apart(track) ? 0 : track->gain) - self->remainder_gain;
}

/* The span of a layer that is played during `frames`. */
static QvShareSpan played_span(const QvMixer *self, int layer, QvFrames frames)
{
    int64_t shift = self->tracks[layer].shift_frames;
    return (QvShareSpan){layer, frames.start - shift, frames.end - shift};
}

static QvFrames frames_of(QvShareSpan span)
{
    return (QvFrames){span.start, span.end};
}

static int n_spare(const QvMixer *self)
{
    return self->interactive ? SPARE_HOPS : 0;
}

static gboolean is_made(const QvMixer *self, const Track *track)
{
    return track->gain != 0 || self->interactive;
}

static GArray *needed_spans(const QvMixer *self, QvFrames frames, gboolean for_stems)
{
    GArray *spans = g_array_new(FALSE, FALSE, sizeof(QvShareSpan));
    for (int l = 0; l < self->n_tracks; l++) {
        const Track *track = &self->tracks[l];
        QvShareSpan in_place = {l, frames.start, frames.end}, played = played_span(self, l, frames);
        if (track->transposer) {
            QvFrames input = qv_transposer_pool_input(self->transposers, &track->transposition,
                                                      frames_of(played));
            played = (QvShareSpan){l, input.start, input.end};
        }
        if (for_stems || self->interactive || share_gain(self, track) != 0)
            g_array_append_val(spans, in_place);
        if (is_apart(track) && is_made(self, track))
            g_array_append_val(spans, played);
    }
    return spans;
}

QvFrames qv_mixer_input(const QvMixer *mixer, QvFrames frames)
{
    const QvGrid *grid = mixer->grid;
    g_autoptr(GArray) spans = needed_spans(mixer, frames, TRUE);
    for (guint i = 0; i < spans->len; i++) {
        QvShareSpan span = g_array_index(spans, QvShareSpan, i);
        frames.start =
            MIN(frames.start, qv_grid_slice_start(grid, qv_grid_hop_at(grid, span.start)));
        frames.end =
            MAX(frames.end, qv_grid_hop_start(grid, qv_grid_hop_at(grid, span.end - 1) + 2));
    }
    return frames;
}

typedef struct {
    const QvSlices *slices;
    int layer;
} Share;

static gboolean add_share(gconstpointer data, QvFrames frames, int channel, float *signal)
{
    const Share *share = data;
    return qv_slices_add_share(share->slices, (QvShareSpan){share->layer, frames.start, frames.end},
                               channel, signal);
}

static void transpose(int layer, gpointer data)
{
    QvMixer *self = data;
    const Track *track = &self->tracks[layer];
    if (track->transposer && is_made(self, track))
        qv_transposer_make(track->transposer,
                           (QvSoundReader){add_share, &(Share){self->slices, layer}},
                           frames_of(played_span(self, layer, self->prepared)), n_spare(self));
    else if (track->transposer) /* its slices may go, and then a change to them would not show */
        qv_transposer_reset(track->transposer);
}

gboolean qv_mixer_prepare(QvMixer *mixer, QvFrames frames, gboolean for_stems, GError **error)
{
    g_autoptr(GArray) spans = needed_spans(mixer, frames, for_stems);
    if (!qv_slices_prepare(mixer->slices, (QvShareSpan *)spans->data, (int)spans->len,
                           n_spare(mixer), error))
        return FALSE;
    mixer->prepared = frames;
    qv_workers_run(mixer->workers, mixer->n_tracks, transpose, mixer);
    return TRUE;
}

/* Of a share, or of what `transposer` has made of it. */
static gboolean read_span(const QvMixer *self, const QvTransposer *transposer, QvShareSpan span,
                          int channel, float *signal)
{
    return transposer ? qv_transposer_add(transposer, frames_of(span), channel, signal)
                      : qv_slices_add_share(self->slices, span, channel, signal);
}

gboolean qv_mixer_changes(const QvMixer *mixer, QvFrames frames)
{
    for (int l = 0; l < mixer->n_tracks; l++) {
        const Track *track = &mixer->tracks[l];
        if ((share_gain(mixer, track) != 0 &&
             read_span(mixer, NULL, (QvShareSpan){l, frames.start, frames.end}, 0, NULL)) ||
            (is_apart(track) && track->gain != 0 &&
             read_span(mixer, track->transposer, played_span(mixer, l, frames), 0, NULL)))
            return TRUE;
    }
    return FALSE;
}

typedef struct {
    double mix, stem, remainder;
} Gains;

static void mix_span(QvMixer *self, const QvTransposer *transposer, QvShareSpan span, Gains gains,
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

void qv_mixer_mix(QvMixer *mixer, int layer, QvBlock block)
{
    const Track *track = &mixer->tracks[layer];
    Gains in_place = {share_gain(mixer, track), is_apart(track) ? 0 : track->gain,
                      -mixer->remainder_gain};
    if (!track->copy && (block.stem || in_place.mix != 0))
        mix_span(mixer, NULL, (QvShareSpan){layer, block.frames.start, block.frames.end}, in_place,
                 block);
    if (is_apart(track) && track->gain != 0)
        mix_span(mixer, track->transposer, played_span(mixer, layer, block.frames),
                 (Gains){track->gain, track->gain, 0}, block);
}
