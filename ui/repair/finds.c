#include "repair/finds.h"

#include "actions/excerpt.h"
#include "lanes/edit-reach.h"
#include "repair/find-search.h"
#include "repair/repair-layer.h"

#include <glib/gi18n.h>

#define KEY "qv-finds"
#define LEAST_PIECE_S 2  /* with more processors a piece is longer, to give each a block */
#define BATCH_PIECES 64  /* at most */
#define AHEAD_S 30.0     /* of the playhead, is searched before the view */
#define TELL_EVERY_MS 80 /* each telling has the finds drawn again */

typedef struct {
    GArray *spots; /* QvSpot, or NULL */
    int n_spared;
    guint64 stamp; /* of the edit that has outdated it; 0 if none has */
} Piece;

/* Of one layer. */
typedef struct {
    guint layer_id;
    Piece *pieces;
    int64_t first, end; /* the pieces that the layer's marks reach */
    int64_t n_spots, n_spared, n_outdated;
} Track;

struct _QvFinds {
    GObject parent;
    QvDocument *document; /* which owns it */
    QvFindSearch *search; /* NULL once it has been stopped */
    gboolean has_failed;  /* since the last edit */
    double rate_hz;
    int64_t piece_frames, n_pieces;
    QvProject *healing; /* the document's heal layers, on which alone the finds depend */
    GArray *tracks;     /* in the order of the layers */
    guint64 last_stamp;
    QvFindFocus focus;
    guint timer;
};

G_DEFINE_FINAL_TYPE(QvFinds, qv_finds, G_TYPE_OBJECT)

static Track *track_at(QvFinds *self, guint index)
{
    return &g_array_index(self->tracks, Track, index);
}

static Track *track_of(QvFinds *self, guint layer_id)
{
    for (guint t = 0; t < self->tracks->len; t++)
        if (track_at(self, t)->layer_id == layer_id)
            return track_at(self, t);
    return NULL;
}

/* Takes `spots`, which may be NULL. The piece is then up to date. */
static void fill_piece(Track *track, Piece *piece, GArray *spots)
{
    track->n_spots -= piece->spots ? piece->spots->len : 0;
    track->n_spared -= piece->n_spared;
    track->n_outdated -= piece->stamp != 0;
    g_clear_pointer(&piece->spots, g_array_unref);
    *piece = (Piece){.spots = spots};
    for (guint i = 0; spots && i < spots->len; i++)
        piece->n_spared += g_array_index(spots, QvSpot, i).is_spared;
    track->n_spots += spots ? spots->len : 0;
    track->n_spared += piece->n_spared;
}

static void free_tracks(QvFinds *self)
{
    for (guint t = 0; t < self->tracks->len; t++) {
        Track *track = track_at(self, t);
        for (int64_t p = 0; track->pieces && p < self->n_pieces; p++)
            fill_piece(track, &track->pieces[p], NULL);
        g_free(track->pieces);
    }
    g_array_unref(self->tracks);
}

void qv_finds_stop(QvFinds *self)
{
    g_clear_pointer(&self->search, qv_find_search_free);
    g_clear_handle_id(&self->timer, g_source_remove);
}

static void qv_finds_finalize(GObject *object)
{
    QvFinds *self = QV_FINDS(object);
    qv_finds_stop(self);
    free_tracks(self);
    qv_project_free(self->healing);
    G_OBJECT_CLASS(qv_finds_parent_class)->finalize(object);
}

static void qv_finds_class_init(QvFindsClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_finds_finalize;
    g_signal_new("changed", QV_TYPE_FINDS, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 0);
}

static void qv_finds_init(QvFinds *self)
{
    self->tracks = g_array_new(FALSE, FALSE, sizeof(Track));
    self->healing = qv_project_new();
}

/* The numbers of the pieces that meet `time_s`. */
static QvFrames pieces_within(QvFinds *self, QvRange time_s)
{
    double per_s = self->rate_hz / (double)self->piece_frames, n_pieces = (double)self->n_pieces;
    double first = floor(time_s.low * per_s), end = floor(time_s.high * per_s) + 1;
    return (QvFrames){(int64_t)CLAMP(first, 0, n_pieces), (int64_t)CLAMP(end, 0, n_pieces)};
}

