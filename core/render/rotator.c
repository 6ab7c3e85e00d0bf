#include "render/rotator.h"

#include <complex.h>
#include <math.h>
#include <string.h>

struct QvRotator {
    const QvGrid *grid;
    const QvTiers *tiers;
    QvPhase phase;
    double *centre_advance; /* [band]: radians from one of its columns to the next */
    double *angle;          /* [band]: θ at its last column */
    float complex *last;    /* [band][channel]: its last column, before turning */
    float complex *now;     /* [band][channel] */
    float *power;           /* [band], summed over channels */
};

QvRotator *qv_rotator_new(const QvGrid *grid, const QvTiers *tiers, QvPhase phase)
{
    size_t n_bands = tiers->end;
    QvRotator *rotator = g_new(QvRotator, 1);
    *rotator = (QvRotator){
        .grid = grid,
        .tiers = tiers,
        .phase = phase,
        .centre_advance = g_new0(double, n_bands),
        .angle = g_new0(double, n_bands),
        .last = g_new0(float complex, n_bands * grid->n_channels),
        .now = g_new0(float complex, n_bands * grid->n_channels),
        .power = g_new0(float, n_bands),
    };
    double hop_s = (double)grid->hop_frames / grid->rate_hz;
    for (int k = tiers->first; k < tiers->end; k++)
        rotator->centre_advance[k] = 2 * G_PI * qv_bank_band(grid->bank, k)->centre_hz * hop_s /
                                     (double)(tiers->n_columns >> tiers->halvings[k]);
    return rotator;
}

void qv_rotator_free(QvRotator *rotator)
{
    g_free(rotator->centre_advance);
    g_free(rotator->angle);
    g_free(rotator->last);
    g_free(rotator->now);
    g_free(rotator->power);
    g_free(rotator);
}

void qv_rotator_reset(QvRotator *rotator)
{
    size_t n_bands = rotator->tiers->end;
    memset(rotator->angle, 0, n_bands * sizeof(double));
    memset(rotator->last, 0, n_bands * rotator->grid->n_channels * sizeof(float complex));
}

static double wrap(double angle)
{
    return angle - 2 * G_PI * rint(angle / (2 * G_PI));
}

static float complex turn_of(double angle)
{
    return cosf((float)angle) + sinf((float)angle) * I;
}

static float complex *cell(const QvTiers *tiers, float complex *hop, int band, int64_t column)
{
    return hop + tiers->offset[band] + (column >> tiers->halvings[band]);
}

/* The paper's shift: each band moves as its centre does. */
static void turn_plain(const QvRotator *rotator, int64_t hop_index, float complex *hop)
{
    const QvTiers *tiers = rotator->tiers;
    for (int k = tiers->first; k < tiers->end; k++) {
        int64_t n_columns = tiers->n_columns >> tiers->halvings[k];
        double step = (tiers->ratio - 1) * rotator->centre_advance[k];
        for (int64_t n = 0; n < n_columns; n++) {
            float complex turn = turn_of(wrap(step * (double)(hop_index * n_columns + n)));
            for (int c = 0; c < rotator->grid->n_channels; c++)
                hop[c * tiers->n_in_channel + tiers->offset[k] + n] *= turn;
        }
    }
}

static double peak_angle(const QvRotator *rotator, int peak)
{
    int n_channels = rotator->grid->n_channels;
    double complex cross = 0;
    for (int i = peak * n_channels; i < (peak + 1) * n_channels; i++)
        cross += (double complex)rotator->now[i] * conj(rotator->last[i]);
    double centre = rotator->centre_advance[peak];
    double advance = centre + wrap(carg(cross) - centre);
    return wrap(rotator->angle[peak] + (rotator->tiers->ratio - 1) * advance);
}

/* Every band turns as the peak that it reaches by climbing. */
static void turn_column(QvRotator *rotator, float complex *hop, int first, int64_t column)
{
    const QvTiers *tiers = rotator->tiers;
    int n_channels = rotator->grid->n_channels, end = tiers->end;
    float *power = rotator->power;
    for (int k = first; k < end; k++) {
        const float complex *in = cell(tiers, hop, k, column);
        power[k] = 0;
        for (int c = 0; c < n_channels; c++) {
            float complex value = rotator->now[k * n_channels + c] = in[c * tiers->n_in_channel];
            power[k] += crealf(value) * crealf(value) + cimagf(value) * cimagf(value);
        }
    }
    for (int low = first, high = first; low < end; low = high) {
        int peak = low;
        while (peak + 1 < end && power[peak + 1] >= power[peak])
            peak++;
        for (high = peak + 1; high < end && power[high] < power[high - 1];)
            high++;
        /* The band in the valley goes to its stronger neighbour. */
        if (high < end && high - 1 > peak && power[high] > power[high - 2])
            high--;
        double angle = peak_angle(rotator, peak);
        float complex turn = turn_of(angle);
        for (int k = low; k < high; k++) {
            float complex *out = cell(tiers, hop, k, column);
            rotator->angle[k] = angle;
            for (int c = 0; c < n_channels; c++) {
                rotator->last[k * n_channels + c] = rotator->now[k * n_channels + c];
                out[c * tiers->n_in_channel] *= turn;
            }
        }
    }
}

void qv_rotator_turn(QvRotator *rotator, int64_t hop_index, float complex *hop)
{
    const QvTiers *tiers = rotator->tiers;
    if (rotator->phase == QV_PHASE_PLAIN) {
        turn_plain(rotator, hop_index, hop);
        return;
    }
    for (int64_t n = 0; n < tiers->n_columns; n++) {
        int first = tiers->first;
        while (first < tiers->end && n & ((1 << tiers->halvings[first]) - 1))
            first++;
        turn_column(rotator, hop, first, n);
    }
}
