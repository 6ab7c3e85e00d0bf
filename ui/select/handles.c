#include "select/handles.h"

/* In pixels. The frame lies outside the marks, so that even a tiny one can be taken to move it. */
#define FRAME_GAP 5
#define HANDLE_RADIUS 4
#define REACH 5         /* of the frame, to either side */
#define LEAST_SIZE 2    /* to which a drag can shrink the box */
#define OVERHANG 48     /* a side this far out of view still has its handle */
#define CROWDED_SIDE 28 /* a shorter one has no room for a handle between its corners */

#define TIME_SIDES (QV_SIDE_LEFT | QV_SIDE_RIGHT)
#define PITCH_SIDES (QV_SIDE_TOP | QV_SIDE_BOTTOM)

static const GdkRGBA WHITE = {1, 1, 1, 1}, SHADE = {0, 0, 0, 0.75F};

static unsigned sides_of(QvSelection *selection, QvBox box)
{
    unsigned sides = (isfinite(box.time_s.low) ? QV_SIDE_LEFT : 0) |
                     (isfinite(box.time_s.high) ? QV_SIDE_RIGHT : 0) |
                     (isfinite(box.freq_hz.high) ? QV_SIDE_TOP : 0) |
                     (isfinite(box.freq_hz.low) ? QV_SIDE_BOTTOM : 0);
    return qv_selection_is_note(selection) ? sides & TIME_SIDES : sides;
}

unsigned qv_handles_sides(QvSelection *selection)
{
    return sides_of(selection, qv_selection_box(selection));
}

/* The view ends where the recording does, so a side just beyond it is brought within reach. */
static QvRange within_reach(double low, double high, int size)
{
    double first = HANDLE_RADIUS + 1, last = size - first;
    if (low < first && low > -OVERHANG && high > first + 2 * REACH)
        low = first;
    if (high > last && high < size + OVERHANG && low < last - 2 * REACH)
        high = last;
    return (QvRange){round(low), round(high)};
}

static QvPixelBox frame_of(QvBox box, const QvView *view)
{
    QvPixelBox frame = qv_pixel_box_grown(qv_pixel_box_of(view, box, 1), FRAME_GAP);
    QvRange x = within_reach(frame.left, frame.right, view->width);
    QvRange y = within_reach(frame.top, frame.bottom, view->height);
    return (QvPixelBox){x.low, y.low, x.high, y.high};
}

unsigned qv_handles_at(QvSelection *selection, const QvView *view, QvPixel at)
{
    QvBox box = qv_selection_box(selection);
    QvPixelBox frame = frame_of(box, view);
    if (!qv_pixel_boxes_meet(qv_pixel_box_grown(frame, REACH), qv_pixel_box_between(at, at)))
        return 0;
    unsigned near = (at.x < frame.left + REACH ? QV_SIDE_LEFT : 0) |
                    (at.x > frame.right - REACH ? QV_SIDE_RIGHT : 0) |
                    (at.y < frame.top + REACH ? QV_SIDE_TOP : 0) |
                    (at.y > frame.bottom - REACH ? QV_SIDE_BOTTOM : 0);
    return near & sides_of(selection, box);
}

const char *qv_handles_cursor(unsigned sides)
{
    if (!(sides & PITCH_SIDES))
        return "ew-resize";
    if (!(sides & TIME_SIDES))
        return "ns-resize";
    return !(sides & QV_SIDE_LEFT) == !(sides & QV_SIDE_TOP) ? "nwse-resize" : "nesw-resize";
}

/* On a linear axis, a side that is dragged far down would pass 0 Hz. */
static double hz_at(const QvView *view, double y)
{
    return fmax(qv_view_hz(view, y), 1);
}

