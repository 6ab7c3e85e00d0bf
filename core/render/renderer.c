#include "render/renderer.h"

#include "base/error.h"
#include "edit/repair.h"
#include "render/budget.h"
#include "render/cover.h"
#include "render/mixer.h"
#include "render/repairs.h"

#include <glib/gi18n-lib.h>
#include <string.h>

/* More shares at a time keep more threads busy, and take more memory. */
#define MAX_BATCH_HOPS 16
#define SHARES_PER_THREAD 6
#define BATCH_BYTES (64 << 20)
#define MOST_THREADS_FED 8  /* each gets a share, whatever the bytes */
#define LEAST_REPAIR_HOPS 4 /* repairs have several blocks in a hop, and need no more */
#define BLOCK_FRAMES 16384  /* mixed at a time, within the cache */
#define PROMPT_S 0.4 /* at a time in playback, so that an edit waits for few fits or repairs */

struct QvRenderer {
    QvRepairs *repairs;
    QvSource *source; /* repaired */
    QvSenses *senses;
    int64_t sense_reach_frames;
    gboolean has_notes, has_repairs;
    QvProject *project; /* with its covers */
    QvProject *divided; /* that without what the repairs do, for the mixer */
    QvRenderOptions options;
    QvWorkers *workers;
    QvGrid *grid;
    QvSlices *slices;
    QvNoteMixer *notes;
    QvMixer *mixer;
    double remainder_gain;
    int remainder_stem; /* covers have no stems */

    int64_t position;
    QvFrames ready; /* what can be mixed without more work */
    gboolean ready_for_stems;
};

static void free_slices(QvRenderer *self)
{
    g_clear_pointer(&self->mixer, qv_mixer_free);
    g_clear_pointer(&self->slices, qv_slices_free);
    g_clear_pointer(&self->notes, qv_note_mixer_free);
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
            if (mark->type == QV_MARK_NOTE)
                cause = _("Notes cannot be rendered from a stream. Save the sound as a file first");
        }
    }
    if (cause)
        g_set_error_literal(error, QV_ERROR, QV_ERROR_RANGE, cause);
    return !cause;
}

/* Marks listen to the repaired sound, so the repairs come first. */
static gboolean follow_repairs(QvRenderer *self, const QvProject *project, GError **error)
{
    if (!qv_repairs_set_project(self->repairs, project, error))
        return FALSE;
    if (self->source == qv_repairs_source(self->repairs))
        return TRUE;
    free_slices(self);
    g_clear_pointer(&self->senses, qv_senses_free);
    self->source = qv_repairs_source(self->repairs);
    self->senses = qv_senses_new(self->source);
    return TRUE;
}

static QvGridParams grid_params(const QvRenderer *self, const QvProject *project)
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
    return params;
}

static gboolean follow_transform(QvRenderer *self, const QvProject *project, GError **error)
{
    QvGridParams params = grid_params(self, project);
    if (!qv_slicing_check(params.slicing, error) ||
        !qv_budget_check(&params, project, self->options.interactive, error))
        return FALSE;
    if (self->grid && qv_transform_settings_equal(&project->transform, &self->project->transform))
        return TRUE;
    QvGrid *grid = qv_grid_new(&params, error);
    if (!grid)
        return FALSE;
    free_slices(self);
    g_clear_pointer(&self->grid, qv_grid_free);
    self->grid = grid;
    return TRUE;
}

static gboolean set_covered_project(QvRenderer *self, const QvProject *project, GError **error)
{
    if (qv_source_is_stream(qv_repairs_source(self->repairs)) &&
        !suits_a_stream(project, self->options.engine, error))
        return FALSE;
    g_autoptr(QvProject) divided = qv_project_copy_without_repairs(project);
    if (!follow_repairs(self, project, error) ||
        !qv_senses_check_project(self->senses, divided, &self->sense_reach_frames, error) ||
        !follow_transform(self, divided, error)) {
        if (self->project && project != self->project)
            set_covered_project(self, self->project, NULL);
        return FALSE;
    }
    if (!self->slices) {
        self->slices = qv_slices_new(self->grid, self->source, self->workers);
        qv_slices_set_senses(self->slices, self->senses);
        int64_t spare_frames =
            self->options.interactive ? QV_SPARE_HOPS * self->grid->hop_frames : 0;
        self->notes =
            qv_note_mixer_new(self->grid, self->source, self->senses, self->workers, spare_frames);
        self->mixer = qv_mixer_new(self->grid, self->slices, self->notes, self->workers,
                                   self->options.interactive);
    }
    qv_mixer_set_project(self->mixer, divided);
    g_autoptr(QvProject) old = self->project, old_divided = self->divided;
    self->project = qv_project_copy(project);
    self->divided = g_steal_pointer(&divided);
    self->remainder_gain = qv_project_stem_gain(self->project, qv_project_n_layers(self->project));
    self->has_notes = self->has_repairs = FALSE;
    for (int l = 0; l < qv_project_n_layers(self->project); l++) {
        self->has_notes |= qv_project_layer(self->project, l)->has_notes;
        self->has_repairs |= qv_layer_find_repair(qv_project_layer(self->project, l)) != NULL;
    }
    self->ready = (QvFrames){0};
    return TRUE;
}

gboolean qv_renderer_set_project(QvRenderer *renderer, const QvProject *project, GError **error)
{
    g_autoptr(QvProject) covered = qv_project_copy_with_covers(project);
    if (!set_covered_project(renderer, covered, error))
        return FALSE;
    renderer->remainder_stem = qv_project_n_layers(project);
    return TRUE;
}

