#include "canvas/overlay.h"

#include <string.h>

/* A mask as pixels. */
typedef struct {
    QvView view;
    GPtrArray *marks;
    guint8 *weights;  /* [height][width] */
    guint64 *digests; /* [height]; 0 for a line that is empty */
    gboolean in_use;
} Sheet;

struct QvOverlay {
    GHashTable *sheets; /* by key */
};

typedef struct {
    guint32 colour;
    unsigned fill, edge; /* opacities, out of 256 */
} Ink;

static void sheet_free(gpointer data)
{
    Sheet *sheet = data;
    g_clear_pointer(&sheet->marks, g_ptr_array_unref);
    g_free(sheet->weights);
    g_free(sheet->digests);
    g_free(sheet);
}

QvOverlay *qv_overlay_new(void)
{
    QvOverlay *overlay = g_new(QvOverlay, 1);
    overlay->sheets = g_hash_table_new_full(NULL, NULL, NULL, sheet_free);
    return overlay;
}

void qv_overlay_free(QvOverlay *overlay)
{
    g_hash_table_unref(overlay->sheets);
    g_free(overlay);
}

static void sheet_update(Sheet *sheet, GPtrArray *marks, const QvMaskExtent *extent)
{
    const QvView *view = &sheet->view;
    g_autoptr(QvMask) mask = qv_mask_new(marks, extent, (QvRange){view->start_s, view->end_s});
    g_autofree float *weights = g_new(float, 2L * view->width);
    for (int y = 0; y < view->height; y++) {
        QvMaskRow row = {qv_view_hz(view, y + 0.5), qv_view_time_s(view, 0.5),
                         qv_view_pixel_s(view), view->width};
        guint64 digest = qv_mask_row_digest(mask, row.hz);
        if (digest == sheet->digests[y])
            continue;
        sheet->digests[y] = digest;
        guint8 *line = sheet->weights + (size_t)y * view->width;
        QvFill fill = qv_mask_row(mask, &row, weights, weights + view->width);
        if (fill != QV_FILL_VARYING)
            memset(line, fill == QV_FILL_ZERO ? 0 : (int)(255 * weights[0]), view->width);
        for (int x = 0; fill == QV_FILL_VARYING && x < view->width; x++)
            line[x] = (guint8)(255 * weights[x]);
    }
    g_clear_pointer(&sheet->marks, g_ptr_array_unref);
    sheet->marks = g_ptr_array_ref(marks);
}

static Sheet *sheet_for(QvOverlay *overlay, guint key, const QvView *view)
{
    Sheet *sheet = g_hash_table_lookup(overlay->sheets, GUINT_TO_POINTER(key));
    if (!sheet || !qv_view_equal(&sheet->view, view)) {
        sheet = g_new0(Sheet, 1);
        sheet->view = *view;
        sheet->weights = g_new0(guint8, (size_t)view->width * view->height);
        sheet->digests = g_new0(guint64, view->height);
        g_hash_table_insert(overlay->sheets, GUINT_TO_POINTER(key), sheet);
    }
    sheet->in_use = TRUE;
    return sheet;
}

static guint32 blend(guint32 under, guint32 over, unsigned opacity)
{
    guint32 red_blue = ((under & 0xff00ff) * (256 - opacity) + (over & 0xff00ff) * opacity) >> 8;
    guint32 green = ((under & 0xff00) * (256 - opacity) + (over & 0xff00) * opacity) >> 8;
    return 0xff000000 | (red_blue & 0xff00ff) | (green & 0xff00);
}

/* The edge is where the mask rises through one half. */
static void sheet_draw(const Sheet *sheet, Ink ink, guint32 *restrict pixels)
{
    int width = sheet->view.width, height = sheet->view.height;
    for (int y = 0; y < height; y++) {
        if (!sheet->digests[y])
            continue;
        const guint8 *line = sheet->weights + (size_t)y * width;
        const guint8 *up = y > 0 ? line - width : line,
                     *down = y + 1 < height ? line + width : line;
        guint32 *out = pixels + (size_t)y * width;
        out[0] = blend(out[0], ink.colour, line[0] * ink.fill >> 8);
        for (int x = 1; x < width - 1; x++) {
            unsigned on_edge = (line[x] & ~(line[x - 1] & line[x + 1] & up[x] & down[x])) >> 7;
            out[x] = blend(out[x], ink.colour, on_edge ? ink.edge : line[x] * ink.fill >> 8);
        }
        if (width > 1)
            out[width - 1] = blend(out[width - 1], ink.colour, line[width - 1] * ink.fill >> 8);
    }
}

static gboolean is_unused(G_GNUC_UNUSED gpointer key, gpointer value, G_GNUC_UNUSED gpointer data)
{
    Sheet *sheet = value;
    gboolean unused = !sheet->in_use;
    sheet->in_use = FALSE;
    return unused;
}

/* Draws a layer's mask where it was painted, or where it has been moved to. */
static void draw_layer(QvOverlay *overlay, const QvOverlayScene *scene, const QvLayer *layer,
                       gboolean moved, Ink ink, guint32 *pixels)
{
    QvView view = scene->view;
    if (moved) {
        double ratio = exp2(layer->semitones / 12);
        view = (QvView){view.start_s - layer->shift_s,
                        view.end_s - layer->shift_s,
                        view.low_hz / ratio,
                        view.high_hz / ratio,
                        view.width,
                        view.height};
    }
    Sheet *sheet = sheet_for(overlay, 2 * layer->id + moved, &view);
    if (sheet->marks != layer->marks)
        sheet_update(sheet, layer->marks, &scene->extent);
    sheet_draw(sheet, ink, pixels);
}

void qv_overlay_draw(QvOverlay *overlay, const QvOverlayScene *scene, guint32 *pixels)
{
    for (int l = qv_project_n_layers(scene->project) - 1; l >= 0; l--) {
        const QvLayer *layer = qv_project_layer(scene->project, l);
        gboolean selected = l == scene->selected,
                 moved = layer->semitones != 0 || layer->shift_s != 0;
        if (layer->marks->len == 0 || layer->hidden)
            continue;
        if (!scene->over_result)
            draw_layer(overlay, scene, layer, FALSE,
                       (Ink){layer->colour, selected ? 72 : 48, selected ? 240 : 140}, pixels);
        if (scene->over_result ? selected : moved)
            draw_layer(overlay, scene, layer, moved, (Ink){layer->colour, 0, selected ? 200 : 110},
                       pixels);
    }
    g_hash_table_foreach_remove(overlay->sheets, is_unused, NULL);
}
