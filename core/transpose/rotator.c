#include "transpose/rotator.h"

#include "base/simd.h"
#include "transpose/angle.h"
#include "transpose/formants.h"

#include <complex.h>
#include <math.h>
#include <string.h>

/* A peak's phase is read from the sum of its bands, this many to each side. That sum is the
 * partial's analytic signal, and follows a vibrato that one band would smooth away. */
#define REACH_BANDS 6
/* Ahead of an attack the sum cancels, and then this share of the peak's own band decides. */
#define PEAK_SHARE 0.05
/* Ripples under a loud band's skirt are no peaks of their own. In power: where the skirt starts,
 * and how it falls from band to band. */
#define SKIRT_START 0.003F
#define SKIRT_FALL 0.8F

/* The rows are too many for the processor to fetch ahead by itself. */
#define PREFETCHED 16

/* The peaks of a column, as arrays so that their angles are found in vectors. */
typedef struct {
    int *band, *end;          /* its own band, and the end of those that it leads */
    double *real, *imaginary; /* of its step, and then of its turn */
    double *centre_advance, *angle;
} Peaks;

struct QvRotator {
    const QvGrid *grid;
    const QvTiers *tiers;
    QvPhase phase;
    QvFormants *formants;   /* NULL if they move too */
    double *centre_advance; /* [band]: radians from one of its columns to the next */
    double *angle;          /* [band]: θ at its last column */
    float complex *last;    /* [channel][band]: its last column, before turning */
    float complex *now;     /* [channel][band] */
    float complex *turn;    /* [band] */
    float *power, *skirted; /* [band]: summed over channels, and with the skirts */
    Peaks peaks;
};

QvRotator *qv_rotator_new(const QvGrid *grid, const QvTiers *tiers,
                          const QvTransposeSettings *settings)
{
    size_t n_bands = tiers->end;
    QvRotator *self = g_new(QvRotator, 1);
    *self = (QvRotator){
        .grid = grid,
        .tiers = tiers,
        .phase = settings->phase,
        .formants = settings->keep_formants ? qv_formants_new(grid, tiers) : NULL,
        .centre_advance = g_new0(double, n_bands),
        .angle = g_new0(double, n_bands),
        .last = g_new0(float complex, n_bands * grid->n_channels),
        .now = g_new0(float complex, n_bands * grid->n_channels),
        .turn = g_new0(float complex, n_bands),
        .power = g_new0(float, n_bands),
        .skirted = g_new0(float, n_bands),
        .peaks = {g_new(int, n_bands), g_new(int, n_bands), g_new(double, n_bands),
                  g_new(double, n_bands), g_new(double, n_bands), g_new(double, n_bands)},
    };
    double hop_s = (double)grid->hop_frames / grid->rate_hz;
    for (int k = tiers->first; k < tiers->end; k++)
        self->centre_advance[k] = 2 * G_PI * qv_bank_band(grid->bank, k)->centre_hz * hop_s /
                                  (double)(tiers->n_columns >> tiers->halvings[k]);
    return self;
}

void qv_rotator_free(QvRotator *rotator)
{
    g_clear_pointer(&rotator->formants, qv_formants_free);
    g_free(rotator->centre_advance);
    g_free(rotator->angle);
    g_free(rotator->last);
    g_free(rotator->now);
    g_free(rotator->turn);
    g_free(rotator->power);
    g_free(rotator->skirted);
    g_free(rotator->peaks.band);
    g_free(rotator->peaks.end);
    g_free(rotator->peaks.real);
    g_free(rotator->peaks.imaginary);
    g_free(rotator->peaks.centre_advance);
    g_free(rotator->peaks.angle);
    g_free(rotator);
}

void qv_rotator_reset(QvRotator *rotator)
{
    size_t n_bands = rotator->tiers->end;
    memset(rotator->angle, 0, n_bands * sizeof(double));
    memset(rotator->last, 0, n_bands * rotator->grid->n_channels * sizeof(float complex));
    if (rotator->formants)
        qv_formants_reset(rotator->formants);
}

