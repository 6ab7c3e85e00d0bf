#include "audio/feeder.h"

#include "audio/adapter.h"

/* A block is rendered in one go. At any rate it must be a small part of the crossfader's ring. */
#define BLOCK_FRAMES 1024L
#define MAX_BLOCK_S 0.05
#define SEAM_FRAMES 256L /* crossfaded where a loop joins */
#define PRIME_S 0.3      /* written before a take is cued */
/* The audio callback cannot signal, so the thread looks: for a spare take, and for room. */
#define TAKE_POLL_US 3000
#define ROOM_POLL_US 30000

struct QvFeeder {
    QvCrossfader *crossfader;
    QvSource *source;
    QvAudioShape from, to;
    int64_t block_frames;

    GMutex lock; /* guards this group */
    GCond wake;
    gboolean closing;
    QvProject *project;
    gboolean has_new_project, has_new_route;
    QvRoute new_route; /* the last one asked for */
    QvRoute route;     /* of the newest take */
    int64_t n_before;  /* the source's frames along `new_route`, up to the start of that take */
    int take;          /* the newest, or −1 */
    gboolean cued, ended;
    GError *error;

    /* The thread's own. */
    QvRenderer *renderer;
    QvAdapter *adapter;
    int64_t position;
    gboolean has_seam;
    double *block, *seam;
};

static gboolean loops(QvRoute route)
{
    return route.loop_end > route.loop_start && route.start < route.loop_end;
}

/* The source's frames along the route, once the newest take has played so many of the device's. */
static int64_t distance_after(const QvFeeder *self, int64_t n_played)
{
    return MAX(0, self->n_before + n_played * self->from.rate_hz / self->to.rate_hz);
}

static int64_t position_at(const QvFeeder *self, int64_t distance)
{
    QvRoute route = self->new_route;
    int64_t frame = route.start + distance;
    if (loops(route) && frame >= route.loop_end)
        return route.loop_start + (frame - route.loop_end) % (route.loop_end - route.loop_start);
    return MIN(frame, route.end ? route.end : qv_source_n_frames(self->source));
}

/* Keeps what follows the loop's end, to fade out over its start. */
static gboolean turn_loop(QvFeeder *self, GError **error)
{
    memset(self->seam, 0, sizeof(double) * SEAM_FRAMES * qv_source_n_channels(self->source));
    self->has_seam = TRUE;
    self->position = self->route.loop_start;
    return qv_renderer_read(self->renderer, SEAM_FRAMES, self->seam, NULL, error) >= 0;
}

static void join_seam(QvFeeder *self, int64_t n_frames)
{
    int n_channels = qv_source_n_channels(self->source);
    for (int64_t i = 0; i < n_frames; i++) {
        double gain = 0.5 + 0.5 * cos(G_PI * (double)i / (double)n_frames);
        for (int64_t s = i * n_channels; s < (i + 1) * n_channels; s++)
            self->block[s] += gain * (self->seam[s] - self->block[s]);
    }
    self->has_seam = FALSE;
}

/* Returns FALSE at the end of the sound, or on error. */
static gboolean feed_block(QvFeeder *self, GError **error)
{
    int64_t n_wanted = self->block_frames;
    if (loops(self->route))
        n_wanted = MIN(n_wanted, self->route.loop_end - self->position);
    if (self->route.end)
        n_wanted = MIN(n_wanted, self->route.end - self->position);
    qv_renderer_seek(self->renderer, self->position);
    int64_t n_read = qv_renderer_read(self->renderer, n_wanted, self->block, NULL, error);
    if (n_read < 0)
        return FALSE;
    if (self->has_seam)
        join_seam(self, MIN(n_read, SEAM_FRAMES));
    self->position += n_read;
    int64_t n_frames = n_read;
    const float *frames = qv_adapter_convert(self->adapter, self->block, &n_frames);
    qv_crossfader_write(self->crossfader, self->take, frames, n_frames);
    if (loops(self->route) && self->position == self->route.loop_end)
        return turn_loop(self, error);
    return n_read > 0 || n_frames > 0;
}

static gboolean follow_project(QvFeeder *self, const QvProject *project, GError **error)
{
    if (self->renderer)
        return qv_renderer_set_project(self->renderer, project, error);
    self->renderer =
        qv_renderer_new(self->source, project, &(QvRenderOptions){.interactive = TRUE}, error);
    return self->renderer != NULL;
}

/* Returns FALSE if the take has ended. */
static gboolean prime(QvFeeder *self, GError **error)
{
    g_clear_pointer(&self->adapter, qv_adapter_free);
    self->adapter = qv_adapter_new(self->from, self->to, self->block_frames);
    self->position = self->route.start;
    self->has_seam = FALSE;
    while (qv_crossfader_n_ahead(self->crossfader, self->take) <
           (int64_t)(PRIME_S * self->to.rate_hz))
        if (!feed_block(self, error))
            return FALSE;
    return TRUE;
}

/* These two are called with the lock held, and let go of it while they render. */
static void finish_step(QvFeeder *self, gboolean goes_on, GError *error)
{
    g_mutex_lock(&self->lock);
    self->ended = !goes_on;
    if (self->ended)
        qv_crossfader_end_take(self->crossfader, self->take);
    if (error) {
        g_clear_error(&self->error);
        self->error = error;
        self->has_new_project = self->renderer == NULL;
        self->take = -1;
    }
}

