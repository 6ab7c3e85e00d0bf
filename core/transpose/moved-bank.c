#include "transpose/moved-bank.h"

#include "base/simd.h"
#include "transform/fft.h"
#include "transpose/gate.h"

#include <math.h>

/* The width of a filter's sides. Steeper ones ring ahead of an attack, and wider ones need more
 * columns. They must also have died away, after so many periods, within a block's tail. */
#define SLOPE_HZ 220
#define SLOPE_PERIODS 8
#define SLOPE_USED 0.2     /* a band's skirt may lie this far down a side, which starts gently */
#define NYQUIST_FADE 0.005 /* of the spectrum; a cliff there would ring */

/* Bands up to `end` share an FFT, and the filter that is flat over these bins. That grows no wider
 * than a band, or what a jump throws up from the bass would be heard as a click. */
typedef struct {
    int end;
    int64_t low, high;
} Group;

static double bins_per_hz(const QvBands *bands)
{
    return 2 * (double)bands->hop_frames / bands->rate_hz;
}

static double slope_hz(const QvBands *bands)
{
    return MAX(SLOPE_HZ, SLOPE_PERIODS * (double)bands->rate_hz / (double)bands->tail_frames);
}

static double turned_width_hz(const QvBands *bands, int band, const QvRatio *ratio)
{
    return MAX(ratio->most, 1) * bands->bands[band].width_hz;
}

static Group landing_of(const QvBands *bands, int band, const QvRatio *ratio)
{
    const QvMovingBand *own = &bands->bands[band];
    double width_hz = turned_width_hz(bands, band, ratio);
    double reach_hz = MAX(width_hz / 2 - SLOPE_USED * slope_hz(bands), width_hz / 6);
    return (Group){band + 1,
                   (int64_t)floor((ratio->least * own->centre_hz - reach_hz) * bins_per_hz(bands)),
                   (int64_t)ceil((ratio->most * own->centre_hz + reach_hz) * bins_per_hz(bands))};
}

static int fast_count(int64_t least)
{
    for (int power = 16;; power *= 2)
        for (int factor = 4; factor <= 7; factor++)
            if ((int64_t)factor * power >= least)
                return factor * power;
}

static float *new_slope(int64_t n)
{
    float *slope = g_new(float, n);
    for (int64_t i = 0; i < n; i++)
        slope[i] = (float)(0.5 - 0.5 * cos(G_PI * (double)i / (double)n));
    return slope;
}

QvMovedBank *qv_moved_bank_new(const QvBands *bands, const QvRatio *ratio)
{
    QvMovedBank *self = g_new0(QvMovedBank, 1);
    self->slope_bins = (int64_t)(slope_hz(bands) * bins_per_hz(bands));
    self->slope = new_slope(self->slope_bins);
    int64_t widest = 0;
    for (; self->end < bands->n_bands; self->end++) {
        Group own = landing_of(bands, self->end, ratio);
        if (own.low >= bands->hop_frames)
            break;
        widest = MAX(widest, own.high - own.low);
    }
    self->n_columns = fast_count(widest / 2 + self->slope_bins + 1);

    self->groups = g_array_new(FALSE, FALSE, sizeof(Group));
    Group group = landing_of(bands, 0, ratio);
    for (int k = 1; k < self->end; k++) {
        Group own = landing_of(bands, k, ratio);
        Group both = {own.end, MIN(group.low, own.low), MAX(group.high, own.high)};
        gboolean fits =
            k > 1 && both.high - both.low <= 2 * (self->n_columns - self->slope_bins) &&
            (double)(both.high - both.low) <= turned_width_hz(bands, k, ratio) * bins_per_hz(bands);
        if (!fits)
            g_array_append_val(self->groups, group);
        group = fits ? both : own;
    }
    g_array_append_val(self->groups, group);
    return self;
}

void qv_moved_bank_free(QvMovedBank *bank)
{
    g_array_unref(bank->groups);
    g_free(bank->slope);
    g_free(bank);
}

static QvAnalytic group_sum(const QvBlockWork *block, int channel)
{
    float *real = qv_block_spare_row(block, QV_SPARE_ROWS + 8 * channel);
    return (QvAnalytic){real, real + block->row_stride};
}

