#include "select/outline.h"

#include "canvas/texture.h"

/* In pixels: a white line with a dark one outside it shows on any picture. */
#define LINE_WIDTH 1.5
#define HALO_WIDTH 2.75
#define LEAST_STEP 2       /* between the points of a stroke that are drawn */
#define NIB_CHANGE 0.05    /* of its height, at which a stroke goes on with another nib */
#define MAX_NIB_RADIUS 2e4 /* beyond which Cairo takes long over a round cap */
/* Cairo would take more than a frame over more shapes or points. Then each mark gets a box. */
#define MAX_SHAPES 40
#define MAX_POINTS 4000

static void stroke_with_nib(cairo_t *cr, QvPixel radii, double margin)
{
    cairo_save(cr);
    cairo_scale(cr, CLAMP(radii.x + margin, 0.1, MAX_NIB_RADIUS),
                CLAMP(radii.y + margin, 0.1, MAX_NIB_RADIUS));
    cairo_set_line_width(cr, 2);
    cairo_stroke(cr);
    cairo_restore(cr);
}

/* Unless the axis is logarithmic, the brush's height on the screen changes along the way. */
static void paint_stroke(cairo_t *cr, const QvMark *mark, const QvView *view, int harmonic,
                         double margin)
{
    QvPixel last = qv_mark_pixel(mark, view, 0, harmonic);
    QvPixel nib = qv_stroke_radii(mark, view, 0, harmonic);
    cairo_move_to(cr, last.x, last.y);
    for (guint i = 0; i < mark->points->len; i++) {
        QvPixel at = qv_mark_pixel(mark, view, i, harmonic);
        if (i + 1 < mark->points->len && hypot(at.x - last.x, at.y - last.y) < LEAST_STEP)
            continue;
        cairo_line_to(cr, at.x, at.y);
        last = at;
        QvPixel radii = qv_stroke_radii(mark, view, i, harmonic);
        if (fabs(radii.y - nib.y) > MAX(NIB_CHANGE * nib.y, 0.5)) {
            stroke_with_nib(cr, nib, margin);
            cairo_move_to(cr, at.x, at.y);
            cairo_line_to(cr, at.x, at.y);
            nib = radii;
        }
    }
    stroke_with_nib(cr, nib, margin);
}

static void paint_polygon(cairo_t *cr, const QvMark *mark, const QvView *view, int harmonic,
                          double margin)
{
    for (guint i = 0; i < mark->points->len; i++) {
        QvPixel at = qv_mark_pixel(mark, view, i, harmonic);
        cairo_line_to(cr, at.x, at.y);
    }
    cairo_close_path(cr);
    cairo_fill_preserve(cr);
    cairo_set_line_width(cr, 2 * margin);
    cairo_stroke(cr);
}

static QvPixelBox whole(const QvView *view)
{
    return (QvPixelBox){0, 0, view->width, view->height};
}

/* Paints the mark's shape, larger by `margin` all round. */
static void paint_mark(cairo_t *cr, const QvMark *mark, const QvView *view, double margin)
{
    QvBox box = qv_mark_box(mark);
    for (int h = 1; qv_box_has_place(box) && h <= mark->harmonics; h++) {
        QvPixelBox at = qv_pixel_box_of(view, box, h);
        if (!qv_pixel_boxes_meet(at, whole(view)))
            continue;
        if (mark->type == QV_MARK_STROKE) {
            paint_stroke(cr, mark, view, h, margin);
        } else if (mark->type == QV_MARK_POLYGON) {
            paint_polygon(cr, mark, view, h, margin);
        } else {
            at = qv_pixel_box_grown(
                (QvPixelBox){round(at.left), round(at.top), round(at.right), round(at.bottom)},
                margin);
            cairo_rectangle(cr, at.left, at.top, at.right - at.left, at.bottom - at.top);
            cairo_fill(cr);
        }
    }
}

/* The shapes three times, each smaller than the last, leave a line around their union. */
static void draw_shapes(const QvOutline *outline, const GPtrArray *marks, cairo_surface_t *surface)
{
    static const struct {
        double margin, grey, opacity;
    } PASSES[] = {{HALO_WIDTH, 0, 0.6}, {LINE_WIDTH, 1, 1}, {0, 0, 0}};
    cairo_t *cr = cairo_create(surface);
    cairo_scale(cr, outline->scale, outline->scale);
    cairo_translate(cr, -outline->bounds.origin.x, -outline->bounds.origin.y);
    cairo_set_operator(cr, CAIRO_OPERATOR_SOURCE);
    cairo_set_antialias(cr, CAIRO_ANTIALIAS_FAST);
    cairo_set_tolerance(cr, 0.25);
    cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
    for (size_t p = 0; p < G_N_ELEMENTS(PASSES); p++) {
        double grey = PASSES[p].grey;
        cairo_set_source_rgba(cr, grey, grey, grey, PASSES[p].opacity);
        for (guint i = 0; i < marks->len; i++)
            paint_mark(cr, marks->pdata[i], &outline->view, PASSES[p].margin);
    }
    cairo_destroy(cr);
}

