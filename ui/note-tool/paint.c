/* From the back: the traces of moved notes, the lanes of the scale, the lit partials, the notes,
 * and then the selected ones. Sizes are in the widget's pixels; they and the opacities were chosen
 * by eye, to read on every colour map. */
#include "note-tool/paint.h"

#include "base/frames.h"
#include "edit/note.h"
#include "note-tool/shape.h"
#include "notes/note-edits.h"
#include "picture/axis.h"

#define WHITE 0xffffffU
#define BLACK 0x000000U
#define NIGHT 0x020c24U /* the dark that a layer's colour is mixed with */
#define GONE 0.68       /* the opacity of that over sound that has been moved or silenced */

#define CURVE_WIDTH 1.5
#define LEAST_CURVE_WIDTH 12 /* of a capsule that shows its curve */
#define LEAST_NAME_HEIGHT 12 /* of one that shows its name */
#define LEAST_HALO_HEIGHT 8  /* of one that has a shadow */
#define NAME_MARGIN 5        /* at the left of a name, and between it and the curve */
#define CENTS_ROOM 2.5       /* times their width, before the cents are added to a name */
#define LINK_DASH 3          /* of the line from a trace to its note */
#define LANE_REACH 7         /* semitones to each side of the dragged note */
#define LANE_OVERHANG 90     /* past its ends, over which the lanes fade */
#define LEAST_LANE_SPACING 4 /* closer lanes would only veil the picture */
#define PARTIAL_WIDTH 2.5
#define PARTIAL_GLOW_WIDTH 9

typedef enum {
    LOOK_PLAIN,
    LOOK_LIT,
    LOOK_SELECTED,
    LOOK_QUIET,
} Look;

typedef struct {
    const QvNoteScene *scene;
    QvWords *words;
    QvPaper paper;
    /* Of the layer that is being painted. */
    QvView view;
    guint32 colour;
} Painter;

typedef struct {
    QvCapsuleStyle capsule;
    QvInk curve, name;
} Style;

static QvPixelBox on_paper(const Painter *painter, QvPixelBox box)
{
    double scale = painter->scene->scale;
    return (QvPixelBox){scale * box.left, scale * box.top, scale * box.right, scale * box.bottom};
}

/* `y` and `width` are in the widget's pixels, and `x` is a column of the paper. */
static void paint_column(const Painter *painter, int x, QvRange y, double width, QvInk ink)
{
    double scale = painter->scene->scale;
    qv_ink_column(&painter->paper, x, scale * (y.low - width / 2), scale * (y.high + width / 2),
                  ink);
}

/* The columns of the paper from `left` to `right`. */
static QvFrames columns_of(const Painter *painter, double left, double right)
{
    double scale = painter->scene->scale;
    return (QvFrames){(int64_t)CLAMP(scale * left, 0, painter->paper.width),
                      (int64_t)CLAMP(scale * right, 0, painter->paper.width)};
}

static Style style_of(const Painter *painter, const QvMark *note, Look look, double height)
{
    guint32 colour = painter->colour, pale = qv_colour_between(colour, WHITE, 0.7);
    double scale = painter->scene->scale;
    Style style = {
        .capsule = {.fill = {qv_colour_between(NIGHT, colour, 0.33), 0.94},
                    .edge = {qv_note_is_edited(note) && !note->note.mute ? pale : colour, 0.95},
                    .halo = {BLACK, 0.35},
                    .edge_width = scale,
                    .halo_width = height < LEAST_HALO_HEIGHT ? 0 : scale},
        .curve = {pale, 0.9},
        .name = {WHITE, 1},
    };
    if (look == LOOK_LIT) {
        style.capsule.fill = (QvInk){qv_colour_between(NIGHT, colour, 0.58), 0.97};
        style.capsule.edge = (QvInk){pale, 1};
        style.curve = (QvInk){WHITE, 1};
    } else if (look == LOOK_SELECTED) {
        style.capsule.fill = (QvInk){colour, 1};
        style.capsule.edge = (QvInk){WHITE, 1};
        style.capsule.edge_width = height < LEAST_HALO_HEIGHT ? scale : 1.5 * scale;
        style.capsule.halo_width *= 2;
        style.curve = style.name = (QvInk){NIGHT, 0.95};
    } else if (look == LOOK_QUIET) {
        style.capsule.fill.opacity = 0.4;
        style.capsule.edge.opacity = style.curve.opacity = 0.6;
        style.name.opacity = 0.85;
    }
    if (note->note.mute) {
        style.capsule.fill = (QvInk){NIGHT, painter->scene->over_result ? 0 : GONE};
        style.capsule.edge.opacity = look == LOOK_PLAIN ? 0.7 : style.capsule.edge.opacity;
        style.name = (QvInk){pale, 0.75};
    }
    return style;
}

/* At a column of the paper. */
static double heard_hz(const Painter *painter, const QvMark *note, int64_t x)
{
    double time_s = qv_view_time_s(&painter->view, (double)x / painter->scene->scale);
    return qv_note_sounding_hz(note, time_s - note->note.shift_s);
}

