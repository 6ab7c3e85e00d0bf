#include "restore/damage.h"

#include "base/compare.h"
#include "base/digest.h"
#include "base/simd.h"
#include "io/source-private.h"

struct QvDamage {
    QvBlocks *blocks;
    guint64 digest;
};

/* A block's estimate is kept as its runs of frames that are not all 0, in order. Each is followed
 * by samples[frames][n_channels], padded to the alignment of the next. */
typedef QvFind Run;

QvDamage *qv_damage_new(QvSource *input, const QvMark *mark, GError **error)
{
    QvBlocks *blocks = qv_blocks_new(input, mark, error);
    QvDamage damage = {blocks, qv_digest_add(input->digest, qv_damage_key(mark))};
    return blocks ? g_memdup2(&damage, sizeof damage) : NULL;
}

void qv_damage_free(QvDamage *damage)
{
    qv_blocks_free(damage->blocks);
    g_free(damage);
}

static size_t run_size(QvFrames frames, int n_channels)
{
    size_t n_samples = (size_t)(frames.end - frames.start) * n_channels;
    return sizeof(Run) + sizeof(float) * (n_samples + n_samples % 2);
}

static gboolean is_changed(const QvRestoreJob *job, float *estimate, int64_t frame)
{
    for (int c = 0; c < job->n_channels; c++)
        if (qv_job_damage(job, estimate, c)[frame] != 0)
            return TRUE;
    return FALSE;
}

/* Zeroes what is not finite, and returns the peak. */
QV_VECTORISED static float make_finite(float *samples, int64_t n)
{
    for (int64_t i = 0; i < n; i++)
        samples[i] = fabsf(samples[i]) <= FLT_MAX ? samples[i] : 0;
    return qv_peak_f(samples, n);
}

static void append_run(GByteArray *runs, const QvRestoreJob *job, float *estimate, QvFrames frames)
{
    guint at = runs->len;
    g_byte_array_set_size(runs, at + run_size(frames, job->n_channels));
    Run *run = (Run *)(runs->data + at);
    *run = (Run){{job->start + frames.start, job->start + frames.end}, 0, 0, 1};
    float *samples = (float *)(run + 1);
    memset(runs->data + runs->len - sizeof(float), 0, sizeof(float));
    for (int c = 0; c < job->n_channels; c++) {
        float *own = qv_job_damage(job, estimate, c) + frames.start;
        float peak = make_finite(own, frames.end - frames.start);
        for (int64_t i = 0; i < frames.end - frames.start; i++)
            samples[i * job->n_channels + c] = own[i];
        run->channels |= (uint64_t)(peak > 0) << c;
        run->peak = MAX(run->peak, peak);
    }
}

static GBytes *runs_of(const QvRestoreJob *job, float *estimate, gboolean has_finds)
{
    const QvBlocking *blocking = &job->blocking;
    QvFrames frames = qv_frames_common(
        job->inside,
        (QvFrames){-blocking->overhang_frames, blocking->block_frames + blocking->overhang_frames});
    int64_t joined = has_finds ? MAX(1, (int64_t)(QV_JOINED_S * job->rate_hz)) : INT64_MAX;
    g_autoptr(GByteArray) runs = g_byte_array_new();
    QvFrames run = {0};
    for (int64_t i = frames.start; i < frames.end; i++) {
        if (!is_changed(job, estimate, i))
            continue;
        if (!qv_frames_is_empty(run) && i - run.end >= joined) {
            append_run(runs, job, estimate, run);
            run = (QvFrames){0};
        }
        run = (QvFrames){qv_frames_is_empty(run) ? i : run.start, i + 1};
    }
    if (!qv_frames_is_empty(run))
        append_run(runs, job, estimate, run);
    return g_bytes_new(runs->data, runs->len); /* without the array's spare room */
}

/* The blocks under some frames. */
typedef struct {
    QvDamage *damage;
    QvFrames indices;
    GPtrArray *runs; /* GBytes, for each of those */
} Held;

static void estimate(const QvRestoreJob *job, G_GNUC_UNUSED int place, gpointer data)
{
    const Held *held = data;
    const QvBlocks *blocks = held->damage->blocks;
    const QvBlocking *blocking = &job->blocking;
    g_autofree float *samples =
        g_new0(float, (blocking->block_frames + 2 * blocking->overhang_frames) * job->n_channels);
    blocks->method->estimate(job, samples);
    int64_t index = job->start / blocking->block_frames;
    GBytes *runs = runs_of(job, samples, blocks->method->has_finds);
    held->runs->pdata[index - held->indices.start] = runs;
    qv_cache_add(blocks->input->cache, qv_digest_add(held->damage->digest, index), runs,
                 blocks->method->is_slow && !qv_source_is_stream(blocks->input));
}

static void find_kept(const Held *held, int64_t index, GArray *lacking)
{
    GBytes *runs = qv_cache_find(held->damage->blocks->input->cache,
                                 qv_digest_add(held->damage->digest, index));
    g_ptr_array_add(held->runs, runs);
    if (!runs)
        g_array_append_val(lacking, index);
}

