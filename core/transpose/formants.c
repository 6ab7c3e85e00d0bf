#include "transpose/formants.h"

#include <math.h>

#define UPDATE_S 0.004
#define GLIDE_S 0.012
/* A peak this far under another one this near is not a partial of the voice. */
#define NEAR_HZ 400
#define WEAK 0.025F
#define MAX_GAIN 16.0F

typedef struct {
    float hz, amplitude;
} Partial;

struct QvFormants {
    const QvTiers *tiers;
    int n_between_updates, countdown;
    float glide;
    gboolean started;
    float *hz, *wanted, *gains; /* [band] */
    Partial *peaks, *partials;
};

QvFormants *qv_formants_new(const QvGrid *grid, const QvTiers *tiers)
{
    double column_s = (double)grid->hop_frames / grid->rate_hz / (double)tiers->n_columns;
    int n_between_updates = (int)ceil(UPDATE_S / column_s);
    QvFormants *self = g_new(QvFormants, 1);
    *self = (QvFormants){
        .tiers = tiers,
        .n_between_updates = n_between_updates,
        .glide = (float)(1 - exp(-column_s / GLIDE_S)),
        .hz = g_new0(float, tiers->end),
        .wanted = g_new0(float, tiers->end),
        .gains = g_new0(float, tiers->end),
        .peaks = g_new(Partial, tiers->end),
        .partials = g_new(Partial, tiers->end),
    };
    for (int k = tiers->first; k < tiers->end; k++)
        self->hz[k] = (float)qv_bank_band(grid->bank, k)->centre_hz;
    return self;
}

void qv_formants_free(QvFormants *formants)
{
    g_free(formants->hz);
    g_free(formants->wanted);
    g_free(formants->gains);
    g_free(formants->peaks);
    g_free(formants->partials);
    g_free(formants);
}

void qv_formants_reset(QvFormants *formants)
{
    formants->started = FALSE;
    formants->countdown = 0;
}

static int find_partials(QvFormants *self, const float *power, QvBands bands)
{
    int n_peaks = 0, n_partials = 0;
    for (int k = bands.first + 1; k < bands.end - 1; k++)
        if (power[k] > power[k - 1] && power[k] >= power[k + 1])
            self->peaks[n_peaks++] =
                (Partial){self->hz[k], sqrtf(power[k - 1]) + sqrtf(power[k]) + sqrtf(power[k + 1])};
    for (int i = 0; i < n_peaks; i++) {
        Partial peak = self->peaks[i];
        gboolean weak = FALSE;
        for (int step = -1; step <= 1; step += 2)
            for (int j = i + step;
                 !weak && j >= 0 && j < n_peaks && fabsf(self->peaks[j].hz - peak.hz) < NEAR_HZ;
                 j += step)
                weak = peak.amplitude < WEAK * self->peaks[j].amplitude;
        if (!weak)
            self->partials[n_partials++] = peak;
    }
    return n_partials;
}

/* `at` is where the last search ended; frequencies must rise. */
static float envelope(const Partial *partials, int n_partials, float hz, int *at)
{
    while (*at < n_partials && partials[*at].hz < hz)
        ++*at;
    if (*at == 0 || *at == n_partials)
        return partials[MIN(*at, n_partials - 1)].amplitude;
    Partial below = partials[*at - 1], above = partials[*at];
    return below.amplitude *
           powf(above.amplitude / below.amplitude, (hz - below.hz) / (above.hz - below.hz));
}

static void update(QvFormants *self, const float *power, QvBands bands)
{
    int n = find_partials(self, power, bands), from = 0, to = 0;
    for (int k = self->tiers->first; k < self->tiers->end; k++) {
        float gain =
            n == 0 ? 1
                   : envelope(self->partials, n, (float)self->tiers->ratio * self->hz[k], &to) /
                         envelope(self->partials, n, self->hz[k], &from);
        self->wanted[k] = MIN(gain, MAX_GAIN);
    }
}

const float *qv_formants_follow(QvFormants *formants, const float *power, QvBands bands)
{
    if (--formants->countdown <= 0) {
        update(formants, power, bands);
        formants->countdown = formants->n_between_updates;
    }
    float glide = formants->started ? formants->glide : 1;
    for (int k = formants->tiers->first; k < formants->tiers->end; k++)
        formants->gains[k] += glide * (formants->wanted[k] - formants->gains[k]);
    formants->started = TRUE;
    return formants->gains;
}
