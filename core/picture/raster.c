#include "picture/raster.h"

#include "base/simd.h"
#include "transform/scale.h"

#define LEAST_SHARE 1e-6 /* of a pixel that a tile only touches, so that it has a mean */

struct QvRaster {
    const QvTiling *tiling;
    const QvView *view;
    double duration_s;
    double first_step; /* of band 0 on its scale */
    int first_band, end_band;
    float *lines; /* [band][width]: the peaks, in codes; −1 where there is nothing */
    float *sums;  /* [band][width]: each hop's mean, times the share of the pixel that it covers */
    float *covered; /* [width]: the sum of those shares */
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
    raster->sums = g_new0(float, n_cells);
    raster->covered = g_new0(float, view->width);
    for (size_t i = 0; i < n_cells; i++)
        raster->lines[i] = -1;
    return raster;
}

/* Pixels first … end − 1, of which pixel x starts `origin + x·step` hops into the tile. */
typedef struct {
    int first, end;
    double origin, step;
    const float *shares; /* of each that the tile covers */
} Pixels;

/* Where pixels lie on a row of some number of columns. Most bands have as many as the one below. */
typedef struct {
    int n_columns;
    int *from, *to; /* by pixel: its columns, or the one before its middle */
    float *along;   /* how far its middle lies towards the next, if it is narrower than a column;
                     * or else the weight of each column in its mean */
} Places;

static void find_places(Places *places, int n_columns, Pixels pixels)
{
    double origin = pixels.origin * n_columns, step = pixels.step * n_columns;
    places->n_columns = n_columns;
    for (int x = pixels.first, i = 0; x < pixels.end; x++, i++) {
        if (step >= 1) {
            places->from[i] = (int)CLAMP(origin + x * step, 0, n_columns - 1);
            places->to[i] = (int)CLAMP(origin + (x + 1) * step, places->from[i] + 1, n_columns);
            places->along[i] = pixels.shares[i] / (float)(places->to[i] - places->from[i]);
        } else {
            double middle = CLAMP(origin + (x + 0.5) * step, 0, n_columns);
            places->from[i] = MIN((int)middle, n_columns - 1);
            places->along[i] = (float)(middle - places->from[i]);
        }
    }
}

/* One band of a tile, and where its first pixel goes. */
typedef struct {
    const guint16 *codes;
    int crest_bits;
    float *peaks, *sums;
} Row;

static void draw_pooled(Row row, const Places *places, Pixels pixels)
{
    /* Pixels differ by one column at most. Reading the last twice is quicker than a loop's
     * guesswork. */
    int n_sure = (int)MIN(pixels.step * places->n_columns, places->n_columns);
    for (int i = 0; i < pixels.end - pixels.first; i++) {
        const guint16 *codes = row.codes + places->from[i];
        int n_columns = places->to[i] - places->from[i];
        int n_first = n_columns > n_sure + 1 ? n_columns - 1 : MIN(n_sure, n_columns);
        int most = codes[n_columns - 1];
        int sum = (n_columns - n_first) * qv_code_mean(most, row.crest_bits);
        for (int n = 0; n < n_first; n++) {
            most = MAX(most, codes[n]);
            sum += qv_code_mean(codes[n], row.crest_bits);
        }
        row.peaks[i] = MAX(row.peaks[i], (float)qv_code_peak(most, row.crest_bits));
        row.sums[i] += places->along[i] * (float)sum;
    }
}

static float between(int a, int b, float along)
{
    return (float)a + along * (float)(b - a);
}

static void draw_enlarged(Row row, const Places *places, Pixels pixels)
{
    int bits = row.crest_bits;
    for (int i = 0; i < pixels.end - pixels.first; i++) {
        int a = row.codes[places->from[i]], b = row.codes[places->from[i] + 1];
        float peak = between(qv_code_peak(a, bits), qv_code_peak(b, bits), places->along[i]);
        float mean =
            bits ? between(qv_code_mean(a, bits), qv_code_mean(b, bits), places->along[i]) : peak;
        row.peaks[i] = MAX(row.peaks[i], peak);
        row.sums[i] += pixels.shares[i] * mean;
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
                     view->start_s / hop_s - (double)hop, qv_view_pixel_s(view) / hop_s, NULL};
    size_t n_pixels = MAX(pixels.end - pixels.first, 1);
    g_autofree int *columns = g_new0(int, 2 * n_pixels);
    g_autofree float *along = g_new0(float, n_pixels);
    g_autofree float *shares = g_new0(float, n_pixels);
    for (int x = pixels.first; x < pixels.end; x++) {
        double start = pixels.origin + x * pixels.step;
        double share = (MIN(start + pixels.step, 1) - MAX(start, 0)) / pixels.step;
        raster->covered[x] += shares[x - pixels.first] = (float)MAX(share, LEAST_SHARE);
    }
    pixels.shares = shares;
    Places places = {0, columns, columns + n_pixels, along};
    const int *offsets = tiling->offsets[level];
    for (int k = raster->first_band; k < raster->end_band; k++) {
        if (offsets[k + 1] - offsets[k] - 1 != places.n_columns)
            find_places(&places, offsets[k + 1] - offsets[k] - 1, pixels);
        size_t at = (size_t)(k - raster->first_band) * view->width + pixels.first;
        Row row = {codes + offsets[k], qv_tiling_crest_bits(tiling, level), raster->lines + at,
                   raster->sums + at};
        if (pixels.step * places.n_columns >= 1)
            draw_pooled(row, &places, pixels);
        else
            draw_enlarged(row, &places, pixels);
    }
}

/* Turns the peaks into what is shown. A mark's weights stay peaks. */
QV_VECTORISED static void weigh_crests(QvRaster *raster)
{
    size_t width = raster->view->width;
    g_autofree float *per_share = g_new(float, width);
    for (size_t x = 0; x < width; x++)
        per_share[x] = raster->covered[x] > 0 ? 1 / raster->covered[x] : 0;
    for (int k = 0; !raster->tiling->mark && k < raster->end_band - raster->first_band; k++) {
        float *restrict line = raster->lines + k * width;
        const float *sums = raster->sums + k * width;
        for (size_t x = 0; x < width; x++)
            line[x] = qv_code_shown(line[x], sums[x] * per_share[x]);
    }
}

/* The rows that have a level, in bands. Variable-Q's outer bands reach far past their centres. */
static QvRange reach_of(const QvRaster *raster)
{
    const QvTransformSettings *settings = &qv_bank_params(raster->tiling->bank)->settings;
    int last = raster->tiling->n_bands - 1;
    if (settings->scale != QV_SCALE_VARIABLE_Q)
        return (QvRange){-0.5, last + 0.5};
    double top = raster->first_step + last;
    double top_hz = qv_scale_hz(settings, top) + qv_scale_bandwidth_hz(settings, top) / 2;
    return (QvRange){-0.5 - raster->first_step,
                     qv_scale_steps(settings, top_hz) - raster->first_step};
}

QV_VECTORISED void qv_raster_finish(QvRaster *raster, float *levels_db)
{
    int width = raster->view->width;
    QvRange reach = reach_of(raster);
    weigh_crests(raster);
    for (int y = 0; y < raster->view->height; y++) {
        float *out = levels_db + (size_t)y * width;
        double low = band_at(raster, y + 1), high = band_at(raster, y), middle = (low + high) / 2;
        gboolean inside = high >= reach.low && low <= reach.high;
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
    g_free(raster->sums);
    g_free(raster->covered);
    g_free(raster);
}