/* Where it leaves the capsule, as in a glide, it has the capsule's own colour. */
static void paint_curve(const Painter *painter, const QvMark *note, QvPixelBox box, QvInk ink)
{
    QvFrames columns = columns_of(painter, box.left, box.right);
    /* The capsule lies on whole pixels, and its curve goes with it. */
    double offset = (box.top + box.bottom) / 2 - qv_view_y(&painter->view, qv_note_heard_hz(note));
    double y = qv_view_y(&painter->view, heard_hz(painter, note, columns.start)) + offset;
    for (int64_t x = columns.start; x < columns.end; x++) {
        double next = qv_view_y(&painter->view, heard_hz(painter, note, x + 1)) + offset;
        gboolean is_inside = y > box.top + 1 && y < box.bottom - 1;
        paint_column(painter, (int)x, (QvRange){MIN(y, next), MAX(y, next)}, CURVE_WIDTH,
                     is_inside ? ink : (QvInk){qv_colour_between(painter->colour, WHITE, 0.5), 1});
        y = next;
    }
}

/* It stays in view when the note's start does not. Returns where it ends. */
static double paint_name(const Painter *painter, double hz, QvPixelBox box, QvInk ink)
{
    int scale = painter->scene->scale;
    double height = box.bottom - box.top, left = MAX(box.left, 0) + NAME_MARGIN;
    double room = scale * (box.right - left - NAME_MARGIN / 2.0);
    if (height < LEAST_NAME_HEIGHT || room < scale * LEAST_NAME_HEIGHT)
        return box.left;
    int size = scale * (int)MIN(6 + height / 3.5, 13);
    const QvWord *word = qv_words_set(painter->words, qv_label_pitch(hz).text, size);
    if (CENTS_ROOM * word->width > room)
        word = qv_words_set(painter->words, qv_label_note((int)round(qv_hz_note(hz))).text, size);
    if (word->width > room)
        return box.left;
    qv_ink_word(&painter->paper, word, (QvPixel){scale * left, scale * (box.top + box.bottom) / 2},
                ink);
    return left + (double)word->width / scale;
}

static gboolean is_in_view(const Painter *painter, QvPixelBox box)
{
    return qv_pixel_boxes_meet(box, (QvPixelBox){0, 0, painter->view.width, painter->view.height});
}

static void paint_note(const Painter *painter, const QvLayer *layer, const QvMark *note, Look look)
{
    QvPixelBox box = qv_note_heard_capsule(note, &painter->view);
    if (!is_in_view(painter, box))
        return;
    Style style = style_of(painter, note, look, box.bottom - box.top);
    qv_ink_capsule(&painter->paper, on_paper(painter, box), &style.capsule);
    double hz = qv_note_heard_hz(note) * exp2(layer->semitones / 12);
    box.left = paint_name(painter, hz, box, style.name) + NAME_MARGIN;
    box.right -= NAME_MARGIN;
    if (!note->note.mute && box.right - box.left >= LEAST_CURVE_WIDTH)
        paint_curve(painter, note, box, style.curve);
}

/* Where it was played, darkened since its sound has gone from there, and a line to where it is. */
static void paint_trace(const Painter *painter, const QvMark *note)
{
    const QvView *view = &painter->scene->view;
    double scale = painter->scene->scale;
    QvPixelBox was = qv_note_capsule(view, note->time_s, note->note.hz);
    QvPixelBox now = qv_note_heard_capsule(note, &painter->view);
    QvCapsuleStyle style = {.fill = {NIGHT, painter->scene->over_result ? 0 : GONE},
                            .edge = {painter->colour, 0.5},
                            .edge_width = scale};
    if (!note->note.copy && (fabs(was.top - now.top) > 1 || fabs(was.left - now.left) > 1))
        qv_ink_capsule(&painter->paper, on_paper(painter, was), &style);
    double x = (MAX(was.left, now.left) + MIN(was.right, now.right)) / 2;
    if (x < now.left || x > now.right)
        return;
    int top = (int)CLAMP(MIN(was.bottom, now.bottom), 0, view->height);
    int bottom = (int)CLAMP(MAX(was.top, now.top), 0, view->height);
    for (int y = top; y < bottom; y += 2 * LINK_DASH)
        for (int column = 0; column < painter->scene->scale; column++)
            paint_column(painter, (int)(scale * x) + column,
                         (QvRange){y, MIN(y + LINK_DASH, bottom)}, 0,
                         (QvInk){painter->colour, 0.8});
}

static void paint_lanes(const Painter *painter, const QvMark *note)
{
    QvNoteScale scale = *painter->scene->lanes;
    QvPixelBox box = qv_note_heard_capsule(note, &painter->view);
    QvFrames columns = columns_of(painter, box.left - LANE_OVERHANG, box.right + LANE_OVERHANG);
    double hz = qv_note_heard_hz(note), pitch = qv_hz_note(hz) - scale.tuning_cents / 100;
    if (1 / qv_view_pixel_semitones_at(&painter->view, hz) < LEAST_LANE_SPACING)
        return;
    for (int step = -LANE_REACH; step <= LANE_REACH; step++) {
        int lane = (int)round(pitch) + step;
        if (lane < 0 || !(scale.degrees >> lane % 12 & 1))
            continue;
        double y = floor(qv_view_y(&painter->view, qv_note_hz(lane + scale.tuning_cents / 100)));
        double opacity = step == 0 ? 0.8 : 0.3 * (1 - abs(step) / (LANE_REACH + 1.0));
        for (int64_t x = columns.start; x < columns.end; x++) {
            double at = (double)x / painter->scene->scale;
            double outside = MAX(MAX(box.left - at, at - box.right), 0) / LANE_OVERHANG;
            paint_column(painter, (int)x, (QvRange){y, y + 1}, 0,
                         (QvInk){WHITE, opacity * MAX(1 - outside, 0)});
        }
    }
}

