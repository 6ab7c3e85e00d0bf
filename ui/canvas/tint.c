#include "canvas/tint.h"

#include "base/digest.h"
#include "base/simd.h"
#include "canvas/mask-raster.h"

/* Opacities out of 256, chosen by eye so that the picture shows through. */
enum {
    FILL = 48,
    SELECTED_FILL = 72,
    FAINT_FILL = 12, /* of and below a layer that is selected by sound */
    EDGE = 140,
    SELECTED_EDGE = 240,
    OUTLINE = 110, /* of where a layer sounds */
    SELECTED_OUTLINE = 200,
};

struct QvTint {
    GHashTable *rasters; /* by layer id, and whether it is moved */
    QvSenseRasters *senses;
    QvView view;
    guint32 *pixels;
    guint64 *digests; /* of what each line shows */
};

/* One raster, and how it is drawn. */
typedef struct {
    const QvMaskRaster *raster;
    guint32 colour;
    guint16 fill, edge; /* opacities, out of 256 */
} StyledMask;

QvTint *qv_tint_new(QvSource *source, QvPictureChanged changed, gpointer data)
{
    QvTint *tint = g_new0(QvTint, 1);
    tint->rasters = g_hash_table_new(NULL, NULL);
    tint->senses = qv_sense_rasters_new(source, changed, data);
    return tint;
}

void qv_tint_free(QvTint *tint)
{
    g_list_free_full(g_hash_table_get_values(tint->rasters), (GDestroyNotify)qv_mask_raster_free);
    g_hash_table_unref(tint->rasters);
    qv_sense_rasters_free(tint->senses);
    g_free(tint->pixels);
    g_free(tint->digests);
    g_free(tint);
}

/* A layer's mask where it was painted, or where it has been moved to. It passes to `kept`. */
static const QvMaskRaster *raster_for(QvTint *tint, const QvTintScene *scene, const QvLayer *layer,
                                      gboolean moved, GHashTable *kept)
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
    gpointer key = GUINT_TO_POINTER(2 * layer->id + moved), raster = NULL;
    if (!g_hash_table_steal_extended(tint->rasters, key, NULL, &raster))
        raster = qv_mask_raster_new();
    g_hash_table_insert(kept, key, raster);
    qv_mask_raster_update(raster, &view, layer, &scene->extent, tint->senses);
    return raster;
}

/* The top one first. What is selected by sound has no outline, which would be everywhere. */
static GArray *list_masks(QvTint *tint, const QvTintScene *scene)
{
    GArray *masks = g_array_new(FALSE, FALSE, sizeof(StyledMask));
    GHashTable *kept = g_hash_table_new(NULL, NULL);
    qv_sense_rasters_begin(tint->senses, &scene->view);
    gboolean is_broad = FALSE; /* then even a light tint would veil the picture */
    for (int l = 0; l < qv_project_n_layers(scene->project); l++) {
        const QvLayer *layer = qv_project_layer(scene->project, l);
        gboolean selected = l == scene->selected, listens = qv_layer_listens(layer);
        gboolean moved = !layer->heal && (layer->semitones != 0 || layer->shift_s != 0);
        if (layer->marks->len == 0 || layer->hidden)
            continue;
        is_broad |= listens;
        if (!listens && (scene->over_result ? selected : moved))
            g_array_append_vals(masks,
                                &(StyledMask){raster_for(tint, scene, layer, moved, kept),
                                              layer->colour, 0,
                                              selected ? SELECTED_OUTLINE : OUTLINE},
                                1);
        if (!scene->over_result)
            g_array_append_vals(masks,
                                &(StyledMask){raster_for(tint, scene, layer, FALSE, kept),
                                              layer->colour,
                                              selected   ? SELECTED_FILL
                                              : is_broad ? FAINT_FILL
                                                         : FILL,
                                              listens    ? 0
                                              : selected ? SELECTED_EDGE
                                                         : EDGE},
                                1);
    }
    g_list_free_full(g_hash_table_get_values(tint->rasters), (GDestroyNotify)qv_mask_raster_free);
    g_hash_table_unref(tint->rasters);
    tint->rasters = kept;
    return masks;
}

