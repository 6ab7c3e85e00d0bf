#include "lanes/peaks.h"

#include "canvas/alarm.h"
#include "canvas/off-thread.h"
#include "lanes/edit-reach.h"
#include "render/renderer.h"

/* A chunk is measured in one go, and has a summary, bins, and while in focus its single frames. */
#define BIN_FRAMES 256L
#define CHUNK_BINS 256L
#define CHUNK_FRAMES (BIN_FRAMES * CHUNK_BINS)
#define PIECE_FRAMES 4096L /* read at a time, to stay in the processor's cache */
#define MAX_TRACES 2
/* Longer than the gaps within a drag, so that one is not rendered in vain. */
#define REST_US 150000
#define GATHER_US 80000 /* what is measured meanwhile is drawn in one go */

typedef struct {
    float low, high;
} Extent;

#define NO_EXTENT ((Extent){INFINITY, -INFINITY})

typedef struct {
    Extent whole[MAX_TRACES];
    Extent *bins;   /* [trace][CHUNK_BINS]; NULL if not measured, or if the original's serve */
    Extent *frames; /* [trace][CHUNK_FRAMES], or NULL */
    gboolean is_current;
    gboolean has_failed; /* then it is not tried again before the next edit */
} Chunk;

/* The original or the result, with the thread that measures it. */
typedef struct {
    Chunk *chunks;
    int64_t next; /* all chunks before it are done */
    GThread *thread;
} Track;

/* Apart from the object, since the threads outlive that. */
typedef struct {
    QvSource *source;
    int n_traces;
    int64_t n_chunks;

    GMutex lock; /* guards all below, of which only the tracks are written by the threads */
    GCond cond;
    Track original, result;
    QvAlarm *alarm;
    QvFrames focus; /* in chunks */
    gboolean wants_frames, shows_result, closing;
    QvProject *project; /* of the result; NULL until that is first shown */
    guint edition;      /* counts the projects that sound different */
    gint64 rest_until_us;
} Store;

struct _QvPeaks {
    GObject parent;
    QvDocument *document;
    Store *store;
};

G_DEFINE_FINAL_TYPE(QvPeaks, qv_peaks, G_TYPE_OBJECT)

static Extent joined(Extent a, Extent b)
{
    return (Extent){MIN(a.low, b.low), MAX(a.high, b.high)};
}

static Extent extent_of(const double *samples, int64_t n_samples, int64_t stride)
{
    double low = INFINITY, high = -INFINITY;
    for (int64_t i = 0; i < n_samples; i++) {
        low = MIN(low, samples[i * stride]);
        high = MAX(high, samples[i * stride]);
    }
    return (Extent){(float)CLAMP(low, -G_MAXFLOAT, G_MAXFLOAT),
                    (float)CLAMP(high, -G_MAXFLOAT, G_MAXFLOAT)};
}

/* Fills out[n_frames / step, rounded up]. */
static void reduce(const Store *store, const double *frames, int64_t n_frames, int trace,
                   int64_t step, Extent *out)
{
    int64_t n_channels = qv_source_n_channels(store->source);
    for (int64_t at = 0; at < n_frames; at += step) {
        int64_t n = MIN(step, n_frames - at);
        *out++ = n_channels == store->n_traces
                     ? extent_of(frames + at * n_channels + trace, n, n_channels)
                     : extent_of(frames + at * n_channels, n * n_channels, 1);
    }
}

static void chunk_clear(Chunk *chunk)
{
    g_free(chunk->bins);
    g_free(chunk->frames);
}

static gboolean is_untouched(QvRenderer *renderer, int64_t start, int64_t n_frames)
{
    qv_renderer_seek(renderer, start);
    for (int64_t n = 1; n_frames > 0 && n > 0; n_frames -= MAX(n, 0))
        n = qv_renderer_skip_untouched(renderer, n_frames, NULL);
    return n_frames == 0;
}

