/* The bank that shows a sound more sparsely suits it better. So the magnitudes of a zone are summed
 * over a third of a second in each, and the edges stay sharp where the long bank's sum is clearly
 * the smaller. Since both banks have the same bands, the phases carry across a change. */
#include "transpose/analysis.h"

#include "base/simd.h"
#include "transform/fft.h"

#include <math.h>

/* Bands at the ends of the range are skipped if their bins are this far below the loudest in power,
 * or below what a click of −100 dB gives. */
#define SILENT_SHARE 1e-13F
#define SILENT_POWER 1e-10F

#define THINNING 4   /* the sums take every fourth column */
#define JUDGED_S 0.3 /* to each side */
/* How much sparser the long bank must be, on a scale where noise is 0 and a lone sine 1: below the
 * first the edges are soft, and above the second sharp. */
#define SURELY_SOFT 0.2
#define SURELY_SHARP 0.4

QV_VECTORISED static void take_spectra(QvBlockWork *block)
{
    const QvBands *bands = block->bands;
    for (int c = 0; c < bands->n_channels; c++) {
        float *restrict signal = block->signals + c * block->signal_stride;
        for (int64_t i = 0; i < 2 * bands->hop_frames; i++)
            signal[i] *= bands->window[i];
        qv_fft_real_f(2 * bands->hop_frames, signal, block->spectra + c * block->spectrum_stride);
    }
}

/* Powers are in the order of their bits, and a maximum of integers vectorises. */
QV_VECTORISED static float greatest_power(const QvBlockWork *block, int64_t first, int64_t n_bins)
{
    gint32 most = 0;
    for (int c = 0; c < block->bands->n_channels; c++) {
        const float complex *bins = block->spectra + c * block->spectrum_stride + first;
        for (int64_t i = 0; i < n_bins; i++) {
            float power = qv_power_f(bins[i]);
            gint32 bits = 0;
            memcpy(&bits, &power, sizeof bits);
            most = MAX(most, bits);
        }
    }
    float power = 0;
    memcpy(&power, &most, sizeof power);
    return power;
}

static gboolean sounds(const QvBlockWork *block, int band, float least_power)
{
    const QvMovingBand *own = &block->bands->bands[band];
    const QvFilter *filter = own->softening.n_bins ? &own->softening : &own->filter;
    return greatest_power(block, filter->first_bin, filter->n_bins) > least_power;
}

static void find_range(QvBlockWork *block, int end)
{
    float least =
        MAX(SILENT_POWER, SILENT_SHARE * greatest_power(block, 0, block->bands->hop_frames));
    block->first = 0;
    block->end = end;
    while (block->first < end && !sounds(block, block->first, least))
        block->first++;
    while (block->end > block->first && !sounds(block, block->end - 1, least))
        block->end--;
}

/* Leaves the filtered channel in block->values. Its bins are periodised, as in row.h. */
QV_VECTORISED static void apply(QvBlockWork *block, const QvFilter *filter, int channel,
                                gboolean is_real)
{
    const float complex *in = block->spectra + channel * block->spectrum_stride + filter->first_bin;
    float complex *restrict bins = block->bins;
    int64_t n = 2L * block->n_columns, at = filter->first_bin % n;
    int64_t run = MIN(filter->n_bins, n - at);
    float scale = (is_real ? 0.5F : 1) / (float)block->bands->hop_frames;
    memset(bins, 0, sizeof *bins * n);
    for (int64_t i = 0; i < run; i++)
        bins[at + i] = scale * filter->values[i] * in[i];
    for (int64_t i = run; i < filter->n_bins; i++)
        bins[i - run] = scale * filter->values[i] * in[i];
    for (int64_t i = 1; is_real && i < filter->n_bins; i++)
        bins[n - i] = conjf(bins[i]);
    qv_ifft_f(n, bins, block->values);
}

QV_VECTORISED static void keep_hop(const QvBlockWork *block, QvAnalytic row)
{
    const float *restrict parts = (const float *)(block->values + block->n_columns / 2 - 1);
    float *restrict real = row.real - 1, *restrict imaginary = row.imaginary - 1;
    for (int64_t i = 0; i <= block->n_columns; i++) {
        real[i] = parts[2 * i];
        imaginary[i] = parts[2 * i + 1];
    }
}