QvRenderer *qv_renderer_new(QvSource *source, const QvProject *project,
                            const QvRenderOptions *options, GError **error)
{
    g_autoptr(QvRenderer) self = g_new0(QvRenderer, 1);
    self->repairs = qv_repairs_new(source);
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
    g_clear_pointer(&renderer->divided, qv_project_free);
    qv_workers_free(renderer->workers);
    qv_repairs_free(renderer->repairs);
    g_free(renderer);
}

void qv_renderer_seek(QvRenderer *renderer, int64_t frame)
{
    renderer->position = MAX(frame, 0);
}

static QvFrames source_frames(const QvRenderer *self, QvFrames frames)
{
    return qv_frames_widened(qv_mixer_input(self->mixer, frames), self->sense_reach_frames);
}

int64_t qv_renderer_delay_frames(const QvRenderer *renderer)
{
    return source_frames(renderer, (QvFrames){0, renderer->grid->hop_frames}).end +
           qv_repairs_delay_frames(renderer->repairs);
}

/* The frames to prepare next: to the end of a hop, and on until all threads have work. */
static QvFrames next_batch(const QvRenderer *self, gboolean for_stems)
{
    const QvGrid *grid = self->grid;
    int64_t n_threads = qv_workers_n_threads(self->workers);
    int64_t share_bytes = (int64_t)sizeof(float) * grid->slice_frames * grid->n_channels;
    int64_t n_wanted = MAX(MIN(SHARES_PER_THREAD * n_threads, BATCH_BYTES / share_bytes),
                           MIN(n_threads, MOST_THREADS_FED));
    if (self->has_repairs)
        n_wanted = MIN(n_wanted, MAX(n_threads, LEAST_REPAIR_HOPS));
    if (n_threads == 1 || self->options.interactive || qv_source_is_stream(self->source))
        n_wanted = 1;
    int64_t first = qv_grid_hop_at(grid, self->position), end = first;
    for (int64_t n_shares = 0; n_shares < n_wanted && end < first + MAX_BATCH_HOPS; end++) {
        QvFrames hop = {qv_grid_hop_start(grid, end), qv_grid_hop_start(grid, end + 1)};
        int n_sounding = qv_mixer_n_sounding(self->mixer, hop, for_stems);
        n_shares += MAX(n_sounding, 1);
    }
    QvFrames frames = {self->position, qv_grid_hop_start(grid, end)};
    if ((self->has_notes || self->has_repairs) && self->options.interactive)
        frames.end = MIN(frames.end, frames.start + (int64_t)(PROMPT_S * grid->rate_hz));
    return frames;
}

/* What this leaves out, such as the sound of a layer that is shifted far, is made as it is read. */
static gboolean prepare_repairs(QvRenderer *self, QvFrames frames, gboolean for_stems,
                                GError **error)
{
    if (qv_mixer_n_sounding(self->mixer, frames, for_stems) > 0)
        frames = qv_grid_slices_over(self->grid, frames);
    qv_repairs_reserve(self->repairs, frames.end - frames.start, self->options.interactive);
    return qv_source_prepare(self->source, self->workers, frames, error);
}

static gboolean prepare(QvRenderer *self, gboolean for_stems, GError **error)
{
    QvFrames frames = next_batch(self, for_stems);
    QvFrames input = source_frames(self, frames);
    self->ready = (QvFrames){0};
    if (!qv_source_advance(self->source, input.start, input.end, error))
        return FALSE;
    frames.end = MIN(frames.end, qv_source_n_frames(self->source));
    if (frames.end <= frames.start)
        return TRUE;
    if ((self->has_repairs && !prepare_repairs(self, frames, for_stems, error)) ||
        !qv_mixer_prepare(self->mixer, frames, for_stems, error))
        return FALSE;
    self->ready = frames;
    self->ready_for_stems = for_stems;
    return TRUE;
}

/* What a layer has taken out in the repairs comes back at its gain. A heal layer gives it only when
 * it is solo. */
static gboolean mix_taken(const QvRenderer *self, int index, QvFrames frames, double *sum,
                          GError **error)
{
    const QvLayer *layer = qv_project_layer(self->project, index);
    if (!sum || !(layer->heal || self->has_repairs))
        return TRUE;
    double gain = layer->heal ? layer->mix.solo : qv_project_stem_gain(self->project, index);
    return gain == 0 || qv_repairs_add_taken(self->repairs, layer->id, frames, gain, sum, error);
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
        block.remainder =
            memcpy(stems[self->remainder_stem] + offset, block.mix, sizeof(double) * n_samples);
    for (int l = 0, stem = 0; l < n_layers; l++) {
        const QvLayer *layer = qv_project_layer(self->project, l);
        block.stem = stems && !qv_layer_is_cover(layer)
                         ? memset(stems[stem++] + offset, 0, sizeof(double) * n_samples)
                         : NULL;
        qv_mixer_mix(self->mixer, l, block);
        if (!mix_taken(self, l, block.frames, block.mix, error) ||
            !mix_taken(self, l, block.frames, block.stem, error))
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
    if (frames.end <= frames.start || !qv_repairs_leave(self->repairs, frames) ||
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
        int64_t n_next = MIN(MIN(n_frames - done, BLOCK_FRAMES), self->ready.end - self->position);
        QvBlock block = {{self->position, self->position + n_next}, mix + offset, NULL, NULL};
        if (!mix_block(self, block, stems, offset, error))
            return -1;
        self->position += n_next;
        done += n_next;
    }
    return done;
}