QV_VECTORISED static void add_band(const QvBlockWork *block, int band)
{
    float *gains = qv_block_spare_row(block, 0);
    qv_gate_gains(block, band, gains);
    for (int c = 0; c < block->bands->n_channels; c++) {
        QvAnalytic row = qv_block_sound(block, band, c), sum = group_sum(block, c);
        QV_INDEPENDENT
        for (int i = 0; i < block->n_columns; i++) {
            sum.real[i] += gains[i] * row.real[i];
            sum.imaginary[i] += gains[i] * row.imaginary[i];
        }
    }
}

/* Leaves the spectrum of the group's sum in block->bins, and clears the sum. */
QV_VECTORISED static void transform_sum(const QvBlockWork *block, int channel, float scale)
{
    QvAnalytic sum = group_sum(block, channel);
    float *restrict parts = (float *)(block->values + block->n_columns / 2);
    for (int64_t i = 0; i < block->n_columns; i++) {
        parts[2 * i] = scale * sum.real[i];
        parts[2 * i + 1] = scale * sum.imaginary[i];
    }
    memset(sum.real, 0, sizeof(float) * 2 * block->row_stride);
    qv_fft_f(2L * block->n_columns, block->values, block->bins);
}

/* The bins are the group's own, periodised. */
QV_VECTORISED static void add_bins(const QvMovedBank *self, const QvBlockWork *block, Group group,
                                   float complex *restrict spectrum)
{
    int64_t n = 2L * block->n_columns, from = group.low - self->slope_bins;
    int64_t to = group.high + self->slope_bins - 1;
    for (int64_t bin = MAX(from, 0), end = MIN(to + 1, block->bands->hop_frames); bin < end;) {
        int64_t part_end = bin < group.low ? group.low : bin < group.high ? group.high : end;
        int64_t run = MIN(MIN(part_end, end) - bin, n - bin % n);
        const float complex *in = block->bins + bin % n;
        for (int64_t i = 0; bin < group.low && i < run; i++)
            spectrum[bin + i] += self->slope[bin - from + i] * in[i];
        for (int64_t i = 0; bin >= group.low && bin < group.high && i < run; i++)
            spectrum[bin + i] += in[i];
        for (int64_t i = 0; bin >= group.high && i < run; i++)
            spectrum[bin + i] += self->slope[to - bin - i] * in[i];
        bin += run;
    }
}

/* What has turned below 0 Hz comes back mirrored, as it would in the real part of the signal. */
static void add_mirrored(const QvMovedBank *self, const QvBlockWork *block, Group group,
                         float complex *spectrum)
{
    int64_t n = 2L * block->n_columns, n_below = self->slope_bins - group.low;
    for (int64_t i = 0; i < MIN(n_below, block->bands->hop_frames); i++) {
        float gain = n_below - i < self->slope_bins ? self->slope[n_below - i] : 1;
        spectrum[i] += gain * conjf(block->bins[i > 0 ? n - i : 0]);
    }
}

void qv_moved_bank_synthesize(const QvMovedBank *bank, QvBlockWork *block)
{
    int n_channels = block->bands->n_channels;
    int64_t hop = block->bands->hop_frames;
    memset(block->spectra, 0, sizeof(float complex) * block->spectrum_stride * n_channels);
    memset(block->values, 0, sizeof(float complex) * 2 * block->n_columns);
    for (int g = 0, k = block->first; k < block->end; g++) {
        Group group = g_array_index(bank->groups, Group, g);
        if (group.end <= k)
            continue;
        for (; k < MIN(group.end, block->end); k++)
            add_band(block, k);
        for (int c = 0; c < n_channels; c++) {
            float complex *spectrum = block->spectra + c * block->spectrum_stride;
            /* Band 0 is real, and so has half of itself at negative frequencies. */
            transform_sum(block, c, (g == 0 ? 0.5F : 0.25F) / (float)block->n_columns);
            add_bins(bank, block, group, spectrum);
            if (g > 0)
                add_mirrored(bank, block, group, spectrum);
        }
    }
    for (int c = 0; c < n_channels; c++) {
        float complex *spectrum = block->spectra + c * block->spectrum_stride;
        for (int64_t i = 0, n = (int64_t)(NYQUIST_FADE * (double)hop); i < n; i++)
            spectrum[hop - i] *= bank->slope[i * bank->slope_bins / n];
        qv_ifft_real_f(2 * hop, spectrum, block->signals + c * block->signal_stride);
    }
}