/* Returns the runs of each block that reaches `frames`, and maybe of a few after them. */
static GPtrArray *hold(QvDamage *damage, QvWorkers *workers, QvFrames frames, GError **error)
{
    const QvBlocks *blocks = damage->blocks;
    int64_t overhang = blocks->blocking.overhang_frames;
    g_autoptr(GPtrArray) runs = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    g_autoptr(GArray) lacking = g_array_new(FALSE, FALSE, sizeof(int64_t));
    Held held = {damage, qv_blocks_meeting(blocks, qv_frames_widened(frames, overhang)), runs};
    for (int64_t index = held.indices.start; index < held.indices.end; index++)
        find_kept(&held, index, lacking);
    /* Playback asks for a block at a time. Where that is slow, idle threads work ahead. */
    if (workers && lacking->len > 0 && blocks->method->is_slow &&
        !qv_source_is_stream(blocks->input)) {
        int n_threads = qv_workers_n_threads(workers);
        int64_t end = MIN(held.indices.end + n_threads - 1,
                          qv_blocks_meeting(blocks, (QvFrames){0, QV_ENDLESS}).end);
        for (int64_t index = held.indices.end; index < end && lacking->len % n_threads != 0;
             index++)
            find_kept(&held, index, lacking);
    }
    return qv_blocks_run(blocks, workers, lacking, estimate, &held, error) ? g_steal_pointer(&runs)
                                                                           : NULL;
}

gboolean qv_damage_prepare(QvDamage *damage, QvWorkers *workers, QvFrames frames, GError **error)
{
    g_autoptr(GPtrArray) runs = hold(damage, workers, frames, error);
    return runs != NULL;
}

/* The run after `run` in a block, or with NULL its first; NULL after its last. */
static const Run *next_run(GBytes *runs, const Run *run, int n_channels)
{
    size_t size = 0;
    const char *data = g_bytes_get_data(runs, &size);
    size_t at = run ? (size_t)((const char *)run - data) + run_size(run->frames, n_channels) : 0;
    return at < size ? (const Run *)(data + at) : NULL;
}

static float weight_of(const Run *run, const QvDamageFilter *filter)
{
    return filter->weigh ? filter->weigh(run->frames, filter->data) : 1;
}

static void add_run(const Run *run, int n_channels, uint64_t channels, QvFrames frames, double gain,
                    double *sum)
{
    QvFrames common = qv_frames_common(run->frames, frames);
    const float *in = (const float *)(run + 1) + (common.start - run->frames.start) * n_channels;
    double *out = sum + (common.start - frames.start) * n_channels;
    for (int c = 0; c < n_channels; c++)
        for (int64_t i = 0; channels >> c & 1 && i < common.end - common.start; i++)
            out[i * n_channels + c] += gain * in[i * n_channels + c];
}

gboolean qv_damage_add(QvDamage *damage, QvFrames frames, const QvDamageFilter *filter, double gain,
                       double *sum, GError **error)
{
    int n_channels = damage->blocks->input->n_channels;
    g_autoptr(GPtrArray) runs = hold(damage, NULL, frames, error);
    for (guint b = 0; runs && b < runs->len; b++)
        for (const Run *run = NULL; (run = next_run(runs->pdata[b], run, n_channels));)
            if (!qv_frames_is_empty(qv_frames_common(run->frames, frames)))
                add_run(run, n_channels, run->channels & filter->channels, frames,
                        gain * weight_of(run, filter), sum);
    return runs != NULL;
}

gboolean qv_damage_find(QvDamage *damage, QvFrames frames, const QvDamageFilter *filter,
                        GArray *finds, GError **error)
{
    int n_channels = damage->blocks->input->n_channels;
    g_autoptr(GPtrArray) runs = hold(damage, NULL, frames, error);
    g_autoptr(GArray) own = g_array_new(FALSE, FALSE, sizeof(QvFind));
    for (guint b = 0; runs && b < runs->len; b++)
        for (const Run *run = NULL; (run = next_run(runs->pdata[b], run, n_channels));) {
            uint64_t channels = run->channels & filter->channels;
            if (channels && run->frames.start >= frames.start && run->frames.start < frames.end)
                g_array_append_vals(
                    own, &(QvFind){run->frames, channels, run->peak, weight_of(run, filter)}, 1);
        }
    g_array_sort(own, qv_compare_starts);
    g_array_append_vals(finds, own->data, own->len);
    return runs != NULL;
}

static gboolean read_estimate(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                              GError **error)
{
    memset(frames, 0, sizeof(double) * n_frames * source->n_channels);
    return qv_damage_add(source->data, (QvFrames){start, start + n_frames},
                         &(QvDamageFilter){.channels = UINT64_MAX}, 1, frames, error);
}

QvSource *qv_damage_source_new(QvDamage *damage)
{
    return qv_source_new_stage(damage->blocks->input,
                               (QvSource){.digest = damage->digest,
                                          .read = read_estimate,
                                          .data = damage,
                                          .free_data = (GDestroyNotify)qv_damage_free});
}

static gboolean read_rest(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                          GError **error)
{
    return qv_source_read(source->input, start, n_frames, frames, error) &&
           qv_damage_add(source->data, (QvFrames){start, start + n_frames},
                         &(QvDamageFilter){.channels = UINT64_MAX}, -1, frames, error);
}

static gboolean advance_rest(QvSource *source, int64_t start, int64_t end, GError **error)
{
    const QvDamage *damage = source->data;
    int64_t reach = qv_damage_reach_frames(damage->blocks->mark, source->rate_hz);
    return qv_source_advance(source->input, start - reach, end + reach, error);
}

static gboolean prepare_rest(QvSource *source, QvWorkers *workers, QvFrames frames, GError **error)
{
    return qv_damage_prepare(source->data, workers, frames, error) &&
           qv_source_prepare(source->input, workers, frames, error);
}

QvSource *qv_damage_rest_new(QvDamage *damage)
{
    return qv_source_new_stage(damage->blocks->input,
                               (QvSource){.digest = qv_digest_add(damage->digest, UINT64_MAX),
                                          .read = read_rest,
                                          .advance = advance_rest,
                                          .prepare = prepare_rest,
                                          .data = damage,
                                          .free_data = (GDestroyNotify)qv_damage_free});
}
