#include "picture/tile.h"

#include "base/simd.h"
#include "sense/survey.h"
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

static QvTiling *tiling_new(const QvTransformSettings *settings, int rate_hz, int most_columns,
                            GError **error)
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
    tiling->window = qv_slicing_new_synthesis_window(slicing);
    for (int level = 0; level < QV_TILE_LEVELS; level++) {
        int *offsets = tiling->offsets[level] = g_new0(int, tiling->n_bands + 1);
        for (int k = 0; k < tiling->n_bands; k++)
            offsets[k + 1] = offsets[k] + 1 +
                             MIN(finest_columns(qv_bank_band(bank, k + 1)),
                                 MIN(most_columns, MOST_COLUMNS[level]));
    }
    return tiling;
}

QvTiling *qv_tiling_new(const QvTransformSettings *settings, int rate_hz, GError **error)
{
    return tiling_new(settings, rate_hz, G_MAXINT, error);
}

QvTiling *qv_tiling_new_for_mark(QvSource *source, QvMark *mark)
{
    QvTiling *tiling =
        tiling_new(&QV_SURVEY_SETTINGS, qv_source_rate_hz(source), QV_SURVEY_COLUMNS, NULL);
    tiling->mark = qv_mark_ref(mark);
    tiling->senses = qv_senses_new(source);
    return tiling;
}

void qv_tiling_free(QvTiling *tiling)
{
    g_clear_pointer(&tiling->mark, qv_mark_unref);
    g_clear_pointer(&tiling->senses, qv_senses_free);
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
    g_autoptr(QvFloats) signals = qv_fft_alloc(sizeof(float) * n_frames * n_channels);
    QvWindowed read = {hop * tiling->hop_frames - n_frames / 4, n_frames, tiling->window, n_frames};
    if (!qv_source_read_windowed(source, read, signals, error))
        return FALSE;
    g_autoptr(QvComplexes) spectrum = qv_fft_alloc(sizeof(float complex) * (n_frames / 2 + 1));
    for (int c = 0; c < n_channels; c++) {
        qv_fft_real_f(n_frames, signals + c * n_frames, spectrum);
        add_power(tiling, spectrum, power);
    }
    return TRUE;
}

QV_VECTORISED static void encode(const float *power, int n, int n_channels, guint16 *codes)
{
    float lift_db = 200 - 10 * log10f((float)n_channels);
    for (int i = 0; i < n; i++) {
        float code = (3.0103F * qv_fast_log2(power[i]) + lift_db) * 256;
        codes[i] = (guint16)CLAMP(code, 0, 65535);
    }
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

/* A cell has the mean weight by power, which is the share of it that the mark takes. */
static gboolean make_weights(const QvTiling *tiling, int64_t hop, QvTile *tile, GError **error)
{
    int64_t n_cells = (tiling->n_bands + 2) * QV_SURVEY_COLUMNS;
    g_autofree float *power = g_new0(float, n_cells), *taken = g_new0(float, n_cells);
    gboolean ok = qv_senses_mix(tiling->senses, tiling->mark, hop, power, taken, error);
    for (int level = 0; level < QV_TILE_LEVELS; level++) {
        for (int k = 0; k < tiling->n_bands; k++) {
            guint16 *codes = tile->codes[level] + tiling->offsets[level][k];
            int n_columns = qv_tiling_n_columns(tiling, level, k);
            int64_t at = (k + 1) * QV_SURVEY_COLUMNS, group = QV_SURVEY_COLUMNS / n_columns;
            for (int n = 0; n < n_columns; n++) {
                float part = 0, whole = 1e-30F;
                for (int64_t end = at + group; at < end; at++) {
                    part += taken[at];
                    whole += power[at];
                }
                codes[n] = (guint16)((200 + part / whole) * 256);
            }
            codes[n_columns] = codes[n_columns - 1];
        }
    }
    return ok;
}

gboolean qv_tile_make(const QvTiling *tiling, QvSource *source, int64_t hop, QvTile *tile,
                      GError **error)
{
    for (int level = 0; level < QV_TILE_LEVELS; level++)
        tile->codes[level] = g_new(guint16, tiling->offsets[level][tiling->n_bands]);
    if (tiling->mark)
        return make_weights(tiling, hop, tile, error);
    int n_cells = tiling->offsets[0][tiling->n_bands];
    g_autofree float *power = g_new0(float, n_cells);
    gboolean ok = measure(tiling, source, hop, power, error);
    encode(power, n_cells, qv_source_n_channels(source), tile->codes[0]);
    for (int level = 1; level < QV_TILE_LEVELS; level++)
        pool(tiling, level, tile);
    return ok;
}