static gboolean is_ordered(const GArray *orders, guint layer_id, int64_t piece)
{
    for (guint i = 0; i < orders->len; i++) {
        const QvSpotOrder *order = &g_array_index(orders, QvSpotOrder, i);
        if (order->layer_id == layer_id && order->piece == piece)
            return TRUE;
    }
    return FALSE;
}

static void order_outdated(QvFinds *self, QvRange time_s, GArray *orders)
{
    QvFrames pieces = pieces_within(self, time_s);
    for (int64_t p = pieces.start; p < pieces.end && orders->len < BATCH_PIECES; p++) {
        for (guint t = 0; t < self->tracks->len; t++) {
            const Track *track = track_at(self, t);
            QvSpotOrder order = {track->layer_id, p, track->pieces[p].stamp, NULL};
            if (order.stamp != 0 && !is_ordered(orders, order.layer_id, p))
                g_array_append_val(orders, order);
        }
    }
}

static void search_on(QvFinds *self)
{
    if (!self->search || self->has_failed || qv_find_search_is_running(self->search))
        return;
    const QvFindFocus *focus = &self->focus;
    g_autoptr(GArray) orders = g_array_new(FALSE, FALSE, sizeof(QvSpotOrder));
    if (focus->is_playing)
        order_outdated(self, (QvRange){focus->playhead_s, focus->playhead_s + AHEAD_S}, orders);
    if (focus->playhead_s > focus->view_s.low)
        order_outdated(self, (QvRange){focus->playhead_s, focus->view_s.high}, orders);
    order_outdated(self, focus->view_s, orders);
    order_outdated(self, (QvRange){focus->playhead_s, INFINITY}, orders);
    order_outdated(self, QV_EVERYTHING, orders);
    /* The player keeps a processor to itself. */
    int n_threads = MAX((int)g_get_num_processors() - (focus->is_playing ? 1 : 0), 1);
    if (orders->len > 0)
        qv_find_search_run(self->search, self->healing, g_steal_pointer(&orders), n_threads);
}

static gboolean tell(gpointer data)
{
    QV_FINDS(data)->timer = 0;
    g_signal_emit_by_name(data, "changed");
    return G_SOURCE_REMOVE;
}

static void on_found(gpointer data, GArray *orders, const GError *error)
{
    QvFinds *self = data;
    for (guint i = 0; i < orders->len; i++) {
        QvSpotOrder *order = &g_array_index(orders, QvSpotOrder, i);
        Track *track = track_of(self, order->layer_id);
        if (track && order->spots && track->pieces[order->piece].stamp == order->stamp)
            fill_piece(track, &track->pieces[order->piece], g_steal_pointer(&order->spots));
    }
    self->has_failed = error != NULL;
    search_on(self);
    if (!qv_find_search_is_running(self->search)) {
        g_clear_handle_id(&self->timer, g_source_remove);
        tell(self);
    } else if (!self->timer) {
        self->timer = g_timeout_add(TELL_EVERY_MS, tell, self);
    }
    if (error) {
        g_autofree char *message =
            g_strdup_printf(_("The search for damage stopped: %s"), error->message);
        g_signal_emit_by_name(self->document, "message", message);
    }
}

/* Without those below the last that seeks, which come after it. */
static QvProject *new_healing(const QvProject *project)
{
    QvProject *healing = qv_project_copy(project);
    gboolean matters = FALSE;
    healing->remainder = (QvMix){0};
    for (int l = qv_project_n_layers(healing); l-- > 0;) {
        QvLayer *layer = qv_project_layer(healing, l);
        matters |= qv_layer_find_seeker(layer) != NULL;
        layer->mix.solo = FALSE;
        if (!matters || !layer->heal)
            qv_project_remove_layer(healing, l);
    }
    return healing;
}

static void outdate(QvFinds *self, Track *track, const QvLayer *layer, QvRange changed_s)
{
    QvFrames changed = pieces_within(self, changed_s);
    QvFrames reached = pieces_within(self, qv_layer_area(layer).time_s);
    track->first = reached.start;
    track->end = reached.end;
    for (int64_t p = changed.start; p < changed.end; p++) {
        Piece *piece = &track->pieces[p];
        if (p < reached.start || p >= reached.end) {
            fill_piece(track, piece, NULL);
        } else {
            track->n_outdated += piece->stamp == 0;
            piece->stamp = self->last_stamp;
        }
    }
}

