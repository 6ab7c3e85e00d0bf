#include "canvas/sheet.h"

#include "base/digest.h"
#include "base/simd.h"
#include "sense/senses.h"

typedef struct {
    guint64 key;
    QvPicture *picture;
    float *weights; /* [height][width] */
    guint64 stamp;  /* another whenever they are */
    gboolean complete, in_use;
} Heard;

struct QvSheetEar {
    QvSource *source;
    QvPictureChanged changed;
    gpointer data;
    QvView view;
    GHashTable *heard; /* by key */
    guint64 last_stamp;
};

static void heard_free(gpointer data)
{
    Heard *heard = data;
    qv_picture_free(heard->picture);
    g_free(heard->weights);
    g_free(heard);
}

QvSheetEar *qv_sheet_ear_new(QvSource *source, QvPictureChanged changed, gpointer data)
{
    QvSheetEar *ear = g_new(QvSheetEar, 1);
    *ear =
        (QvSheetEar){.source = qv_source_ref(source),
                     .changed = changed,
                     .data = data,
                     .heard = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, heard_free)};
    return ear;
}

void qv_sheet_ear_free(QvSheetEar *ear)
{
    g_hash_table_unref(ear->heard);
    qv_source_unref(ear->source);
    g_free(ear);
}

void qv_sheet_ear_begin(QvSheetEar *ear, const QvView *view)
{
    GHashTableIter iter;
    gpointer value = NULL;
    g_hash_table_iter_init(&iter, ear->heard);
    while (g_hash_table_iter_next(&iter, NULL, &value)) {
        Heard *heard = value;
        heard->complete &= qv_view_equal(view, &ear->view);
        if (heard->in_use)
            heard->in_use = FALSE;
        else
            g_hash_table_iter_remove(&iter);
    }
    ear->view = *view;
}

static const Heard *listen_to(QvSheetEar *ear, const QvMark *mark)
{
    guint64 key = qv_senses_key(mark);
    Heard *heard = g_hash_table_lookup(ear->heard, &key);
    if (!heard) {
        heard = g_new0(Heard, 1);
        heard->key = key;
        heard->picture =
            qv_picture_new_for_mark(ear->source, (QvMark *)mark, ear->changed, ear->data);
        g_hash_table_insert(ear->heard, &heard->key, heard);
    }
    if (!heard->in_use && !heard->complete) {
        heard->weights = g_renew(float, heard->weights, (size_t)ear->view.width * ear->view.height);
        heard->complete = qv_picture_levels(heard->picture, &ear->view, heard->weights);
        heard->stamp = ++ear->last_stamp;
    }
    heard->in_use = TRUE;
    return heard;
}

static void hear(const QvMark *mark, const QvMaskRow *row, float *weights, gpointer data)
{
    QvSheetEar *ear = data;
    const QvView *view = &ear->view;
    double y = qv_view_y(view, row->hz), x = qv_view_x(view, row->start_s);
    const float *line = listen_to(ear, mark)->weights +
                        (size_t)CLAMP(y, 0, view->height - 1) * view->width +
                        (size_t)CLAMP(x, 0, (double)(view->width - row->n_columns));
    for (int64_t n = 0; n < row->n_columns; n++)
        weights[n] = CLAMP(line[n], 0, 1);
    qv_senses_finish(mark, weights, row->n_columns);
}

QvSheet *qv_sheet_new(void)
{
    return g_new0(QvSheet, 1);
}

void qv_sheet_free(QvSheet *sheet)
{
    g_clear_pointer(&sheet->marks, g_ptr_array_unref);
    g_free(sheet->weights);
    g_free(sheet->digests);
    g_free(sheet);
}

QV_VECTORISED static void quantize(const float *weights, int n, guint8 *restrict line)
{
    for (int x = 0; x < n; x++)
        line[x] = (guint8)(int)(255 * weights[x]);
}

static void update_lines(QvSheet *sheet, const QvMask *mask, QvSheetEar *ear)
{
    const QvView *view = &sheet->view;
    const GPtrArray *listeners = qv_mask_listeners(mask);
    guint64 stamp = 0;
    for (guint i = 0; sheet->listens && i < listeners->len; i++)
        stamp = qv_digest_add(stamp, listen_to(ear, listeners->pdata[i])->stamp);
    g_autofree float *weights = g_new(float, 2L * view->width);
    for (int y = 0; y < view->height; y++) {
        QvMaskRow row = {qv_view_hz(view, y + 0.5), qv_view_time_s(view, 0.5),
                         qv_view_pixel_s(view), view->width};
        guint64 digest = qv_mask_row_digest(mask, row.hz);
        digest = digest ? qv_digest_add(digest, stamp) : 0;
        if (digest == sheet->digests[y])
            continue;
        sheet->digests[y] = digest;
        guint8 *line = sheet->weights + (size_t)y * view->width;
        QvFill fill = qv_mask_row_by_ear(mask, &row, sheet->listens ? &(QvEar){hear, ear} : NULL,
                                         weights, weights + view->width);
        if (fill == QV_FILL_VARYING)
            quantize(weights, view->width, line);
        else
            memset(line, fill == QV_FILL_ZERO ? 0 : (int)(255 * weights[0]), view->width);
    }
}

void qv_sheet_update(QvSheet *sheet, const QvView *view, const QvLayer *layer,
                     const QvMaskExtent *extent, QvSheetEar *ear)
{
    gboolean listens = !layer->heal && qv_layer_listens(layer);
    if (!qv_view_equal(view, &sheet->view)) {
        sheet->view = *view;
        sheet->weights = g_renew(guint8, sheet->weights, (size_t)view->width * view->height);
        g_free(sheet->digests);
        sheet->digests = g_new0(guint64, view->height);
    } else if (sheet->marks == layer->marks && !listens && !sheet->listens) {
        return;
    }
    g_clear_pointer(&sheet->marks, g_ptr_array_unref);
    sheet->marks = g_ptr_array_ref(layer->marks);
    sheet->listens = listens;
    g_autoptr(QvMask) mask =
        qv_mask_new(layer->marks, extent, (QvRange){view->start_s, view->end_s});
    update_lines(sheet, mask, ear);
}
