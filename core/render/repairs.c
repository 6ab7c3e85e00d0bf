#include "render/repairs.h"

#include "base/digest.h"
#include "base/error.h"
#include "edit/repair.h"
#include "heal/healer.h"
#include "heal/wounds.h"
#include "io/source-private.h"
#include "render/restorer.h"

#define WINDOW_READERS 4 /* the player, the pictures, the waveform and the finds */
#define WORK_COPIES 4    /* of the frames within a method's reach, while it works */

typedef struct {
    QvSource *source; /* a healer or a restorer */
    guint layer_id;
    gboolean restores;
} Stage;

struct QvRepairs {
    QvSource *recording;
    GArray *stages;
};

/* While the stages of a project are made. */
typedef struct {
    const QvRepairs *old;
    const QvProject *project, *divided; /* with and without its repairs */
    GArray *stages;
} Plan;

static void stage_clear(gpointer stage)
{
    qv_source_unref(((Stage *)stage)->source);
}

static GArray *stages_new(void)
{
    GArray *stages = g_array_new(FALSE, FALSE, sizeof(Stage));
    g_array_set_clear_func(stages, stage_clear);
    return stages;
}

static const Stage *stage_at(const GArray *stages, guint index)
{
    return &g_array_index(stages, Stage, index);
}

QvRepairs *qv_repairs_new(QvSource *source)
{
    QvRepairs repairs = {qv_source_ref(source), stages_new()};
    return g_memdup2(&repairs, sizeof repairs);
}

void qv_repairs_free(QvRepairs *repairs)
{
    g_array_unref(repairs->stages);
    qv_source_unref(repairs->recording);
    g_free(repairs);
}

static QvSource *last_source(const QvRepairs *repairs, const GArray *stages)
{
    return stages->len ? stage_at(stages, stages->len - 1)->source : repairs->recording;
}

QvSource *qv_repairs_source(const QvRepairs *repairs)
{
    return last_source(repairs, repairs->stages);
}

static guint64 add_layer_digest(guint64 digest, const QvLayer *layer)
{
    for (guint i = 0; i < layer->marks->len; i++)
        digest = qv_digest_add(digest, qv_mark_digest(layer->marks->pdata[i]));
    return qv_digest_add(qv_digest_add(digest, layer->channels), layer->focus);
}

static guint64 add_transform_digest(guint64 digest, const QvTransformSettings *settings)
{
    const double numbers[] = {settings->bins_per_octave, settings->min_hz, settings->max_hz,
                              settings->overlap,         settings->window, settings->scale,
                              settings->offset_hz};
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        digest = qv_digest_add_double(digest, numbers[i]);
    return digest;
}

/* The old stage in the next place, if it gives the same sound. */
static QvSource *take_over(const Plan *plan, guint64 digest)
{
    const GArray *old = plan->old->stages;
    QvSource *source =
        plan->stages->len < old->len ? stage_at(old, plan->stages->len)->source : NULL;
    return source && source->digest == digest ? qv_source_ref(source) : NULL;
}

static void add_healer(Plan *plan, const QvLayer *layer)
{
    QvSource *input = last_source(plan->old, plan->stages);
    guint64 digest = add_layer_digest(input->digest, layer);
    Stage stage = {take_over(plan, digest), layer->id, FALSE};
    if (!stage.source)
        stage.source = qv_healer_new(input, layer, digest);
    g_array_append_val(plan->stages, stage);
}

static gboolean takes_share(const QvLayer *layer)
{
    return !layer->heal && !layer->copy && !layer->has_notes && layer->marks->len > 0;
}

/* The layers that have a say in where a mark of layer `index` repairs, with that one last. */
static QvProject *layers_over(const Plan *plan, int index, const QvMark *mark)
{
    const QvLayer *own = qv_project_layer(plan->project, index);
    gboolean is_first = own->heal || qv_restore_method(mark)->has_finds;
    QvProject *layers = qv_project_copy(plan->divided);
    QvLayer *layer = qv_project_layer(layers, index);
    g_ptr_array_unref(layer->marks);
    layer->marks = qv_layer_new_region(own, mark);
    layer->heal = layer->copy = FALSE;
    for (int l = qv_project_n_layers(layers); l-- > 0;)
        if (l > index || (l < index && (is_first || !takes_share(qv_project_layer(layers, l)))))
            qv_project_remove_layer(layers, l);
    return layers;
}

/* What must stay in the cache while so many frames of the last stage are read. Each stage reads
 * further to each side than the one after it. */
static double bytes_in_use(const GArray *stages, int64_t n_frames)
{
    double n_bytes = 0;
    for (guint i = stages->len; i-- > 0;) {
        const Stage *stage = stage_at(stages, i);
        if (stage->restores) {
            n_frames += 2 * qv_restorer_reach_frames(stage->source);
            n_bytes += qv_restorer_n_bytes(stage->source, n_frames);
        }
    }
    return n_bytes;
}

