#include "select/pointer.h"

#include "canvas/canvas-private.h"
#include "select/handles.h"
#include "select/outline.h"
#include "select/selection-edits.h"

#define KEY "qv-pointer"
#define STEP_PIXELS 8 /* of an arrow key; with Shift it is 1 */

typedef enum {
    DRAG_BAND,
    DRAG_MOVE,
    DRAG_RESIZE,
} DragKind;

/* The drag lasts while the canvas has its `before`, which keeps these marks alive. */
struct QvPointer {
    QvOutline outline;
    DragKind kind;
    unsigned sides;
    QvPoint start;       /* and not a pixel, since the wheel may move the view meanwhile */
    gboolean shift;      /* at the press */
    gboolean has_moved;  /* or else it is a click */
    QvSelection *held;   /* the selection after the press */
    guint arrow_gesture; /* makes a run of arrow keys one undo step; 0 before the first */
    gboolean stepping;   /* an arrow key is committing */
};

static QvSelection *selection_of(QvCanvas *canvas)
{
    return qv_selection_of(canvas->document);
}

static void set_marks(QvSelection *selection, const GArray *marks)
{
    qv_selection_set(selection, (const QvPlacedMark *)marks->data, marks->len);
}

void qv_select_marks(QvDocument *document, const GArray *marks)
{
    if (marks->len > 0)
        qv_document_select(document,
                           qv_project_find_layer(qv_document_project(document),
                                                 g_array_index(marks, QvPlacedMark, 0).layer_id));
    set_marks(qv_selection_of(document), marks);
}

static GArray *marks_at(QvCanvas *canvas, QvPixel at)
{
    QvView view = qv_canvas_view(canvas);
    return qv_hit_one(qv_document_project(canvas->document), &view, at);
}

void qv_pointer_hover(QvCanvas *canvas, QvPixel at)
{
    QvView view = qv_canvas_view(canvas);
    unsigned sides = qv_handles_at(selection_of(canvas), &view, at);
    g_autoptr(GArray) marks = marks_at(canvas, at);
    const char *cursor = marks->len > 0 ? "move" : qv_pointer_tool.cursor;
    gtk_widget_set_cursor_from_name(GTK_WIDGET(canvas), sides ? qv_handles_cursor(sides) : cursor);
}

void qv_pointer_aim(QvCanvas *canvas, QvPixel at)
{
    QvView view = qv_canvas_view(canvas);
    g_autoptr(GArray) marks = marks_at(canvas, at);
    if (marks->len > 0 && !qv_hit_selection(selection_of(canvas), &view, at))
        qv_select_marks(canvas->document, marks);
}

void qv_pointer_press(QvCanvas *canvas, QvPixel at, gboolean shift)
{
    QvPointer *self = canvas->pointer;
    QvSelection *selection = selection_of(canvas);
    QvView view = qv_canvas_view(canvas);
    self->start = (QvPoint){qv_view_time_s(&view, at.x), qv_view_hz(&view, at.y)};
    self->shift = shift;
    self->has_moved = FALSE;
    self->sides = shift ? 0 : qv_handles_at(selection, &view, at);
    self->kind = shift ? DRAG_BAND : self->sides ? DRAG_RESIZE : DRAG_MOVE;
    if (self->kind == DRAG_MOVE && !qv_hit_selection(selection, &view, at)) {
        g_autoptr(GArray) marks = marks_at(canvas, at);
        qv_select_marks(canvas->document, marks);
        self->kind = marks->len > 0 ? DRAG_MOVE : DRAG_BAND;
    }
    set_marks(self->held, qv_selection_marks(selection));
}

/* As much of `by` as leaves the middle of `range` within `limits`, or no further outside. */
static double kept_within(double by, QvRange range, QvRange limits)
{
    double middle = (range.low + range.high) / 2;
    if (!isfinite(middle))
        return by;
    return CLAMP(by, MIN(limits.low - middle, 0), MAX(limits.high - middle, 0));
}

