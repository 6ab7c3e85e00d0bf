#include "repair/find-search.h"

#include "canvas/off-thread.h"
#include "render/repairs.h"

#define BATCH_US 100000 /* after so long, what is wanted first may have changed */

struct QvFindSearch {
    QvSpotsFound found;
    gpointer data;
    gboolean is_running, is_closed;

    /* The worker's while it runs. */
    QvSource *source;
    int64_t piece_frames;
    QvRepairs *repairs;
    QvWorkers *workers;
    int n_threads;
    QvProject *project;
    GArray *orders;
    GError *error;
};

QvFindSearch *qv_find_search_new(QvSource *source, int64_t piece_frames, QvSpotsFound found,
                                 gpointer data)
{
    QvFindSearch *search = g_new(QvFindSearch, 1);
    *search = (QvFindSearch){.found = found,
                             .data = data,
                             .source = qv_source_ref(source),
                             .piece_frames = piece_frames};
    return search;
}

static void destroy(gpointer data)
{
    QvFindSearch *search = data;
    g_clear_pointer(&search->repairs, qv_repairs_free);
    g_clear_pointer(&search->workers, qv_workers_free);
    qv_source_unref(search->source);
    g_free(search);
}

void qv_find_search_free(QvFindSearch *search)
{
    search->is_closed = TRUE;
    if (!search->is_running)
        qv_run_off_thread(destroy, NULL, search);
}

/* A find that merely lies outside the shapes that confine the layer has not been spared. */
static gboolean is_erased(const QvLayer *layer, QvRange find_s)
{
    for (guint i = 0; i < layer->marks->len; i++) {
        const QvMark *mark = layer->marks->pdata[i];
        QvRange time_s = QV_NOTHING, freq_hz;
        if (mark->mode == QV_MODE_ERASE && mark->type != QV_MARK_ALL)
            qv_mark_bounds(mark, &time_s, &freq_hz);
        if (qv_ranges_meet(time_s, find_s))
            return TRUE;
    }
    return FALSE;
}

static gboolean fill_order(QvFindSearch *search, QvSpotOrder *order)
{
    const QvLayer *layer = qv_project_layer_with_id(search->project, order->layer_id);
    double rate_hz = qv_source_rate_hz(search->source);
    int64_t start = order->piece * search->piece_frames;
    QvFrames frames = {start,
                       MIN(start + search->piece_frames, qv_source_n_frames(search->source))};
    g_autoptr(GArray) finds = g_array_new(FALSE, FALSE, sizeof(QvFind));
    if (!qv_repairs_find(search->repairs, order->layer_id, search->workers, frames, finds,
                         &search->error))
        return FALSE;
    order->spots = g_array_sized_new(FALSE, FALSE, sizeof(QvSpot), finds->len);
    for (guint i = 0; i < finds->len; i++) {
        const QvFind *find = &g_array_index(finds, QvFind, i);
        QvSpot spot = {(guint32)(find->frames.start - start),
                       (guint32)(find->frames.end - find->frames.start), find->weight == 0};
        if (!spot.is_spared || is_erased(layer, (QvRange){(double)find->frames.start / rate_hz,
                                                          (double)find->frames.end / rate_hz}))
            g_array_append_val(order->spots, spot);
    }
    return TRUE;
}

static void work(gpointer data)
{
    QvFindSearch *search = data;
    qv_thread_lower_priority(QV_PRIORITY_BACKGROUND);
    gint64 end_us = g_get_monotonic_time() + BATCH_US;
    if (!search->repairs)
        search->repairs = qv_repairs_new(search->source);
    if (search->workers && qv_workers_n_threads(search->workers) != search->n_threads)
        g_clear_pointer(&search->workers, qv_workers_free);
    if (!search->workers)
        search->workers = qv_workers_new(search->n_threads);
    if (!qv_repairs_set_project(search->repairs, search->project, &search->error))
        return;
    for (guint i = 0; i < search->orders->len; i++)
        if (!fill_order(search, &g_array_index(search->orders, QvSpotOrder, i)) ||
            g_get_monotonic_time() > end_us)
            return;
}

static void order_clear(gpointer data)
{
    g_clear_pointer(&((QvSpotOrder *)data)->spots, g_array_unref);
}

static void finish(gpointer data)
{
    QvFindSearch *search = data;
    g_autoptr(GArray) orders = g_steal_pointer(&search->orders);
    g_autoptr(GError) error = g_steal_pointer(&search->error);
    g_clear_pointer(&search->project, qv_project_free);
    search->is_running = FALSE;
    if (search->is_closed)
        qv_find_search_free(search);
    else
        search->found(search->data, orders, error);
}

void qv_find_search_run(QvFindSearch *search, const QvProject *project, GArray *orders,
                        int n_threads)
{
    g_array_set_clear_func(orders, order_clear);
    search->is_running = TRUE;
    search->project = qv_project_copy(project);
    search->orders = orders;
    search->n_threads = n_threads;
    qv_run_off_thread(work, finish, search);
}

gboolean qv_find_search_is_running(const QvFindSearch *search)
{
    return search->is_running;
}