/* glibc defines this only for GCC. */
#ifndef CMPLXF
#define CMPLXF(real, imaginary) __builtin_complex((float)(real), (float)(imaginary))
#endif

static float complex turn_of(double angle)
{
    return CMPLXF((float)qv_angle_cosine(angle), (float)qv_angle_sine(angle));
}

/* a·b, without the rescue of infinities that makes C's own product slow. */
static float complex times(float complex a, float complex b)
{
    return CMPLXF(crealf(a) * crealf(b) - cimagf(a) * cimagf(b),
                  crealf(a) * cimagf(b) + cimagf(a) * crealf(b));
}

/* The paper's shift: each band moves as its centre does. */
static void turn_plain(const QvRotator *self, int64_t hop_index, float complex *hop, QvBands bands)
{
    const QvTiers *tiers = self->tiers;
    for (int k = bands.first; k < bands.end; k++) {
        int64_t n_columns = tiers->n_columns >> tiers->halvings[k];
        double step = (tiers->ratio - 1) * self->centre_advance[k];
        for (int64_t n = 0; n < n_columns; n++) {
            float complex turn = turn_of(qv_angle_wrap(step * (double)(hop_index * n_columns + n)));
            for (int c = 0; c < self->grid->n_channels; c++)
                hop[c * tiers->n_in_channel + tiers->offset[k] + n] *= turn;
        }
    }
}

/* Its angle is the phase advance of the peak since its last column. */
static float complex peak_step(const QvRotator *self, QvBands region, int peak)
{
    const QvTiers *tiers = self->tiers;
    /* Only bands of the peak's tier have their last column at the same time. */
    int low = MAX(region.first, peak - REACH_BANDS), high = MIN(region.end - 1, peak + REACH_BANDS);
    while (tiers->halvings[low] != tiers->halvings[peak])
        low++;
    while (tiers->halvings[high] != tiers->halvings[peak])
        high--;
    float complex cross = 0;
    for (size_t c = 0; c < (size_t)self->grid->n_channels; c++) {
        const float complex *now = self->now + c * tiers->end, *last = self->last + c * tiers->end;
        float complex sum_now = 0, sum_last = 0;
        for (int k = low; k <= high; k++) {
            sum_now += now[k];
            sum_last += last[k];
        }
        cross += times(sum_now, conjf(sum_last)) +
                 (float)PEAK_SHARE * times(now[peak], conjf(last[peak]));
    }
    return cross;
}

static void read_column(QvRotator *self, const float complex *hop, QvBands bands, int64_t column)
{
    const QvTiers *tiers = self->tiers;
    float *power = self->power, *skirted = self->skirted;
    memset(power + bands.first, 0, sizeof(float) * (bands.end - bands.first));
    for (size_t c = 0; c < (size_t)self->grid->n_channels; c++) {
        const float complex *in = hop + c * tiers->n_in_channel;
        float complex *now = self->now + c * tiers->end;
        for (int k = bands.first; k < bands.end; k++) {
            const float complex *at = in + tiers->offset[k] + (column >> tiers->halvings[k]);
            __builtin_prefetch(at + PREFETCHED, 1);
            float complex value = now[k] = *at;
            power[k] += crealf(value) * crealf(value) + cimagf(value) * cimagf(value);
        }
    }
    float skirt = 0;
    for (int k = bands.first; k < bands.end; k++) {
        skirt = MAX(skirt * SKIRT_FALL, power[k] * SKIRT_START);
        skirted[k] = MAX(power[k], skirt);
    }
    skirt = 0;
    for (int k = bands.end - 1; k >= bands.first; k--) {
        skirt = MAX(skirt * SKIRT_FALL, power[k] * SKIRT_START);
        skirted[k] = MAX(skirted[k], skirt);
    }
}

