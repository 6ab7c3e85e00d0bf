#include "canvas/mask-raster.h"

#include "base/digest.h"
#include "base/simd.h"
#include "repair/repair-layer.h"
#include "sense/senses.h"

typedef struct {
    guint64 key;
    QvPicture *picture;
    float *weights; /* [height][width] */
    guint64 stamp;  /* another whenever they are */
    gboolean complete, in_use;
} SenseRaster;

struct QvSenseRasters {
    QvSource *source;
    QvPictureChanged changed;
    gpointer data;
    QvView view;
    GHashTable *by_key; /* SenseRaster */
    guint64 last_stamp;
};

static void sense_raster_free(gpointer data)
{
    SenseRaster *sensed = data;
    qv_picture_free(sensed->picture);
    g_free(sensed->weights);
    g_free(sensed);
}

QvSenseRasters *qv_sense_rasters_new(QvSource *source, QvPictureChanged changed, gpointer data)
{
    QvSenseRasters *senses = g_new(QvSenseRasters, 1);
    *senses = (QvSenseRasters){
        .source = qv_source_ref(source),
        .changed = changed,
        .data = data,
        .by_key = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, sense_raster_free)};
    return senses;
}

void qv_sense_rasters_free(QvSenseRasters *senses)
{
    g_hash_table_unref(senses->by_key);
    qv_source_unref(senses->source);
    g_free(senses);
}

void qv_sense_rasters_begin(QvSenseRasters *senses, const QvView *view)
{
    GHashTableIter iter;
    gpointer value = NULL;
    g_hash_table_iter_init(&iter, senses->by_key);
    while (g_hash_table_iter_next(&iter, NULL, &value)) {
        SenseRaster *sensed = value;
        sensed->complete &= qv_view_equal(view, &senses->view);
        if (sensed->in_use)
            sensed->in_use = FALSE;
        else
            g_hash_table_iter_remove(&iter);
    }
    senses->view = *view;
}

static const SenseRaster *sense_raster_for(QvSenseRasters *senses, const QvMark *mark)
{
    guint64 key = qv_senses_key(mark);
    SenseRaster *sensed = g_hash_table_lookup(senses->by_key, &key);
    if (!sensed) {
        sensed = g_new0(SenseRaster, 1);
        sensed->key = key;
        sensed->picture =
            qv_picture_new_for_mark(senses->source, (QvMark *)mark, senses->changed, senses->data);
        g_hash_table_insert(senses->by_key, &sensed->key, sensed);
    }
    if (!sensed->in_use && !sensed->complete) {
        sensed->weights =
            g_renew(float, sensed->weights, (size_t)senses->view.width * senses->view.height);
        sensed->complete = qv_picture_levels(sensed->picture, &senses->view, sensed->weights);
        sensed->stamp = ++senses->last_stamp;
    }
    sensed->in_use = TRUE;
    return sensed;
}

static void read_weights(const QvMark *mark, const QvMaskRow *row, float *weights, gpointer data)
{
    QvSenseRasters *senses = data;
    const QvView *view = &senses->view;
    double y = qv_view_y(view, row->hz), x = floor(qv_view_x(view, row->start_s));
    memset(weights, 0, sizeof *weights * row->n_columns);
    /* A moved layer may come from outside the view, where nothing is known. */
    if (y >= 0 && y < view->height && fabs(x) < view->width) {
        const float *line = sense_raster_for(senses, mark)->weights + (size_t)y * view->width;
        int64_t first = (int64_t)x, end = MIN(row->n_columns, view->width - first);
        for (int64_t n = MAX(0, -first); n < end; n++)
            weights[n] = CLAMP(line[first + n], 0, 1);
    }
    qv_senses_finish(mark, weights, row->n_columns);
}

QvMaskRaster *qv_mask_raster_new(void)
{
    return g_new0(QvMaskRaster, 1);
}

void qv_mask_raster_free(QvMaskRaster *raster)
{
    g_clear_pointer(&raster->marks, g_ptr_array_unref);
    g_free(raster->weights);
    g_free(raster->digests);
    g_free(raster);
}

QV_VECTORISED static void quantize(const float *weights, int n, guint8 *restrict line)
{
    for (int x = 0; x < n; x++)
        line[x] = (guint8)(int)(255 * weights[x]);
}

static void update_lines(QvMaskRaster *raster, const QvMask *mask, QvSenseRasters *senses)
{
    const QvView *view = &raster->view;
    const GPtrArray *listeners = qv_mask_listeners(mask);
    guint64 stamp = 0;
    for (guint i = 0; raster->listens && i < listeners->len; i++)
        stamp = qv_digest_add(stamp, sense_raster_for(senses, listeners->pdata[i])->stamp);
    g_autofree float *weights = g_new(float, 2L * view->width);
    for (int y = 0; y < view->height; y++) {
        QvMaskRow row = {qv_view_hz(view, y + 0.5), qv_view_time_s(view, 0.5),
                         qv_view_pixel_s(view), view->width};
        guint64 digest = qv_mask_row_digest(mask, row.hz);
        digest = digest ? qv_digest_add(digest, stamp) : 0;
        if (digest == raster->digests[y])
            continue;
        raster->digests[y] = digest;
        guint8 *line = raster->weights + (size_t)y * view->width;
        QvFill fill = qv_mask_row_sensed(
            mask, &row, raster->listens ? &(QvSenseReader){read_weights, senses} : NULL, weights,
            weights + view->width);
        if (fill == QV_FILL_VARYING)
            quantize(weights, view->width, line);
        else
            memset(line, fill == QV_FILL_ZERO ? 0 : (int)(255 * weights[0]), view->width);
    }
}

/* The clicks and the clipped peaks of a heal layer are drawn as finds. */
static GPtrArray *new_marks(QvMaskShown shown)
{
    if (shown.is_outline)
        return qv_repair_new_shapes(shown.layer);
    if (shown.layer->heal && qv_layer_find_repair(shown.layer))
        return qv_layer_new_region(shown.layer, NULL);
    return g_ptr_array_ref(shown.layer->marks);
}

void qv_mask_raster_update(QvMaskRaster *raster, const QvView *view, QvMaskShown shown,
                           const QvMaskExtent *extent, QvSenseRasters *senses)
{
    const QvLayer *layer = shown.layer;
    gboolean listens = !shown.is_outline && !layer->heal && qv_layer_listens(layer);
    if (!qv_view_equal(view, &raster->view)) {
        raster->view = *view;
        raster->weights = g_renew(guint8, raster->weights, (size_t)view->width * view->height);
        g_free(raster->digests);
        raster->digests = g_new0(guint64, view->height);
    } else if (raster->marks == layer->marks && !listens && !raster->listens) {
        return;
    }
    g_clear_pointer(&raster->marks, g_ptr_array_unref);
    raster->marks = g_ptr_array_ref(layer->marks);
    raster->listens = listens;
    g_autoptr(GPtrArray) marks = new_marks(shown);
    g_autoptr(QvMask) mask = qv_mask_new(marks, extent, (QvRange){view->start_s, view->end_s});
    update_lines(raster, mask, senses);
}
