#include "transform/bank.h"

#include "base/error.h"
#include "transform/fft.h"
#include "transform/scale.h"

#include <glib/gi18n-lib.h>
#include <math.h>

#define LEAST_WIDE_BINS 12 /* an octave: with fewer, a mark's edges in frequency would be lost */

struct QvBank {
    QvBankParams params;
    int64_t n_frames;
    int n_bands;
    QvBand *bands;
    double *values; /* every filter, then every dual */
    float *values_f;
};

gboolean qv_transform_settings_equal(const QvTransformSettings *a, const QvTransformSettings *b)
{
    return a->bins_per_octave == b->bins_per_octave && a->min_hz == b->min_hz &&
           a->max_hz == b->max_hz && a->overlap == b->overlap && a->window == b->window &&
           a->scale == b->scale && a->offset_hz == b->offset_hz;
}

/* The paper's H, on −1/2 … 1/2. */
static double window_at(QvFilterShape window, double x)
{
    if (fabs(x) >= 0.5)
        return 0;
    double c = cos(2 * G_PI * x);
    if (window == QV_FILTER_HANN)
        return 0.5 + 0.5 * c;
    return 0.35875 + 0.48829 * c + 0.14128 * (2 * c * c - 1) + 0.01168 * (4 * c * c - 3) * c;
}

double qv_bank_filter_at(const QvBank *bank, int band, double hz)
{
    const QvBand *self = &bank->bands[band];
    if (!self->plateau)
        return window_at(bank->params.settings.window, (hz - self->centre_hz) / self->bandwidth_hz);
    /* A plateau falls from 1 where its neighbour's filter begins to 0 at that filter's centre. */
    const QvBand *next = band == 0 ? self + 1 : self - 1;
    double inside = (band == 0 ? next->centre_hz - hz : hz - next->centre_hz) / next->bandwidth_hz;
    return inside <= 0 ? 0 : 1 - window_at(QV_FILTER_HANN, inside);
}

/* Table 1, without its mirror half. */
static GArray *lay_out_bands(const QvBankParams *params)
{
    const QvTransformSettings *settings = &params->settings;
    double nyquist_hz = params->rate_hz / 2;
    GArray *bands = g_array_new(FALSE, TRUE, sizeof(QvBand));
    g_array_set_size(bands, 1);
    for (int k = 0;; k++) {
        QvBand band = {.centre_hz = qv_scale_hz(settings, k)};
        band.bandwidth_hz = MAX(qv_scale_bandwidth_hz(settings, k), params->min_bandwidth_hz);
        if (band.centre_hz + band.bandwidth_hz / 2 >= nyquist_hz)
            break;
        if (band.centre_hz > band.bandwidth_hz / 2)
            g_array_append_val(bands, band);
        if (settings->max_hz > 0 && band.centre_hz >= settings->max_hz)
            break;
    }
    g_array_set_size(bands, bands->len + 1);
    QvBand *low = &g_array_index(bands, QvBand, 0), *high = low + bands->len - 1;
    low->bandwidth_hz = 2 * low[1].centre_hz;
    high->centre_hz = nyquist_hz;
    high->bandwidth_hz = params->rate_hz - 2 * high[-1].centre_hz;
    low->plateau = high->plateau = TRUE;
    return bands;
}

/* Returns the bins of all bands together. */
static int64_t count_bins(QvBank *bank)
{
    double bins_per_hz = (double)bank->n_frames / bank->params.rate_hz;
    int64_t total = 0, widest = 0;
    for (int k = 0; k < bank->n_bands; k++) {
        QvBand *band = &bank->bands[k];
        double low = (band->centre_hz - band->bandwidth_hz / 2) * bins_per_hz;
        double high = (band->centre_hz + band->bandwidth_hz / 2) * bins_per_hz;
        band->first_bin = MAX(0, (int64_t)floor(low) + 1);
        band->n_bins = MAX(0, MIN((int64_t)ceil(high), bank->n_frames / 2 + 1) - band->first_bin);
        band->least_columns = MAX(1, band->plateau ? 2 * band->n_bins : band->n_bins);
        total += band->n_bins;
        if (!band->plateau)
            widest = MAX(widest, band->least_columns);
    }
    for (int k = 0; k < bank->n_bands; k++) {
        QvBand *band = &bank->bands[k];
        gboolean own = band->plateau || bank->params.layout == QV_LAYOUT_RAGGED;
        band->n_columns = qv_fft_fast_length(own ? band->least_columns : widest);
    }
    return total;
}

/* Proposition 2. With coefficients scaled as row.h says, the column counts cancel out of it. */
static void sample_filters(QvBank *bank, int64_t total)
{
    double bin_hz = bank->params.rate_hz / (double)bank->n_frames;
    g_autofree double *sum = g_new0(double, bank->n_frames / 2 + 1);
    bank->values = g_new0(double, 2 * total);
    bank->values_f = g_new(float, 2 * total);
    int64_t at = 0;
    for (int k = 0; k < bank->n_bands; k++) {
        QvBand *band = &bank->bands[k];
        band->filter = bank->values + at;
        band->dual = band->filter + total;
        band->filter_f = bank->values_f + at;
        band->dual_f = band->filter_f + total;
        for (int64_t j = band->first_bin; j < band->first_bin + band->n_bins; j++) {
            double value = bank->values[at++] = qv_bank_filter_at(bank, k, (double)j * bin_hz);
            sum[j] += value * value;
        }
    }
    for (const QvBand *band = bank->bands; band < bank->bands + bank->n_bands; band++)
        for (int64_t i = 0; i < band->n_bins; i++)
            bank->values[at++] = band->filter[i] / sum[band->first_bin + i];
    for (int64_t i = 0; i < at; i++)
        bank->values_f[i] = (float)bank->values[i];
}

