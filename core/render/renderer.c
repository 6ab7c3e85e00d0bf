#include "render/renderer.h"

#include "render/transposer.h"

#include <string.h>

/* More hops at a time keep more threads busy, and take more memory. */
#define MAX_BATCH_HOPS 8
#define MIX_FRAMES 4096

/* A layer's part in the mix. The remainder's gain is on the whole source, so the layer takes its
 * share out of that and puts its own sound in. */
typedef struct {
    guint layer_id;
    double gain;
    QvTransposer *transposer; /* NULL if the layer stays at its pitch */
} Voice;

struct QvRenderer {
    QvSource *source;
    QvProject *project;
    QvRenderOptions options;
    QvWorkers *workers;
    QvGrid *grid;
    QvSlices *slices;
    Voice *voices;
    int n_voices;
    double remainder_gain;

    int64_t position;
    QvFrames ready; /* what can be mixed without more work */
    gboolean ready_for_stems;
    float signal[MIX_FRAMES];
};

static void free_voices(QvRenderer *self)
{
    for (int l = 0; l < self->n_voices; l++)
        g_clear_pointer(&self->voices[l].transposer, qv_transposer_free);
    g_clear_pointer(&self->voices, g_free);
    self->n_voices = 0;
}

static void free_grid(QvRenderer *self)
{
    free_voices(self);
    g_clear_pointer(&self->slices, qv_slices_free);
    g_clear_pointer(&self->grid, qv_grid_free);
}

static QvTransposer *take_transposer(QvRenderer *self, const QvLayer *layer)
{
    for (int l = 0; l < self->n_voices; l++) {
        Voice *old = &self->voices[l];
        if (old->layer_id == layer->id && old->transposer &&
            qv_transposer_suits(old->transposer, layer))
            return g_steal_pointer(&old->transposer);
    }
    return qv_transposer_new(self->grid, self->workers, layer);
}

static void make_voices(QvRenderer *self, const gboolean *changed)
{
    int n_layers = qv_project_n_layers(self->project);
    Voice *voices = g_new0(Voice, n_layers);
    for (int l = 0; l < n_layers; l++) {
        const QvLayer *layer = qv_project_layer(self->project, l);
        voices[l].layer_id = layer->id;
        voices[l].gain = qv_project_stem_gain(self->project, l);
        if (layer->semitones == 0)
            continue;
        voices[l].transposer = take_transposer(self, layer);
        if (changed[l])
            qv_transposer_reset(voices[l].transposer);
    }
    free_voices(self);
    self->voices = voices;
    self->n_voices = n_layers;
    self->remainder_gain = qv_project_stem_gain(self->project, n_layers);
}

gboolean qv_renderer_set_project(QvRenderer *renderer, const QvProject *project, GError **error)
{
    QvRenderer *self = renderer;
    /* What the whole-file engine needs of memory depends on the layers too. */
    if (!self->grid || self->options.engine == QV_ENGINE_WHOLE ||
        !qv_transform_settings_equal(&project->transform, &self->project->transform)) {
        QvGrid *grid = qv_grid_new(self->source, project, &self->options, error);
        if (!grid)
            return FALSE;
        free_grid(self);
        self->grid = grid;
        self->slices = qv_slices_new(grid, self->source, self->workers);
    }
    g_autoptr(QvProject) old = self->project;
    self->project = qv_project_copy(project);
    g_autofree gboolean *changed = g_new0(gboolean, qv_project_n_layers(project));
    qv_slices_set_project(self->slices, self->project, changed);
    make_voices(self, changed);
    self->ready = (QvFrames){0};
    return TRUE;
}

QvRenderer *qv_renderer_new(QvSource *source, const QvProject *project,
                            const QvRenderOptions *options, GError **error)
{
    g_autoptr(QvRenderer) self = g_new0(QvRenderer, 1);
    self->source = qv_source_ref(source);
    if (options)
        self->options = *options;
    self->workers = qv_workers_new(self->options.n_threads);
    return qv_renderer_set_project(self, project, error) ? g_steal_pointer(&self) : NULL;
}

void qv_renderer_free(QvRenderer *renderer)
{
    free_grid(renderer);
    g_clear_pointer(&renderer->project, qv_project_free);
    qv_workers_free(renderer->workers);
    qv_source_unref(renderer->source);
    g_free(renderer);
}

void qv_renderer_seek(QvRenderer *renderer, int64_t frame)
{
    renderer->position = MAX(frame, 0);
}

static gboolean is_moved(const Voice *voice)
{
    return voice->transposer && voice->gain != 0;
}

/* The factor on a layer's share, where it lies, that brings it from the remainder's gain to its
 * own. For a neutral layer that is exactly 0, and the share is never made. */
static double share_gain(const QvRenderer *self, const Voice *voice)
{
    return (voice->transposer ? 0 : voice->gain) - self->remainder_gain;
}