/* The analytic signals of the two zones that are open, for each channel: [2·n_columns] complex. */
static float *zone_sum(const QvBlockWork *block, int zone, int channel)
{
    return qv_block_spare_row(block, QV_SPARE_ROWS + 8 * channel + 2 * (zone % 2));
}

QV_VECTORISED static void add_to_zones(const QvBlockWork *block, int band, int channel)
{
    const QvMovingBand *own = &block->bands->bands[band];
    const float *restrict parts = (const float *)block->values;
    float *restrict low = zone_sum(block, own->zone, channel), *restrict high = zone_sum(
                                                                   block, own->zone + 1, channel);
    float share = own->next_share;
    /* The parts of the hop's columns, and of a quarter as many before them. */
    for (int64_t i = block->n_columns / 2, end = 3L * block->n_columns; i < end; i++) {
        low[i] += (1 - share) * parts[i];
        high[i] += share * parts[i];
    }
}

QV_VECTORISED static void close_zone(const QvBlockWork *block, int zone)
{
    float *restrict power = qv_block_zone_row(block, zone, QV_ZONE_SOURCE_POWER);
    for (int c = 0; c < block->bands->n_channels; c++) {
        float complex *restrict sum = (float complex *)zone_sum(block, zone, c);
        for (int i = 0; i < 2 * block->n_columns; i++) {
            power[i] += qv_power_f(sum[i]);
            sum[i] = 0;
        }
    }
}

/* One band at every THINNING-th column of the block. */
typedef struct {
    int n;
    float complex *value;
    float *long_power, *short_power; /* over the channels */
} Sparsity;

static float complex *last_softening(const QvBlockWork *block, int channel)
{
    return (float complex *)qv_block_spare_row(block, QV_SPARE_ROWS + 8 * channel + 4);
}

QV_VECTORISED static void note_long(const QvBlockWork *block, Sparsity sparsity)
{
    for (int64_t i = 0; i < sparsity.n; i++)
        sparsity.value[i] = block->values[THINNING * i];
}

QV_VECTORISED static void note_short(const QvBlockWork *block, Sparsity sparsity, int channel)
{
    float complex *restrict lost = last_softening(block, channel);
    float *restrict long_power = sparsity.long_power, *restrict short_power = sparsity.short_power;
    const float complex *restrict value = sparsity.value, *restrict values = block->values;
    for (int64_t i = 0; i < sparsity.n; i++) {
        float complex gained = values[THINNING * i];
        long_power[i] += qv_power_f(value[i]);
        short_power[i] += qv_power_f(value[i] + gained - lost[i]);
        lost[i] = gained;
    }
}

QV_VECTORISED static void add_norm(const QvBlockWork *block, int band, QvZoneRow row,
                                   float *restrict power)
{
    const QvMovingBand *own = &block->bands->bands[band];
    float *restrict low = qv_block_zone_row(block, own->zone, row), *restrict high =
                                                                        qv_block_zone_row(
                                                                            block, own->zone + 1,
                                                                            row);
    float weight = row == QV_ZONE_LONG_NORM ? own->long_weight : own->short_weight;
    float share = own->next_share;
    for (int i = 0; i < 2 * block->n_columns / THINNING; i++) {
        float magnitude = weight * sqrtf(power[i]);
        low[i] += (1 - share) * magnitude;
        high[i] += share * magnitude;
        power[i] = 0;
    }
}

static void filter_band(QvBlockWork *block, int band, gboolean softens)
{
    const QvMovingBand *own = &block->bands->bands[band];
    Sparsity sparsity = {2 * block->n_columns / THINNING,
                         (float complex *)qv_block_spare_row(block, 0),
                         qv_block_spare_row(block, 1), qv_block_spare_row(block, 2)};
    for (int c = 0; c < block->bands->n_channels; c++) {
        apply(block, &own->filter, c, band == 0);
        keep_hop(block, qv_block_sound(block, band, c));
        add_to_zones(block, band, c);
        if (!softens)
            continue;
        note_long(block, sparsity);
        if (band + 1 < block->end)
            apply(block, &own->softening, c, FALSE);
        else
            memset(block->values, 0, sizeof(float complex) * 2 * block->n_columns);
        keep_hop(block, qv_block_softening(block, band, c));
        note_short(block, sparsity, c);
    }
    if (softens) {
        add_norm(block, band, QV_ZONE_LONG_NORM, sparsity.long_power);
        add_norm(block, band, QV_ZONE_SHORT_NORM, sparsity.short_power);
    }
}

