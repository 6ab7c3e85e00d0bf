#include "transpose/tiers.h"

#include "transform/fft.h"

#include <math.h>

static double least_hop_columns(const QvBand *band, double ratio)
{
    return QV_TIER_WIDTHS * MAX(ratio, 1) * (double)(band->least_columns + 2) / 2;
}

static int64_t fast_count(double least)
{
    for (int64_t power = 1;; power *= 2)
        for (int64_t factor = 4; factor <= 6; factor++)
            if ((double)(factor * power) >= least)
                return factor * power;
}

QvTiers *qv_tiers_new(const QvGrid *grid, double ratio)
{
    const QvBank *bank = grid->bank;
    QvTiers *tiers = g_new0(QvTiers, 1);
    tiers->ratio = ratio;
    tiers->first = 1;
    tiers->end = qv_bank_n_bands(bank) - 1;
    double lowest_hz = qv_bank_band(bank, 1)->centre_hz - qv_bank_band(bank, 1)->bandwidth_hz / 2;
    while (tiers->first < tiers->end &&
           ratio * qv_bank_band(bank, tiers->first)->centre_hz < lowest_hz)
        tiers->first++;
    for (; tiers->end > tiers->first; tiers->end--) {
        const QvBand *band = qv_bank_band(bank, tiers->end - 1);
        if (ratio * (band->centre_hz - band->bandwidth_hz / 2) < grid->rate_hz / 2.0)
            break;
    }

    tiers->halvings = g_new0(int, tiers->end);
    tiers->offset = g_new0(int64_t, tiers->end);
    /* Widths in bins are rounded, so each band takes the widest at or below it. */
    g_autofree double *least = g_new0(double, tiers->end);
    for (int k = tiers->first; k < tiers->end; k++)
        least[k] = MAX(least[k - 1], least_hop_columns(qv_bank_band(bank, k), ratio));
    tiers->n_columns = fast_count(least[tiers->end - 1]);
    for (int k = tiers->first; k < tiers->end; k++) {
        int64_t n = tiers->n_columns;
        for (; tiers->halvings[k] < QV_MAX_HALVINGS && n % 2 == 0 && (double)n >= 2 * least[k];
             n /= 2)
            tiers->halvings[k]++;
        tiers->offset[k] = tiers->n_in_channel;
        /* The gap keeps the rows of a column out of each other's cache lines. */
        tiers->n_in_channel += n + 8;
    }
    return tiers;
}

void qv_tiers_free(QvTiers *tiers)
{
    g_free(tiers->halvings);
    g_free(tiers->offset);
    g_free(tiers);
}