static const char *wrong_setting(const QvBankParams *params)
{
    const QvTransformSettings *settings = &params->settings;
    if (settings->bins_per_octave < 1 || settings->bins_per_octave > QV_MAX_BINS_PER_OCTAVE)
        return "bins_per_octave";
    if (!(settings->overlap >= 1 && settings->overlap <= QV_MAX_OVERLAP))
        return "overlap";
    if ((unsigned)settings->scale > QV_SCALE_BARK)
        return "scale";
    if (!(settings->offset_hz >= 0 && settings->offset_hz <= QV_MAX_OFFSET_HZ))
        return "offset_hz";
    if (!(settings->min_hz >= 1 && settings->min_hz < params->rate_hz / 2))
        return "min_hz";
    return settings->max_hz == 0 || settings->max_hz > settings->min_hz ? NULL : "max_hz";
}

gboolean qv_bank_check(const QvBankParams *params, GError **error)
{
    const char *setting = wrong_setting(params);
    if (setting) {
        g_set_error(error, QV_ERROR, QV_ERROR_RANGE,
                    _("The transform's %s is out of range for a recording at %g Hz"), setting,
                    params->rate_hz);
        return FALSE;
    }
    g_autoptr(GArray) bands = lay_out_bands(params);
    if (bands->len < 3) {
        g_set_error(error, QV_ERROR, QV_ERROR_RANGE,
                    _("No band fits between 0 and %g Hz: lower min_hz or overlap, or raise "
                      "bins_per_octave"),
                    params->rate_hz / 2);
        return FALSE;
    }
    return TRUE;
}

static QvBank *bank_new(const QvBankParams *params, int64_t n_frames)
{
    g_autoptr(GArray) bands = lay_out_bands(params);
    QvBank *bank = g_atomic_rc_box_new0(QvBank);
    bank->params = *params;
    bank->n_frames = n_frames;
    bank->n_bands = (int)bands->len;
    bank->bands = g_array_steal(bands, NULL);
    sample_filters(bank, count_bins(bank));
    return bank;
}

QvBank *qv_bank_new(const QvBankParams *params, int64_t n_frames, GError **error)
{
    g_return_val_if_fail(n_frames > 0, NULL);
    return qv_bank_check(params, error) ? bank_new(params, n_frames) : NULL;
}

QvBankParams qv_bank_params_widen(const QvBankParams *params)
{
    const QvTransformSettings *given = &params->settings;
    QvBankParams wide = *params;
    QvTransformSettings *settings = &wide.settings;
    *settings = QV_TRANSFORM_SETTINGS_DEFAULT;
    int as_wide = (int)(given->bins_per_octave * settings->overlap / given->overlap);
    settings->bins_per_octave = CLAMP(as_wide, LEAST_WIDE_BINS, settings->bins_per_octave);

    /* A quarter of the rate leaves room for a band, however low the rate or short the slice. */
    wide.min_bandwidth_hz = 0;
    double least_hz = MIN(MAX(QV_WIDE_BANDWIDTH_HZ, params->min_bandwidth_hz), params->rate_hz / 4);
    double width_per_hz = 2 * settings->overlap * sinh(G_LN2 / settings->bins_per_octave);
    settings->scale = QV_SCALE_WIDE;
    settings->offset_hz = least_hz / width_per_hz;
    settings->min_hz = 0.51 * least_hz; /* the first filter begins just above 0 Hz */
    return wide;
}

QvBank *qv_bank_new_wide(const QvBankParams *params, int64_t n_frames)
{
    QvBankParams wide = qv_bank_params_widen(params);
    return bank_new(&wide, n_frames);
}

double qv_bank_params_bandwidth_hz(const QvBankParams *params, double hz)
{
    const QvTransformSettings *settings = &params->settings;
    double steps = qv_scale_steps(settings, MAX(hz, settings->min_hz));
    return MAX(qv_scale_bandwidth_hz(settings, steps), params->min_bandwidth_hz);
}

QvBank *qv_bank_ref(QvBank *bank)
{
    return g_atomic_rc_box_acquire(bank);
}

static void bank_clear(gpointer data)
{
    QvBank *bank = data;
    g_free(bank->bands);
    g_free(bank->values);
    g_free(bank->values_f);
}

void qv_bank_unref(QvBank *bank)
{
    g_atomic_rc_box_release_full(bank, bank_clear);
}

const QvBankParams *qv_bank_params(const QvBank *bank)
{
    return &bank->params;
}

int64_t qv_bank_n_frames(const QvBank *bank)
{
    return bank->n_frames;
}

int qv_bank_n_bands(const QvBank *bank)
{
    return bank->n_bands;
}

const QvBand *qv_bank_band(const QvBank *bank, int band)
{
    return &bank->bands[band];
}

int64_t qv_bank_most_columns(const QvBank *bank)
{
    int64_t most = 0;
    for (int k = 0; k < bank->n_bands; k++)
        most = MAX(most, bank->bands[k].n_columns);
    return most;
}

double qv_bank_centre_hz(const QvBank *bank, int band)
{
    return bank->bands[band].centre_hz;
}

double qv_bank_bandwidth_hz(const QvBank *bank, int band)
{
    return bank->bands[band].bandwidth_hz;
}

int64_t qv_bank_n_columns(const QvBank *bank, int band)
{
    return bank->bands[band].n_columns;
}
