#include "picture/tile.h"

#include "base/simd.h"
#include "sense/survey.h"
#include "transform/fft.h"
#include "transform/row.h"

static const int MOST_COLUMNS[QV_TILE_LEVELS] = {G_MAXINT, 512, 64, 4};

/* A hop has half of a slice's columns, rounded up so that the slice loses no bin. Narrow bands get
 * spare columns, since they are the ones that are seen enlarged. */
static int finest_columns(const QvBand *band)
{
    int64_t least = (MAX(band->least_columns, MIN(4 * band->least_columns, 1024)) + 1) / 2;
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
    QvTiling *tiling = g_atomic_rc_box_new0(QvTiling);
    tiling->bank = bank;
    tiling->n_bands = qv_bank_n_bands(bank) - 2;
    tiling->hop_frames = slicing.slice_frames / 2;
    /* A hop is the middle half of a slice under a window that is flat well beyond it. That comes
     * as close to the whole transform as s0 + s1 does, and needs no neighbour. */
    tiling->window = qv_slicing_new_synthesis_window(slicing);
    for (int level = 0; level < QV_TILE_LEVELS; level++) {
        int *offsets = tiling->offsets[level] = g_new0(int, tiling->n_bands + 1);
        int most = MIN(most_columns, MOST_COLUMNS[level]);
        for (int k = 0; k < tiling->n_bands; k++)
            offsets[k + 1] = offsets[k] + 1 + MIN(finest_columns(qv_bank_band(bank, k + 1)), most);
    }
    for (int k = 0; k < tiling->n_bands; k++)
        tiling->most_columns = MAX(tiling->most_columns, qv_tiling_n_columns(tiling, 0, k));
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

static void tiling_clear(gpointer data)
{
    QvTiling *tiling = data;
    g_clear_pointer(&tiling->mark, qv_mark_unref);
    g_clear_pointer(&tiling->senses, qv_senses_free);
    for (int level = 0; level < QV_TILE_LEVELS; level++)
        g_free(tiling->offsets[level]);
    g_free(tiling->window);
    qv_bank_unref(tiling->bank);
}

QvTiling *qv_tiling_ref(QvTiling *tiling)
{
    return g_atomic_rc_box_acquire(tiling);
}

void qv_tiling_unref(QvTiling *tiling)
{
    g_atomic_rc_box_release_full(tiling, tiling_clear);
}

int qv_tiling_n_columns(const QvTiling *tiling, int level, int band)
{
    return tiling->offsets[level][band + 1] - tiling->offsets[level][band] - 1;
}

static guint16 *new_codes(const QvTiling *tiling, int level)
{
    return g_new0(guint16, tiling->offsets[level][tiling->n_bands]);
}

void qv_tile_drop(QvTile *tile, int end_level)
{
    for (int level = 0; level < end_level; level++)
        g_clear_pointer(&tile->codes[level], g_free);
}

/* fine[n_fine + 1] → coarse[n_coarse + 1] */
QV_VECTORISED static void pool(const guint16 *fine, int n_fine, int crest_bits, guint16 *coarse,
                               int n_coarse)
{
    int group = n_fine / n_coarse, shift = g_bit_nth_lsf(group, -1);
    for (int n = 0; n < n_coarse; n++, fine += group) {
        int most = 0, sum = 0;
        for (int i = 0; i < group; i++) {
            most = MAX(most, fine[i]);
            sum += qv_code_mean(fine[i], crest_bits);
        }
        coarse[n] = qv_code_pooled(qv_code_peak(most, crest_bits), MAX(sum, 0) >> shift);
    }
    coarse[n_coarse] = crest_bits ? *fine : qv_code_pooled(*fine, *fine);
}

void qv_tile_coarsen(const QvTiling *tiling, QvTile *tile, int finest)
{
    for (int level = finest + 1; level < QV_TILE_LEVELS; level++) {
        tile->codes[level] = new_codes(tiling, level);
        for (int k = 0; k < tiling->n_bands; k++)
            pool(tile->codes[level - 1] + tiling->offsets[level - 1][k],
                 qv_tiling_n_columns(tiling, level - 1, k), qv_tiling_crest_bits(tiling, level - 1),
                 tile->codes[level] + tiling->offsets[level][k],
                 qv_tiling_n_columns(tiling, level, k));
    }
}

/* Returns spectra[n_channels][stride], or NULL. */
static float complex *read_spectra(const QvTiling *tiling, QvSource *source, int64_t hop,
                                   int64_t stride, GError **error)
{
    int64_t n_frames = 2 * tiling->hop_frames;
    int n_channels = qv_source_n_channels(source);
    g_autoptr(QvFloats) signals = qv_fft_alloc(sizeof(float) * n_frames * n_channels);
    QvWindowed read = {hop * tiling->hop_frames - n_frames / 4, n_frames, tiling->window, n_frames};
    if (!qv_source_read_windowed(source, read, signals, error))
        return NULL;
    float complex *spectra = qv_fft_alloc(sizeof(float complex) * stride * n_channels);
    for (int c = 0; c < n_channels; c++)
        qv_fft_real_f(n_frames, signals + c * n_frames, spectra + c * stride);
    return spectra;
}

QV_VECTORISED static void add_power(const float complex *row, int n, float *restrict power)
{
    for (int i = 0; i < n; i++)
        power[i] += qv_power_f(row[i]);
}

QV_VECTORISED static void encode(const float *power, int n, float lift_db, guint16 *codes)
{
    for (int i = 0; i < n; i++) {
        float code = (3.0103F * qv_fast_log2(power[i]) + lift_db) * QV_CODES_PER_DB;
        codes[i] = (guint16)(int)CLAMP(code, 0, 65535);
    }
}

static gboolean make_levels(const QvTiling *tiling, QvSource *source, QvTilePlace place,
                            guint16 *codes, GError **error)
{
    int64_t stride = (tiling->hop_frames + 8) / 8 * 8;
    g_autoptr(QvComplexes) spectra = read_spectra(tiling, source, place.hop, stride, error);
    size_t most = 2L * tiling->most_columns; /* a row spans two hops */
    g_autoptr(QvComplexes) row = qv_fft_alloc(sizeof(float complex) * most),
                           scratch = qv_fft_alloc(sizeof(float complex) * most);
    g_autofree float *power = g_new(float, most);
    g_autofree guint16 *plain = g_new0(guint16, most);
    int n_channels = qv_source_n_channels(source);
    for (int k = 0; k < tiling->n_bands; k++) {
        int n_codes = qv_tiling_n_columns(tiling, place.level, k),
            n = qv_tiling_n_columns(tiling, 0, k);
        /* The spare columns of a narrow band are not needed where it is not seen enlarged. */
        while (n > n_codes && n >= qv_bank_band(tiling->bank, k + 1)->least_columns)
            n /= 2;
        memset(power, 0, sizeof(float) * (n + 1));
        for (int c = 0; spectra && c < n_channels; c++) {
            qv_row_analyze_f((QvRow){tiling->bank, k + 1, 2L * n}, spectra + c * stride, row,
                             scratch);
            add_power(row + n / 2, n + 1, power);
        }
        guint16 *out = codes + tiling->offsets[place.level][k];
        encode(power, n + 1, 200 - 10 * log10f((float)n_channels), place.level > 0 ? plain : out);
        if (place.level > 0)
            pool(plain, n, 0, out, n_codes);
    }
    return spectra != NULL;
}

/* A cell has the mean weight by power, which is the share of it that the mark takes. */
static gboolean make_weights(const QvTiling *tiling, QvTilePlace place, QvTile *tile,
                             GError **error)
{
    int64_t n_cells = (tiling->n_bands + 2) * QV_SURVEY_COLUMNS;
    g_autofree float *power = g_new0(float, n_cells), *taken = g_new0(float, n_cells);
    gboolean ok = qv_senses_mix(tiling->senses, tiling->mark, place.hop, power, taken, error);
    for (int level = place.level; level < QV_TILE_LEVELS; level++) {
        guint16 *codes = tile->codes[level] = new_codes(tiling, level);
        for (int k = 0; k < tiling->n_bands; k++, codes++) {
            int n_columns = qv_tiling_n_columns(tiling, level, k);
            int64_t at = (k + 1) * QV_SURVEY_COLUMNS, group = QV_SURVEY_COLUMNS / n_columns;
            for (int n = 0; n < n_columns; n++) {
                float part = 0, whole = 1e-30F;
                for (int64_t end = at + group; at < end; at++) {
                    part += taken[at];
                    whole += power[at];
                }
                *codes++ = (guint16)((200 + part / whole) * QV_CODES_PER_DB);
            }
            codes[0] = codes[-1];
        }
    }
    return ok;
}

gboolean qv_tile_make(const QvTiling *tiling, QvSource *source, QvTilePlace place, QvTile *tile,
                      GError **error)
{
    *tile = (QvTile){0};
    if (tiling->mark)
        return make_weights(tiling, place, tile, error);
    tile->codes[place.level] = new_codes(tiling, place.level);
    gboolean ok = make_levels(tiling, source, place, tile->codes[place.level], error);
    qv_tile_coarsen(tiling, tile, place.level);
    return ok;
}