/* Of the original if `renderer` is NULL. */
static Chunk measure(const Store *store, QvRenderer *renderer, int64_t index, gboolean with_frames)
{
    int64_t start = index * CHUNK_FRAMES;
    int64_t n_frames = MIN(CHUNK_FRAMES, qv_source_n_frames(store->source) - start);
    Chunk chunk = {.is_current = TRUE};
    if (renderer && is_untouched(renderer, start, n_frames))
        return chunk;
    if (renderer)
        qv_renderer_seek(renderer, start);
    chunk.bins = g_new0(Extent, (store->n_traces * CHUNK_BINS));
    chunk.frames = with_frames ? g_new0(Extent, (store->n_traces * CHUNK_FRAMES)) : NULL;
    g_autofree double *piece = g_new(double, (PIECE_FRAMES * qv_source_n_channels(store->source)));
    for (int64_t at = 0; at < n_frames; at += PIECE_FRAMES) {
        int64_t n = MIN(PIECE_FRAMES, n_frames - at);
        if (renderer ? qv_renderer_read(renderer, n, piece, NULL, NULL) != n
                     : !qv_source_read(store->source, start + at, n, piece, NULL)) {
            chunk_clear(&chunk);
            return (Chunk){.has_failed = TRUE};
        }
        for (int t = 0; t < store->n_traces; t++) {
            reduce(store, piece, n, t, BIN_FRAMES, chunk.bins + t * CHUNK_BINS + at / BIN_FRAMES);
            if (with_frames)
                reduce(store, piece, n, t, 1, chunk.frames + t * CHUNK_FRAMES + at);
        }
    }
    for (int t = 0; t < store->n_traces; t++) {
        chunk.whole[t] = NO_EXTENT;
        for (int64_t b = 0; b * BIN_FRAMES < n_frames; b++)
            chunk.whole[t] = joined(chunk.whole[t], chunk.bins[t * CHUNK_BINS + b]);
    }
    return chunk;
}

static gboolean is_due(const Chunk *chunk, gboolean with_frames)
{
    return !chunk->has_failed &&
           (!chunk->is_current || (with_frames && chunk->bins && !chunk->frames));
}

static gboolean is_in_focus(const Store *store, int64_t index)
{
    return index >= store->focus.start && index < store->focus.end;
}

static gboolean keeps_frames(const Store *store, int64_t index)
{
    return store->wants_frames && is_in_focus(store, index);
}

/* −1 if there is nothing to do. */
static int64_t choose_chunk(const Store *store, Track *track)
{
    for (int64_t i = store->focus.start; i < store->focus.end; i++)
        if (is_due(&track->chunks[i], store->wants_frames))
            return i;
    while (track->next < store->n_chunks && !is_due(&track->chunks[track->next], FALSE))
        track->next++;
    return track->next < store->n_chunks ? track->next : -1;
}

/* Takes `chunk`. */
static void keep(Store *store, Track *track, int64_t index, Chunk chunk)
{
    if (chunk.has_failed) {
        track->chunks[index].has_failed = TRUE;
        return;
    }
    if (!keeps_frames(store, index))
        g_clear_pointer(&chunk.frames, g_free);
    chunk_clear(&track->chunks[index]);
    track->chunks[index] = chunk;
    if (!store->closing)
        qv_alarm_ring(store->alarm, keeps_frames(store, index) ? 0 : GATHER_US);
}

static gpointer measure_original(gpointer data)
{
    Store *store = data;
    g_mutex_lock(&store->lock);
    while (!store->closing) {
        int64_t index = choose_chunk(store, &store->original);
        if (index < 0) {
            g_cond_wait(&store->cond, &store->lock);
            continue;
        }
        gboolean with_frames = keeps_frames(store, index);
        g_mutex_unlock(&store->lock);
        Chunk chunk = measure(store, NULL, index, with_frames);
        g_mutex_lock(&store->lock);
        keep(store, &store->original, index, chunk);
    }
    g_mutex_unlock(&store->lock);
    return NULL;
}

static gpointer measure_result(gpointer data)
{
    Store *store = data;
    qv_thread_lower_priority(QV_PRIORITY_BACKGROUND);
    g_autoptr(QvRenderer) renderer = NULL;
    guint edition = 0; /* the renderer's; 0 if it is yet to be set up */
    g_mutex_lock(&store->lock);
    while (!store->closing) {
        int64_t index = store->shows_result ? choose_chunk(store, &store->result) : -1;
        if (index < 0 && renderer) { /* its memory is not held while there is nothing to do */
            g_mutex_unlock(&store->lock);
            g_clear_pointer(&renderer, qv_renderer_free);
            edition = 0;
            g_mutex_lock(&store->lock);
        } else if (index < 0) {
            g_cond_wait(&store->cond, &store->lock);
        } else if (g_get_monotonic_time() < store->rest_until_us) {
            g_cond_wait_until(&store->cond, &store->lock, store->rest_until_us);
        } else {
            g_autoptr(QvProject) project =
                edition == store->edition ? NULL : qv_project_copy(store->project);
            gboolean with_frames = keeps_frames(store, index);
            edition = store->edition;
            g_mutex_unlock(&store->lock);
            if (project) {
                g_clear_pointer(&renderer, qv_renderer_free);
                renderer =
                    qv_renderer_new(store->source, project,
                                    &(QvRenderOptions){.interactive = TRUE, .n_threads = 1}, NULL);
            }
            /* The Result picture tells the user why a project cannot be rendered. */
            Chunk chunk = renderer ? measure(store, renderer, index, with_frames)
                                   : (Chunk){.has_failed = TRUE};
            g_mutex_lock(&store->lock);
            if (edition == store->edition)
                keep(store, &store->result, index, chunk);
            else
                chunk_clear(&chunk);
        }
    }
    g_mutex_unlock(&store->lock);
    return NULL;
}