static const guint8 *line_of(const QvMaskRaster *raster, int y, const guint8 *empty)
{
    y = CLAMP(y, 0, raster->view.height - 1);
    return raster->digests[y] ? raster->weights + (size_t)y * raster->view.width : empty;
}

/* Rows of one line's width. */
typedef struct {
    guint8 *empty, *opacity;
    guint8 *left; /* by the layers above that listen, which a mask below does not show by itself */
} Lines;

/* The edge is where the mask rises through one half. */
QV_VECTORISED static void find_opacity(StyledMask mask, int y, Lines lines)
{
    int width = mask.raster->view.width;
    const guint8 *line = line_of(mask.raster, y, lines.empty);
    const guint8 *up = line_of(mask.raster, y - 1, lines.empty),
                 *down = line_of(mask.raster, y + 1, lines.empty);
    guint8 *restrict opacity = lines.opacity, *restrict left = lines.left;
    for (int x = 0; x < width; x++)
        opacity[x] = (guint8)((guint16)(line[x] * left[x] >> 8) * mask.fill >> 8);
    for (int x = 1; mask.edge && x < width - 1; x++)
        opacity[x] = line[x] & ~(line[x - 1] & line[x + 1] & up[x] & down[x]) & 128
                         ? (guint8)mask.edge
                         : opacity[x];
    for (int x = 0; mask.raster->listens && x < width; x++)
        left[x] = (guint8)(left[x] * (256 - line[x]) >> 8);
}

QV_VECTORISED static void paint_under(guint32 colour, const guint8 *opacity, int width,
                                      guint32 *restrict pixels)
{
    guint32 red_blue = colour & 0xff00ff, alpha_green = 0xff0000 | (colour >> 8 & 0xff);
    for (int x = 0; x < width; x++) {
        guint32 share = opacity[x] * (256 - (pixels[x] >> 24)) >> 8;
        pixels[x] += (red_blue * share >> 8 & 0xff00ff) | (alpha_green * share & 0xff00ff00);
    }
}

static guint64 line_digest(const GArray *masks, int y)
{
    guint64 digest = 0;
    for (const StyledMask *mask = (StyledMask *)masks->data;
         mask < (StyledMask *)masks->data + masks->len; mask++) {
        for (int near = MAX(y - 1, 0);
             mask->raster->digests[y] && near <= MIN(y + 1, mask->raster->view.height - 1); near++)
            digest = qv_digest_add(digest, mask->raster->digests[near]);
        digest = qv_digest_add(digest, (guint64)mask->colour << 32 | mask->fill << 16 | mask->edge);
        digest = qv_digest_add_double(qv_digest_add_double(digest, mask->raster->view.start_s),
                                      mask->raster->view.low_hz);
    }
    return digest;
}

const guint32 *qv_tint_paint(QvTint *tint, const QvTintScene *scene)
{
    g_autoptr(GArray) masks = list_masks(tint, scene);
    if (masks->len == 0)
        return NULL;
    size_t width = scene->view.width;
    if (!qv_view_equal(&tint->view, &scene->view)) {
        tint->view = scene->view;
        tint->pixels = g_renew(guint32, tint->pixels, width * scene->view.height);
        g_free(tint->digests);
        tint->digests = g_new0(guint64, scene->view.height);
    }
    g_autofree guint8 *rows = g_new0(guint8, 3 * width);
    Lines lines = {rows, rows + width, rows + 2 * width};
    for (int y = 0; y < scene->view.height; y++) {
        guint64 digest = line_digest(masks, y);
        if (digest == tint->digests[y])
            continue;
        tint->digests[y] = digest;
        guint32 *pixels = memset(tint->pixels + y * width, 0, sizeof(guint32) * width);
        memset(lines.left, 255, width);
        for (guint i = 0; i < masks->len; i++) {
            StyledMask mask = g_array_index(masks, StyledMask, i);
            if (!mask.raster->digests[y])
                continue;
            find_opacity(mask, y, lines);
            paint_under(mask.colour, lines.opacity, (int)width, pixels);
        }
    }
    return tint->pixels;
}