/* Every band follows the peak that it reaches by climbing. Returns the number of peaks. */
static int find_peaks(QvRotator *self, QvBands bands)
{
    const float *skirted = self->skirted;
    Peaks peaks = self->peaks;
    /* Without branches, which on noise would be guessed wrong at every other band. Each list is
     * written at every band, and moves on only at a peak or a valley. */
    int n_peaks = 0, n_valleys = 0, rose = bands.first < bands.end;
    for (int k = bands.first; k + 1 < bands.end; k++) {
        int rises = skirted[k + 1] >= skirted[k];
        peaks.band[n_peaks] = k;
        n_peaks += rose & !rises;
        /* The band in the valley goes to its stronger neighbour. */
        peaks.end[n_valleys] = k + (skirted[k + 1] <= skirted[k - 1]);
        n_valleys += rises & !rose;
        rose = rises;
    }
    if (rose)
        peaks.band[n_peaks++] = bands.end - 1;
    if (n_peaks > 0)
        peaks.end[n_peaks - 1] = bands.end;
    for (int i = 0, low = bands.first; i < n_peaks; low = peaks.end[i++]) {
        float complex step = peak_step(self, (QvBands){low, peaks.end[i]}, peaks.band[i]);
        peaks.real[i] = crealf(step);
        peaks.imaginary[i] = cimagf(step);
        peaks.centre_advance[i] = self->centre_advance[peaks.band[i]];
        peaks.angle[i] = self->angle[peaks.band[i]];
    }
    return n_peaks;
}

/* θ += (α − 1)·Δφ, with Δφ unwrapped around the band's centre. `gains` may be NULL. */
static void find_turns(QvRotator *self, QvBands bands, const float *gains)
{
    int n_peaks = find_peaks(self, bands);
    Peaks peaks = self->peaks;
    double ratio = self->tiers->ratio;
    for (int i = 0; i < n_peaks; i++) {
        double centre = peaks.centre_advance[i];
        double advance =
            centre + qv_angle_wrap(qv_angle_of(peaks.real[i], peaks.imaginary[i]) - centre);
        double angle = peaks.angle[i] = qv_angle_wrap(peaks.angle[i] + (ratio - 1) * advance);
        peaks.real[i] = qv_angle_cosine(angle);
        peaks.imaginary[i] = qv_angle_sine(angle);
    }
    for (int i = 0, k = bands.first; i < n_peaks; i++) {
        float complex turn = CMPLXF((float)peaks.real[i], (float)peaks.imaginary[i]) *
                             (gains ? gains[peaks.band[i]] : 1);
        for (; k < peaks.end[i]; k++) {
            self->angle[k] = peaks.angle[i];
            self->turn[k] = turn;
        }
    }
}

static void write_column(QvRotator *self, float complex *hop, QvBands bands, int64_t column)
{
    const QvTiers *tiers = self->tiers;
    for (size_t c = 0; c < (size_t)self->grid->n_channels; c++) {
        float complex *out = hop + c * tiers->n_in_channel;
        float complex *now = self->now + c * tiers->end, *last = self->last + c * tiers->end;
        for (int k = bands.first; k < bands.end; k++) {
            out[tiers->offset[k] + (column >> tiers->halvings[k])] = times(now[k], self->turn[k]);
            last[k] = now[k];
        }
    }
}

__attribute__((flatten)) QV_VECTORISED void qv_rotator_turn(QvRotator *rotator, int64_t hop_index,
                                                            float complex *hop, QvBands bands)
{
    const QvTiers *tiers = rotator->tiers;
    if (rotator->phase == QV_PHASE_PLAIN) {
        turn_plain(rotator, hop_index, hop, bands);
        return;
    }
    /* The lowest band that has a column, by how often 2 divides the column's index. */
    int lowest[QV_MAX_HALVINGS + 1];
    for (int h = 0; h <= QV_MAX_HALVINGS; h++)
        for (lowest[h] = bands.first; lowest[h] < bands.end && tiers->halvings[lowest[h]] > h;)
            lowest[h]++;
    for (int64_t n = 0; n < tiers->n_columns; n++) {
        QvBands present = {lowest[__builtin_ctzll(n | 1 << QV_MAX_HALVINGS)], bands.end};
        read_column(rotator, hop, present, n);
        const float *gains =
            rotator->formants ? qv_formants_follow(rotator->formants, rotator->power, bands) : NULL;
        find_turns(rotator, present, gains);
        write_column(rotator, hop, present, n);
    }
}