static void paint_partials(const Painter *painter, const QvMark *note)
{
    QvPixelBox box = qv_note_heard_capsule(note, &painter->view);
    QvFrames columns = columns_of(painter, box.left, box.right);
    g_autofree double *hz = g_new0(double, columns.end - columns.start + 1);
    for (int64_t x = columns.start; x <= columns.end; x++)
        hz[x - columns.start] = heard_hz(painter, note, x);
    guint32 core = qv_colour_between(painter->colour, WHITE, 0.55);
    for (int p = 0; p < painter->scene->partials->n_partials; p++) {
        const QvPartial *partial = &painter->scene->partials->each[p];
        double ratio = partial->ratio;
        /* High harmonics crowd, and must not run together. */
        double spacing = 12 * log2((ratio + 1) / ratio) /
                         qv_view_pixel_semitones_at(&painter->view, ratio * qv_note_heard_hz(note));
        double y = qv_view_y(&painter->view, ratio * hz[0]);
        for (int64_t x = columns.start; x < columns.end; x++) {
            double next = qv_view_y(&painter->view, ratio * hz[x + 1 - columns.start]);
            double along = ((double)x / painter->scene->scale - box.left) / (box.right - box.left);
            double light = qv_partial_light(partial, along);
            QvRange ys = {MIN(y, next), MAX(y, next)};
            paint_column(painter, (int)x, ys, MIN(PARTIAL_GLOW_WIDTH * sqrt(light), 0.8 * spacing),
                         (QvInk){painter->colour, 0.7 * sqrt(light)});
            paint_column(painter, (int)x, ys, MIN(PARTIAL_WIDTH * sqrt(light), 0.3 * spacing),
                         (QvInk){core, MIN(2 * light, 1)});
            y = next;
        }
    }
}

typedef enum {
    PASS_TRACES,
    PASS_LIGHT,
    PASS_NOTES,
    PASS_SELECTED,
    N_PASSES,
} Pass;

static void paint_pass(const Painter *painter, const QvLayer *layer, QvMark *note, Pass pass)
{
    const QvNoteScene *scene = painter->scene;
    if (pass == PASS_TRACES) {
        if (note->note.semitones != 0 || note->note.shift_s != 0)
            paint_trace(painter, note);
    } else if (pass == PASS_LIGHT) {
        if (note == scene->lit && scene->lanes)
            paint_lanes(painter, note);
        if (note == scene->lit)
            paint_partials(painter, note);
    } else if (qv_selection_has(scene->selection, (QvPlacedMark){layer->id, note})) {
        if (pass == PASS_SELECTED)
            paint_note(painter, layer, note, LOOK_SELECTED);
    } else if (note == scene->lit) {
        if (pass == PASS_SELECTED)
            paint_note(painter, layer, note, LOOK_LIT);
    } else if (pass == PASS_NOTES) {
        paint_note(painter, layer, note, scene->is_quiet ? LOOK_QUIET : LOOK_PLAIN);
    }
}

static gboolean shows(const Painter *painter, const QvMark *note)
{
    const QvView *played = &painter->scene->view, *heard = &painter->view;
    return (!painter->scene->is_quiet || qv_note_is_edited(note)) &&
           (qv_ranges_meet(note->time_s, (QvRange){played->start_s, played->end_s}) ||
            qv_ranges_meet(qv_note_heard_s(note), (QvRange){heard->start_s, heard->end_s}));
}

guint32 *qv_notes_paint(const QvNoteScene *scene, QvWords *words)
{
    Painter painter = {
        .scene = scene,
        .words = words,
        .paper = {NULL, scene->scale * scene->view.width, scene->scale * scene->view.height},
    };
    for (Pass pass = 0; pass < N_PASSES; pass++) {
        for (int l = qv_project_n_layers(scene->project); l-- > 0;) {
            const QvLayer *layer = qv_project_layer(scene->project, l);
            painter.view = qv_note_layer_view(layer, &scene->view);
            painter.colour = layer->colour;
            for (guint i = 0; layer->has_notes && !layer->hidden && i < layer->marks->len; i++) {
                if (!shows(&painter, layer->marks->pdata[i]))
                    continue;
                if (!painter.paper.pixels)
                    painter.paper.pixels =
                        g_new0(guint32, (size_t)painter.paper.width * painter.paper.height);
                paint_pass(&painter, layer, layer->marks->pdata[i], pass);
            }
        }
    }
    return painter.paper.pixels;
}
