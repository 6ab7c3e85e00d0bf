/* The sound is moved in overlapping blocks, and then those are summed into pieces of a hop each.
 * Threads work on whole blocks. Only the angles pass from one block to the next. */
#include "transpose/transposer.h"

#include "base/simd.h"
#include "transform/fft.h"
#include "transpose/analysis.h"
#include "transpose/formant-filter.h"
#include "transpose/gate.h"
#include "transpose/moved-bank.h"
#include "transpose/plain.h"
#include "transpose/rotator.h"
#include "transpose/silence.h"

#define PIECES_AT_ONCE 32 /* which bounds the blocks in hand */

struct QvTransposerPool {
    const QvGrid *grid;
    QvWorkers *workers;
    QvFormantFilter *formants;
    GMutex lock;    /* guards the rest */
    QvBands *bands; /* made when they are first needed */
    GSList *idle;   /* QvBlockWork; no more than there are threads */
};

/* Piece j starts at origin + j·hop. These say what block j reads and makes, from there. */
typedef struct {
    int64_t origin, hop;
    QvFrames read, made;
    QvMargins margins; /* a piece is made with these */
} Tiling;

/* Arrays for the indices from `first` on, each [channel][frame], or NULL for silence. */
typedef struct {
    int64_t first;
    GPtrArray *list;
} Run;

struct QvTransposer {
    QvTransposerPool *pool;
    QvTransposeSettings settings;
    Tiling tiling;
    QvMovedBank *moved; /* NULL for the plain shift */
    Run blocks, pieces;

    GMutex lock; /* guards the next two */
    int64_t next_to_advance;
    guint32 *angles;
    GCond advanced;
};

gboolean qv_transpose_settings_equal(const QvTransposeSettings *a, const QvTransposeSettings *b)
{
    return a->ratio.least == b->ratio.least && a->ratio.most == b->ratio.most &&
           a->ratio.at == b->ratio.at && a->ratio.data == b->ratio.data &&
           a->ratio.settles == b->ratio.settles && a->phase == b->phase && a->bank == b->bank &&
           a->keep_formants == b->keep_formants;
}

QvTransposerPool *qv_transposer_pool_new(const QvGrid *grid, QvWorkers *workers)
{
    QvTransposerPool *pool = g_new0(QvTransposerPool, 1);
    pool->grid = grid;
    pool->workers = workers;
    pool->formants = qv_formant_filter_new(grid->rate_hz, grid->n_channels);
    g_mutex_init(&pool->lock);
    return pool;
}

static void work_free(gpointer work)
{
    qv_block_clear(work);
    g_free(work);
}

void qv_transposer_pool_free(QvTransposerPool *pool)
{
    g_slist_free_full(pool->idle, work_free);
    g_clear_pointer(&pool->bands, qv_bands_free);
    qv_formant_filter_free(pool->formants);
    g_mutex_clear(&pool->lock);
    g_free(pool);
}

static Tiling tiling_for(const QvGrid *grid, const QvTransposeSettings *settings)
{
    int64_t hop = grid->hop_frames, margin = grid->margin_frames;
    if (settings->phase == QV_PHASE_PLAIN)
        return (Tiling){grid->origin, hop, {margin - hop, hop - margin}, {-hop, hop}, {0, 0}};
    hop = qv_bands_hop_frames(grid);
    int64_t tail = qv_bands_tail_frames(grid);
    return (Tiling){
        0, hop, {-hop / 2, 3 * hop / 2}, {-tail, hop + tail}, qv_silence_margins(grid->rate_hz)};
}

static int64_t piece_at(const Tiling *tiling, int64_t frame)
{
    int64_t offset = frame - tiling->origin;
    return offset / tiling->hop - (offset % tiling->hop < 0);
}

static QvFrames placed(const Tiling *tiling, int64_t index, QvFrames frames)
{
    int64_t start = tiling->origin + index * tiling->hop;
    return (QvFrames){start + frames.start, start + frames.end};
}

