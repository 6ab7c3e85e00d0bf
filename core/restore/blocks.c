#include "restore/blocks.h"

#include "base/digest.h"
#include "base/simd.h"
#include "edit/repair.h"
#include "io/source-private.h"

#define READ_FRAMES 16384L /* at a time, within the processor's cache */
#define MOST_SAMPLE 1e30   /* what is louder still is no sound, and would not fit a float */

/* What a method keeps in the cache. */
enum {
    KEPT_PROFILE = 1,
    KEPT_SUMMARY
};

const QvRestoreMethod *qv_restore_method(const QvMark *mark)
{
    static const QvRestoreMethod *const METHODS[QV_N_REPAIR_KINDS] = {
        [QV_REPAIR_CLIPPING] = &qv_clipping_method,
        [QV_REPAIR_CLICKS] = &qv_clicks_method,
        [QV_REPAIR_HUM] = &qv_hum_method,
        [QV_REPAIR_NOISE] = &qv_noise_method,
    };
    return METHODS[qv_repair_kind(mark)];
}

static guint64 key_without_sensitivity(const QvMark *mark)
{
    guint64 key = qv_digest_add_double(qv_digest_add(0, mark->type), mark->hz);
    return qv_digest_add_double(qv_digest_add_double(key, mark->profile_s.low),
                                mark->profile_s.high);
}

guint64 qv_damage_key(const QvMark *mark)
{
    return qv_digest_add_double(key_without_sensitivity(mark), mark->sensitivity);
}

int64_t qv_damage_reach_frames(const QvMark *mark, int rate_hz)
{
    QvBlocking blocking = qv_restore_method(mark)->blocking(mark, rate_hz);
    return (blocking.n_neighbours + 1) * blocking.block_frames + blocking.overhang_frames +
           blocking.context_frames;
}

static guint64 kept_digest(const QvBlocks *blocks, int what, int64_t index)
{
    guint64 digest = qv_digest_add(blocks->input->digest, key_without_sensitivity(blocks->mark));
    digest = qv_digest_add(digest, blocks->blocking.block_frames);
    return qv_digest_add(qv_digest_add(digest, what), index);
}

QvBlocks *qv_blocks_new(QvSource *input, const QvMark *mark, GError **error)
{
    const QvRestoreMethod *method = qv_restore_method(mark);
    g_autoptr(QvBlocks) blocks = g_new(QvBlocks, 1);
    *blocks = (QvBlocks){qv_source_ref(input), qv_mark_ref((QvMark *)mark), method,
                         method->blocking(mark, input->rate_hz), NULL};
    int64_t n_near = 4 * qv_damage_reach_frames(mark, input->rate_hz);
    qv_cache_reserve(input->cache, (double)n_near * input->n_channels * sizeof(float));
    guint64 digest = kept_digest(blocks, KEPT_PROFILE, 0);
    blocks->profile = qv_cache_find(input->cache, digest);
    if (!blocks->profile && method->learn && !method->learn(mark, input, &blocks->profile, error))
        return NULL;
    if (blocks->profile)
        qv_cache_add(input->cache, digest, blocks->profile, FALSE);
    return g_steal_pointer(&blocks);
}

void qv_blocks_free(QvBlocks *blocks)
{
    qv_source_unref(blocks->input);
    qv_mark_unref(blocks->mark);
    g_clear_pointer(&blocks->profile, g_bytes_unref);
    g_free(blocks);
}

static int64_t n_blocks_of(const QvBlocks *blocks)
{
    return (qv_source_n_frames(blocks->input) - 1) / blocks->blocking.block_frames + 1;
}

QvFrames qv_blocks_meeting(const QvBlocks *blocks, QvFrames frames)
{
    frames = qv_frames_common(frames, (QvFrames){0, qv_source_n_frames(blocks->input)});
    int64_t length = blocks->blocking.block_frames;
    return qv_frames_is_empty(frames)
               ? (QvFrames){0}
               : (QvFrames){frames.start / length, (frames.end - 1) / length + 1};
}

static QvFrames frames_read(const QvBlocks *blocks, int64_t index)
{
    const QvBlocking *blocking = &blocks->blocking;
    return (QvFrames){index * blocking->block_frames - blocking->context_frames,
                      (index + 1) * blocking->block_frames + blocking->context_frames};
}

/* Returns sound[n_channels][frames]. */
QV_VECTORISED static float *read_sound(QvSource *input, QvFrames frames, GError **error)
{
    int64_t n_channels = input->n_channels, n_frames = frames.end - frames.start;
    g_autofree float *sound = g_new(float, n_channels *n_frames);
    g_autofree double *read = g_new0(double, n_channels *READ_FRAMES);
    for (int64_t done = 0; done < n_frames; done += READ_FRAMES) {
        int64_t n = MIN(READ_FRAMES, n_frames - done);
        if (!qv_source_read(input, frames.start + done, n, read, error))
            return NULL;
        for (int64_t c = 0; c < n_channels; c++)
            for (int64_t i = 0; i < n; i++)
                sound[c * n_frames + done + i] =
                    (float)CLAMP(read[i * n_channels + c], -MOST_SAMPLE, MOST_SAMPLE);
    }
    return g_steal_pointer(&sound);
}

