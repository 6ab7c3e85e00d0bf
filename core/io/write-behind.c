#include "io/write-behind.h"

#define MOST_BYTES (8 << 20)

typedef struct {
    QvWriter *writer;
    double *frames;
    int64_t n_frames;
} Block;

struct QvWriteBehind {
    size_t frame_bytes;
    GThread *thread;

    GMutex lock; /* guards the rest */
    GCond changed;
    GQueue blocks;  /* the first is being written */
    size_t n_bytes; /* of those */
    gboolean closing;
    GError *error;
};

static gpointer work(gpointer data)
{
    QvWriteBehind *self = data;
    g_mutex_lock(&self->lock);
    while (!self->closing || self->blocks.length > 0) {
        Block *block = g_queue_peek_head(&self->blocks);
        if (!block) {
            g_cond_wait(&self->changed, &self->lock);
            continue;
        }
        gboolean is_wanted = !self->closing && !self->error;
        g_mutex_unlock(&self->lock);
        GError *error = NULL;
        if (is_wanted)
            qv_writer_write(block->writer, block->frames, block->n_frames, &error);
        g_mutex_lock(&self->lock);
        if (error)
            self->error = error;
        self->n_bytes -= self->frame_bytes * block->n_frames;
        g_free(block->frames);
        g_free(g_queue_pop_head(&self->blocks));
        g_cond_broadcast(&self->changed);
    }
    g_mutex_unlock(&self->lock);
    return NULL;
}

QvWriteBehind *qv_write_behind_new(int n_channels)
{
    QvWriteBehind *self = g_new0(QvWriteBehind, 1);
    self->frame_bytes = sizeof(double) * n_channels;
    g_mutex_init(&self->lock);
    g_cond_init(&self->changed);
    self->thread = g_thread_new("qv-writer", work, self);
    return self;
}

void qv_write_behind_free(QvWriteBehind *self)
{
    g_mutex_lock(&self->lock);
    self->closing = TRUE;
    g_cond_broadcast(&self->changed);
    g_mutex_unlock(&self->lock);
    g_thread_join(self->thread);
    g_clear_error(&self->error);
    g_cond_clear(&self->changed);
    g_mutex_clear(&self->lock);
    g_free(self);
}

/* With the lock. */
static gboolean wait_for_room(QvWriteBehind *self, size_t most_bytes, GError **error)
{
    while (self->n_bytes > most_bytes)
        g_cond_wait(&self->changed, &self->lock);
    if (self->error)
        g_propagate_error(error, g_error_copy(self->error));
    return !self->error;
}

gboolean qv_write_behind_add(QvWriteBehind *self, QvWriter *writer, const double *frames,
                             int64_t n_frames, GError **error)
{
    Block block = {writer, g_memdup2(frames, self->frame_bytes * n_frames), n_frames};
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    g_queue_push_tail(&self->blocks, g_memdup2(&block, sizeof block));
    self->n_bytes += self->frame_bytes * n_frames;
    g_cond_broadcast(&self->changed);
    return wait_for_room(self, MOST_BYTES, error);
}

gboolean qv_write_behind_wait(QvWriteBehind *self, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    return wait_for_room(self, 0, error);
}
