#include "render/scaled-bank.h"

#include <complex.h>
#include <math.h>

/* Filters of this many bins are smooth enough to interpolate, which is much faster. */
#define SMOOTH_BINS 200
/* The share of the spectrum below Nyquist that fades out: a cliff there would ring. */
#define NYQUIST_FADE 0.005

typedef struct {
    int64_t first_bin, n_bins, n_columns;
    float *dual;
} Band;

struct QvScaledBank {
    int n_bands;
    Band *bands;
};

static double interpolate(const QvBand *band, double bin)
{
    int64_t i = (int64_t)bin;
    const double *y = band->dual + i - 1;
    double x = bin - (double)i;
    return y[1] + 0.5 * x *
                      (y[2] - y[0] +
                       x * (2 * y[0] - 5 * y[1] + 4 * y[2] - y[3] +
                            x * (3 * (y[1] - y[2]) + y[3] - y[0])));
}

static Band scale_band(const QvGrid *grid, const QvTiers *tiers, int k)
{
    const QvBand *band = qv_bank_band(grid->bank, k);
    double bin_hz = (double)grid->rate_hz / (double)grid->slice_frames;
    double low = tiers->ratio * (band->centre_hz - band->bandwidth_hz / 2) / bin_hz;
    double high = tiers->ratio * (band->centre_hz + band->bandwidth_hz / 2) / bin_hz;
    Band scaled = {.first_bin = (int64_t)low + 1,
                   .n_columns = 2 * (tiers->n_columns >> tiers->halvings[k])};
    scaled.n_bins = MAX(0, MIN((int64_t)high + 1, grid->hop_frames) - scaled.first_bin);
    scaled.dual = g_new(float, scaled.n_bins);
    double scale = (double)grid->hop_frames / (double)scaled.n_columns;
    for (int64_t i = 0; i < scaled.n_bins; i++) {
        double bin = (double)(scaled.first_bin + i), origin = bin / tiers->ratio;
        double within = origin - (double)band->first_bin;
        double dual =
            band->n_bins >= SMOOTH_BINS && within >= 1 && within < (double)band->n_bins - 2
                ? interpolate(band, within)
                : qv_bank_dual_at(grid->bank, k, origin * bin_hz);
        double room = (1 - bin / (double)grid->hop_frames) / NYQUIST_FADE;
        scaled.dual[i] = (float)(scale * dual * (room < 1 ? 0.5 - 0.5 * cos(G_PI * room) : 1));
    }
    return scaled;
}

QvScaledBank *qv_scaled_bank_new(const QvGrid *grid, const QvTiers *tiers)
{
    QvScaledBank *scaled = g_new(QvScaledBank, 1);
    scaled->n_bands = tiers->end;
    scaled->bands = g_new0(Band, tiers->end);
    for (int k = tiers->first; k < tiers->end; k++)
        scaled->bands[k] = scale_band(grid, tiers, k);
    return scaled;
}

void qv_scaled_bank_free(QvScaledBank *scaled)
{
    for (int k = 0; k < scaled->n_bands; k++)
        g_free(scaled->bands[k].dual);
    g_free(scaled->bands);
    g_free(scaled);
}

void qv_scaled_bank_add(const QvScaledBank *scaled, int band, const float complex *row_spectrum,
                        float complex *spectrum)
{
    const Band *b = &scaled->bands[band];
    /* The row's spectrum is the band's, periodised. */
    for (int64_t done = 0; done < b->n_bins;) {
        int64_t column = (b->first_bin + done) % b->n_columns;
        int64_t run = MIN(b->n_bins - done, b->n_columns - column);
        for (int64_t i = 0; i < run; i++)
            spectrum[b->first_bin + done + i] += b->dual[done + i] * row_spectrum[column + i];
        done += run;
    }
}