static gboolean add_restorer(Plan *plan, int index, const QvMark *mark, GError **error)
{
    QvSource *input = last_source(plan->old, plan->stages);
    g_autoptr(QvProject) layers = layers_over(plan, index, mark);
    guint64 digest = qv_digest_add(input->digest, qv_damage_key(mark));
    for (int l = 0; l < qv_project_n_layers(layers); l++)
        digest = add_layer_digest(digest, qv_project_layer(layers, l));
    if (!qv_restore_method(mark)->has_finds)
        digest = add_transform_digest(digest, &layers->transform);
    Stage stage = {take_over(plan, digest), qv_project_layer(plan->project, index)->id, TRUE};
    if (!stage.source && !(stage.source = qv_restorer_new(input, mark, layers, digest, error)))
        return FALSE;
    g_array_append_val(plan->stages, stage);
    /* Now, since the next stage may learn its noise through this one. */
    double n_bytes = bytes_in_use(plan->stages, 0);
    qv_cache_reserve(input->cache, n_bytes);
    int64_t n_at_work = 2 * qv_restorer_reach_frames(stage.source);
    return qv_check_memory(n_bytes + WORK_COPIES * qv_restorer_n_bytes(stage.source, n_at_work),
                           error);
}

static gboolean add_layer(Plan *plan, int index, GError **error)
{
    const QvLayer *layer = qv_project_layer(plan->project, index);
    for (guint i = 0; i < layer->marks->len; i++)
        if (qv_layer_repairs_by(layer, layer->marks->pdata[i]) &&
            !add_restorer(plan, index, layer->marks->pdata[i], error))
            return FALSE;
    if (layer->heal && qv_project_layer(plan->divided, index)->marks->len > 0)
        add_healer(plan, qv_project_layer(plan->divided, index));
    return TRUE;
}

gboolean qv_repairs_set_project(QvRepairs *repairs, const QvProject *project, GError **error)
{
    g_autoptr(QvProject) divided = qv_project_copy_without_repairs(project);
    g_autoptr(GArray) stages = stages_new();
    Plan plan = {repairs, project, divided, stages};
    for (int heals = 1; heals >= 0; heals--)
        for (int l = 0; l < qv_project_n_layers(project); l++) {
            const QvLayer *layer = qv_project_layer(project, l);
            if ((heals ? layer->heal && !layer->mix.mute : !layer->heal) &&
                !add_layer(&plan, l, error))
                return FALSE;
        }
    g_array_unref(repairs->stages);
    repairs->stages = g_steal_pointer(&stages);
    return TRUE;
}

void qv_repairs_reserve(const QvRepairs *repairs, int64_t n_frames, gboolean interactive)
{
    qv_cache_reserve(repairs->recording->cache,
                     (interactive ? WINDOW_READERS : 1) * bytes_in_use(repairs->stages, n_frames));
}

gboolean qv_repairs_leave(const QvRepairs *repairs, QvFrames frames)
{
    for (guint i = 0; i < repairs->stages->len; i++) {
        const Stage *stage = stage_at(repairs->stages, i);
        if ((stage->restores ? qv_restorer_touches : qv_healer_touches)(stage->source, frames))
            return FALSE;
    }
    return TRUE;
}

int64_t qv_repairs_delay_frames(const QvRepairs *repairs)
{
    int64_t n_frames = 0;
    for (guint i = 0; i < repairs->stages->len; i++) {
        const Stage *stage = stage_at(repairs->stages, i);
        n_frames += stage->restores ? qv_restorer_reach_frames(stage->source)
                                    : qv_wounds_reach_frames(stage->source->rate_hz);
    }
    return n_frames;
}

gboolean qv_repairs_add_taken(const QvRepairs *repairs, guint layer_id, QvFrames frames,
                              double gain, double *sum, GError **error)
{
    for (guint i = 0; i < repairs->stages->len; i++) {
        const Stage *stage = stage_at(repairs->stages, i);
        if (stage->layer_id == layer_id &&
            !(stage->restores ? qv_restorer_add_taken : qv_healer_add_taken)(stage->source, frames,
                                                                             gain, sum, error))
            return FALSE;
    }
    return TRUE;
}

gboolean qv_repairs_find(const QvRepairs *repairs, guint layer_id, QvWorkers *workers,
                         QvFrames frames, GArray *finds, GError **error)
{
    qv_repairs_reserve(repairs, frames.end - frames.start, FALSE);
    for (guint i = 0; i < repairs->stages->len; i++) {
        const Stage *stage = stage_at(repairs->stages, i);
        if (stage->layer_id == layer_id && stage->restores)
            return qv_restorer_find(stage->source, workers, frames, finds, error);
    }
    return TRUE;
}
