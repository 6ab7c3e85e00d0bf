#include "picture/tile.h"

#include "transform/fft.h"
#include "transform/row.h"

#include <math.h>
#include <string.h>

static const int MOST_COLUMNS[QV_TILE_LEVELS] = {G_MAXINT, 512, 64, 4};

/* Narrow bands get spare columns, since they are the ones that are seen enlarged. */
static int finest_columns(const QvBand *band)
{
    int64_t least = MAX(band->least_columns, MIN(4 * band->least_columns, 1024)) / 2;
    return 1 << g_bit_storage(MAX(least, 64) - 1);
}

QvTiling *qv_tiling_new(const QvTransformSettings *settings, int rate_hz, GError **error)
{
    QvSlicing slicing = qv_slicing_default(rate_hz);
    QvBankParams params = qv_slicing_bank_params(slicing, settings, rate_hz);
    QvBank *bank = qv_bank_new(&params, slicing.slice_frames, error);
    if (!bank)
        return NULL;
    QvTiling *tiling = g_new0(QvTiling, 1);
    tiling->bank = bank;
    tiling->n_bands = qv_bank_n_bands(bank) - 2;
    tiling->hop_frames = slicing.slice_frames / 2;
    /* A hop is the middle half of a slice under a window that is flat well beyond it. That comes
     * as close to the whole transform as s0 + s1 does, and needs no neighbour. */
    tiling->window = g_new(float, slicing.slice_frames);
    for (int64_t i = 0; i < slicing.slice_frames; i++)
        tiling->window[i] = (float)qv_slicing_synthesis_window(slicing, (double)i);
    for (int level = 0; level < QV_TILE_LEVELS; level++) {
        int *offsets = tiling->offsets[level] = g_new0(int, tiling->n_bands + 1);
        for (int k = 0; k < tiling->n_bands; k++)
            offsets[k + 1] = offsets[k] + 1 +
                             MIN(finest_columns(qv_bank_band(bank, k + 1)), MOST_COLUMNS[level]);
    }
    return tiling;
}

void qv_tiling_free(QvTiling *tiling)
{
    for (int level = 0; level < QV_TILE_LEVELS; level++)
        g_free(tiling->offsets[level]);
    g_free(tiling->window);
    qv_bank_unref(tiling->bank);
    g_free(tiling);
}

int qv_tiling_n_columns(const QvTiling *tiling, int level, int band)
{
    return tiling->offsets[level][band + 1] - tiling->offsets[level][band] - 1;
}

static void add_power(const QvTiling *tiling, const float complex *spectrum, float *power)
{
    size_t row_size =
        sizeof(float complex) * 2 * qv_tiling_n_columns(tiling, 0, tiling->n_bands - 1);
    /* Rounding can give a band twice the columns of the one above it. */
    float complex *row = qv_fft_alloc(2 * row_size), *scratch = qv_fft_alloc(2 * row_size);
    for (int k = 0; k < tiling->n_bands; k++) {
        int n_columns = qv_tiling_n_columns(tiling, 0, k);
        qv_row_analyze_f((QvRow){tiling->bank, k + 1, 2L * n_columns}, spectrum, row, scratch);
        const float complex *middle = row + n_columns / 2;
        float *sum = power + tiling->offsets[0][k];
        for (int n = 0; n <= n_columns; n++)
            sum[n] += crealf(middle[n]) * crealf(middle[n]) + cimagf(middle[n]) * cimagf(middle[n]);
    }
    qv_fft_free(row);
    qv_fft_free(scratch);
}

static gboolean measure(const QvTiling *tiling, QvSource *source, int64_t hop, float *power,
                        GError **error)
{
    int64_t n_frames = 2 * tiling->hop_frames;
    int n_channels = qv_source_n_channels(source);
    g_autofree double *frames = g_new(double, n_frames *n_channels);
    if (!qv_source_read(source, hop * tiling->hop_frames - n_frames / 4, n_frames, frames, error))
        return FALSE;
    float *signal = qv_fft_alloc(sizeof(float) * n_frames);
    float complex *spectrum = qv_fft_alloc(sizeof(float complex) * (n_frames / 2 + 1));
    float share = 1 / sqrtf((float)n_channels);
    for (int c = 0; c < n_channels; c++) {
        for (int64_t i = 0; i < n_frames; i++)
            signal[i] = (float)frames[i * n_channels + c] * share * tiling->window[i];
        qv_fft_real_f(n_frames, signal, spectrum);
        add_power(tiling, spectrum, power);
    }
    qv_fft_free(signal);
    qv_fft_free(spectrum);
    return TRUE;
}

/* The logarithm is the exponent, and a parabola on the mantissa: within 0.03 dB. */
static guint16 code_of(float power)
{
    gint32 bits = 0;
    memcpy(&bits, &power, sizeof bits);
    float mantissa = (float)(bits & 0x7fffff) * 0x1p-23F;
    float octaves = (float)bits * 0x1p-23F - 127 + 0.3466F * mantissa * (1 - mantissa);
    float code = (3.0103F * octaves + 200) * 256;
    return (guint16)CLAMP(code, 0, 65535);
}

static void pool(const QvTiling *tiling, int level, QvTile *tile)
{
    for (int k = 0; k < tiling->n_bands; k++) {
        const guint16 *fine = tile->codes[level - 1] + tiling->offsets[level - 1][k];
        guint16 *coarse = tile->codes[level] + tiling->offsets[level][k];
        int n_columns = qv_tiling_n_columns(tiling, level, k);
        int group = qv_tiling_n_columns(tiling, level - 1, k) / n_columns;
        for (int n = 0; n < n_columns; n++) {
            guint16 most = 0;
            for (int i = 0; i < group; i++, fine++)
                most = MAX(most, *fine);
            coarse[n] = most;
        }
        coarse[n_columns] = *fine;
    }
}

gboolean qv_tile_make(const QvTiling *tiling, QvSource *source, int64_t hop, QvTile *tile,
                      GError **error)
{
    for (int level = 0; level < QV_TILE_LEVELS; level++)
        tile->codes[level] = g_new(guint16, tiling->offsets[level][tiling->n_bands]);
    int n_cells = tiling->offsets[0][tiling->n_bands];
    g_autofree float *power = g_new0(float, n_cells);
    gboolean ok = measure(tiling, source, hop, power, error);
    guint16 *finest = tile->codes[0];
    for (int i = 0; i < n_cells; i++)
        finest[i] = code_of(power[i]);
    for (int level = 1; level < QV_TILE_LEVELS; level++)
        pool(tiling, level, tile);
    return ok;
}