static void start_take(QvFeeder *self, int take)
{
    int64_t align = self->has_new_route ? -1 : qv_crossfader_n_played(self->crossfader, self->take);
    self->n_before = self->has_new_route ? 0 : distance_after(self, align);
    self->route = self->new_route;
    self->route.start = position_at(self, self->n_before);
    g_autoptr(QvProject) project = self->has_new_project ? qv_project_copy(self->project) : NULL;
    self->take = take;
    self->has_new_project = self->has_new_route = self->cued = self->ended = FALSE;
    g_mutex_unlock(&self->lock);
    GError *error = NULL;
    gboolean goes_on = (!project || follow_project(self, project, &error)) && prime(self, &error);
    finish_step(self, goes_on, error);
    qv_crossfader_cue(self->crossfader, take, align);
    self->cued = TRUE;
}

static void destroy(QvFeeder *self)
{
    g_clear_pointer(&self->renderer, qv_renderer_free);
    g_clear_pointer(&self->adapter, qv_adapter_free);
    g_clear_error(&self->error);
    g_mutex_clear(&self->lock);
    g_cond_clear(&self->wake);
    qv_project_free(self->project);
    qv_crossfader_unref(self->crossfader);
    qv_source_unref(self->source);
    g_free(self->block);
    g_free(self->seam);
    g_free(self);
}

static gpointer feed(gpointer data)
{
    QvFeeder *self = data;
    g_mutex_lock(&self->lock);
    while (!self->closing) {
        gboolean active = self->take >= 0;
        gboolean changed = self->has_new_route || (active && self->has_new_project);
        /* While changes keep coming, the take that plays must still be fed through the next. */
        gboolean hungry = active && !self->ended &&
                          qv_crossfader_n_ahead(self->crossfader, self->take) <
                              (int64_t)(PRIME_S * self->to.rate_hz);
        int take = changed && (!hungry || self->has_new_route)
                       ? qv_crossfader_open_take(self->crossfader)
                       : -1;
        if (take >= 0) {
            start_take(self, take);
        } else if (active && !self->ended &&
                   qv_crossfader_room(self->crossfader, self->take) >=
                       qv_adapter_max_out_frames(self->adapter)) {
            g_mutex_unlock(&self->lock);
            GError *error = NULL;
            gboolean goes_on = feed_block(self, &error);
            finish_step(self, goes_on, error);
        } else {
            g_cond_wait_until(&self->wake, &self->lock,
                              g_get_monotonic_time() + (changed ? TAKE_POLL_US : ROOM_POLL_US));
        }
    }
    g_mutex_unlock(&self->lock);
    destroy(self);
    return NULL;
}

QvFeeder *qv_feeder_new(QvCrossfader *crossfader, QvSource *source, const QvProject *project)
{
    QvFeeder *self = g_new(QvFeeder, 1);
    *self = (QvFeeder){
        .crossfader = qv_crossfader_ref(crossfader),
        .from = qv_speakers_shape_of(source),
        .to = qv_crossfader_shape(crossfader),
        .block_frames = MIN(BLOCK_FRAMES, (int64_t)(MAX_BLOCK_S * qv_source_rate_hz(source))),
        .source = qv_source_ref(source),
        .project = qv_project_copy(project),
        .has_new_project = TRUE,
        .take = -1,
        .block = g_new(double, BLOCK_FRAMES *qv_source_n_channels(source)),
        .seam = g_new(double, SEAM_FRAMES *qv_source_n_channels(source)),
    };
    g_mutex_init(&self->lock);
    g_cond_init(&self->wake);
    g_thread_unref(g_thread_new("qv-feeder", feed, self));
    return self;
}

void qv_feeder_free(QvFeeder *feeder)
{
    g_mutex_lock(&feeder->lock);
    feeder->closing = TRUE;
    g_cond_signal(&feeder->wake);
    g_mutex_unlock(&feeder->lock);
}

void qv_feeder_set_project(QvFeeder *feeder, const QvProject *project)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&feeder->lock);
    qv_project_free(feeder->project);
    feeder->project = qv_project_copy(project);
    feeder->has_new_project = TRUE;
    g_cond_signal(&feeder->wake);
}

void qv_feeder_set_route(QvFeeder *feeder, QvRoute route)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&feeder->lock);
    feeder->new_route = route;
    feeder->has_new_route = TRUE;
    g_cond_signal(&feeder->wake);
}

QvFeederStatus qv_feeder_status(QvFeeder *feeder)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&feeder->lock);
    if (feeder->has_new_route || feeder->take < 0)
        return (QvFeederStatus){.position = feeder->new_route.start};
    gboolean settled = feeder->cued && !feeder->has_new_project;
    int64_t n_played = qv_crossfader_n_played(feeder->crossfader, feeder->take);
    int64_t n_in_device = qv_crossfader_n_in_device(feeder->crossfader);
    return (QvFeederStatus){
        .position = position_at(feeder, distance_after(feeder, n_played - n_in_device)),
        .settled = settled,
        .finished = settled && feeder->ended && n_in_device == 0 &&
                    qv_crossfader_n_ahead(feeder->crossfader, feeder->take) <= 0,
    };
}

gboolean qv_feeder_check(QvFeeder *feeder, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&feeder->lock);
    if (!feeder->error)
        return TRUE;
    g_propagate_error(error, g_steal_pointer(&feeder->error));
    return FALSE;
}