/* The first frame at or after that time, within the recording. */
static int64_t frame_from(const Store *store, double time_s)
{
    double frame = ceil(time_s * qv_source_rate_hz(store->source));
    return (int64_t)CLAMP(frame, 0, (double)qv_source_n_frames(store->source));
}

static QvFrames chunks_within(const Store *store, QvRange time_s)
{
    return (QvFrames){frame_from(store, time_s.low) / CHUNK_FRAMES,
                      (frame_from(store, time_s.high) + CHUNK_FRAMES - 1) / CHUNK_FRAMES};
}

static gboolean needs_frames(const Store *store, const QvView *view)
{
    return qv_view_pixel_s(view) * qv_source_rate_hz(store->source) < BIN_FRAMES;
}

static gboolean announce(gpointer self)
{
    g_signal_emit_by_name(self, "changed");
    return G_SOURCE_CONTINUE;
}

static void follow_project(QvPeaks *self)
{
    Store *store = self->store;
    g_autoptr(QvProject) before = store->project;
    QvProject *project = qv_document_copy_to_hear(self->document);
    QvFrames stale =
        chunks_within(store, before ? qv_edit_reach_s(before, project) : QV_EVERYTHING);
    g_mutex_lock(&store->lock);
    store->project = project;
    store->edition += !qv_frames_is_empty(stale);
    store->rest_until_us = g_get_monotonic_time() + (before ? REST_US : 0);
    store->result.next = 0;
    for (int64_t i = 0; i < store->n_chunks; i++) {
        store->result.chunks[i].is_current &= i < stale.start || i >= stale.end;
        store->result.chunks[i].has_failed = FALSE;
    }
    g_cond_broadcast(&store->cond);
    g_mutex_unlock(&store->lock);
}

void qv_peaks_show_result(QvPeaks *self, gboolean shows_result)
{
    Store *store = self->store;
    if (shows_result == store->shows_result)
        return;
    if (shows_result)
        follow_project(self);
    g_mutex_lock(&store->lock);
    store->shows_result = shows_result;
    g_cond_broadcast(&store->cond);
    g_mutex_unlock(&store->lock);
    announce(self);
}

static void on_document_changed(QvPeaks *self)
{
    if (!self->store->shows_result)
        return;
    follow_project(self);
    announce(self);
}

void qv_peaks_focus(QvPeaks *self, const QvView *view)
{
    Store *store = self->store;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&store->lock);
    QvFrames before = store->focus;
    store->wants_frames = view && needs_frames(store, view);
    store->focus =
        view ? chunks_within(store, (QvRange){view->start_s, view->end_s}) : (QvFrames){0, 0};
    for (int64_t i = before.start; i < before.end; i++) {
        if (!keeps_frames(store, i)) {
            g_clear_pointer(&store->original.chunks[i].frames, g_free);
            g_clear_pointer(&store->result.chunks[i].frames, g_free);
        }
    }
    g_cond_broadcast(&store->cond);
}

/* Of frames `first` to `last` of a measured chunk: the smallest parts it has that cover them. */
static Extent chunk_extent(const Chunk *chunk, int trace, int64_t first, int64_t last)
{
    if (last - first + 1 == CHUNK_FRAMES)
        return chunk->whole[trace];
    int64_t step = chunk->frames ? 1 : BIN_FRAMES;
    const Extent *parts =
        (chunk->frames ? chunk->frames : chunk->bins) + trace * CHUNK_FRAMES / step;
    Extent extent = NO_EXTENT;
    for (int64_t i = first / step, end = last / step + 1; i < end; i++)
        extent = joined(extent, parts[i]);
    return extent;
}