static QvFrames piece_frames(const Tiling *tiling, int64_t piece)
{
    return placed(tiling, piece,
                  (QvFrames){-tiling->margins.before, tiling->hop + tiling->margins.after});
}

static int64_t first_block(const Tiling *tiling, int64_t piece)
{
    return piece_at(tiling, piece_frames(tiling, piece).start - tiling->made.end) + 1;
}

static int64_t last_block(const Tiling *tiling, int64_t piece)
{
    return piece_at(tiling, piece_frames(tiling, piece).end - 1 - tiling->made.start);
}

QvFrames qv_transposer_pool_input(const QvTransposerPool *pool, const QvTransposeSettings *settings,
                                  QvFrames frames)
{
    Tiling tiling = tiling_for(pool->grid, settings);
    int64_t first = first_block(&tiling, piece_at(&tiling, frames.start));
    int64_t last = last_block(&tiling, piece_at(&tiling, frames.end - 1));
    int64_t reach = settings->keep_formants ? qv_formant_filter_reach_frames(pool->formants) : 0;
    return (QvFrames){placed(&tiling, first, tiling.read).start - reach,
                      placed(&tiling, last, tiling.read).end + reach};
}

QvTransposer *qv_transposer_borrow(QvTransposerPool *pool, const QvTransposeSettings *settings)
{
    QvTransposer *self = g_new0(QvTransposer, 1);
    self->pool = pool;
    self->settings = *settings;
    self->tiling = tiling_for(pool->grid, settings);
    self->blocks.list = g_ptr_array_new_with_free_func(qv_fft_free);
    self->pieces.list = g_ptr_array_new_with_free_func(qv_fft_free);
    g_mutex_init(&self->lock);
    g_cond_init(&self->advanced);
    if (settings->phase == QV_PHASE_LOCKED) {
        g_mutex_lock(&pool->lock);
        if (!pool->bands)
            pool->bands = qv_bands_new(pool->grid);
        g_mutex_unlock(&pool->lock);
        self->moved = qv_moved_bank_new(pool->bands, &settings->ratio);
        self->angles = g_new0(guint32, pool->bands->n_bands);
    }
    return self;
}

void qv_transposer_give_back(QvTransposer *transposer)
{
    g_ptr_array_unref(transposer->blocks.list);
    g_ptr_array_unref(transposer->pieces.list);
    g_clear_pointer(&transposer->moved, qv_moved_bank_free);
    g_free(transposer->angles);
    g_mutex_clear(&transposer->lock);
    g_cond_clear(&transposer->advanced);
    g_free(transposer);
}

/* Drops what it has made, for the sound has changed. */
static void reset(QvTransposer *transposer)
{
    g_ptr_array_set_size(transposer->blocks.list, 0);
    g_ptr_array_set_size(transposer->pieces.list, 0);
}

static int64_t run_end(const Run *run)
{
    return run->first + run->list->len;
}

static gpointer *run_at(const Run *run, int64_t index)
{
    return &run->list->pdata[index - run->first];
}

static void run_drop_before(Run *run, int64_t index)
{
    int64_t n = CLAMP(index - run->first, 0, run->list->len);
    g_ptr_array_remove_range(run->list, 0, (guint)n);
    run->first += n;
}

static int64_t length_of(QvFrames frames)
{
    return frames.end - frames.start;
}

/* A task makes the block or the piece at `first` plus its index. */
typedef struct {
    QvTransposer *self;
    QvSoundReader sound;
    int64_t first;
} Job;

static gboolean is_silent(const Job *job, QvFrames frames)
{
    return !job->sound.add(job->sound.data, frames, 0, NULL);
}

static void add_sound(const Job *job, QvFrames frames, float *signals, int64_t stride)
{
    for (int c = 0; c < job->self->pool->grid->n_channels; c++)
        job->sound.add(job->sound.data, frames, c, signals + c * stride);
}

