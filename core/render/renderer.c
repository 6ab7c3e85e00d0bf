#include "render/renderer.h"

#include "base/error.h"

#include "heal/healer.h"
#include "render/mixer.h"

#include <glib/gi18n-lib.h>
#include <string.h>

/* More hops at a time keep more threads busy, and take more memory. */
#define MAX_BATCH_HOPS 16
#define HOPS_PER_THREAD 4
#define BATCH_BYTES (64 << 20)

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
    QvMixer *mixer;
    double remainder_gain;

    int64_t position;
    QvFrames ready; /* what can be mixed without more work */
    gboolean ready_for_stems;
};

static void free_slices(QvRenderer *self)
{
    g_clear_pointer(&self->mixer, qv_mixer_free);
    g_clear_pointer(&self->slices, qv_slices_free);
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

/* Of the sliced engine this counts the least: a layer that stays at its pitch may cost it nothing.
 */
static double bytes_needed(const QvGridParams *grid, const QvProject *project)
{
    gboolean whole = grid->whole_frames > 0;
    const QvTransformSettings *settings = &project->transform;
    double per_frame = 48 + 16 * settings->overlap; /* windows, plans and the bank */
    for (int i = 0; i < qv_project_n_layers(project); i++) {
        per_frame += whole || i == 0 ? 24 * grid->n_channels : 0;
        double semitones = qv_project_layer(project, i)->semitones;
        if (semitones != 0)
            per_frame += (whole ? 160 : 40) * settings->overlap * exp2(MAX(semitones, 0) / 12) *
                         grid->n_channels;
    }
    return per_frame * (double)qv_grid_slice_frames_for(grid);
}

static QvGrid *new_grid(const QvRenderer *self, const QvProject *project, GError **error)
{
    gboolean whole = self->options.engine == QV_ENGINE_WHOLE;
    QvGridParams params = {
        .settings = project->transform,
        .rate_hz = qv_source_rate_hz(self->source),
        .n_channels = qv_source_n_channels(self->source),
        .slicing = self->options.slicing,
        .whole_frames = whole ? qv_source_n_frames(self->source) : 0,
        .is_reference = whole || self->options.rectangular,
    };
    if (params.slicing.slice_frames == 0)
        params.slicing = qv_slicing_default(params.rate_hz);
    return qv_slicing_check(params.slicing, error) &&
                   qv_check_memory(bytes_needed(&params, project), error)
               ? qv_grid_new(&params, error)
               : NULL;
}

static gboolean follow_transform(QvRenderer *self, const QvProject *project, GError **error)
{
    /* What the whole-file engine needs of memory depends on the layers too. */
    if (self->grid && self->options.engine != QV_ENGINE_WHOLE &&
        qv_transform_settings_equal(&project->transform, &self->project->transform))
        return TRUE;
    QvGrid *grid = new_grid(self, project, error);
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
    if (!self->slices) {
        self->slices = qv_slices_new(self->grid, self->source, self->workers);
        qv_slices_set_senses(self->slices, self->senses);
        self->mixer =
            qv_mixer_new(self->grid, self->slices, self->workers, self->options.interactive);
    }
    QvProject *old = self->project;
    self->project = qv_project_copy(project);
    qv_mixer_set_project(self->mixer, self->project);
    g_clear_pointer(&old, qv_project_free);
    self->remainder_gain = qv_project_stem_gain(self->project, qv_project_n_layers(self->project));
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

static QvFrames source_frames(const QvRenderer *self, QvFrames frames)
{
    frames = qv_mixer_input(self->mixer, frames);
    int64_t reach = self->listens ? qv_senses_reach_frames(self->grid->rate_hz) : 0;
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
                        (1 + qv_project_n_layers(self->project));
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
    if (!qv_mixer_prepare(self->mixer, frames, for_stems, error))
        return FALSE;
    self->ready = frames;
    self->ready_for_stems = for_stems;

    return TRUE;
}

/* A heal layer that is solo gives what it has taken out. */
static gboolean mix_removed(const QvRenderer *self, const QvLayer *layer, QvFrames frames,
                            double *sum, GError **error)
{
    return !sum || !layer->heal || !layer->mix.solo ||
           qv_healer_add_removed(self->healer, layer->id, frames, sum, error);
}

static gboolean mix_block(QvRenderer *self, QvBlock block, double *const *stems, int64_t offset,
                          GError **error)
{
    int n_layers = qv_project_n_layers(self->project);
    int64_t n_frames = block.frames.end - block.frames.start,
            n_samples = n_frames * self->grid->n_channels;
    if (!qv_source_read(self->source, block.frames.start, n_frames, block.mix, error))
        return FALSE;
    for (int64_t i = 0; self->remainder_gain != 1 && i < n_samples; i++)
        block.mix[i] *= self->remainder_gain;
    if (stems)
        block.remainder = memcpy(stems[n_layers] + offset, block.mix, sizeof(double) * n_samples);
    for (int l = 0; l < n_layers; l++) {
        const QvLayer *layer = qv_project_layer(self->project, l);
        if (stems)
            block.stem = memset(stems[l] + offset, 0, sizeof(double) * n_samples);
        qv_mixer_mix(self->mixer, l, block);
        if (!mix_removed(self, layer, block.frames, block.mix, error) ||
            !mix_removed(self, layer, block.frames, block.stem, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean is_ready(const QvRenderer *self, gboolean for_stems)
{
    return self->position >= self->ready.start && self->position < self->ready.end &&
           (!for_stems || self->ready_for_stems);
}

int64_t qv_renderer_skip_untouched(QvRenderer *renderer, int64_t n_frames, GError **error)
{
    QvRenderer *self = renderer;
    if (self->remainder_gain != 1 || self->position >= qv_source_n_frames(self->source))
        return 0;
    if (!is_ready(self, FALSE) && !prepare(self, FALSE, error))
        return -1;
    QvFrames frames = {self->position, MIN(self->position + n_frames, self->ready.end)};
    if (frames.end <= frames.start || qv_healer_touches(self->healer, frames) ||
        qv_mixer_changes(self->mixer, frames))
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
        int64_t n_next =
            MIN(MIN(n_frames - done, QV_BLOCK_FRAMES), self->ready.end - self->position);
        QvBlock block = {{self->position, self->position + n_next}, mix + offset, NULL, NULL};
        if (!mix_block(self, block, stems, offset, error))
            return -1;
        self->position += n_next;
        done += n_next;
    }
    return done;
}
