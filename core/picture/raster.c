#include "picture/raster.h"

#include "base/simd.h"
#include "transform/scale.h"

struct QvRaster {
    const QvTiling *tiling;
    const QvView *view;
    double duration_s;
    double first_step; /* of band 0 on its scale */
    int first_band, end_band;
    float *lines; /* [band][width], in codes; −1 where there is nothing */
};

static double band_at(const QvRaster *raster, double y)
{
    return qv_scale_steps(&qv_bank_params(raster->tiling->bank)->settings,
                          qv_view_hz(raster->view, y)) -
           raster->first_step;
}

static float *line_of(const QvRaster *raster, int band)
{
    band = CLAMP(band, raster->first_band, raster->end_band - 1);
    return raster->lines + (size_t)(band - raster->first_band) * raster->view->width;
}

QvRaster *qv_raster_new(const QvTiling *tiling, const QvView *view, double duration_s)
{
    QvRaster *raster = g_new(QvRaster, 1);
    *raster = (QvRaster){.tiling = tiling, .view = view, .duration_s = duration_s};
    raster->first_step = qv_scale_steps(&qv_bank_params(tiling->bank)->settings,
                                        qv_bank_band(tiling->bank, 1)->centre_hz);
    double low = floor(band_at(raster, view->height)), high = ceil(band_at(raster, 0));
    raster->first_band = (int)CLAMP(low, 0, tiling->n_bands - 1);
    raster->end_band = (int)CLAMP(high, 0, tiling->n_bands - 1) + 1;
    size_t n_cells = (size_t)(raster->end_band - raster->first_band) * view->width;
    raster->lines = g_new(float, n_cells);
    for (size_t i = 0; i < n_cells; i++)
        raster->lines[i] = -1;
    return raster;
}

/* Pixels first … end − 1, of which pixel x starts `origin + x·step` hops into the tile. */
typedef struct {
    int first, end;
    double origin, step;
} Pixels;

static void draw_row(const guint16 *row, int n_columns, Pixels pixels, float *line)
{
    double origin = pixels.origin * n_columns, step = pixels.step * n_columns;
    for (int x = pixels.first; step >= 1 && x < pixels.end; x++) {
        int from = (int)MAX(0, origin + x * step),
            to = (int)MIN(n_columns, origin + (x + 1) * step);
        guint16 most = 0;
        for (int n = from; n < to; n++)
            most = MAX(most, row[n]);
        line[x] = MAX(line[x], (float)most);
    }
    for (int x = pixels.first; step < 1 && x < pixels.end; x++) {
        double at = origin + (x + 0.5) * step;
        if (at < 0 || at >= n_columns)
            continue;
        int n = (int)at;
        line[x] = (float)(row[n] + (at - n) * (row[n + 1] - row[n]));
    }
}

void qv_raster_add(QvRaster *raster, int64_t hop, int level, const guint16 *codes)
{
    const QvTiling *tiling = raster->tiling;
    const QvView *view = raster->view;
    double hop_s = (double)tiling->hop_frames / qv_bank_params(tiling->bank)->rate_hz;
    double first = floor(qv_view_x(view, (double)hop * hop_s));
    double end = ceil(qv_view_x(view, MIN((double)(hop + 1) * hop_s, raster->duration_s)));
    Pixels pixels = {(int)CLAMP(first, 0, view->width), (int)CLAMP(end, 0, view->width),
                     view->start_s / hop_s - (double)hop, qv_view_pixel_s(view) / hop_s};
    for (int k = raster->first_band; k < raster->end_band; k++)
        draw_row(codes + tiling->offsets[level][k], qv_tiling_n_columns(tiling, level, k), pixels,
                 line_of(raster, k));
}

QV_VECTORISED void qv_raster_finish(QvRaster *raster, float *levels_db)
{
    int width = raster->view->width;
    for (int y = 0; y < raster->view->height; y++) {
        float *out = levels_db + (size_t)y * width;
        double low = band_at(raster, y + 1), high = band_at(raster, y), middle = (low + high) / 2;
        gboolean inside = high >= -0.5 && low <= raster->tiling->n_bands - 0.5;
        const float *below = line_of(raster, (int)floor(middle));
        const float *above = line_of(raster, (int)floor(middle) + 1);
        float up = (float)(middle - floor(middle));
        for (int x = 0; x < width; x++)
            out[x] = below[x] + up * (above[x] - below[x]);
        for (int k = (int)ceil(low); high - low > 0.5 && k < high; k++) {
            const float *line = line_of(raster, k);
            for (int x = 0; x < width; x++)
                out[x] = MAX(out[x], line[x]);
        }
        for (int x = 0; x < width; x++)
            out[x] = inside && out[x] >= 0 ? QV_CODE_DB(out[x]) : -INFINITY;
    }
    g_free(raster->lines);
    g_free(raster);
}
