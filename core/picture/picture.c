#include "picture/picture.h"

#include "picture/level-range.h"
#include "picture/raster.h"
#include "picture/store.h"

/* The fine levels are large, so of a longer recording they are kept only for what was seen lately.
 */
#define DETAILED_HOPS 20
#define CACHE_BYTES (160 << 20)
#define SAMPLED_HOPS 16 /* for the range of levels: enough for a fair one, and quick to make */
#define MAX_THREADS 8
#define MIN_RANGE_RATIO 1.01 /* so that a bank of one band still has a range */
#define MIN_FILTER_SUM 0.1   /* less means that a frequency is outside the bands */

typedef struct {
    QvTile tile;
    gboolean busy;
} Hop;

/* What a view shows. */
typedef struct {
    int64_t first, end;
    int level;
} Need;

struct QvPicture {
    QvSource *source;
    QvTiling *tiling;
    QvPictureChanged changed;
    gpointer data;
    GPtrArray *threads;
    int64_t n_hops;
    char *store_path; /* NULL if it is not kept on disk */

    GMutex lock; /* guards all below */
    GCond cond;
    Hop *hops;
    GQueue detailed; /* the hops that hold every level, the oldest first */
    Need need;
    int64_t next_overview, n_made;
    enum {
        STORE_UNREAD,
        STORE_READING,
        STORE_LACKS,
        STORE_HAS
    } store;
    gboolean wants_range, closing;
    GError *error;
};

static double hop_duration_s(const QvPicture *picture)
{
    return (double)picture->tiling->hop_frames / qv_source_rate_hz(picture->source);
}

static Need need_of(const QvPicture *picture, const QvView *view)
{
    const QvTiling *tiling = picture->tiling;
    double hop_s = hop_duration_s(picture);
    Need need = {(int64_t)CLAMP(floor(view->start_s / hop_s), 0, (double)picture->n_hops),
                 (int64_t)CLAMP(ceil(view->end_s / hop_s), 0, (double)picture->n_hops),
                 QV_TILE_LEVELS - 1};
    while (need.level > 0 && qv_tiling_n_columns(tiling, need.level, tiling->n_bands - 1) <
                                 hop_s / qv_view_pixel_s(view))
        need.level--;
    return need;
}

/* The first hop of the view that lacks its level, or −1. */
static int64_t first_lacking(const QvPicture *picture, gboolean even_if_busy)
{
    for (int64_t j = picture->need.first; j < picture->need.end; j++)
        if (!picture->hops[j].tile.codes[picture->need.level] &&
            (even_if_busy || !picture->hops[j].busy))
            return j;
    return -1;
}

static int64_t n_sampled(const QvPicture *picture)
{
    return MIN(picture->n_hops, SAMPLED_HOPS);
}

static int64_t sampled_hop(const QvPicture *picture, int64_t i)
{
    return (2 * i + 1) * picture->n_hops / (2 * n_sampled(picture));
}

/* The first hop that the range of levels lacks, or −1. */
static int64_t first_unsampled(const QvPicture *picture, gboolean even_if_busy)
{
    for (int64_t i = 0; i < n_sampled(picture); i++) {
        const Hop *hop = &picture->hops[sampled_hop(picture, i)];
        if (!hop->tile.codes[QV_OVERVIEW_LEVEL] && (even_if_busy || !hop->busy))
            return hop - picture->hops;
    }
    return -1;
}

static int64_t next_job(QvPicture *picture)
{
    int64_t lacking = picture->wants_range ? first_unsampled(picture, FALSE) : -1;
    if (lacking < 0)
        lacking = first_lacking(picture, FALSE);
    for (; lacking < 0 && picture->next_overview < picture->n_hops; picture->next_overview++) {
        const Hop *hop = &picture->hops[picture->next_overview];
        if (!hop->busy && !hop->tile.codes[QV_OVERVIEW_LEVEL])
            lacking = picture->next_overview;
    }
    return lacking;
}

static gboolean needs_detail(const QvPicture *picture, const Hop *hop)
{
    Need need = picture->need;
    return need.level < QV_OVERVIEW_LEVEL && hop >= picture->hops + need.first &&
           hop < picture->hops + need.end;
}