static void follow_project(QvFinds *self)
{
    g_autoptr(QvProject) before = self->healing;
    self->healing = new_healing(qv_document_project(self->document));
    QvRange changed_s = qv_edit_reach_s(before, self->healing);
    GArray *tracks = g_array_new(FALSE, FALSE, sizeof(Track));
    self->last_stamp++;
    for (int l = 0; l < qv_project_n_layers(self->healing); l++) {
        const QvLayer *layer = qv_project_layer(self->healing, l);
        if (!qv_layer_find_seeker(layer) || layer->mix.mute)
            continue;
        Track *old = track_of(self, layer->id), track = old ? *old : (Track){.layer_id = layer->id};
        track.pieces = old ? g_steal_pointer(&old->pieces) : g_new0(Piece, self->n_pieces);
        outdate(self, &track, layer, old ? changed_s : QV_EVERYTHING);
        g_array_append_val(tracks, track);
    }
    free_tracks(self);
    self->tracks = tracks;
    self->has_failed = FALSE;
    search_on(self);
}

QvFinds *qv_finds_of(QvDocument *document)
{
    QvFinds *self = g_object_get_data(G_OBJECT(document), KEY);
    if (self)
        return self;
    QvSource *source = qv_document_source(document);
    self = g_object_new(QV_TYPE_FINDS, NULL);
    self->document = document;
    self->rate_hz = qv_source_rate_hz(source);
    self->piece_frames =
        (int64_t)qv_source_rate_hz(source) * MAX(LEAST_PIECE_S, g_get_num_processors() / 2);
    self->n_pieces = (qv_source_n_frames(source) + self->piece_frames - 1) / self->piece_frames;
    self->search = qv_find_search_new(source, self->piece_frames, on_found, self);
    g_object_set_data_full(G_OBJECT(document), KEY, self, g_object_unref);
    g_signal_connect_object(document, "changed", G_CALLBACK(follow_project), self,
                            G_CONNECT_SWAPPED);
    follow_project(self);
    return self;
}

void qv_finds_set_focus(QvFinds *self, QvFindFocus focus)
{
    self->focus = focus;
}

QvFindCount qv_finds_count(QvFinds *self, guint layer_id)
{
    const Track *track = track_of(self, layer_id);
    if (!track)
        return (QvFindCount){.progress = 1};
    double n_pieces = (double)MAX(track->end - track->first, 1);
    return (QvFindCount){track->n_spots - track->n_spared, track->n_spared,
                         self->has_failed ? 1 : 1 - (double)track->n_outdated / n_pieces};
}

void qv_finds_visit(QvFinds *self, guint layer_id, QvRange time_s, double blur_s,
                    void (*visit)(const QvFindGroup *group, gpointer data), gpointer data)
{
    const Track *track = track_of(self, layer_id);
    QvFrames pieces = pieces_within(self, time_s);
    double piece_s = (double)self->piece_frames / self->rate_hz;
    /* A find may reach in from the piece before. */
    for (int64_t p = MAX(pieces.start - 1, 0); track && p < pieces.end; p++) {
        const Piece *piece = &track->pieces[p];
        int n_spots = piece->spots ? (int)piece->spots->len : 0;
        gboolean is_one_group = n_spots > 1 && piece_s <= blur_s;
        for (int i = 0; i < (is_one_group ? 1 : n_spots); i++) {
            QvSpot spot = g_array_index(piece->spots, QvSpot, i);
            QvSpot last = g_array_index(piece->spots, QvSpot, is_one_group ? n_spots - 1 : i);
            int64_t start = p * self->piece_frames;
            int n_spared = is_one_group ? piece->n_spared : (int)spot.is_spared;
            QvFindGroup group = {layer_id,
                                 {(double)(start + spot.offset) / self->rate_hz,
                                  (double)(start + last.offset + last.n_frames) / self->rate_hz},
                                 (is_one_group ? n_spots : 1) - n_spared,
                                 n_spared};
            if (qv_ranges_meet(group.time_s, time_s))
                visit(&group, data);
        }
    }
}