/* Straight into pixels[height][width], which is quick enough for thousands. */
static void draw_boxes(const QvOutline *outline, const GArray *boxes, guint32 *pixels, int width,
                       int height)
{
    const guint32 white = 0xB0B0B0B0; /* premultiplied; the picture shows through a crowd */
    graphene_point_t origin = outline->bounds.origin;
    for (guint i = 0; i < boxes->len; i++) {
        QvPixelBox box = g_array_index(boxes, QvPixelBox, i);
        int left = (int)CLAMP((box.left - origin.x) * outline->scale, 0, width - 1);
        int right = (int)CLAMP((box.right - origin.x) * outline->scale, 0, width - 1);
        int top = (int)CLAMP((box.top - origin.y) * outline->scale, 0, height - 1);
        int bottom = (int)CLAMP((box.bottom - origin.y) * outline->scale, 0, height - 1);
        for (int x = left; x <= right; x++)
            pixels[(size_t)top * width + x] = pixels[(size_t)bottom * width + x] = white;
        for (int y = top; y <= bottom; y++)
            pixels[(size_t)y * width + left] = pixels[(size_t)y * width + right] = white;
    }
}

/* Lists the selected marks that are in view, and their boxes. Returns the bounds of those. */
static graphene_rect_t list_visible(QvSelection *selection, const QvView *view, GPtrArray *marks,
                                    GArray *boxes)
{
    const GArray *selected = qv_selection_marks(selection);
    QvRange x = QV_NOTHING, y = QV_NOTHING;
    for (guint i = 0; i < selected->len; i++) {
        QvMark *mark = g_array_index(selected, QvPlacedMark, i).mark;
        QvBox box = qv_selection_boxes(selection)[i];
        box.freq_hz.high *= mark->harmonics;
        QvPixelBox at = qv_pixel_box_of(view, box, 1);
        if (!qv_box_has_place(box) || !qv_pixel_boxes_meet(at, whole(view)))
            continue;
        g_ptr_array_add(marks, mark);
        g_array_append_val(boxes, at);
        x = qv_ranges_join(x, (QvRange){MAX(at.left, 0), MIN(at.right, view->width)});
        y = qv_ranges_join(y, (QvRange){MAX(at.top, 0), MIN(at.bottom, view->height)});
    }
    if (marks->len == 0)
        return *graphene_rect_zero();
    double left = floor(x.low - HALO_WIDTH - 1), top = floor(y.low - HALO_WIDTH - 1);
    return GRAPHENE_RECT_INIT(left, top, ceil(x.high + HALO_WIDTH + 1) - left,
                              ceil(y.high + HALO_WIDTH + 1) - top);
}

static gboolean are_few(const GPtrArray *marks)
{
    gint64 n_shapes = 0, n_points = 0;
    for (guint i = 0; i < marks->len; i++) {
        const QvMark *mark = marks->pdata[i];
        n_shapes += mark->harmonics;
        n_points += (gint64)mark->harmonics * mark->points->len;
    }
    return n_shapes <= MAX_SHAPES && n_points <= MAX_POINTS;
}

static void redraw(QvOutline *outline, QvSelection *selection)
{
    g_autoptr(GPtrArray) marks = g_ptr_array_new();
    g_autoptr(GArray) boxes = g_array_new(FALSE, FALSE, sizeof(QvPixelBox));
    outline->bounds = list_visible(selection, &outline->view, marks, boxes);
    if (marks->len == 0)
        return;
    int width = (int)outline->bounds.size.width * outline->scale;
    int height = (int)outline->bounds.size.height * outline->scale;
    guint32 *pixels = g_new0(guint32, (size_t)width * height);
    if (are_few(marks)) {
        cairo_surface_t *surface = cairo_image_surface_create_for_data(
            (guchar *)pixels, CAIRO_FORMAT_ARGB32, width, height, (int)sizeof(guint32) * width);
        draw_shapes(outline, marks, surface);
        cairo_surface_destroy(surface);
    } else {
        draw_boxes(outline, boxes, pixels, width, height);
    }
    outline->texture = qv_texture_new_take(pixels, width, height);
}

void qv_outline_clear(QvOutline *outline)
{
    g_clear_object(&outline->texture);
}

void qv_outline_snapshot(QvOutline *outline, QvSelection *selection, const QvView *view,
                         GtkWidget *widget, GtkSnapshot *snapshot)
{
    int scale = gtk_widget_get_scale_factor(widget);
    if (!outline->texture || scale != outline->scale || !qv_view_equal(view, &outline->view)) {
        qv_outline_clear(outline);
        outline->view = *view;
        outline->scale = scale;
        redraw(outline, selection);
    }
    if (outline->texture)
        qv_texture_snapshot(outline->texture, widget, &outline->bounds, snapshot);
}
