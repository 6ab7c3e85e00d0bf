#include "render/renderer.h"

#include "base/error.h"

#include "heal/healer.h"
#include "render/transposer.h"

#include <glib/gi18n-lib.h>
#include <string.h>

/* More hops at a time keep more threads busy, and take more memory. */
#define MAX_BATCH_HOPS 16
#define HOPS_PER_THREAD 4
#define BATCH_BYTES (64 << 20)
#define MIX_FRAMES 16384
/* Kept to each side when interactive: playback renders ahead, and steps back for an edit. */
#define SPARE_HOPS 2

/* A layer's part in the mix. The remainder's gain is on the whole source, so the layer takes its
 * share out of that and puts its own sound in. */
typedef struct {
    guint layer_id;
    double gain;
    QvTransposer *transposer; /* NULL if the layer stays at its pitch */
    int64_t shift_frames;
    gboolean copy;
    gboolean plays_removed; /* a heal layer that is solo gives what it has taken out */
} Voice;

struct QvRenderer {
    QvHealer *healer;
    QvSource *source; /* the healer's */
    QvSenses *senses;
    gboolean listens;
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

static void free_slices(QvRenderer *self)
{
    free_voices(self);
    g_clear_pointer(&self->slices, qv_slices_free);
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
        if (layer->heal) {
            voices[l].plays_removed = layer->mix.solo && !layer->mix.mute;
            continue;
        }
        voices[l].gain = qv_project_stem_gain(self->project, l);
        voices[l].shift_frames = llround(layer->shift_s * self->grid->rate_hz);
        voices[l].copy = layer->copy;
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

static gboolean suits_a_stream(const QvProject *project, QvEngine engine, GError **error)
{
    const char *cause =
        engine == QV_ENGINE_WHOLE ? _("The whole-file engine cannot render a stream") : NULL;
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const GPtrArray *marks = qv_project_layer(project, l)->marks;
        for (guint i = 0; i < marks->len; i++) {
            const QvMark *mark = marks->pdata[i];
            if (mark->type == QV_MARK_IMAGE && isinf(mark->time_s.low))
                cause = _("An image mark needs time_s on a stream, whose duration is not known");
        }
    }
    if (cause)
        g_set_error_literal(error, QV_ERROR, QV_ERROR_RANGE, cause);
    return !cause;
}

/* Noise is learnt from the repaired sound, so the repairs come first. */
static void follow_repairs(QvRenderer *self, const QvProject *project)
{
    if (!qv_healer_set_project(self->healer, project) && self->senses)
        return;
    free_slices(self);
    g_clear_pointer(&self->senses, qv_senses_free);
    self->source = qv_healer_source(self->healer);
    self->senses = qv_senses_new(self->source);
}

static gboolean check_senses(QvRenderer *self, const QvProject *project, GError **error)
{
    self->listens = FALSE;
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        for (guint i = 0; !layer->heal && i < layer->marks->len; i++) {
            const QvMark *mark = layer->marks->pdata[i];
            self->listens |= qv_mark_listens(mark);
            if (mark->type == QV_MARK_NOISE && !qv_senses_check(self->senses, mark, error))
                return FALSE;
        }
    }
    return TRUE;
}

static gboolean follow_transform(QvRenderer *self, const QvProject *project, GError **error)
{
    /* What the whole-file engine needs of memory depends on the layers too. */
    if (self->grid && self->options.engine != QV_ENGINE_WHOLE &&
        qv_transform_settings_equal(&project->transform, &self->project->transform))
        return TRUE;
    QvGrid *grid = qv_grid_new(self->source, project, &self->options, error);
    if (!grid)
        return FALSE;
    free_slices(self);
    g_clear_pointer(&self->grid, qv_grid_free);
    self->grid = grid;
    return TRUE;
}

gboolean qv_renderer_set_project(QvRenderer *renderer, const QvProject *project, GError **error)
{
    QvRenderer *self = renderer;
    if (qv_source_is_stream(self->source) && !suits_a_stream(project, self->options.engine, error))
        return FALSE;
    follow_repairs(self, project);
    if (!check_senses(self, project, error) || !follow_transform(self, project, error)) {
        if (self->project && project != self->project)
            qv_renderer_set_project(self, self->project, NULL);
        return FALSE;
    }
    if (!self->slices)
        self->slices = qv_slices_new(self->grid, self->source, self->senses, self->workers);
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
    self->healer = qv_healer_new(source);
    self->source = source;
    if (options)
        self->options = *options;
    self->workers = qv_workers_new(self->options.n_threads);
    return qv_renderer_set_project(self, project, error) ? g_steal_pointer(&self) : NULL;
}