/* What moves a box so that the point `from` goes `by` pixels, but not out of the picture. */
static QvReshape shift_for(QvCanvas *canvas, QvBox box, QvPoint from, QvPixel by)
{
    QvView view = qv_canvas_view(canvas);
    QvPicture *picture = qv_backdrop_picture(canvas->backdrop);
    double to_hz = fmax(qv_view_hz(&view, qv_view_y(&view, from.hz) + by.y), 1);
    return qv_reshape_shift(kept_within(by.x * qv_view_pixel_s(&view), box.time_s,
                                        (QvRange){0, qv_source_duration_s(canvas->drag.source)}),
                            kept_within(by.y == 0 ? 0 : log2(to_hz / from.hz),
                                        (QvRange){log2(box.freq_hz.low), log2(box.freq_hz.high)},
                                        (QvRange){log2(qv_picture_low_hz(picture)),
                                                  log2(qv_picture_high_hz(picture))}));
}

static void drag_marks(QvCanvas *canvas, QvPixel by, gboolean shift)
{
    QvPointer *self = canvas->pointer;
    QvView view = qv_canvas_view(canvas);
    QvBox box = qv_selection_box(self->held);
    if (shift && self->kind == DRAG_MOVE)
        by = fabs(by.x) > fabs(by.y) ? (QvPixel){by.x, 0} : (QvPixel){0, by.y};
    QvReshape reshape = self->kind == DRAG_MOVE ? shift_for(canvas, box, self->start, by)
                                                : qv_handles_reshape(box, &view, self->sides, by);
    QvProject *project = qv_project_copy(canvas->before);
    qv_selection_reshape(self->held, project, &reshape);
    canvas->applying = TRUE;
    qv_document_commit(canvas->document, project, canvas->gesture);
    canvas->applying = FALSE;
}

void qv_pointer_drag(QvCanvas *canvas, QvPixel at, gboolean shift)
{
    QvPointer *self = canvas->pointer;
    QvView view = qv_canvas_view(canvas);
    QvPixel start = qv_pixel_of(&view, self->start), by = {at.x - start.x, at.y - start.y};
    self->has_moved |= hypot(by.x, by.y) > QV_CLICK_PIXELS;
    if (!self->has_moved)
        return;
    if (self->kind != DRAG_BAND) {
        drag_marks(canvas, by, shift);
        return;
    }
    g_autoptr(GArray) marks = qv_hit_all(canvas->before, &view, qv_pixel_box_between(start, at));
    const GArray *held = qv_selection_marks(self->held);
    g_array_append_vals(marks, held->data, held->len);
    set_marks(selection_of(canvas), marks);
}

void qv_toggle_marks(QvSelection *selection, const GArray *marks)
{
    QvPlacedMark first = g_array_index(marks, QvPlacedMark, 0);
    const GArray *selected = qv_selection_marks(selection);
    g_autoptr(GArray) next = qv_placed_marks_new();
    for (guint i = 0; i < selected->len; i++)
        if (!qv_placed_marks_grouped(first, g_array_index(selected, QvPlacedMark, i)))
            g_array_append_val(next, g_array_index(selected, QvPlacedMark, i));
    if (!qv_selection_has(selection, first))
        g_array_append_vals(next, marks->data, marks->len);
    set_marks(selection, next);
}

void qv_pointer_release(QvCanvas *canvas)
{
    QvPointer *self = canvas->pointer;
    QvView view = qv_canvas_view(canvas);
    qv_selection_set(self->held, NULL, 0);
    if (self->has_moved) {
        g_signal_emit_by_name(selection_of(canvas), "changed"); /* for what waits for the drag */
        return;
    }
    g_autoptr(GArray) marks = marks_at(canvas, qv_pixel_of(&view, self->start));
    if (marks->len > 0 && self->shift)
        qv_toggle_marks(selection_of(canvas), marks);
    else if (marks->len > 0)
        qv_select_marks(canvas->document, marks);
}