/* Levels that it has already stay, since the store may be reading them. */
static void keep(QvPicture *picture, Hop *hop, QvTile tile)
{
    picture->n_made += !hop->tile.codes[QV_OVERVIEW_LEVEL];
    hop->busy = FALSE;
    if (tile.codes[0])
        g_queue_push_tail(&picture->detailed, hop);
    for (int level = 0; level < QV_TILE_LEVELS; level++)
        if (!hop->tile.codes[level])
            hop->tile.codes[level] = g_steal_pointer(&tile.codes[level]);
    qv_tile_drop(&tile, QV_TILE_LEVELS);

    const QvTiling *tiling = picture->tiling;
    size_t n_codes = tiling->offsets[0][tiling->n_bands] + tiling->offsets[1][tiling->n_bands];
    guint capacity = CACHE_BYTES / (n_codes * sizeof(guint16));
    for (guint n = picture->detailed.length; n > 0 && picture->detailed.length > capacity; n--) {
        Hop *old = g_queue_pop_head(&picture->detailed);
        if (needs_detail(picture, old))
            g_queue_push_tail(&picture->detailed, old);
        else
            qv_tile_drop(&old->tile, QV_OVERVIEW_LEVEL);
    }
}

static void announce(QvPicture *picture)
{
    g_cond_broadcast(&picture->cond);
    if (picture->changed && !picture->closing)
        picture->changed(picture->data);
}

/* These three let go of the lock while they work. */
static void make_hop(QvPicture *picture, int64_t index)
{
    Hop *hop = &picture->hops[index];
    gboolean detailed = picture->n_hops <= DETAILED_HOPS || needs_detail(picture, hop);
    hop->busy = TRUE;
    g_mutex_unlock(&picture->lock);
    QvTile tile;
    g_autoptr(GError) error = NULL;
    qv_tile_make(picture->tiling, picture->source,
                 (QvTilePlace){index, detailed ? 0 : QV_OVERVIEW_LEVEL}, &tile, &error);
    g_mutex_lock(&picture->lock);
    keep(picture, hop, tile);
    if (!picture->error)
        picture->error = g_steal_pointer(&error);
    announce(picture);
}

static void read_store(QvPicture *picture)
{
    picture->store = STORE_READING;
    g_mutex_unlock(&picture->lock);
    g_autofree QvTile *tiles = g_new0(QvTile, picture->n_hops);
    gboolean found =
        qv_picture_store_load(picture->store_path, picture->tiling, tiles, picture->n_hops);
    g_mutex_lock(&picture->lock);
    for (int64_t j = 0; found && j < picture->n_hops; j++)
        keep(picture, &picture->hops[j], tiles[j]);
    picture->store = found ? STORE_HAS : STORE_LACKS;
    announce(picture);
}

static void write_store(QvPicture *picture)
{
    picture->store = STORE_HAS;
    g_autofree QvTile *tiles = g_new(QvTile, picture->n_hops);
    for (int64_t j = 0; j < picture->n_hops; j++)
        tiles[j] = picture->hops[j].tile;
    g_mutex_unlock(&picture->lock);
    qv_picture_store_save(picture->store_path, picture->tiling, tiles, picture->n_hops);
    g_mutex_lock(&picture->lock);
}

static gpointer work(gpointer data)
{
    QvPicture *picture = data;
    qv_thread_lower_priority(QV_PRIORITY_BACKGROUND);
    g_mutex_lock(&picture->lock);
    while (!picture->closing) {
        int64_t index = picture->store >= STORE_LACKS ? next_job(picture) : -1;
        if (picture->store == STORE_UNREAD)
            read_store(picture);
        else if (index >= 0)
            make_hop(picture, index);
        else
            g_cond_wait(&picture->cond, &picture->lock);
        if (picture->store == STORE_LACKS && picture->n_made == picture->n_hops && !picture->error)
            write_store(picture);
    }
    g_mutex_unlock(&picture->lock);
    return NULL;
}

