#include "heal/wounds.h"

#include "heal/bridge.h"
#include "heal/flare.h"
#include "heal/gap.h"
#include "heal/ringing.h"
#include "transform/fft.h"

#define JOINED_S 0.003       /* less than this between two wounds would predict nothing */
#define JOINED_WAISTS_S 0.25 /* flares that join for longer are a stretch of damage */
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
    int64_t first = ((const QvWound *)a)->waist.start, second = ((const QvWound *)b)->waist.start;
    return (first > second) - (first < second);
}

static QvFrames frames_of(QvRange time_s, int rate_hz)
{
    return (QvFrames){(int64_t)CLAMP(round(time_s.low * rate_hz), 0, (double)QV_ENDLESS),
                      (int64_t)CLAMP(round(time_s.high * rate_hz) + 1, 0, (double)QV_ENDLESS)};
}

static gboolean can_be_searched(QvFrames waist, int rate_hz)
{
    return (double)(waist.end - waist.start) <= MIN(JOINED_WAISTS_S * rate_hz, SHORT_FRAMES);
}

/* A flare ahead of its waist is the picture's doing alone. */
static QvWound wound_of(const QvMark *mark, QvFrames bounds, int rate_hz)
{
    QvRange waist_s;
    if (!qv_flare_find_waist(mark, &waist_s))
        return (QvWound){bounds, bounds, 0};
    QvFrames waist = frames_of(waist_s, rate_hz);
    return can_be_searched(waist, rate_hz) ? (QvWound){{waist.start, bounds.end}, waist, 1}
                                           : (QvWound){bounds, bounds, 0};
}

static void confine(QvWound *wound, QvFrames frames)
{
    wound->frames = qv_frames_common(wound->frames, frames);
    wound->waist = qv_frames_common(wound->waist, frames);
}

/* Wounds join by their waists, and a flare ends where the next wound begins. */
static void append_wound(GArray *wounds, QvWound wound, int rate_hz)
{
    QvWound *last = wounds->len ? &g_array_index(wounds, QvWound, wounds->len - 1) : NULL;
    if (!last || (double)(wound.waist.start - last->waist.end) >= JOINED_S * rate_hz) {
        if (last)
            last->frames.end = MIN(last->frames.end, wound.frames.start);
        g_array_append_val(wounds, wound);
        return;
    }
    last->waist.end = MAX(last->waist.end, wound.waist.end);
    last->frames.end = MAX(last->frames.end, wound.frames.end);
    gboolean flares =
        last->n_flares > 0 && wound.n_flares > 0 && can_be_searched(last->waist, rate_hz);
    last->n_flares = flares ? last->n_flares + 1 : 0;
    if (!flares)
        last->frames = last->waist;
}

GArray *qv_wounds_find(const QvLayer *layer, int rate_hz)
{
    g_autoptr(GArray) marked = g_array_new(FALSE, FALSE, sizeof(QvWound));
    for (guint i = 0; !layer->has_notes && i < layer->marks->len; i++) {
        const QvMark *mark = layer->marks->pdata[i];
        QvRange time_s, freq_hz;
        qv_mark_bounds(mark, &time_s, &freq_hz);
        QvFrames bounds = frames_of(time_s, rate_hz);
        if (qv_mark_selects(mark)) {
            QvWound wound = wound_of(mark, bounds, rate_hz);
            g_array_append_val(marked, wound);
        }
        for (guint w = 0; mark->mode == QV_MODE_INTERSECT && mark->strength == 1 && w < marked->len;
             w++)
            confine(&g_array_index(marked, QvWound, w), bounds);
    }
    g_array_sort(marked, compare_starts);
    GArray *wounds = g_array_new(FALSE, FALSE, sizeof(QvWound));
    for (guint w = 0; w < marked->len; w++)
        if (!qv_frames_is_empty(g_array_index(marked, QvWound, w).waist))
            append_wound(wounds, g_array_index(marked, QvWound, w), rate_hz);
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

/* It predicts from `clean` sound only. */
static QvPiece short_piece(QvFrames frames, QvFrames clean, int rate_hz)
{
    int64_t reach = qv_gap_context_frames(frames.end - frames.start, rate_hz);
    return (QvPiece){
        .frames = frames,
        .context = qv_frames_common(clean, qv_frames_widened(frames, reach)),
        .fft_frames = fft_frames_for((double)(frames.end - frames.start) / rate_hz, rate_hz),
        .is_short = TRUE,
    };
}

/* Its context takes in other flares, whose bursts it can fill, and ends at any other wound. */
static QvPiece flared_piece(const GArray *wounds, guint index, int rate_hz)
{
    const QvWound *wound = &g_array_index(wounds, QvWound, index);
    QvFrames frames = wound->frames;
    int64_t near = qv_gap_context_frames(frames.end - frames.start, rate_hz);
    int64_t fft_frames = fft_frames_for((double)(frames.end - frames.start) / rate_hz, rate_hz);
    int64_t reach =
        MAX(bridge_context_frames(fft_frames), (int64_t)(QV_RINGING_SURROUND_S * rate_hz));
    QvPiece piece = {.frames = frames,
                     .context = {MAX(frames.start - reach, 0), frames.end + reach},
                     .flare = wound,
                     .neighbours = {0, 1}};
    for (int64_t w = -1; index + w >= 0 && wound[w].frames.end > piece.context.start; w--) {
        if (wound[w].n_flares == 0)
            piece.context.start = wound[w].frames.end;
        else if (wound[w].waist.start >= frames.start - near)
            piece.neighbours.start = w;
    }
    for (int64_t w = 1; index + w < wounds->len && wound[w].frames.start < piece.context.end; w++) {
        if (wound[w].n_flares == 0)
            piece.context.end = wound[w].frames.start;
        else if (wound[w].waist.end <= wound->waist.end + near)
            piece.neighbours.end = w + 1;
    }
    return piece;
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
        piece.context = qv_frames_widened(piece.frames, reach);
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
        const QvWound *wound = &g_array_index(wounds, QvWound, i);
        if (wound->frames.start - edge >= frames.end || wound->frames.end + edge <= frames.start)
            continue;
        QvFrames clean = {i > 0 ? wound[-1].waist.end : 0,
                          i + 1 < wounds->len ? wound[1].waist.start : INT64_MAX};
        QvPiece piece = wound->n_flares > 0 ? flared_piece(wounds, i, rate_hz)
                                            : short_piece(wound->frames, clean, rate_hz);
        if (piece.flare || goes_by_samples(&piece, rate_hz, n_frames))
            g_array_append_val(pieces, piece);
        else
            add_long_pieces(pieces, wound->frames, rate_hz, frames);
    }
    return pieces;
}

QvPiece qv_wounds_part(const QvPiece *piece, QvFrames frames, int rate_hz, int64_t n_frames)
{
    QvPiece part = short_piece(frames, piece->context, rate_hz);
    if (goes_by_samples(&part, rate_hz, n_frames))
        return part;
    int64_t reach = bridge_context_frames(part.fft_frames);
    part.context = qv_frames_common(piece->context, qv_frames_widened(frames, reach));
    part.fades.end = edge_frames(rate_hz);
    part.is_short = FALSE;
    return part;
}
