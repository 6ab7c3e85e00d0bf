#include "note-tool/shape.h"

#include "notes/note-edits.h"

/* In pixels. A capsule's height follows the zoom, within these limits. */
#define MAX_HEIGHT 26
#define NAMED_HEIGHT 14 /* the least that holds a name */
#define SEMITONES 1.6   /* its height, which lets two notes a tone apart be told apart */
#define FAR_HEIGHT 4    /* the least when zoomed so far out in time that no name would fit */
#define NAMED_PIXELS_PER_S 70.0 /* from this zoom on, a quaver has room for its name */
#define LEAST_WIDTH 3
#define SLACK 3       /* by which a click may miss */
#define END_REACH 6   /* of an end, into the capsule */
#define ENDS_WIDTH 22 /* a narrower capsule is all body */

QvView qv_note_layer_view(const QvLayer *layer, const QvView *view)
{
    return qv_view_before_move(view, layer->shift_s, layer->semitones);
}

QvPixelBox qv_note_capsule(const QvView *view, QvRange time_s, double hz)
{
    QvPixel start = qv_pixel_of(view, (QvPoint){time_s.low, hz});
    double width = MAX((time_s.high - time_s.low) / qv_view_pixel_s(view), LEAST_WIDTH);
    double nearness = sqrt(1 / qv_view_pixel_s(view) / NAMED_PIXELS_PER_S);
    double least = CLAMP(NAMED_HEIGHT * nearness, FAR_HEIGHT, NAMED_HEIGHT);
    double zoomed = SEMITONES / qv_view_pixel_semitones_at(view, hz);
    double height = round(CLAMP(zoomed, least, MAX_HEIGHT)), top = round(start.y - height / 2);
    double right = qv_pixel_of(view, (QvPoint){time_s.high, hz}).x;
    return (QvPixelBox){start.x, top, width > LEAST_WIDTH ? right : start.x + width, top + height};
}

QvPixelBox qv_note_heard_capsule(const QvMark *note, const QvView *view)
{
    return qv_note_capsule(view, qv_note_heard_s(note), qv_note_heard_hz(note));
}

GArray *qv_notes_hit_all(const QvProject *project, const QvView *view, QvPixelBox area)
{
    GArray *hits = qv_placed_marks_new();
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        if (!layer->has_notes || !qv_layer_is_selectable(layer))
            continue;
        QvView own = qv_note_layer_view(layer, view);
        QvRange time_s = {qv_view_time_s(&own, area.left - LEAST_WIDTH),
                          qv_view_time_s(&own, area.right)};
        for (guint i = 0; i < layer->marks->len; i++) {
            QvPlacedMark placed = {layer->id, layer->marks->pdata[i]};
            if (qv_ranges_meet(qv_note_heard_s(placed.mark), time_s) &&
                qv_pixel_boxes_meet(qv_note_heard_capsule(placed.mark, &own), area))
                g_array_append_val(hits, placed);
        }
    }
    return hits;
}

static QvNotePart part_at(QvPixelBox capsule, double x)
{
    if (capsule.right - capsule.left < ENDS_WIDTH)
        return QV_NOTE_BODY;
    if (x < capsule.left + END_REACH)
        return QV_NOTE_START;
    return x > capsule.right - END_REACH ? QV_NOTE_END : QV_NOTE_BODY;
}

QvNoteHit qv_note_hit(const QvProject *project, const QvView *view, QvPixel at)
{
    g_autoptr(GArray) hits =
        qv_notes_hit_all(project, view, qv_pixel_box_grown(qv_pixel_box_between(at, at), SLACK));
    QvNoteHit best = {0};
    double least = INFINITY;
    for (guint i = 0; i < hits->len; i++) {
        QvPlacedMark placed = g_array_index(hits, QvPlacedMark, i);
        QvView own = qv_note_layer_view(qv_project_layer_with_id(project, placed.layer_id), view);
        QvPixelBox capsule = qv_note_heard_capsule(placed.mark, &own);
        double distance = fabs(at.y - (capsule.top + capsule.bottom) / 2) +
                          MAX(MAX(capsule.left - at.x, at.x - capsule.right), 0);
        if (distance <= least) { /* the later is drawn on top */
            least = distance;
            best = (QvNoteHit){placed, part_at(capsule, at.x)};
        }
    }
    return best;
}
