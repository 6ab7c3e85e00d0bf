#include "repair/find-paint.h"

#include "canvas/texture.h"
#include "picture/colour-map.h"
#include "repair/repair-layer.h"

/* In pixels. */
#define MARKER_RADIUS 4.5
#define RIM_WIDTH 2.0
#define HOLLOW_WIDTH 1.2 /* of the line around a spared find's marker */
#define ROOM 4           /* for each marker, on average; with less they give way to bars */
#define BAND_WIDTH 8     /* a narrower band would only hide the click */
#define BLUR 2           /* finds within so many may be counted together */
#define LEAST_BAR 5.0    /* for one find */

/* Opacities, chosen by eye so that the sound shows through. */
#define BAND 0.16F
#define LINE 0.5F
#define WIDE_LINE 0.2F
#define CROWDED_LINE 0.13F
static const GdkRGBA RIM = {0, 0, 0, 0.75F};

typedef struct {
    int n_repaired, n_spared; /* whose middle is in it */
    gboolean is_covered;      /* by one that is repaired */
} Column;

/* One layer's finds across a view. */
typedef struct {
    const QvView *view;
    Column *columns;
    gboolean is_crowded;
    int most; /* in any column */
    GdkRGBA colour;
} Spread;

static gboolean is_shown(const QvLayer *layer)
{
    return qv_layer_find_seeker(layer) && !layer->hidden;
}

gboolean qv_find_has_row(const QvProject *project, QvRepairKind kind)
{
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        if (is_shown(layer) && qv_repair_kind(qv_layer_find_seeker(layer)) == kind)
            return TRUE;
    }
    return FALSE;
}

int qv_find_row(const QvProject *project, const QvLayer *layer)
{
    if (!is_shown(layer))
        return -1;
    return qv_repair_kind(qv_layer_find_seeker(layer)) == QV_REPAIR_CLICKS &&
           qv_find_has_row(project, QV_REPAIR_CLIPPING);
}

static void count_group(const QvFindGroup *group, gpointer data)
{
    Spread *spread = data;
    double last_x = spread->view->width - 1;
    double left = qv_view_x(spread->view, group->time_s.low);
    double right = qv_view_x(spread->view, group->time_s.high);
    left = CLAMP(left, 0, last_x);
    right = CLAMP(right, 0, last_x);
    int middle = (int)((left + right) / 2);
    spread->columns[middle].n_repaired += group->n_repaired;
    spread->columns[middle].n_spared += group->n_spared;
    gboolean is_thin = right - left < 1;
    for (int x = is_thin ? middle : (int)left; x <= (is_thin ? middle : (int)right); x++)
        spread->columns[x].is_covered |= group->n_repaired > 0;
}

static Spread spread_out(QvDocument *document, const QvLayer *layer, const QvView *view)
{
    QvRgb rgb = qv_colour_unpack(layer->colour);
    Spread spread = {.view = view,
                     .columns = g_new0(Column, view->width),
                     .colour = {rgb.red, rgb.green, rgb.blue, 1}};
    qv_finds_visit(qv_finds_of(document), layer->id, (QvRange){view->start_s, view->end_s},
                   BLUR * qv_view_pixel_s(view), count_group, &spread);
    int64_t n_finds = 0;
    for (int x = 0; x < view->width; x++) {
        n_finds += spread.columns[x].n_repaired + spread.columns[x].n_spared;
        spread.most = MAX(spread.most, spread.columns[x].n_repaired);
    }
    spread.is_crowded = n_finds * ROOM > view->width;
    return spread;
}

static void paint_bands(const Spread *spread, int least_width, float opacity, GtkSnapshot *snapshot)
{
    GdkRGBA colour = spread->colour;
    colour.alpha = opacity;
    for (int x = 0; x < spread->view->width; x++) {
        int left = x;
        while (x < spread->view->width && spread->columns[x].is_covered)
            x++;
        colour.alpha = x - left >= BAND_WIDTH ? MIN(opacity, WIDE_LINE) : opacity;
        if (x - left >= least_width)
            gtk_snapshot_append_color(snapshot, &colour,
                                      &GRAPHENE_RECT_INIT((float)left, 0, (float)(x - left),
                                                          (float)spread->view->height));
    }
}