void qv_renderer_free(QvRenderer *renderer)
{
    free_slices(renderer);
    g_clear_pointer(&renderer->grid, qv_grid_free);
    g_clear_pointer(&renderer->senses, qv_senses_free);
    g_clear_pointer(&renderer->project, qv_project_free);
    qv_workers_free(renderer->workers);
    qv_healer_free(renderer->healer);
    g_free(renderer);
}

void qv_renderer_seek(QvRenderer *renderer, int64_t frame)
{
    renderer->position = MAX(frame, 0);
}

/* Is its sound other than its share, where that lies? */
static gboolean is_apart(const Voice *voice)
{
    return voice->transposer || voice->shift_frames || voice->copy;
}

/* The factor on a layer's share, where it lies, that brings it from the remainder's gain to its
 * own. For a neutral layer that is exactly 0, and the share is never made. */
static double share_gain(const QvRenderer *self, const Voice *voice)
{
    return voice->copy ? 0 : (is_apart(voice) ? 0 : voice->gain) - self->remainder_gain;
}

/* The span of a layer that is heard during `frames`. */
static QvShareSpan heard_span(const QvRenderer *self, int layer, QvFrames frames)
{
    int64_t shift = self->voices[layer].shift_frames;
    return (QvShareSpan){layer, frames.start - shift, frames.end - shift};
}

static int n_spare(const QvRenderer *self)
{
    return self->options.interactive ? SPARE_HOPS : 0;
}

/* Playback keeps silenced and neutral layers ready, so that a mute or a solo is only a mix. */
static gboolean is_made(const QvRenderer *self, const Voice *voice)
{
    return voice->gain != 0 || self->options.interactive;
}

static void transpose(int layer, gpointer data)
{
    QvRenderer *self = data;
    const Voice *voice = &self->voices[layer];
    if (voice->transposer && is_made(self, voice))
        qv_transposer_make(voice->transposer, self->slices, heard_span(self, layer, self->ready),
                           n_spare(self));
    else if (voice->transposer) /* its slices may go, and then a change to them would not show */
        qv_transposer_reset(voice->transposer);
}

static GArray *needed_spans(const QvRenderer *self, QvFrames frames, gboolean for_stems)
{
    GArray *spans = g_array_new(FALSE, FALSE, sizeof(QvShareSpan));
    for (int l = 0; l < self->n_voices; l++) {
        const Voice *voice = &self->voices[l];
        QvShareSpan in_place = {l, frames.start, frames.end}, heard = heard_span(self, l, frames);
        if (voice->transposer)
            heard = qv_transposer_input(voice->transposer, heard);
        if (for_stems || self->options.interactive || share_gain(self, voice) != 0)
            g_array_append_val(spans, in_place);
        if (is_apart(voice) && is_made(self, voice))
            g_array_append_val(spans, heard);
    }
    return spans;
}

/* The frames of the source under every slice that `frames` may need. */
static QvFrames source_frames(const QvRenderer *self, QvFrames frames)
{
    const QvGrid *grid = self->grid;
    g_autoptr(GArray) spans = needed_spans(self, frames, TRUE);
    for (guint i = 0; i < spans->len; i++) {
        QvShareSpan span = g_array_index(spans, QvShareSpan, i);
        frames.start =
            MIN(frames.start, qv_grid_slice_start(grid, qv_grid_hop_at(grid, span.start)));
        frames.end =
            MAX(frames.end, qv_grid_hop_start(grid, qv_grid_hop_at(grid, span.end - 1) + 2));
    }
    int64_t reach = self->listens ? qv_senses_reach_frames(grid->rate_hz) : 0;
    return (QvFrames){frames.start - reach, frames.end + reach};
}

int64_t qv_renderer_delay_frames(const QvRenderer *renderer)
{
    return source_frames(renderer, (QvFrames){0, renderer->grid->hop_frames}).end +
           qv_healer_delay_frames(renderer->healer);
}

static int64_t batch_hops(const QvRenderer *self)
{
    int64_t n_threads = qv_workers_n_threads(self->workers);
    if (n_threads == 1 || self->options.interactive || qv_source_is_stream(self->source))
        return 1;
    int64_t hop_bytes = (int64_t)sizeof(float) * self->grid->slice_frames * self->grid->n_channels *
                        (1 + self->n_voices);
    return MIN(MAX(MIN(HOPS_PER_THREAD * n_threads, BATCH_BYTES / hop_bytes), MIN(n_threads, 8)),
               MAX_BATCH_HOPS);
}