/* One pass over some blocks. */
typedef struct {
    const QvBlocks *blocks;
    const GArray *indices;
    QvBlockWork work;
    gpointer data;
    int64_t first; /* the block of summaries[0], which may lie before the recording */
    GPtrArray *summaries;
    GError **errors; /* for each index */
} Pass;

static void run_job(int place, gpointer data)
{
    const Pass *pass = data;
    const QvBlocks *blocks = pass->blocks;
    int64_t index = g_array_index(pass->indices, int64_t, place);
    int64_t start = index * blocks->blocking.block_frames;
    QvFrames read = frames_read(blocks, index);
    QvFrames inside = qv_frames_common(read, (QvFrames){0, qv_source_n_frames(blocks->input)});
    g_autofree float *sound = read_sound(blocks->input, read, &pass->errors[place]);
    QvRestoreJob job = {
        .mark = blocks->mark,
        .rate_hz = blocks->input->rate_hz,
        .n_channels = blocks->input->n_channels,
        .blocking = blocks->blocking,
        .start = start,
        .inside = {inside.start - start, inside.end - start},
        .sound = sound,
        .profile = blocks->profile,
        .summaries = (GBytes **)pass->summaries->pdata + (index - pass->first),
    };
    if (sound)
        pass->work(&job, place, pass->data);
}

static gboolean run_pass(Pass pass, QvWorkers *workers, GError **error)
{
    g_autofree GError **errors = pass.errors = g_new0(GError *, pass.indices->len);
    qv_workers_run(workers, (int)pass.indices->len, run_job, &pass);
    gboolean ok = TRUE;
    for (guint i = 0; i < pass.indices->len; i++) {
        gboolean is_first = ok && errors[i];
        ok &= !errors[i];
        if (errors[i])
            g_propagate_error(is_first ? error : NULL, errors[i]);
    }
    return ok;
}

static void summarise(const QvRestoreJob *job, G_GNUC_UNUSED int place, gpointer data)
{
    const Pass *pass = data;
    const QvBlocks *blocks = pass->blocks;
    int64_t index = job->start / job->blocking.block_frames;
    GBytes *summary = pass->summaries->pdata[index - pass->first] = blocks->method->summarise(job);
    if (summary)
        qv_cache_add(blocks->input->cache, kept_digest(blocks, KEPT_SUMMARY, index), summary,
                     FALSE);
}

/* Fills in the summaries that are kept, and returns the indices of the others. */
static GArray *find_summaries(const Pass *pass)
{
    const QvBlocks *blocks = pass->blocks;
    GArray *lacking = g_array_new(FALSE, FALSE, sizeof(int64_t));
    int64_t end = MIN(pass->first + pass->summaries->len, n_blocks_of(blocks));
    for (int64_t index = MAX(pass->first, 0); blocks->method->summarise && index < end; index++) {
        GBytes *kept =
            qv_cache_find(blocks->input->cache, kept_digest(blocks, KEPT_SUMMARY, index));
        pass->summaries->pdata[index - pass->first] = kept;
        if (!kept)
            g_array_append_val(lacking, index);
    }
    return lacking;
}

static gboolean prepare_input(const QvBlocks *blocks, QvWorkers *workers, const GArray *indices,
                              GError **error)
{
    if (indices->len == 0)
        return TRUE;
    QvFrames frames = {frames_read(blocks, g_array_index(indices, int64_t, 0)).start,
                       frames_read(blocks, g_array_index(indices, int64_t, indices->len - 1)).end};
    return qv_source_prepare(blocks->input, workers, frames, error);
}

gboolean qv_blocks_run(const QvBlocks *blocks, QvWorkers *workers, const GArray *indices,
                       QvBlockWork work, gpointer data, GError **error)
{
    if (indices->len == 0)
        return TRUE;
    g_autoptr(QvWorkers) alone = workers ? NULL : qv_workers_new(1);
    workers = workers ? workers : alone;
    int n_neighbours = blocks->blocking.n_neighbours;
    int64_t first = g_array_index(indices, int64_t, 0) - n_neighbours,
            last = g_array_index(indices, int64_t, indices->len - 1) + n_neighbours;
    g_autoptr(GPtrArray) summaries = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    g_ptr_array_set_size(summaries, (int)(last - first + 1));
    Pass pass = {blocks, indices, work, data, first, summaries, NULL};
    g_autoptr(GArray) lacking = find_summaries(&pass);
    Pass summarising = {blocks, lacking, summarise, &pass, first, summaries, NULL};
    return prepare_input(blocks, workers, lacking, error) &&
           run_pass(summarising, workers, error) &&
           prepare_input(blocks, workers, indices, error) && run_pass(pass, workers, error);
}
