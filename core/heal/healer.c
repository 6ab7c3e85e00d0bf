#include "heal/healer.h"

#include "base/digest.h"
#include "heal/patch.h"
#include "io/source-private.h"

#define KEPT_BYTES (48 << 20)

/* The patches made lately, shared by the stages of one healer, past and present. */
typedef struct {
    GMutex lock;
    GHashTable *by_digest; /* GBytes */
    GQueue order;          /* their keys, the oldest first */
    size_t n_bytes;
} Patches;

/* The data of a source that is `input` healed by one layer. */
typedef struct {
    QvSource *input;
    Patches *patches;
    GPtrArray *marks;
    GArray *wounds;
    uint64_t channels;
    guint64 input_digest;
} Stage;

struct QvHealer {
    Patches *patches;
    GPtrArray *sources; /* the recording, then each stage */
    GArray *layer_ids;  /* of each stage */
    guint64 digest;
};

static void patches_clear(gpointer data)
{
    Patches *patches = data;
    g_hash_table_unref(patches->by_digest);
    g_queue_clear(&patches->order);
    g_mutex_clear(&patches->lock);
}

static GBytes *patches_find(Patches *patches, guint64 digest)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&patches->lock);
    GBytes *patch = g_hash_table_lookup(patches->by_digest, &digest);
    return patch ? g_bytes_ref(patch) : NULL;
}

static void patches_add(Patches *patches, guint64 digest, GBytes *patch)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&patches->lock);
    /* A few always stay, however large, since reading goes back and forth over a seam. */
    while (patches->n_bytes > KEPT_BYTES && patches->order.length > 8) {
        gpointer oldest = g_queue_pop_head(&patches->order);
        patches->n_bytes -= g_bytes_get_size(g_hash_table_lookup(patches->by_digest, oldest));
        g_hash_table_remove(patches->by_digest, oldest);
    }
    if (g_hash_table_contains(patches->by_digest, &digest))
        return;
    g_queue_push_tail(&patches->order, g_memdup2(&digest, sizeof digest));
    g_hash_table_insert(patches->by_digest, patches->order.tail->data, g_bytes_ref(patch));
    patches->n_bytes += g_bytes_get_size(patch);
}

static GBytes *patch_for(const Stage *stage, const QvPiece *piece, GError **error)
{
    double rate_hz = stage->input->rate_hz;
    QvFrames seen = piece->is_short ? piece->frames : piece->context;
    QvMaskExtent extent = {qv_source_duration_s(stage->input),
                           {QV_TRANSFORM_SETTINGS_DEFAULT.min_hz, rate_hz / 2}};
    g_autoptr(QvMask) mask = qv_mask_new(
        stage->marks, &extent, (QvRange){(double)seen.start / rate_hz, (double)seen.end / rate_hz});
    const guint64 facts[] = {qv_mask_digest(mask), stage->channels,      piece->frames.start,
                             piece->frames.end,    piece->context.start, piece->context.end,
                             piece->fades.start,   piece->fades.end};
    guint64 digest = stage->input_digest;
    for (size_t i = 0; i < G_N_ELEMENTS(facts); i++)
        digest = qv_digest_add(digest, facts[i]);
    GBytes *patch = patches_find(stage->patches, digest);
    double *made = patch ? NULL : qv_patch_new(stage->input, piece, mask, stage->channels, error);
    if (made) {
        patch = g_bytes_new_take(made, sizeof(double) * stage->input->n_channels *
                                           (piece->frames.end - piece->frames.start));
        patches_add(stage->patches, digest, patch);
    }
    return patch;
}

static GArray *pieces_in(const Stage *stage, QvFrames frames)
{
    return qv_wounds_pieces(stage->wounds, stage->input->rate_hz, stage->input->n_frames, frames);
}

static gboolean add_patches(const Stage *stage, QvFrames frames, double gain, double *sum,
                            GError **error)
{
    int64_t n_channels = stage->input->n_channels;
    g_autoptr(GArray) pieces = pieces_in(stage, frames);
    for (guint p = 0; p < pieces->len; p++) {
        const QvPiece *piece = &g_array_index(pieces, QvPiece, p);
        g_autoptr(GBytes) patch = patch_for(stage, piece, error);
        if (!patch)
            return FALSE;
        const double *samples = g_bytes_get_data(patch, NULL);
        int64_t end = MIN(frames.end, piece->frames.end) * n_channels;
        for (int64_t i = MAX(frames.start, piece->frames.start) * n_channels; i < end; i++)
            sum[i - frames.start * n_channels] +=
                gain * samples[i - piece->frames.start * n_channels];
    }
    return TRUE;
}

static gboolean stage_read(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                           GError **error)
{
    const Stage *stage = source->data;
    return qv_source_read(stage->input, start, n_frames, frames, error) &&
           add_patches(stage, (QvFrames){start, start + n_frames}, 1, frames, error);
}