static float judge(const QvBlockWork *block, int zone, int at)
{
    const float *long_norm = qv_block_zone_row(block, zone, QV_ZONE_LONG_NORM) + at,
                *short_norm = qv_block_zone_row(block, zone, QV_ZONE_SHORT_NORM) + at;
    int reach = MIN((int)(JUDGED_S / block->column_s), block->n_columns / 4) / THINNING;
    float in_long = 1e-20F, in_short = 1e-20F;
    for (int i = -reach; i <= reach; i++) {
        float weight = (float)(reach + 1 - abs(i));
        in_long += weight * long_norm[i];
        in_short += weight * short_norm[i];
    }
    double steadiness = log2f(in_short / in_long) / MAX(block->bands->contrast[zone], 1e-3F);
    double x = CLAMP((SURELY_SHARP - steadiness) / (SURELY_SHARP - SURELY_SOFT), 0, 1);
    return (float)(x * x * (3 - 2 * x));
}

static void choose(const QvBlockWork *block, int zone, QvTransposeBank bank)
{
    float *softness = qv_block_zone_row(block, zone, QV_ZONE_SOFTNESS), before = 0;
    for (int at = block->n_columns / 2 / THINNING - 1; at <= 3 * block->n_columns / 2 / THINNING;
         at++) {
        float now = bank == QV_BANK_SHORT ? 1 : judge(block, zone, at);
        for (int i = 0; i < THINNING; i++)
            softness[THINNING * at - i] = now + (before - now) * (float)i / THINNING;
        before = now;
    }
}

QV_VECTORISED static void move_over(int n, const float *restrict softness,
                                    const float *restrict part, float *restrict to,
                                    float *restrict from)
{
    for (int i = -1; i < n; i++) {
        to[i] += softness[i] * part[i];
        from[i] -= softness[i] * part[i];
    }
}

QV_VECTORISED static void soften(const QvBlockWork *block, int band)
{
    const QvMovingBand *own = &block->bands->bands[band];
    int n = block->n_columns;
    const float *low = qv_block_zone_row(block, own->zone, QV_ZONE_SOFTNESS) + n / 2,
                *high = qv_block_zone_row(block, own->zone + 1, QV_ZONE_SOFTNESS) + n / 2;
    float *restrict softness = qv_block_spare_row(block, 0) + 1, share = own->next_share;
    for (int i = -1; i < n; i++)
        softness[i] = low[i] + share * (high[i] - low[i]);
    for (int c = 0; c < block->bands->n_channels; c++) {
        QvAnalytic part = qv_block_softening(block, band, c), to = qv_block_sound(block, band, c),
                   from = qv_block_sound(block, band + 1, c);
        move_over(n, softness, part.real, to.real, from.real);
        move_over(n, softness, part.imaginary, to.imaginary, from.imaginary);
    }
}

gboolean qv_analysis_run(QvBlockWork *block, int end, QvTransposeBank bank)
{
    const QvBands *bands = block->bands;
    take_spectra(block);
    find_range(block, end);
    if (block->first >= block->end)
        return FALSE;
    float *cleared = qv_block_zone_row(block, 0, 0);
    memset(cleared, 0, sizeof(float) * (qv_block_row(block, block->n_rows) - cleared));
    int n_soft = bank == QV_BANK_LONG ? 0 : MIN(bands->n_soft, block->end);
    int zone = bands->bands[block->first].zone;
    for (int k = block->first; k < block->end; k++) {
        for (; zone < bands->bands[k].zone; zone++)
            close_zone(block, zone);
        filter_band(block, k, k < n_soft);
    }
    close_zone(block, zone);
    close_zone(block, zone + 1);
    for (int z = 0; block->first < n_soft && z < bands->n_soft_zones; z++)
        choose(block, z, bank);
    for (int k = block->first; k + 1 < n_soft; k++)
        soften(block, k);
    return TRUE;
}