static int64_t block_stride(const QvTransposer *self)
{
    return self->moved ? length_of(self->tiling.made) : self->pool->grid->signal_stride;
}

static void make_plain_block(int index, gpointer data)
{
    const Job *job = data;
    QvTransposer *self = job->self;
    const QvGrid *grid = self->pool->grid;
    QvFrames frames = placed(&self->tiling, job->first + index, self->tiling.read);
    if (is_silent(job, frames))
        return;
    float *signals = *run_at(&self->blocks, job->first + index) = qv_grid_new_signals(grid);
    add_sound(job, frames, signals + grid->margin_frames, grid->signal_stride);
    qv_plain_shift(grid, self->settings.ratio.least, job->first + index, signals);
}

static QvBlockWork *take_work(const QvTransposer *self)
{
    QvTransposerPool *pool = self->pool;
    g_mutex_lock(&pool->lock);
    QvBlockWork *work = pool->idle ? pool->idle->data : g_new0(QvBlockWork, 1);
    pool->idle = g_slist_remove(pool->idle, work);
    g_mutex_unlock(&pool->lock);
    qv_block_prepare(work, pool->bands, self->moved->n_columns);
    return work;
}

static void put_work_back(QvTransposerPool *pool, QvBlockWork *work)
{
    g_mutex_lock(&pool->lock);
    pool->idle = g_slist_prepend(pool->idle, work);
    g_mutex_unlock(&pool->lock);
}

/* Tasks start in order and start no others, so the block before is never waited for in vain. After
 * silence, for which `work` is NULL, the angles are 0, as if the transposer had just been borrowed.
 */
static void advance_in_turn(QvTransposer *self, int64_t block, QvBlockWork *work)
{
    g_mutex_lock(&self->lock);
    while (self->next_to_advance < block)
        g_cond_wait(&self->advanced, &self->lock);
    if (work)
        qv_rotator_advance(work, &self->settings.ratio, block * self->tiling.hop, self->angles);
    else
        memset(self->angles, 0, sizeof(guint32) * self->pool->bands->n_bands);
    self->next_to_advance++;
    g_cond_broadcast(&self->advanced);
    g_mutex_unlock(&self->lock);
}

static gboolean analyze(const Job *job, QvFrames frames, QvBlockWork *work)
{
    const QvTransposer *self = job->self;
    if (self->settings.keep_formants) {
        qv_formant_filter_run(self->pool->formants, job->sound, self->settings.ratio, frames,
                              work->signals, work->signal_stride);
    } else {
        memset(work->signals, 0, sizeof(float) * work->signal_stride * work->bands->n_channels);
        add_sound(job, frames, work->signals, work->signal_stride);
    }
    return qv_analysis_run(work, self->moved->end, self->settings.bank);
}

static float *synthesize(const QvTransposer *self, QvBlockWork *work)
{
    qv_gate_turn(work);
    qv_moved_bank_synthesize(self->moved, work);
    int64_t n = block_stride(self), skipped = self->tiling.made.start - self->tiling.read.start;
    float *signals = qv_fft_alloc(sizeof(float) * n * work->bands->n_channels);
    for (int c = 0; c < work->bands->n_channels; c++)
        memcpy(signals + c * n, work->signals + c * work->signal_stride + skipped,
               sizeof(float) * n);
    return signals;
}

static void make_locked_block(int index, gpointer data)
{
    const Job *job = data;
    QvTransposer *self = job->self;
    int64_t block = job->first + index;
    QvFrames frames = placed(&self->tiling, block, self->tiling.read);
    QvBlockWork *work = is_silent(job, frames) ? NULL : take_work(self);
    gboolean sounds = work && analyze(job, frames, work);
    if (sounds)
        qv_rotator_steer(work, &self->settings.ratio, block * self->tiling.hop);
    advance_in_turn(self, block, sounds ? work : NULL);
    if (sounds)
        *run_at(&self->blocks, block) = synthesize(self, work);
    if (work)
        put_work_back(self->pool, work);
}