/* Takes `tiling`, and `store_path`, which may be NULL. */
static QvPicture *picture_new(QvSource *source, QvTiling *tiling, char *store_path,
                              QvPictureChanged changed, gpointer data)
{
    QvPicture *picture = g_new(QvPicture, 1);
    int64_t n_hops = (qv_source_n_frames(source) + tiling->hop_frames - 1) / tiling->hop_frames;
    *picture = (QvPicture){
        .source = qv_source_ref(source),
        .tiling = tiling,
        .changed = changed,
        .data = data,
        .threads = g_ptr_array_new(),
        .n_hops = n_hops,
        .store_path = store_path,
        .next_overview = tiling->mark ? n_hops : 0,
        .hops = g_new0(Hop, n_hops),
    };
    picture->store = picture->store_path ? STORE_UNREAD : STORE_HAS;
    g_mutex_init(&picture->lock);
    g_cond_init(&picture->cond);
    for (guint i = MIN(g_get_num_processors(), MAX_THREADS); i > 0; i--)
        g_ptr_array_add(picture->threads, g_thread_new("qv-picture", work, picture));
    return picture;
}

QvPicture *qv_picture_new(QvSource *source, const QvTransformSettings *settings,
                          QvPictureChanged changed, gpointer data, GError **error)
{
    QvTiling *tiling = qv_tiling_new(settings, qv_source_rate_hz(source), error);
    return tiling
               ? picture_new(source, tiling, qv_picture_store_path(tiling, source), changed, data)
               : NULL;
}

QvPicture *qv_picture_new_passing(QvSource *source, const QvTransformSettings *settings,
                                  GError **error)
{
    QvTiling *tiling = qv_tiling_new(settings, qv_source_rate_hz(source), error);
    return tiling ? picture_new(source, tiling, NULL, NULL, NULL) : NULL;
}

QvPicture *qv_picture_new_like(QvSource *source, const QvPicture *model, QvPictureChanged changed,
                               gpointer data)
{
    return picture_new(source, qv_tiling_ref(model->tiling), NULL, changed, data);
}

QvPicture *qv_picture_new_for_mark(QvSource *source, QvMark *mark, QvPictureChanged changed,
                                   gpointer data)
{
    return picture_new(source, qv_tiling_new_for_mark(source, mark), NULL, changed, data);
}

void qv_picture_stop(QvPicture *picture)
{
    g_mutex_lock(&picture->lock);
    picture->closing = TRUE;
    g_cond_broadcast(&picture->cond);
    g_mutex_unlock(&picture->lock);
}

void qv_picture_free(QvPicture *picture)
{
    qv_picture_stop(picture);
    for (guint i = 0; i < picture->threads->len; i++)
        g_thread_join(picture->threads->pdata[i]);
    for (int64_t j = 0; j < picture->n_hops; j++)
        qv_tile_drop(&picture->hops[j].tile, QV_TILE_LEVELS);
    g_ptr_array_unref(picture->threads);
    g_queue_clear(&picture->detailed);
    g_clear_error(&picture->error);
    g_mutex_clear(&picture->lock);
    g_cond_clear(&picture->cond);
    qv_tiling_unref(picture->tiling);
    qv_source_unref(picture->source);
    g_free(picture->hops);
    g_free(picture->store_path);
    g_free(picture);
}

double qv_picture_low_hz(const QvPicture *picture)
{
    return qv_bank_band(picture->tiling->bank, 1)->centre_hz;
}

double qv_picture_high_hz(const QvPicture *picture)
{
    return MAX(qv_bank_band(picture->tiling->bank, picture->tiling->n_bands)->centre_hz,
               qv_picture_low_hz(picture) * MIN_RANGE_RATIO);
}

gboolean qv_picture_levels(QvPicture *picture, const QvView *view, float *levels_db)
{
    QvRaster *raster = qv_raster_new(picture->tiling, view, qv_source_duration_s(picture->source));
    g_mutex_lock(&picture->lock);
    Need need = picture->need = need_of(picture, view);
    for (int64_t j = need.first; j < need.end; j++) {
        const QvTile *tile = &picture->hops[j].tile;
        int level = tile->codes[need.level] ? need.level : QV_OVERVIEW_LEVEL;
        if (tile->codes[level])
            qv_raster_add(raster, j, level, tile->codes[level]);
    }
    gboolean complete = first_lacking(picture, TRUE) < 0;
    if (!complete)
        g_cond_broadcast(&picture->cond);
    g_mutex_unlock(&picture->lock);
    qv_raster_finish(raster, levels_db);
    return complete;
}

