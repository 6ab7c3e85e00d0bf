#include "transpose/moved-bank.h"

#include "base/simd.h"

#include <complex.h>
#include <math.h>

#define FLAT_WIDTHS 1.2 /* of the band's width */
#define NYQUIST_FADE 0.005

static float smooth_step(float x)
{
    x = x < 1 ? x : 1;
    return x * x * x * (10 + x * (6 * x - 15));
}

QV_VECTORISED void qv_moved_bank_add(const QvGrid *grid, const QvTiers *tiers, int band,
                                     const float complex *row_spectrum, float complex *spectrum)
{
    const QvBand *origin = qv_bank_band(grid->bank, band);
    double per_hz = (double)grid->slice_frames / grid->rate_hz;
    double centre = tiers->ratio * origin->centre_hz * per_hz;
    double half_width = MAX(tiers->ratio, 1) * origin->bandwidth_hz / 2 * per_hz;
    float reach = (float)(QV_TIER_WIDTHS * half_width);
    float slope = (float)(1 / ((QV_TIER_WIDTHS - FLAT_WIDTHS) * half_width));
    int64_t n_columns = 2 * (tiers->n_columns >> tiers->halvings[band]);
    int64_t end = MIN((int64_t)(centre + reach) + 1, grid->hop_frames);
    float scale = (float)grid->hop_frames / (float)n_columns;
    /* The row's spectrum is the band's, periodised. */
    for (int64_t bin = (int64_t)MAX(0, centre - reach) + 1; bin < end;) {
        int run = (int)MIN(end - bin, n_columns - bin % n_columns);
        const float complex *in = row_spectrum + bin % n_columns;
        float offset = (float)((double)bin - centre);
        for (int i = 0; i < run; i++)
            spectrum[bin + i] +=
                scale * smooth_step((reach - fabsf(offset + (float)i)) * slope) * in[i];
        bin += run;
    }
}

void qv_moved_bank_finish(const QvGrid *grid, float complex *spectrum)
{
    int64_t n_bins = (int64_t)(NYQUIST_FADE * (double)grid->hop_frames);
    for (int64_t i = 0; i < n_bins; i++)
        spectrum[grid->hop_frames - i] *= smooth_step((float)i / (float)n_bins);
}

void qv_moved_bank_add_dual(const QvGrid *grid, const QvTiers *tiers, int band,
                            const float complex *row_spectrum, float complex *spectrum)
{
    const QvBand *origin = qv_bank_band(grid->bank, band);
    int64_t n_columns = 2 * (tiers->n_columns >> tiers->halvings[band]);
    for (int64_t bin = (int64_t)ceil(tiers->ratio * (double)origin->first_bin);
         bin < grid->hop_frames; bin++) {
        double at = (double)bin / tiers->ratio - (double)origin->first_bin;
        int64_t i = (int64_t)at;
        if (i + 1 >= origin->n_bins)
            break;
        double dual = origin->dual[i] + (at - (double)i) * (origin->dual[i + 1] - origin->dual[i]);
        spectrum[bin] += (float)(dual * (double)grid->hop_frames / (double)n_columns) *
                         row_spectrum[bin % n_columns];
    }
}
