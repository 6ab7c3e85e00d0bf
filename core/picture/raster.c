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

/* Where pixels lie on a row of some number of columns. Most bands have as many as the one below. */
typedef struct {
    int n_columns;
    int *from, *to; /* by pixel: its columns, or the one before its middle */
    float *along;   /* how far its middle lies towards the next, if it is narrower than a column */
} Places;

static void find_places(Places *places, int n_columns, Pixels pixels)
{
    double origin = pixels.origin * n_columns, step = pixels.step * n_columns;
    places->n_columns = n_columns;
    for (int x = pixels.first, i = 0; x < pixels.end; x++, i++) {
        double middle = origin + (x + 0.5) * step;
        if (step >= 1) {
            places->from[i] = (int)CLAMP(origin + x * step, 0, n_columns);
            places->to[i] = (int)CLAMP(origin + (x + 1) * step, 0, n_columns);
        } else {
            places->from[i] = middle < 0 || middle >= n_columns ? -1 : (int)middle;
            places->along[i] = (float)(middle - places->from[i]);
        }
    }
}

static void draw_row(const guint16 *row, const Places *places, Pixels pixels, float *line)
{
    line += pixels.first;
    gboolean is_enlarged = pixels.step * places->n_columns < 1;
    for (int i = 0; !is_enlarged && i < pixels.end - pixels.first; i++) {
        guint16 most = 0;
        /* Most pixels have one to four columns. Reading one twice is quicker than a loop's
         * guesswork. */
        int from = places->from[i], last = places->to[i] - 1;
        for (int n = from; n <= last; n += 4)
            most = MAX(MAX(most, MAX(row[n], row[MIN(n + 1, last)])),
                       MAX(row[MIN(n + 2, last)], row[MIN(n + 3, last)]));
        line[i] = MAX(line[i], (float)most);
    }
    for (int i = 0; is_enlarged && i < pixels.end - pixels.first; i++) {
        int n = places->from[i];
        if (n >= 0)
            line[i] = (float)row[n] + places->along[i] * (float)(row[n + 1] - row[n]);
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
    size_t n_pixels = MAX(pixels.end - pixels.first, 1);
    g_autofree int *columns = g_new0(int, 2 * n_pixels);
    g_autofree float *along = g_new0(float, n_pixels);
    Places places = {0, columns, columns + n_pixels, along};
    const int *offsets = tiling->offsets[level];
    for (int k = raster->first_band; k < raster->end_band; k++) {
        if (offsets[k + 1] - offsets[k] - 1 != places.n_columns)
            find_places(&places, offsets[k + 1] - offsets[k] - 1, pixels);
        draw_row(codes + offsets[k], &places, pixels, line_of(raster, k));
    }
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
