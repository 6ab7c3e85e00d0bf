#include "edit/mask-image.h"

#include "base/error.h"
#include "edit/mask.h"
#include "io/png-writer.h"
#include "transform/slicing.h"

#include <glib/gi18n-lib.h>

#define PIXELS_PER_S 2000
#define MAX_WIDTH 32767 /* what every image editor opens */

gboolean qv_mask_image_view(const QvSource *source, const QvTransformSettings *settings,
                            QvView *view, GError **error)
{
    int rate_hz = qv_source_rate_hz(source);
    QvBankParams params = qv_slicing_bank_params(qv_slicing_default(rate_hz), settings, rate_hz);
    g_autoptr(QvBank) bank = qv_bank_new(&params, 1, error);
    if (!bank)
        return FALSE;
    int n_bands = qv_bank_n_bands(bank);
    double duration_s = qv_source_duration_s(source),
           margin = exp2(1.5 / settings->bins_per_octave);
    *view = (QvView){0,
                     duration_s,
                     qv_bank_band(bank, 1)->centre_hz / margin,
                     qv_bank_band(bank, n_bands - 2)->centre_hz * margin,
                     (int)MIN(ceil(duration_s * PIXELS_PER_S), MAX_WIDTH),
                     0,
                     QV_KNEE_LOG_HZ};
    view->height = (int)lround(settings->bins_per_octave * log2(view->high_hz / view->low_hz));
    return TRUE;
}

static guint16 grey_of(float weight, QvImageScale scale)
{
    double grey = scale == QV_SCALE_DB && weight > 0 ? 1 + log10f(weight) / 5 : weight;
    return (guint16)lround(65535 * CLAMP(grey, 0, 1));
}

gboolean qv_mask_image_save(const QvLayer *layer, const QvView *view, QvImageScale scale,
                            const char *path, GError **error)
{
    if (qv_layer_listens(layer))
        return qv_error_set(
            error, QV_ERROR_RANGE, path,
            _("this layer selects by sound, and only a painted mask can be exported"));
    QvMaskExtent extent = {view->end_s,
                           {qv_view_hz(view, view->height - 1.5), qv_view_hz(view, 1.5)}};
    g_autoptr(QvMask) mask = qv_mask_new(layer->marks, &extent, QV_EVERYTHING);
    g_autofree guint16 *pixels = g_new0(guint16, (size_t)view->width * view->height);
    g_autofree float *weights = g_new(float, 2L * view->width);
    for (int y = 0; y < view->height; y++) {
        QvMaskRow row = {y + 1 < view->height ? qv_view_hz(view, y + 0.5) : 0,
                         qv_view_time_s(view, 0.5), qv_view_pixel_s(view), view->width};
        QvFill fill = qv_mask_row(mask, &row, weights, weights + view->width);
        for (int x = 0; fill != QV_FILL_ZERO && x < view->width; x++)
            pixels[(size_t)y * view->width + x] =
                grey_of(weights[fill == QV_FILL_VARYING ? x : 0], scale);
    }
    return qv_png_save(path, (QvPixels){view->width, view->height, .grey = pixels}, error);
}

QvMark *qv_mask_image_load(const char *path, const QvView *view, GError **error)
{
    g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_IMAGE);
    mark->path = g_canonicalize_filename(path, NULL);
    mark->time_s = (QvRange){view->start_s, view->end_s};
    mark->freq_hz = (QvRange){view->low_hz, view->high_hz};
    mark->image = qv_grey_image_load(path, error);
    return mark->image ? g_steal_pointer(&mark) : NULL;
}
