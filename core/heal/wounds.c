#include "heal/wounds.h"

#include "heal/bridge.h"
#include "heal/gap.h"
#include "transform/fft.h"

#define JOINED_S 0.003 /* less than this between two wounds would predict nothing */
/* Sample by sample is the better way, but its cost grows with the square of the frames. */
#define SHORT_S 0.5
#define SHORT_FRAMES 32768
#define ONE_SIDED_S 0.06 /* and from one side alone it goes astray after this long */
#define WHOLE_S 6        /* a wound up to this long is one piece */
#define PIECE_S 4
#define SEAM_S 0.25
#define EDGE_S 0.001

static gint compare_starts(gconstpointer a, gconstpointer b)
{
    int64_t first = ((const QvFrames *)a)->start, second = ((const QvFrames *)b)->start;
    return (first > second) - (first < second);
}

static int64_t frame_at(double frame)
{
    return (int64_t)CLAMP(frame, 0, (double)QV_ENDLESS);
}

GArray *qv_wounds_find(const QvLayer *layer, int rate_hz)
{
    g_autoptr(GArray) spans = g_array_new(FALSE, FALSE, sizeof(QvFrames));
    for (guint i = 0; !layer->has_notes && i < layer->marks->len; i++) {
        const QvMark *mark = layer->marks->pdata[i];
        QvRange time_s, freq_hz;
        qv_mark_bounds(mark, &time_s, &freq_hz);
        QvFrames own = {frame_at(round(time_s.low * rate_hz)),
                        frame_at(round(time_s.high * rate_hz) + 1)};
        if (mark->mode == QV_MODE_ADD || mark->mode == QV_MODE_INVERT)
            g_array_append_val(spans, own);
        for (guint s = 0; mark->mode == QV_MODE_INTERSECT && mark->strength == 1 && s < spans->len;
             s++) {
            QvFrames *span = &g_array_index(spans, QvFrames, s);
            *span = (QvFrames){MAX(span->start, own.start), MIN(span->end, own.end)};
        }
    }
    g_array_sort(spans, compare_starts);
    GArray *wounds = g_array_new(FALSE, FALSE, sizeof(QvFrames));
    for (guint s = 0; s < spans->len; s++) {
        QvFrames span = g_array_index(spans, QvFrames, s);
        QvFrames *last = wounds->len ? &g_array_index(wounds, QvFrames, wounds->len - 1) : NULL;
        if (span.start >= span.end)
            continue;
        if (last && (double)(span.start - last->end) < JOINED_S * rate_hz)
            last->end = MAX(last->end, span.end);
        else
            g_array_append_val(wounds, span);
    }
    return wounds;
}

/* The longer a wound, the finer in frequency it is healed. */
static int64_t fft_frames_for(double wound_s, int rate_hz)
{
    double length = wound_s < 0.06 ? 1024 : wound_s < 0.25 ? 2048 : wound_s < 1 ? 4096 : 8192;
    return 32 * qv_fft_fast_length((int64_t)(length / 32 * rate_hz / 44100));
}

static int64_t bridge_context_frames(int64_t fft_frames)
{
    return (QV_BRIDGE_CONTEXT / 4 + 2) * fft_frames;
}

int64_t qv_wounds_reach_frames(int rate_hz)
{
    return (WHOLE_S + 1L) * rate_hz + bridge_context_frames(fft_frames_for(WHOLE_S, rate_hz));
}

/* It predicts from clean sound only, so its context ends at the next wound. */
static QvPiece short_piece(const GArray *wounds, guint index, int rate_hz)
{
    const QvFrames *wound = &g_array_index(wounds, QvFrames, index);
    int64_t reach = qv_gap_context_frames(wound->end - wound->start, rate_hz);
    return (QvPiece){
        .frames = *wound,
        .context = {MAX(wound->start - reach, index > 0 ? wound[-1].end : 0),
                    MIN(wound->end + reach, index + 1 < wounds->len ? wound[1].start : INT64_MAX)},
        .fft_frames = fft_frames_for((double)(wound->end - wound->start) / rate_hz, rate_hz),
        .is_short = TRUE,
    };
}

static gboolean goes_by_samples(const QvPiece *piece, int rate_hz, int64_t n_frames)
{
    int64_t n_missing = piece->frames.end - piece->frames.start;
    int64_t shorter_side = MIN(piece->frames.start - MAX(piece->context.start, 0),
                               MIN(piece->context.end, n_frames) - piece->frames.end);
    if ((double)n_missing <= ONE_SIDED_S * rate_hz)
        return TRUE;
    return (double)n_missing <= MIN(SHORT_S * rate_hz, SHORT_FRAMES) &&
           2 * shorter_side >= qv_gap_context_frames(n_missing, rate_hz);
}

static int64_t edge_frames(int rate_hz)
{
    return MAX(1, (int64_t)(EDGE_S * rate_hz));
}

static void add_long_pieces(GArray *pieces, QvFrames wound, int rate_hz, QvFrames frames)
{
    int64_t n_frames = wound.end - wound.start, edge = edge_frames(rate_hz);
    int64_t length = n_frames <= (int64_t)WHOLE_S * rate_hz ? n_frames : (int64_t)PIECE_S * rate_hz;
    int64_t seam = (int64_t)(SEAM_S * rate_hz), last = (n_frames - seam - 1) / length;
    for (int64_t p = MAX(0, (frames.start - wound.start) / length - 1); p <= MAX(last, 0); p++) {
        QvPiece piece = {.fades = {p == 0 ? edge : seam, p >= last ? edge : seam},
                         .fft_frames = fft_frames_for((double)n_frames / rate_hz, rate_hz)};
        piece.frames.start = wound.start + p * length - (p == 0 ? edge : 0);
        piece.frames.end = p >= last ? wound.end + edge : wound.start + (p + 1) * length + seam;
        int64_t reach = bridge_context_frames(piece.fft_frames);
        piece.context = (QvFrames){piece.frames.start - reach, piece.frames.end + reach};
        if (piece.frames.start >= frames.end)
            break;
        if (piece.frames.end > frames.start)
            g_array_append_val(pieces, piece);
    }
}

GArray *qv_wounds_pieces(const GArray *wounds, int rate_hz, int64_t n_frames, QvFrames frames)
{
    GArray *pieces = g_array_new(FALSE, FALSE, sizeof(QvPiece));
    /* A short piece counts its edges too: it may yet turn long, when a stream's end is found. */
    int64_t edge = edge_frames(rate_hz);
    for (guint i = 0; i < wounds->len; i++) {
        QvFrames wound = g_array_index(wounds, QvFrames, i);
        if (wound.start - edge >= frames.end || wound.end + edge <= frames.start)
            continue;
        QvPiece piece = short_piece(wounds, i, rate_hz);
        if (goes_by_samples(&piece, rate_hz, n_frames))
            g_array_append_val(pieces, piece);
        else
            add_long_pieces(pieces, wound, rate_hz, frames);
    }
    return pieces;
}