static void transpose(int layer, gpointer data)
{
    QvRenderer *self = data;
    if (is_moved(&self->voices[layer]))
        qv_transposer_make(self->voices[layer].transposer, self->slices,
                           (QvShareSpan){layer, self->ready.start, self->ready.end},
                           self->options.interactive);
}

static gboolean prepare(QvRenderer *self, gboolean for_stems, GError **error)
{
    int64_t hop = qv_grid_hop_at(self->grid, self->position);
    int n_hops =
        self->options.interactive ? 1 : MIN(qv_workers_n_threads(self->workers), MAX_BATCH_HOPS);
    QvFrames frames = {self->position, MIN(qv_grid_hop_start(self->grid, hop + n_hops),
                                           qv_source_n_frames(self->source))};
    g_autoptr(GArray) spans = g_array_new(FALSE, FALSE, sizeof(QvShareSpan));
    for (int l = 0; l < self->n_voices; l++) {
        const Voice *voice = &self->voices[l];
        QvShareSpan span = {l, frames.start, frames.end};
        if (is_moved(voice))
            span = qv_transposer_input(voice->transposer, span);
        else if (voice->transposer)
            qv_transposer_reset(voice->transposer);
        if (for_stems || is_moved(voice) || share_gain(self, voice) != 0)
            g_array_append_val(spans, span);
    }
    self->ready = (QvFrames){0};
    if (!qv_slices_prepare(self->slices, (QvShareSpan *)spans->data, (int)spans->len,
                           self->options.interactive, error))
        return FALSE;
    self->ready = frames;
    self->ready_for_stems = for_stems;
    qv_workers_run(self->workers, self->n_voices, transpose, self);
    return TRUE;
}

/* Where a block of frames goes. The stems are NULL if they are not wanted. */
typedef struct {
    int64_t n_frames;
    double *mix, *stem, *remainder;
} Block;

static void add_signal(const QvRenderer *self, double gain, int64_t n_frames, int channel,
                       double *frames)
{
    if (gain == 0 || !frames)
        return;
    int n_channels = self->grid->n_channels;
    for (int64_t i = 0; i < n_frames; i++)
        frames[i * n_channels + channel] += gain * self->signal[i];
}

static void mix_voice(QvRenderer *self, int layer, Block block)
{
    const Voice *voice = &self->voices[layer];
    QvShareSpan span = {layer, self->position, self->position + block.n_frames};
    gboolean has_share = (block.stem || share_gain(self, voice) != 0) &&
                         qv_slices_add_share(self->slices, span, 0, NULL);
    gboolean has_moved = is_moved(voice) && qv_transposer_add(voice->transposer, span, 0, NULL);
    for (int c = 0; has_share && c < self->grid->n_channels; c++) {
        memset(self->signal, 0, sizeof self->signal);
        qv_slices_add_share(self->slices, span, c, self->signal);
        add_signal(self, share_gain(self, voice), block.n_frames, c, block.mix);
        add_signal(self, voice->transposer ? 0 : voice->gain, block.n_frames, c, block.stem);
        add_signal(self, -self->remainder_gain, block.n_frames, c, block.remainder);
    }
    for (int c = 0; has_moved && c < self->grid->n_channels; c++) {
        memset(self->signal, 0, sizeof self->signal);
        qv_transposer_add(voice->transposer, span, c, self->signal);
        add_signal(self, voice->gain, block.n_frames, c, block.mix);
        add_signal(self, voice->gain, block.n_frames, c, block.stem);
    }
}

static gboolean mix_block(QvRenderer *self, Block block, double *const *stems, int64_t offset,
                          GError **error)
{
    int64_t n_samples = block.n_frames * self->grid->n_channels;
    if (!qv_source_read(self->source, self->position, block.n_frames, block.mix, error))
        return FALSE;
    for (int64_t i = 0; self->remainder_gain != 1 && i < n_samples; i++)
        block.mix[i] *= self->remainder_gain;
    if (stems)
        block.remainder =
            memcpy(stems[self->n_voices] + offset, block.mix, sizeof(double) * n_samples);
    for (int l = 0; l < self->n_voices; l++) {
        if (stems)
            block.stem = memset(stems[l] + offset, 0, sizeof(double) * n_samples);
        mix_voice(self, l, block);
    }
    return TRUE;
}

int64_t qv_renderer_read(QvRenderer *renderer, int64_t n_frames, double *mix, double *const *stems,
                         GError **error)
{
    QvRenderer *self = renderer;
    int64_t done = 0;
    while (done < n_frames && self->position < qv_source_n_frames(self->source)) {
        gboolean ready = self->position >= self->ready.start && self->position < self->ready.end &&
                         (!stems || self->ready_for_stems);
        if (!ready && !prepare(self, stems != NULL, error))
            return -1;
        int64_t offset = done * self->grid->n_channels;
        Block block = {MIN(MIN(n_frames - done, MIX_FRAMES), self->ready.end - self->position),
                       mix + offset, NULL, NULL};
        if (!mix_block(self, block, stems, offset, error))
            return -1;
        self->position += block.n_frames;
        done += block.n_frames;
    }
    return done;
}
