#include "base/cache.h"

#include <fcntl.h>
#include <unistd.h>

#define LEAST_ENTRIES 8 /* stay however large, since reading goes back and forth over a seam */
#define ENTRY_BYTES 160 /* what an entry takes besides its data */
#define MOST_FILE_BYTES (2L << 30)

typedef struct {
    guint64 digest;
    GBytes *bytes;
    GList link;
    gboolean is_precious;
} Entry;

typedef struct {
    guint64 digest;
    off_t offset;
    size_t size;
} Filed;

struct QvCache {
    GMutex lock;
    GHashTable *entries, *filed; /* by digest */
    GQueue order;                /* of the entries, the one used longest ago first */
    double n_bytes, most_bytes;
    int fd; /* −1 until it is needed */
    off_t file_bytes;
};

static void entry_free(gpointer data)
{
    g_bytes_unref(((Entry *)data)->bytes);
    g_free(data);
}

QvCache *qv_cache_new(void)
{
    QvCache *cache = g_atomic_rc_box_new0(QvCache);
    g_mutex_init(&cache->lock);
    cache->entries = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, entry_free);
    cache->filed = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free);
    cache->fd = -1;
    return cache;
}

QvCache *qv_cache_ref(QvCache *cache)
{
    return g_atomic_rc_box_acquire(cache);
}

static void cache_clear(gpointer data)
{
    QvCache *cache = data;
    g_hash_table_unref(cache->entries);
    g_hash_table_unref(cache->filed);
    g_mutex_clear(&cache->lock);
    if (cache->fd >= 0)
        close(cache->fd);
}

void qv_cache_unref(QvCache *cache)
{
    g_atomic_rc_box_release_full(cache, cache_clear);
}

void qv_cache_reserve(QvCache *cache, double n_bytes)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache->lock);
    cache->most_bytes = MAX(cache->most_bytes, n_bytes);
}

int qv_scratch_file_open(void)
{
    /* The temporary folder is often in memory, so it is the second choice. */
    g_mkdir_with_parents(g_get_user_cache_dir(), 0700);
    int fd = open(g_get_user_cache_dir(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    return fd >= 0 ? fd : open(g_get_tmp_dir(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
}

/* These two are called with the lock held. */
static GBytes *read_filed(QvCache *cache, guint64 digest)
{
    const Filed *filed = g_hash_table_lookup(cache->filed, &digest);
    if (!filed)
        return NULL;
    g_autofree void *data = g_malloc(filed->size);
    if (pread(cache->fd, data, filed->size, filed->offset) != (ssize_t)filed->size)
        return NULL;
    return g_bytes_new_take(g_steal_pointer(&data), filed->size);
}

static void write_filed(QvCache *cache, const Entry *entry)
{
    Filed filed = {entry->digest, cache->file_bytes, g_bytes_get_size(entry->bytes)};
    if (cache->fd < 0)
        cache->fd = qv_scratch_file_open();
    if (cache->fd < 0 || filed.offset + (off_t)filed.size > MOST_FILE_BYTES ||
        pwrite(cache->fd, g_bytes_get_data(entry->bytes, NULL), filed.size, filed.offset) !=
            (ssize_t)filed.size)
        return;
    cache->file_bytes += (off_t)filed.size;
    Filed *kept = g_memdup2(&filed, sizeof filed);
    g_hash_table_replace(cache->filed, &kept->digest, kept);
}

static double bytes_of(const Entry *entry)
{
    return (double)g_bytes_get_size(entry->bytes) + ENTRY_BYTES;
}

static void insert(QvCache *cache, guint64 digest, GBytes *bytes, gboolean is_precious)
{
    while (cache->n_bytes > cache->most_bytes && cache->order.length > LEAST_ENTRIES) {
        Entry *oldest = g_queue_pop_head_link(&cache->order)->data;
        if (oldest->is_precious)
            write_filed(cache, oldest);
        cache->n_bytes -= bytes_of(oldest);
        g_hash_table_remove(cache->entries, &oldest->digest);
    }
    Entry *entry = g_new(Entry, 1);
    *entry = (Entry){digest, g_bytes_ref(bytes), {.data = entry}, is_precious};
    g_queue_push_tail_link(&cache->order, &entry->link);
    g_hash_table_insert(cache->entries, &entry->digest, entry);
    cache->n_bytes += bytes_of(entry);
}

GBytes *qv_cache_find(QvCache *cache, guint64 digest)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache->lock);
    Entry *entry = g_hash_table_lookup(cache->entries, &digest);
    if (entry) {
        g_queue_unlink(&cache->order, &entry->link);
        g_queue_push_tail_link(&cache->order, &entry->link);
        return g_bytes_ref(entry->bytes);
    }
    GBytes *bytes = read_filed(cache, digest);
    if (bytes)
        insert(cache, digest, bytes, FALSE);
    return bytes;
}

void qv_cache_add(QvCache *cache, guint64 digest, GBytes *bytes, gboolean is_precious)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache->lock);
    if (!g_hash_table_contains(cache->entries, &digest))
        insert(cache, digest, bytes, is_precious);
}
