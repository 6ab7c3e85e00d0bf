#include "notes/search.h"

#include "canvas/off-thread.h"
#include "transcribe/transcribe.h"

/* A reference-counted box: the client has one reference, and the worker another. */
struct QvSearch {
    QvSearchClient client;
    gboolean is_cancelled;
    int64_t n_pieces, n_done;
    gboolean *is_done; /* for each piece */

    /* The worker's while it runs. */
    QvSource *source;
    QvTranscriber *transcriber;
    int64_t piece;
    GPtrArray *notes;
    GError *error;
};

static void search_clear(gpointer data)
{
    QvSearch *search = data;
    g_clear_pointer(&search->transcriber, qv_transcriber_free);
    qv_source_unref(search->source);
    g_free(search->is_done);
}

static void find_piece(gpointer data)
{
    QvSearch *search = data;
    qv_thread_lower_priority(QV_PRIORITY_BACKGROUND);
    if (!search->transcriber)
        search->transcriber = qv_transcriber_new(search->source);
    search->notes = qv_transcriber_find(search->transcriber, search->piece, &search->error);
}

/* From the left of what is wanted, and then outwards from it. */
static int64_t choose_piece(const QvSearch *search)
{
    QvRange wanted_s = search->client.wanted_s(search->client.data);
    int64_t nearest = 0;
    double least_s = INFINITY;
    for (int64_t piece = 0; piece < search->n_pieces; piece++) {
        double start_s = (double)piece * QV_TRANSCRIBE_PIECE_S;
        double away_s =
            MAX(MAX(start_s - wanted_s.high, wanted_s.low - start_s - QV_TRANSCRIBE_PIECE_S), 0);
        if (!search->is_done[piece] && away_s < least_s) {
            least_s = away_s;
            nearest = piece;
        }
    }
    return nearest;
}

static void on_piece(gpointer data)
{
    QvSearch *search = data;
    g_autoptr(GPtrArray) notes = g_steal_pointer(&search->notes);
    g_autoptr(GError) error = g_steal_pointer(&search->error);
    search->is_done[search->piece] = TRUE;
    search->n_done++;
    if (!search->is_cancelled)
        search->client.found(search->client.data, notes, error);
    if (search->is_cancelled || !notes || search->n_done == search->n_pieces) {
        g_rc_box_release_full(search, search_clear);
        return;
    }
    search->piece = choose_piece(search);
    qv_run_off_thread(find_piece, on_piece, search);
}

QvSearch *qv_search_start(QvSource *source, QvSearchClient client)
{
    QvSearch *search = g_rc_box_new0(QvSearch);
    int64_t piece_frames = (int64_t)QV_TRANSCRIBE_PIECE_S * qv_source_rate_hz(source);
    search->client = client;
    search->source = qv_source_ref(source);
    search->n_pieces = MAX((qv_source_n_frames(source) + piece_frames - 1) / piece_frames, 1);
    search->is_done = g_new0(gboolean, search->n_pieces);
    search->piece = choose_piece(search);
    qv_run_off_thread(find_piece, on_piece, g_rc_box_acquire(search));
    return search;
}

void qv_search_free(QvSearch *search)
{
    search->is_cancelled = TRUE;
    g_rc_box_release_full(search, search_clear);
}

double qv_search_progress(const QvSearch *search)
{
    return (double)search->n_done / (double)search->n_pieces;
}