gboolean qv_picture_request(QvPicture *picture, const QvView *view)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&picture->lock);
    picture->need = need_of(picture, view);
    g_cond_broadcast(&picture->cond);
    return first_lacking(picture, TRUE) < 0;
}

static QvRange fit_range_db(const QvPicture *picture)
{
    g_autofree QvLevelCounts *counts = qv_level_counts_new();
    double n_hops = qv_source_duration_s(picture->source) / hop_duration_s(picture);
    for (int64_t i = 0; i < n_sampled(picture); i++) {
        int64_t j = sampled_hop(picture, i);
        qv_level_counts_add(counts, picture->tiling, &picture->hops[j].tile,
                            MIN(n_hops - (double)j, 1));
    }
    return qv_level_counts_range_db(counts);
}

gboolean qv_picture_range_db(QvPicture *picture, QvRange *range_db)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&picture->lock);
    picture->wants_range = TRUE;
    if (first_unsampled(picture, TRUE) >= 0)
        return FALSE;
    *range_db = fit_range_db(picture);
    return TRUE;
}

QvRange qv_picture_wait_range_db(QvPicture *picture)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&picture->lock);
    picture->wants_range = TRUE;
    while (first_unsampled(picture, TRUE) >= 0)
        g_cond_wait(&picture->cond, &picture->lock);
    return fit_range_db(picture);
}

double qv_picture_progress(QvPicture *picture, const QvView *view, gboolean *is_made,
                           GError **error)
{
    Need need = need_of(picture, view);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&picture->lock);
    for (int x = 0; is_made && x < view->width; x++) {
        double hop = floor(qv_view_time_s(view, x + 0.5) / hop_duration_s(picture));
        is_made[x] = hop < 0 || hop >= (double)picture->n_hops ||
                     picture->hops[(int64_t)hop].tile.codes[QV_OVERVIEW_LEVEL];
    }
    int64_t n_final = 0;
    for (int64_t j = need.first; j < need.end; j++)
        n_final += picture->hops[j].tile.codes[need.level] != NULL;
    if (picture->error)
        g_propagate_error(error, g_error_copy(picture->error));
    return need.end > need.first ? (double)n_final / (double)(need.end - need.first) : 1;
}

gboolean qv_picture_wait(QvPicture *picture, const QvView *view, GError **error)
{
    return qv_picture_wait_watched(picture, view, NULL, NULL, error);
}

gboolean qv_picture_wait_watched(QvPicture *picture, const QvView *view, QvPictureProgress progress,
                                 gpointer data, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&picture->lock);
    Need need = picture->need = need_of(picture, view);
    g_cond_broadcast(&picture->cond);
    for (int64_t j; !picture->error && (j = first_lacking(picture, TRUE)) >= 0;) {
        if (progress &&
            !progress((double)(j - need.first) / (double)(need.end - need.first), data, error))
            return FALSE;
        g_cond_wait(&picture->cond, &picture->lock);
    }
    if (picture->error)
        g_propagate_error(error, g_error_copy(picture->error));
    return !picture->error;
}

double qv_picture_level_at(QvPicture *picture, double time_s, double hz)
{
    const QvTiling *tiling = picture->tiling;
    double hops = time_s * qv_source_rate_hz(picture->source) / (double)tiling->hop_frames;
    if (hops < 0 || time_s >= qv_source_duration_s(picture->source) ||
        hops >= (double)picture->n_hops)
        return -INFINITY;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&picture->lock);
    const QvTile *tile = &picture->hops[(int64_t)hops].tile;
    int level = tile->codes[0] ? 0 : QV_OVERVIEW_LEVEL;
    double amplitudes = 0, filters = 0;
    for (int k = 0; tile->codes[level] && k < tiling->n_bands; k++) {
        double filter = qv_bank_filter_at(tiling->bank, k + 1, hz);
        int column = (int)((hops - floor(hops)) * qv_tiling_n_columns(tiling, level, k) +
                           (level == 0 ? 0.5 : 0));
        int code = qv_code_peak(tile->codes[level][tiling->offsets[level][k] + column],
                                qv_tiling_crest_bits(tiling, level));
        if (filter > 0)
            amplitudes += pow(10, QV_CODE_DB((float)code) / 20);
        filters += filter;
    }
    return filters > MIN_FILTER_SUM ? 20 * log10(amplitudes / filters) : -INFINITY;
}