/* On the picture it points down at its find. */
static void trace_marker(cairo_t *cr, QvFindPlace place, int x)
{
    double middle = QV_FIND_ROW_HEIGHT / 2.0, radius = MARKER_RADIUS;
    double shoulder = place == QV_FINDS_ON_LANE ? middle : middle - radius;
    cairo_move_to(cr, x + 0.5, middle + radius + 0.5);
    cairo_line_to(cr, x + 0.5 - radius, shoulder);
    cairo_line_to(cr, x + 0.5, place == QV_FINDS_ON_LANE ? middle - radius - 0.5 : shoulder);
    cairo_line_to(cr, x + 0.5 + radius, shoulder);
    cairo_close_path(cr);
}

/* The rims come first, so that markers which overlap run together. Spared ones are hollow. */
static void draw_markers(cairo_t *cr, const Spread *spread, QvFindPlace place, gboolean are_spared)
{
    for (int x = 0; x < spread->view->width; x++) {
        if ((are_spared ? spread->columns[x].n_spared : spread->columns[x].n_repaired) > 0) {
            trace_marker(cr, place, x);
            x += are_spared ? ROOM : 0;
        }
    }
    gdk_cairo_set_source_rgba(cr, &RIM);
    cairo_set_line_width(cr, RIM_WIDTH + (are_spared ? HOLLOW_WIDTH : 0));
    cairo_stroke_preserve(cr);
    cairo_fill_preserve(cr);
    gdk_cairo_set_source_rgba(cr, &spread->colour);
    cairo_set_line_width(cr, HOLLOW_WIDTH);
    if (are_spared)
        cairo_stroke(cr);
    else
        cairo_fill(cr);
}

/* Its height follows the logarithm of the count, so that one find shows beside a thousand. */
static void draw_bar(cairo_t *cr, const Spread *spread, QvFindPlace place, int x)
{
    double room = QV_FIND_ROW_HEIGHT - 3 - LEAST_BAR;
    double share = log(MAX(spread->columns[x].n_repaired, 1)) / log(MAX(spread->most, ROOM));
    double height = round(LEAST_BAR + room * share);
    cairo_rectangle(cr, x, place == QV_FINDS_ON_LANE ? QV_FIND_ROW_HEIGHT - 2 - height : 0, 1,
                    height);
    cairo_fill(cr);
}

static void draw_row(cairo_t *cr, const Spread *spread, QvFindPlace place)
{
    gdk_cairo_set_source_rgba(cr, &spread->colour);
    for (int x = 0; spread->is_crowded && x < spread->view->width; x++)
        if (spread->columns[x].is_covered)
            draw_bar(cr, spread, place, x);
    if (!spread->is_crowded)
        draw_markers(cr, spread, place, FALSE);
    draw_markers(cr, spread, place, TRUE);
}

/* As a texture, since the playhead has all of it drawn again at every frame. */
static void paint_row(const Spread *spread, QvFindPlace place, int row, GtkWidget *widget,
                      GtkSnapshot *snapshot)
{
    int scale = gtk_widget_get_scale_factor(widget);
    int width = scale * spread->view->width, height = scale * QV_FIND_ROW_HEIGHT;
    guint32 *pixels = g_new0(guint32, (size_t)width * height);
    cairo_surface_t *surface = cairo_image_surface_create_for_data(
        (guchar *)pixels, CAIRO_FORMAT_ARGB32, width, height, (int)sizeof *pixels * width);
    cairo_t *cr = cairo_create(surface);
    cairo_scale(cr, scale, scale);
    cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
    draw_row(cr, spread, place);
    cairo_destroy(cr);
    cairo_surface_destroy(surface);
    g_autoptr(GdkTexture) texture = qv_texture_new_take(pixels, width, height);
    qv_texture_snapshot(texture, widget,
                        &GRAPHENE_RECT_INIT(0, (float)(row * QV_FIND_ROW_HEIGHT),
                                            (float)spread->view->width, QV_FIND_ROW_HEIGHT),
                        snapshot);
}

void qv_find_paint(QvDocument *document, QvFindPlace place, const QvView *view, GtkWidget *widget,
                   GtkSnapshot *snapshot)
{
    const QvProject *project = qv_document_project(document);
    for (int l = 0; view->width > 0 && l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        int row = qv_find_row(project, layer);
        if (row < 0)
            continue;
        Spread spread = spread_out(document, layer, view);
        if (place == QV_FINDS_ON_WAVEFORM)
            paint_bands(&spread, 1, spread.is_crowded ? CROWDED_LINE : LINE, snapshot);
        else if (place == QV_FINDS_ON_PICTURE && !spread.is_crowded)
            paint_bands(&spread, BAND_WIDTH, BAND, snapshot);
        if (place != QV_FINDS_ON_WAVEFORM)
            paint_row(&spread, place, row, widget, snapshot);
        g_free(spread.columns);
    }
}