gboolean qv_peaks_read(QvPeaks *self, const QvView *view, int trace, QvPeak *columns)
{
    Store *store = self->store;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&store->lock);
    gboolean is_complete = TRUE, is_fine = needs_frames(store, view);
    int first_trace = MAX(trace, 0), end_trace = trace < 0 ? store->n_traces : trace + 1;
    int64_t at = frame_from(store, view->start_s);
    for (int x = 0; x < view->width; x++) {
        Extent extent = NO_EXTENT;
        gboolean is_stale = FALSE;
        for (int64_t end = frame_from(store, qv_view_time_s(view, x + 1)), n = 0; at < end;
             at += n) {
            int64_t index = at / CHUNK_FRAMES, first = at % CHUNK_FRAMES;
            n = MIN(end - at, CHUNK_FRAMES - first);
            const Chunk *result = &store->result.chunks[index];
            const Chunk *chunk =
                store->shows_result && result->bins ? result : &store->original.chunks[index];
            is_stale |= store->shows_result && !result->is_current;
            is_complete &= !is_stale && chunk->bins && (chunk->frames || !is_fine);
            for (int t = first_trace; chunk->bins && t < end_trace; t++)
                extent = joined(extent, chunk_extent(chunk, t, first, first + n - 1));
        }
        columns[x] = (QvPeak){extent.low, extent.high, is_stale};
    }
    return is_complete;
}

float qv_peaks_original_level(QvPeaks *self, QvRange time_s)
{
    Store *store = self->store;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&store->lock);
    Extent extent = {0, 0};
    for (int64_t at = frame_from(store, time_s.low), end = frame_from(store, time_s.high), n = 0;
         at < end; at += n) {
        const Chunk *chunk = &store->original.chunks[at / CHUNK_FRAMES];
        int64_t first = at % CHUNK_FRAMES;
        n = MIN(end - at, CHUNK_FRAMES - first);
        for (int t = 0; chunk->bins && t < store->n_traces; t++)
            extent = joined(extent, chunk_extent(chunk, t, first, first + n - 1));
    }
    return MAX(-extent.low, extent.high);
}

int qv_peaks_n_traces(QvPeaks *self)
{
    return self->store->n_traces;
}

QvSource *qv_peaks_source(QvPeaks *self)
{
    return self->store->source;
}

static void store_free(gpointer data)
{
    Store *store = data;
    g_thread_join(store->original.thread);
    g_thread_join(store->result.thread);
    for (int64_t i = 0; i < store->n_chunks; i++) {
        chunk_clear(&store->original.chunks[i]);
        chunk_clear(&store->result.chunks[i]);
    }
    g_free(store->original.chunks);
    g_free(store->result.chunks);
    g_clear_pointer(&store->project, qv_project_free);
    qv_source_unref(store->source);
    g_mutex_clear(&store->lock);
    g_cond_clear(&store->cond);
    g_free(store);
}

static void qv_peaks_finalize(GObject *object)
{
    QvPeaks *self = QV_PEAKS(object);
    g_mutex_lock(&self->store->lock);
    self->store->closing = TRUE;
    g_cond_broadcast(&self->store->cond);
    g_mutex_unlock(&self->store->lock);
    qv_alarm_free(self->store->alarm);
    qv_run_off_thread(store_free, NULL, self->store);
    g_object_unref(self->document);
    G_OBJECT_CLASS(qv_peaks_parent_class)->finalize(object);
}

static void qv_peaks_class_init(QvPeaksClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_peaks_finalize;
    g_signal_new("changed", QV_TYPE_PEAKS, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 0);
}

static void qv_peaks_init(G_GNUC_UNUSED QvPeaks *self)
{
}

QvPeaks *qv_peaks_new(QvDocument *document)
{
    QvPeaks *self = g_object_new(QV_TYPE_PEAKS, NULL);
    self->document = g_object_ref(document);
    Store *store = self->store = g_new0(Store, 1);
    store->source = qv_source_ref(qv_document_source(document));
    int n_channels = qv_source_n_channels(store->source);
    store->n_traces = n_channels <= MAX_TRACES ? n_channels : 1;
    store->n_chunks = chunks_within(store, QV_EVERYTHING).end;
    g_mutex_init(&store->lock);
    g_cond_init(&store->cond);
    store->alarm = qv_alarm_new(announce, self);
    store->original.chunks = g_new0(Chunk, store->n_chunks);
    store->result.chunks = g_new0(Chunk, store->n_chunks);
    store->original.thread = g_thread_new("qv-peaks", measure_original, store);
    store->result.thread = g_thread_new("qv-result-peaks", measure_result, store);
    g_signal_connect_object(document, "changed", G_CALLBACK(on_document_changed), self,
                            G_CONNECT_SWAPPED);
    return self;
}