static gboolean stage_advance(QvSource *source, int64_t start, int64_t end, GError **error)
{
    const Stage *stage = source->data;
    g_autoptr(GArray) pieces = pieces_in(stage, (QvFrames){start, end});
    for (guint p = 0; p < pieces->len; p++)
        end = MAX(end, g_array_index(pieces, QvPiece, p).context.end);
    gboolean ok = qv_source_advance(stage->input, start - qv_wounds_reach_frames(source->rate_hz),
                                    end, error);
    source->n_frames = stage->input->n_frames;
    return ok;
}

static void stage_free(gpointer data)
{
    Stage *stage = data;
    qv_source_unref(stage->input);
    g_atomic_rc_box_release_full(stage->patches, patches_clear);
    g_ptr_array_unref(stage->marks);
    g_array_unref(stage->wounds);
    g_free(stage);
}

static void add_stage(QvHealer *healer, const QvLayer *layer, guint64 input_digest)
{
    QvSource *input = qv_healer_source(healer);
    Stage stage = {qv_source_ref(input),
                   g_atomic_rc_box_acquire(healer->patches),
                   g_ptr_array_ref(layer->marks),
                   qv_wounds_find(layer, input->rate_hz),
                   layer->channels,
                   input_digest};
    QvSource *healed =
        qv_source_new_derived(input, stage_read, g_memdup2(&stage, sizeof stage), stage_free);
    healed->advance = input->advance ? stage_advance : NULL;
    g_ptr_array_add(healer->sources, healed);
    g_array_append_val(healer->layer_ids, layer->id);
}

QvHealer *qv_healer_new(QvSource *source)
{
    QvHealer *healer = g_new0(QvHealer, 1);
    healer->patches = g_atomic_rc_box_new0(Patches);
    g_mutex_init(&healer->patches->lock);
    healer->patches->by_digest =
        g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, (GDestroyNotify)g_bytes_unref);
    healer->sources = g_ptr_array_new_with_free_func((GDestroyNotify)qv_source_unref);
    healer->layer_ids = g_array_new(FALSE, FALSE, sizeof(guint));
    g_ptr_array_add(healer->sources, qv_source_ref(source));
    return healer;
}

void qv_healer_free(QvHealer *healer)
{
    g_ptr_array_unref(healer->sources);
    g_array_unref(healer->layer_ids);
    g_atomic_rc_box_release_full(healer->patches, patches_clear);
    g_free(healer);
}

static gboolean heals(const QvLayer *layer)
{
    return layer->heal && !layer->mix.mute && layer->marks->len > 0;
}

static guint64 add_layer_digest(guint64 digest, const QvLayer *layer)
{
    for (guint i = 0; i < layer->marks->len; i++)
        digest = qv_digest_add(digest, qv_mark_digest(layer->marks->pdata[i]));
    return qv_digest_add(qv_digest_add(digest, layer->channels), layer->id);
}

gboolean qv_healer_set_project(QvHealer *healer, const QvProject *project)
{
    guint64 digest = 0;
    for (int l = 0; l < qv_project_n_layers(project); l++)
        if (heals(qv_project_layer(project, l)))
            digest = add_layer_digest(digest, qv_project_layer(project, l));
    if (digest == healer->digest)
        return FALSE;
    g_ptr_array_set_size(healer->sources, 1);
    g_array_set_size(healer->layer_ids, 0);
    healer->digest = 0;
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        if (heals(layer)) {
            add_stage(healer, layer, healer->digest);
            healer->digest = add_layer_digest(healer->digest, layer);
        }
    }
    return TRUE;
}

QvSource *qv_healer_source(const QvHealer *healer)
{
    return healer->sources->pdata[healer->sources->len - 1];
}

gboolean qv_healer_touches(const QvHealer *healer, QvFrames frames)
{
    for (guint i = 1; i < healer->sources->len; i++) {
        const Stage *stage = ((QvSource *)healer->sources->pdata[i])->data;
        g_autoptr(GArray) pieces = pieces_in(stage, frames);
        if (pieces->len > 0)
            return TRUE;
    }
    return FALSE;
}

int64_t qv_healer_delay_frames(const QvHealer *healer)
{
    return healer->layer_ids->len * qv_wounds_reach_frames(qv_healer_source(healer)->rate_hz);
}

gboolean qv_healer_add_removed(const QvHealer *healer, guint layer_id, QvFrames frames, double *mix,
                               GError **error)
{
    for (guint i = 0; i < healer->layer_ids->len; i++)
        if (g_array_index(healer->layer_ids, guint, i) == layer_id)
            return add_patches(((QvSource *)healer->sources->pdata[i + 1])->data, frames, -1, mix,
                               error);
    return TRUE;
}