static gboolean prepare(QvRenderer *self, gboolean for_stems, GError **error)
{

    QvFrames frames = {self->position,
                       qv_grid_hop_start(self->grid, qv_grid_hop_at(self->grid, self->position) +
                                                         batch_hops(self))};
    QvFrames input = source_frames(self, frames);
    self->ready = (QvFrames){0};
    if (!qv_source_advance(self->source, input.start, input.end, error))
        return FALSE;
    frames.end = MIN(frames.end, qv_source_n_frames(self->source));
    if (frames.end <= frames.start)
        return TRUE;
    g_autoptr(GArray) spans = needed_spans(self, frames, for_stems);
    if (!qv_slices_prepare(self->slices, (QvShareSpan *)spans->data, (int)spans->len, n_spare(self),
                           error))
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

typedef struct {
    double mix, stem, remainder;
} Gains;

static gboolean read_span(const QvRenderer *self, const QvTransposer *transposer, QvShareSpan span,
                          int channel, float *signal)
{
    return transposer ? qv_transposer_add(transposer, span, channel, signal)
                      : qv_slices_add_share(self->slices, span, channel, signal);
}

static void add_strided(const float *signal, int64_t n, double gain, int64_t stride,
                        double *restrict out)
{
    for (int64_t i = 0; i < n; i++)
        out[i * stride] += gain * signal[i];
}

/* Mixes a span of a share, or of what `transposer` has made of it. */
static void mix_span(QvRenderer *self, const QvTransposer *transposer, QvShareSpan span,
                     Gains gains, Block block)
{
    if (!read_span(self, transposer, span, 0, NULL))
        return;
    int n_channels = self->grid->n_channels;
    double *const outputs[] = {block.mix, block.stem, block.remainder};
    const double factors[] = {gains.mix, gains.stem, gains.remainder};
    for (int c = 0; c < n_channels; c++) {
        memset(self->signal, 0, sizeof(float) * block.n_frames);
        read_span(self, transposer, span, c, self->signal);
        for (size_t o = 0; o < G_N_ELEMENTS(outputs); o++)
            if (outputs[o] && factors[o] != 0)
                add_strided(self->signal, block.n_frames, factors[o], n_channels, outputs[o] + c);
    }
}

static void mix_voice(QvRenderer *self, int layer, Block block)
{
    const Voice *voice = &self->voices[layer];
    QvFrames frames = {self->position, self->position + block.n_frames};
    Gains in_place = {share_gain(self, voice), is_apart(voice) ? 0 : voice->gain,
                      -self->remainder_gain};
    if (!voice->copy && (block.stem || in_place.mix != 0))
        mix_span(self, NULL, (QvShareSpan){layer, frames.start, frames.end}, in_place, block);
    if (is_apart(voice) && voice->gain != 0)
        mix_span(self, voice->transposer, heard_span(self, layer, frames),
                 (Gains){voice->gain, voice->gain, 0}, block);
}

static gboolean mix_removed(QvRenderer *self, const Voice *voice, double *sum, int64_t n_frames,
                            GError **error)
{
    QvFrames frames = {self->position, self->position + n_frames};
    return !sum || !voice->plays_removed ||
           qv_healer_add_removed(self->healer, voice->layer_id, frames, sum, error);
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
        if (!mix_removed(self, &self->voices[l], block.mix, block.n_frames, error) ||
            !mix_removed(self, &self->voices[l], block.stem, block.n_frames, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean is_ready(const QvRenderer *self, gboolean for_stems)
{
    return self->position >= self->ready.start && self->position < self->ready.end &&
           (!for_stems || self->ready_for_stems);
}

static gboolean is_heard(const QvRenderer *self, int layer, QvFrames frames)
{
    const Voice *voice = &self->voices[layer];
    return (share_gain(self, voice) != 0 &&
            read_span(self, NULL, (QvShareSpan){layer, frames.start, frames.end}, 0, NULL)) ||
           (is_apart(voice) && voice->gain != 0 &&
            read_span(self, voice->transposer, heard_span(self, layer, frames), 0, NULL));
}

int64_t qv_renderer_skip_untouched(QvRenderer *renderer, int64_t n_frames, GError **error)
{
    QvRenderer *self = renderer;
    if (self->remainder_gain != 1 || self->position >= qv_source_n_frames(self->source))
        return 0;
    if (!is_ready(self, FALSE) && !prepare(self, FALSE, error))
        return -1;
    QvFrames frames = {self->position, MIN(self->position + n_frames, self->ready.end)};
    if (frames.end <= frames.start || qv_healer_touches(self->healer, frames))
        return 0;
    for (int l = 0; l < self->n_voices; l++)
        if (is_heard(self, l, frames))
            return 0;
    self->position = frames.end;
    return frames.end - frames.start;
}

int64_t qv_renderer_read(QvRenderer *renderer, int64_t n_frames, double *mix, double *const *stems,
                         GError **error)
{
    QvRenderer *self = renderer;
    int64_t done = 0;
    while (done < n_frames && self->position < qv_source_n_frames(self->source)) {
        gboolean ready = is_ready(self, stems != NULL);
        if (!ready && done > 0 && qv_source_is_stream(self->source))
            break;
        if (!ready && !prepare(self, stems != NULL, error))
            return -1;
        if (self->position >= self->ready.end) /* a stream has ended */
            break;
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