/* The arguments are the pixels to go, and whether that is to resize. */
static gboolean on_arrow(GtkWidget *widget, GVariant *arguments, G_GNUC_UNUSED gpointer data)
{
    QvCanvas *canvas = QV_CANVAS(widget);
    QvPointer *self = canvas->pointer;
    if (canvas->tool != &qv_pointer_tool)
        return FALSE;
    QvSelection *selection = selection_of(canvas);
    QvView view = qv_canvas_view(canvas);
    QvBox box = qv_selection_box(selection);
    QvPixel by = {0, 0};
    gboolean resizes = FALSE;
    g_variant_get(arguments, "(ddb)", &by.x, &by.y, &resizes);
    unsigned sides = qv_handles_sides(selection) & (by.x != 0 ? QV_SIDE_RIGHT : QV_SIDE_TOP);
    if (resizes ? !sides : !qv_box_has_place(box))
        return TRUE;
    QvPoint from = {0, CLAMP(box.freq_hz.low, view.low_hz, view.high_hz)};
    QvReshape reshape =
        resizes ? qv_handles_reshape(box, &view, sides, by) : shift_for(canvas, box, from, by);
    QvProject *project = qv_document_copy(canvas->document);
    qv_selection_reshape(selection, project, &reshape);
    if (!self->arrow_gesture)
        self->arrow_gesture = qv_document_new_gesture(canvas->document);
    self->stepping = TRUE;
    qv_document_commit(canvas->document, project, self->arrow_gesture);
    self->stepping = FALSE;
    return TRUE;
}

static void add_arrow_keys(QvCanvas *canvas)
{
    static const struct {
        guint key;
        double x, y;
    } ARROWS[] = {
        {GDK_KEY_Left, -1, 0}, {GDK_KEY_Right, 1, 0}, {GDK_KEY_Up, 0, -1}, {GDK_KEY_Down, 0, 1}};
    static const GdkModifierType MODIFIERS[] = {0, GDK_SHIFT_MASK, GDK_ALT_MASK,
                                                GDK_SHIFT_MASK | GDK_ALT_MASK};
    GtkEventController *keys = gtk_shortcut_controller_new();
    for (size_t a = 0; a < G_N_ELEMENTS(ARROWS); a++) {
        for (size_t m = 0; m < G_N_ELEMENTS(MODIFIERS); m++) {
            double step = MODIFIERS[m] & GDK_SHIFT_MASK ? 1 : STEP_PIXELS;
            gtk_shortcut_controller_add_shortcut(
                GTK_SHORTCUT_CONTROLLER(keys),
                gtk_shortcut_new_with_arguments(gtk_keyval_trigger_new(ARROWS[a].key, MODIFIERS[m]),
                                                gtk_callback_action_new(on_arrow, NULL, NULL),
                                                "(ddb)", step * ARROWS[a].x, step * ARROWS[a].y,
                                                (MODIFIERS[m] & GDK_ALT_MASK) != 0));
        }
    }
    gtk_widget_add_controller(GTK_WIDGET(canvas), keys);
}

void qv_canvas_snapshot_selection(QvCanvas *self, const QvView *view, GtkSnapshot *snapshot)
{
    QvPointer *pointer = self->pointer;
    if (!pointer || self->tool == &qv_notes_tool)
        return;
    qv_outline_snapshot(&pointer->outline, selection_of(self), view, GTK_WIDGET(self), snapshot);
    if (self->tool != &qv_pointer_tool)
        return;
    if (self->before && pointer->kind == DRAG_BAND && pointer->has_moved)
        qv_rubber_band_snapshot(
            qv_pixel_box_between(qv_pixel_of(view, pointer->start), (QvPixel){self->x, self->y}),
            view, snapshot);
    else
        qv_handles_snapshot(selection_of(self), view, snapshot);
}

static void on_selection_changed(QvCanvas *canvas)
{
    QvPointer *self = canvas->pointer;
    if (!self->stepping)
        self->arrow_gesture = 0;
    qv_outline_clear(&self->outline);
    gtk_widget_queue_draw(GTK_WIDGET(canvas));
}

static void pointer_free(gpointer data)
{
    QvPointer *self = data;
    qv_outline_clear(&self->outline);
    g_object_unref(self->held);
    g_free(self);
}

void qv_pointer_attach(QvCanvas *canvas)
{
    canvas->pointer = g_new0(QvPointer, 1);
    canvas->pointer->held = g_object_new(QV_TYPE_SELECTION, NULL);
    g_object_set_data_full(G_OBJECT(canvas), KEY, canvas->pointer, pointer_free);
    g_signal_connect_object(selection_of(canvas), "changed", G_CALLBACK(on_selection_changed),
                            canvas, G_CONNECT_SWAPPED);
    add_arrow_keys(canvas);
}
