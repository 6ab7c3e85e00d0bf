#include "canvas/tint.h"

#include "base/digest.h"
#include "base/simd.h"
#include "canvas/sheet.h"

struct QvTint {
    GHashTable *sheets; /* by layer id, and whether it is moved */
    QvSheetEar *ear;
    QvView view;
    guint32 *pixels;
    guint64 *digests; /* of what each line shows */
};

/* One sheet, and how it is drawn. */
typedef struct {
    const QvSheet *sheet;
    guint32 colour;
    guint16 fill, edge; /* opacities, out of 256 */
} Coat;

QvTint *qv_tint_new(QvSource *source, QvPictureChanged changed, gpointer data)
{
    QvTint *tint = g_new0(QvTint, 1);
    tint->sheets = g_hash_table_new(NULL, NULL);
    tint->ear = qv_sheet_ear_new(source, changed, data);
    return tint;
}

void qv_tint_free(QvTint *tint)
{
    g_list_free_full(g_hash_table_get_values(tint->sheets), (GDestroyNotify)qv_sheet_free);
    g_hash_table_unref(tint->sheets);
    qv_sheet_ear_free(tint->ear);
    g_free(tint->pixels);
    g_free(tint->digests);
    g_free(tint);
}

/* A layer's mask where it was painted, or where it has been moved to. It passes to `kept`. */
static const QvSheet *sheet_for(QvTint *tint, const QvTintScene *scene, const QvLayer *layer,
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
    gpointer key = GUINT_TO_POINTER(2 * layer->id + moved), sheet = NULL;
    if (!g_hash_table_steal_extended(tint->sheets, key, NULL, &sheet))
        sheet = qv_sheet_new();
    g_hash_table_insert(kept, key, sheet);
    qv_sheet_update(sheet, &view, layer, &scene->extent, tint->ear);
    return sheet;
}

/* The top one first. What is selected by sound has no outline, which would be everywhere. */
static GArray *list_coats(QvTint *tint, const QvTintScene *scene)
{
    GArray *coats = g_array_new(FALSE, FALSE, sizeof(Coat));
    GHashTable *kept = g_hash_table_new(NULL, NULL);
    qv_sheet_ear_begin(tint->ear, &scene->view);
    gboolean is_broad = FALSE; /* then even a light tint would veil the picture */
    for (int l = 0; l < qv_project_n_layers(scene->project); l++) {
        const QvLayer *layer = qv_project_layer(scene->project, l);
        gboolean selected = l == scene->selected, listens = qv_layer_listens(layer);
        gboolean moved = !layer->heal && (layer->semitones != 0 || layer->shift_s != 0);
        if (layer->marks->len == 0 || layer->hidden)
            continue;
        is_broad |= listens;
        if (!listens && (scene->over_result ? selected : moved))
            g_array_append_vals(coats,
                                &(Coat){sheet_for(tint, scene, layer, moved, kept), layer->colour,
                                        0, selected ? 200 : 110},
                                1);
        if (!scene->over_result)
            g_array_append_vals(coats,
                                &(Coat){sheet_for(tint, scene, layer, FALSE, kept), layer->colour,
                                        selected   ? 72
                                        : is_broad ? 12
                                                   : 48,
                                        listens    ? 0
                                        : selected ? 240
                                                   : 140},
                                1);
    }
    g_list_free_full(g_hash_table_get_values(tint->sheets), (GDestroyNotify)qv_sheet_free);
    g_hash_table_unref(tint->sheets);
    tint->sheets = kept;
    return coats;
}

static const guint8 *line_of(const QvSheet *sheet, int y, const guint8 *empty)
{
    y = CLAMP(y, 0, sheet->view.height - 1);
    return sheet->digests[y] ? sheet->weights + (size_t)y * sheet->view.width : empty;
}

/* Rows of one line's width. */
typedef struct {
    guint8 *empty, *opacity;
    guint8 *left; /* by the layers above that listen, which a mask below does not show by itself */
} Lines;

/* The edge is where the mask rises through one half. */
QV_VECTORISED static void find_opacity(Coat coat, int y, Lines lines)
{
    int width = coat.sheet->view.width;
    const guint8 *line = line_of(coat.sheet, y, lines.empty);
    const guint8 *up = line_of(coat.sheet, y - 1, lines.empty),
                 *down = line_of(coat.sheet, y + 1, lines.empty);
    guint8 *restrict opacity = lines.opacity, *restrict left = lines.left;
    for (int x = 0; x < width; x++)
        opacity[x] = (guint8)((guint16)(line[x] * left[x] >> 8) * coat.fill >> 8);
    for (int x = 1; coat.edge && x < width - 1; x++)
        opacity[x] = line[x] & ~(line[x - 1] & line[x + 1] & up[x] & down[x]) & 128
                         ? (guint8)coat.edge
                         : opacity[x];
    for (int x = 0; coat.sheet->listens && x < width; x++)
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

static guint64 line_digest(const GArray *coats, int y)
{
    guint64 digest = 0;
    for (const Coat *coat = (Coat *)coats->data; coat < (Coat *)coats->data + coats->len; coat++) {
        for (int near = MAX(y - 1, 0);
             coat->sheet->digests[y] && near <= MIN(y + 1, coat->sheet->view.height - 1); near++)
            digest = qv_digest_add(digest, coat->sheet->digests[near]);
        digest = qv_digest_add(digest, (guint64)coat->colour << 32 | coat->fill << 16 | coat->edge);
        digest = qv_digest_add_double(qv_digest_add_double(digest, coat->sheet->view.start_s),
                                      coat->sheet->view.low_hz);
    }
    return digest;
}

const guint32 *qv_tint_paint(QvTint *tint, const QvTintScene *scene)
{
    g_autoptr(GArray) coats = list_coats(tint, scene);
    if (coats->len == 0)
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
        guint64 digest = line_digest(coats, y);
        if (digest == tint->digests[y])
            continue;
        tint->digests[y] = digest;
        guint32 *pixels = memset(tint->pixels + y * width, 0, sizeof(guint32) * width);
        memset(lines.left, 255, width);
        for (guint i = 0; i < coats->len; i++) {
            Coat coat = g_array_index(coats, Coat, i);
            if (!coat.sheet->digests[y])
                continue;
            find_opacity(coat, y, lines);
            paint_under(coat.colour, lines.opacity, (int)width, pixels);
        }
    }
    return tint->pixels;
}