/* Adds what `part`, which holds the frames `has`, has of `wanted`. */
QV_VECTORISED static void add_overlap(const float *part, QvFrames has, QvFrames wanted,
                                      float *restrict sum)
{
    for (int64_t t = MAX(has.start, wanted.start); t < MIN(has.end, wanted.end); t++)
        sum[t - wanted.start] += part[t - has.start];
}

static void make_piece(int index, gpointer data)
{
    const Job *job = data;
    QvTransposer *self = job->self;
    const Tiling *tiling = &self->tiling;
    const QvGrid *grid = self->pool->grid;
    int64_t piece = job->first + index;
    QvFrames frames = piece_frames(tiling, piece);
    if (is_silent(job, frames))
        return;
    int64_t n = length_of(frames);
    size_t size = sizeof(float) * n * grid->n_channels;
    float *moved = *run_at(&self->pieces, piece) = qv_fft_alloc0(size);
    for (int64_t b = first_block(tiling, piece); b <= last_block(tiling, piece); b++) {
        const float *block = *run_at(&self->blocks, b);
        for (int c = 0; block && c < grid->n_channels; c++)
            add_overlap(block + c * block_stride(self), placed(tiling, b, tiling->made), frames,
                        moved + c * n);
    }
    if (self->moved) {
        g_autoptr(QvFloats) source = qv_fft_alloc0(size);
        add_sound(job, frames, source, n);
        qv_silence_keep((QvStretch){grid->rate_hz, grid->n_channels, frames.start, n, n}, source,
                        moved);
    }
}

static void extend(QvTransposer *self, QvSoundReader sound, Run *run, int64_t end, QvTask task)
{
    Job job = {self, sound, run_end(run)};
    g_ptr_array_set_size(run->list, (int)(end - run->first));
    qv_workers_run(self->pool->workers, (int)(end - job.first), task, &job);
}

void qv_transposer_make(QvTransposer *transposer, QvSoundReader sound, QvFrames frames, int n_spare)
{
    QvTransposer *self = transposer;
    const Tiling *tiling = &self->tiling;
    int64_t first = piece_at(tiling, frames.start), end = piece_at(tiling, frames.end - 1) + 1;
    if (self->pieces.list->len == 0 || first < self->pieces.first ||
        first > run_end(&self->pieces)) {
        reset(self);
        self->pieces.first = first;
        self->blocks.first = self->next_to_advance = first_block(tiling, first);
        if (self->angles)
            memset(self->angles, 0, sizeof(guint32) * self->pool->bands->n_bands);
    }
    run_drop_before(&self->pieces,
                    piece_at(tiling, frames.start - n_spare * self->pool->grid->hop_frames));
    while (run_end(&self->pieces) < end) {
        int64_t next = MIN(end, run_end(&self->pieces) + PIECES_AT_ONCE);
        extend(self, sound, &self->blocks, last_block(tiling, next - 1) + 1,
               self->moved ? make_locked_block : make_plain_block);
        extend(self, sound, &self->pieces, next, make_piece);
        run_drop_before(&self->blocks, first_block(tiling, next));
    }
}

gboolean qv_transposer_add(const QvTransposer *transposer, QvFrames frames, int channel,
                           float *signal)
{
    const Tiling *tiling = &transposer->tiling;
    gboolean any = FALSE;
    for (int64_t j = piece_at(tiling, frames.start); j <= piece_at(tiling, frames.end - 1); j++) {
        const float *moved = *run_at(&transposer->pieces, j);
        if (moved && signal)
            add_overlap(moved + channel * length_of(piece_frames(tiling, j)) +
                            tiling->margins.before,
                        placed(tiling, j, (QvFrames){0, tiling->hop}), frames, signal);
        any |= moved != NULL;
    }
    return any;
}
