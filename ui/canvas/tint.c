#include "canvas/tint.h"

#include "base/digest.h"
#include "base/simd.h"
#include "canvas/mask-raster.h"
#include "canvas/tint-style.h"

/* The opacity of the black over what is silent. What was there can still be made out. */
#define SILENCE 200
/* In pixels; powers of two. */
#define DASH 4
#define HATCH_PERIOD 8
#define HATCH_WIDTH 2

struct QvTint {
    GHashTable *rasters; /* by layer id, and whether it is moved or an outline */
    QvSenseRasters *senses;
    QvView view;
    guint32 *pixels;
    guint64 *digests; /* of what each line shows */
};

/* One raster, and how it is drawn. */
typedef struct {
    const QvMaskRaster *raster;
    QvTintStyle style;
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
static const QvMaskRaster *raster_for(QvTint *tint, const QvTintScene *scene,
                                      const QvTintStyle *style, GHashTable *kept)
{
    const QvLayer *layer = qv_project_layer(scene->project, style->layer);
    gboolean moved = style->is_moved;
    QvView view =
        moved ? qv_view_before_move(&scene->view, layer->shift_s, layer->semitones) : scene->view;
    gpointer key = GUINT_TO_POINTER(2 * layer->id + (moved || style->is_outline)), raster = NULL;
    if (!g_hash_table_steal_extended(tint->rasters, key, NULL, &raster))
        raster = qv_mask_raster_new();
    g_hash_table_insert(kept, key, raster);
    QvMaskShown shown = {layer, style->is_outline};
    qv_mask_raster_update(raster, &view, shown, &scene->extent, tint->senses);
    return raster;
}

/* The top one first. */
static GArray *list_masks(QvTint *tint, const QvTintScene *scene)
{
    GArray *masks = g_array_new(FALSE, FALSE, sizeof(StyledMask));
    GHashTable *kept = g_hash_table_new(NULL, NULL);
    qv_sense_rasters_begin(tint->senses, &scene->view);
    g_autoptr(GArray) styles = qv_tint_styles(scene);
    for (guint i = 0; i < styles->len; i++) {
        QvTintStyle style = g_array_index(styles, QvTintStyle, i);
        StyledMask mask = {raster_for(tint, scene, &style, kept), style};
        g_array_append_val(masks, mask);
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
    guint8 *unshared; /* what the layers so far have left of the sound */
    guint8 *shade;    /* from 0, as it was, to 255, silent */
    guint8 *left; /* by the layers above that listen, which a mask below does not show by itself */
} Lines;
enum {
    N_LINES = sizeof(Lines) / sizeof(guint8 *)
};

/* a·b/255, exact where either is 0 or 255. */
static inline guint8 scale(guint8 a, guint8 b)
{
    return (guint8)((guint16)(a * b + a) >> 8);
}

QV_VECTORISED static void take_share(const guint8 *line, guint8 shade, int width, Lines lines)
{
    guint8 *restrict unshared = lines.unshared, *restrict shades = lines.shade;
    for (int x = 0; x < width; x++) {
        guint8 share = scale(unshared[x], line[x]);
        unshared[x] -= share;
        shades[x] += scale(share, shade);
    }
}

QV_VECTORISED static void add_sound(const guint8 *line, guint8 shade, int width,
                                    guint8 *restrict shades)
{
    for (int x = 0; x < width; x++)
        shades[x] -= scale(shades[x] - MIN(shades[x], shade), line[x]);
}

/* The layers divide the sound as they do in the renderer, and each share brings its own shade. */
QV_VECTORISED static void find_shade(const GArray *masks, guint8 remainder_shade, int y, int width,
                                     Lines lines)
{
    const StyledMask *first = (StyledMask *)masks->data;
    memset(lines.unshared, 255, width);
    memset(lines.shade, 0, width);
    for (guint i = 0; i < masks->len; i++)
        if (first[i].style.sound == QV_SOUND_TAKEN && first[i].raster->digests[y])
            take_share(line_of(first[i].raster, y, lines.empty), first[i].style.shade, width,
                       lines);
    for (int x = 0; x < width; x++)
        lines.shade[x] += scale(lines.unshared[x], remainder_shade);
    for (guint i = 0; i < masks->len; i++)
        if (first[i].style.sound == QV_SOUND_ADDED && first[i].raster->digests[y])
            add_sound(line_of(first[i].raster, y, lines.empty), first[i].style.shade, width,
                      lines.shade);
}

/* The edge is where the mask rises through one half. A fill gives way to shade, which it would
 * otherwise lighten. */
QV_VECTORISED static void find_opacity(StyledMask mask, int y, Lines lines)
{
    int width = mask.raster->view.width;
    const guint8 *line = line_of(mask.raster, y, lines.empty);
    const guint8 *up = line_of(mask.raster, y - 1, lines.empty),
                 *down = line_of(mask.raster, y + 1, lines.empty);
    guint8 *restrict opacity = lines.opacity, *restrict left = lines.left;
    guint8 fill = mask.style.fill, edge = mask.style.edge, gap = mask.style.is_dashed ? DASH : 0;
    for (int x = 0; x < width; x++)
        opacity[x] = scale(scale(scale(line[x], left[x]), 255 - lines.shade[x]), fill);
    for (int x = 0; mask.style.is_hatched && x < width; x++)
        opacity[x] = (guint8)(x + y) % HATCH_PERIOD < HATCH_WIDTH ? opacity[x] : 0;
    for (int x = 1; edge && x < width - 1; x++) {
        guint8 is_edge = line[x] & ~(line[x - 1] & line[x + 1] & up[x] & down[x]) & 128;
        guint8 ink = (guint8)(x + y) & gap ? 0 : edge;
        opacity[x] = is_edge ? ink : opacity[x];
    }
    for (int x = 0; mask.raster->listens && mask.style.sound == QV_SOUND_TAKEN && x < width; x++)
        left[x] = scale(left[x], 255 - line[x]);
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

QV_VECTORISED static void paint_shade_under(const guint8 *shade, int width,
                                            guint32 *restrict pixels)
{
    for (int x = 0; x < width; x++)
        pixels[x] += (scale(shade[x], SILENCE) * (256 - (pixels[x] >> 24)) >> 8) << 24;
}

/* Of all but the weights. */
static guint64 style_digest(const StyledMask *mask)
{
    const QvTintStyle *style = &mask->style;
    const guint64 parts[] = {style->colour, style->fill,      style->edge,      style->shade,
                             style->sound,  style->is_dashed, style->is_hatched};
    guint64 digest = qv_digest_add_double(0, mask->raster->view.start_s);
    digest = qv_digest_add_double(digest, mask->raster->view.low_hz);
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        digest = qv_digest_add(digest, parts[i]);
    return digest;
}

static guint64 line_digest(const GArray *masks, guint8 remainder_shade, int y)
{
    guint64 digest = qv_digest_add(1, remainder_shade);
    for (guint i = 0; i < masks->len; i++) {
        const StyledMask *mask = &g_array_index(masks, StyledMask, i);
        if (!mask->raster->digests[y])
            continue;
        for (int near = MAX(y - 1, 0); near <= MIN(y + 1, mask->raster->view.height - 1); near++)
            digest = qv_digest_add(digest, mask->raster->digests[near]);
        digest = qv_digest_add(digest, style_digest(mask));
    }
    return digest;
}

const guint32 *qv_tint_paint(QvTint *tint, const QvTintScene *scene)
{
    g_autoptr(GArray) masks = list_masks(tint, scene);
    guint8 remainder_shade = qv_tint_remainder_shade(scene);
    if (masks->len == 0 && remainder_shade == 0)
        return NULL;
    size_t width = scene->view.width;
    if (!qv_view_equal(&tint->view, &scene->view)) {
        tint->view = scene->view;
        tint->pixels = g_renew(guint32, tint->pixels, width * scene->view.height);
        g_free(tint->digests);
        tint->digests = g_new0(guint64, scene->view.height);
    }
    g_autofree guint8 *rows = g_new0(guint8, N_LINES * width);
    Lines lines = {rows, rows + width, rows + 2 * width, rows + 3 * width, rows + 4 * width};
    for (int y = 0; y < scene->view.height; y++) {
        guint64 digest = line_digest(masks, remainder_shade, y);
        if (digest == tint->digests[y])
            continue;
        tint->digests[y] = digest;
        guint32 *pixels = memset(tint->pixels + y * width, 0, sizeof(guint32) * width);
        find_shade(masks, remainder_shade, y, (int)width, lines);
        memset(lines.left, 255, width);
        for (guint i = 0; i < masks->len; i++) {
            StyledMask mask = g_array_index(masks, StyledMask, i);
            if (!mask.raster->digests[y])
                continue;
            find_opacity(mask, y, lines);
            paint_under(mask.style.colour, lines.opacity, (int)width, pixels);
        }
        paint_shade_under(lines.shade, (int)width, pixels);
    }
    return tint->pixels;
}