QvReshape qv_handles_reshape(QvBox box, const QvView *view, unsigned sides, QvPixel by)
{
    QvPixelBox was = qv_pixel_box_of(view, box, 1);
    double spare_x = MAX(was.right - was.left - LEAST_SIZE, 0);
    double spare_y = MAX(was.bottom - was.top - LEAST_SIZE, 0);
    QvBox to = box;
    if (sides & QV_SIDE_LEFT)
        to.time_s.low += MIN(by.x, spare_x) * qv_view_pixel_s(view);
    if (sides & QV_SIDE_RIGHT)
        to.time_s.high += MAX(by.x, -spare_x) * qv_view_pixel_s(view);
    if (sides & QV_SIDE_TOP)
        to.freq_hz.high = hz_at(view, was.top + MIN(by.y, spare_y));
    if (sides & QV_SIDE_BOTTOM)
        to.freq_hz.low = hz_at(view, was.bottom + MAX(by.y, -spare_y));
    if (to.freq_hz.low >= to.freq_hz.high)
        to.freq_hz = box.freq_hz;
    return qv_reshape_between(box, to);
}

static graphene_rect_t rect_of(QvPixelBox box)
{
    return GRAPHENE_RECT_INIT(box.left, box.top, box.right - box.left, box.bottom - box.top);
}

/* Sides outside the view are brought to just outside it. */
static QvPixelBox cropped(QvPixelBox box, const QvView *view)
{
    double margin = 2 * HANDLE_RADIUS;
    return (QvPixelBox){CLAMP(box.left, -margin, view->width + margin),
                        CLAMP(box.top, -margin, view->height + margin),
                        CLAMP(box.right, -margin, view->width + margin),
                        CLAMP(box.bottom, -margin, view->height + margin)};
}

static void draw_border(QvPixelBox box, GdkRGBA colour, GtkSnapshot *snapshot)
{
    GskRoundedRect outline = {.bounds = rect_of(box)};
    gtk_snapshot_append_border(snapshot, &outline, (float[]){1, 1, 1, 1},
                               (GdkRGBA[]){colour, colour, colour, colour});
}

static void draw_handle(double x, double y, GtkSnapshot *snapshot)
{
    QvPixelBox box = qv_pixel_box_grown((QvPixelBox){x, y, x, y}, HANDLE_RADIUS);
    graphene_rect_t inside = rect_of(box);
    gtk_snapshot_append_color(snapshot, &WHITE, &inside);
    draw_border(qv_pixel_box_grown(box, 1), SHADE, snapshot);
}

void qv_handles_snapshot(QvSelection *selection, const QvView *view, GtkSnapshot *snapshot)
{
    QvBox box = qv_selection_box(selection);
    unsigned sides = sides_of(selection, box);
    if (!sides)
        return;
    QvPixelBox frame = cropped(frame_of(box, view), view);
    draw_border(frame, (GdkRGBA){1, 1, 1, 0.45F}, snapshot);
    const double xs[] = {frame.left, round((frame.left + frame.right) / 2), frame.right};
    const double ys[] = {frame.top, round((frame.top + frame.bottom) / 2), frame.bottom};
    const unsigned x_sides[] = {QV_SIDE_LEFT, 0, QV_SIDE_RIGHT};
    const unsigned y_sides[] = {QV_SIDE_TOP, 0, QV_SIDE_BOTTOM};
    gboolean has_corners = sides & TIME_SIDES && sides & PITCH_SIDES;
    for (int column = 0; column < 3; column++) {
        for (int row = 0; row < 3; row++) {
            unsigned handle = x_sides[column] | y_sides[row];
            gboolean crowded = (column == 1 && xs[2] - xs[0] < CROWDED_SIDE) ||
                               (row == 1 && ys[2] - ys[0] < CROWDED_SIDE);
            if (handle && (handle & sides) == handle && !(crowded && has_corners))
                draw_handle(xs[column], ys[row], snapshot);
        }
    }
}

void qv_rubber_band_snapshot(QvPixelBox band, const QvView *view, GtkSnapshot *snapshot)
{
    band = cropped(
        (QvPixelBox){floor(band.left), floor(band.top), ceil(band.right), ceil(band.bottom)}, view);
    graphene_rect_t inside = rect_of(band);
    gtk_snapshot_append_color(snapshot, &(GdkRGBA){1, 1, 1, 0.12F}, &inside);
    draw_border(band, (GdkRGBA){1, 1, 1, 0.8F}, snapshot);
}
