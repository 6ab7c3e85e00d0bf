#include "render/weighting.h"

#include "base/simd.h"
#include "edit/project.h"
#include "render/thinning.h"
#include "transform/fft.h"
#include "transform/row.h"

/* A wide band in the bass spans many semitones, so it takes the mean of several rows of a mask. */
#define ROWS_PER_OCTAVE 24
/* A mark that reaches down to here, the foot of the default picture, takes all below it too. */
#define LOWEST_ROW_HZ 33.0
/* A constant weight that is only what rounding left of a difference. */
#define NEGLIGIBLE 1e-6F

/* The weight of a coefficient is `level`, times values[column] if `varying`. */
typedef struct {
    float level;
    gboolean varying;
    float *values;
} Weights;

typedef struct {
    const QvWeighting *job;
    QvSenseBand sensed;
    Weights weights;
    float *row_values, *factor, *mask_scratch;
    float complex *row, *scratch;
} Weigher;

static const QvBank *bank_of(const QvGrid *grid, gboolean is_wide)
{
    return is_wide ? qv_grid_wide_bank(grid) : grid->bank;
}

static QvRange support_hz(const QvBand *band)
{
    return (QvRange){band->centre_hz - band->bandwidth_hz / 2,
                     band->centre_hz + band->bandwidth_hz / 2};
}

/* The frequencies at which a band's weights are read from a mask. */
static QvRange cell_hz(const QvBank *bank, int k, gboolean is_wide)
{
    double centre_hz = qv_bank_centre_hz(bank, k);
    if (!is_wide || k == qv_bank_n_bands(bank) - 1)
        return (QvRange){centre_hz, centre_hz};
    double half_hz = qv_bank_bandwidth_hz(bank, MAX(k, 1)) /
                     (4 * qv_bank_params(bank)->settings.overlap); /* of the bands' spacing */
    if (k > 0)
        return (QvRange){centre_hz - half_hz, centre_hz + half_hz};
    double top_hz = qv_bank_centre_hz(bank, 1) - half_hz;
    return (QvRange){MIN(LOWEST_ROW_HZ, top_hz), top_hz};
}

QvRange qv_weighting_reach_hz(const QvGrid *grid, gboolean is_wide, QvRange hz)
{
    const QvBank *bank = bank_of(grid, is_wide);
    QvRange reach = QV_NOTHING;
    for (int k = 0; k < qv_bank_n_bands(bank); k++)
        if (qv_ranges_meet(cell_hz(bank, k, is_wide), hz))
            reach = qv_ranges_join(reach, support_hz(qv_bank_band(bank, k)));
    return reach;
}

static gboolean has_channel(uint64_t channels, int channel)
{
    return channels == QV_ALL_CHANNELS || (channel < 64 && channels >> channel & 1);
}

static gboolean same_weights(const QvWeighting *job, int a, int b)
{
    for (const QvFactor *factor = job->factors; factor < job->factors + job->n_factors; factor++)
        if (has_channel(factor->channels, a) != has_channel(factor->channels, b) ||
            qv_mask_listeners(factor->mask)->len > 0)
            return FALSE;
    return has_channel(job->channels, a) == has_channel(job->channels, b);
}

QV_VECTORISED static void multiply(Weigher *self, const QvFactor *factor, const QvMaskRow *row,
                                   Weights *weights)
{
    float *mask = self->factor, offset = factor->offset, slope = factor->slope;
    QvSenseReader reader = {qv_senses_read, &self->sensed};
    QvFill fill = qv_mask_row_sensed(factor->mask, row, &reader, mask, self->mask_scratch);
    if (fill != QV_FILL_VARYING) {
        weights->level *= offset + slope * (fill == QV_FILL_ZERO ? 0 : mask[0]);
        return;
    }
    float *restrict values = weights->values;
    for (int64_t n = 0; !weights->varying && n < row->n_columns; n++)
        values[n] = offset + slope * mask[n];
    for (int64_t n = 0; weights->varying && n < row->n_columns; n++)
        values[n] *= offset + slope * mask[n];
    weights->varying = TRUE;
}

static void weigh_row(Weigher *self, const QvMaskRow *row, Weights *weights)
{
    const QvWeighting *job = self->job;
    weights->varying = FALSE;
    weights->level = has_channel(job->channels, self->sensed.channel) ? 1 : 0;
    for (int i = 0; i < job->n_factors && weights->level != 0; i++)
        if (has_channel(job->factors[i].channels, self->sensed.channel))
            multiply(self, &job->factors[i], row, weights);
}

QV_VECTORISED static void weigh_cell(Weigher *self, QvMaskRow row, QvRange hz)
{
    int n_rows = 1 + (int)(ROWS_PER_OCTAVE * log2(hz.high / hz.low));
    float *restrict sum = self->weights.values, constant = 0;
    gboolean varying = FALSE;
    for (int i = 0; i < n_rows; i++) {
        Weights one = {.values = self->row_values};
        row.hz = hz.low + (hz.high - hz.low) * (i + 0.5) / n_rows;
        weigh_row(self, &row, &one);
        constant += one.varying ? 0 : one.level;
        if (one.varying && !varying)
            memset(sum, 0, sizeof(float) * row.n_columns);
        for (int64_t n = 0; one.varying && n < row.n_columns; n++)
            sum[n] += one.level * one.values[n];
        varying |= one.varying;
    }
    for (int64_t n = 0; varying && constant != 0 && n < row.n_columns; n++)
        sum[n] += constant;
    self->weights.varying = varying;
    self->weights.level = (varying                        ? 1
                           : fabsf(constant) < NEGLIGIBLE ? 0
                                                          : constant) /
                          (float)n_rows;
}

static void weigh(Weigher *self, QvRow grid_row, int channel)
{
    const QvWeighting *job = self->job;
    const QvBand *band = qv_bank_band(grid_row.bank, grid_row.band);
    double slice_s = (double)job->grid->slice_frames / job->grid->rate_hz;
    QvMaskRow row = {band->centre_hz, job->start_s, slice_s / (double)band->n_columns,
                     band->n_columns};
    self->sensed.channel = channel;
    self->sensed.bandwidth_hz = band->bandwidth_hz;
    if (job->is_wide)
        weigh_cell(self, row, cell_hz(grid_row.bank, grid_row.band, TRUE));
    else
        weigh_row(self, &row, &self->weights);
    if (self->weights.varying)
        qv_thinning_apply(band->n_columns, grid_row.n_columns, self->weights.values,
                          self->mask_scratch);
}

QV_VECTORISED static void add_band(Weigher *self, QvRow row, const float complex *in,
                                   float complex *out)
{
    Weights weights = self->weights;
    if (!weights.varying) {
        /* A weight that is constant in time is a plain filter. */
        const QvBand *band = qv_bank_band(row.bank, row.band);
        for (int64_t i = 0; i < band->n_bins; i++)
            out[band->first_bin + i] +=
                weights.level * band->filter_f[i] * band->dual_f[i] * in[band->first_bin + i];
        return;
    }
    qv_row_analyze_f(row, in, self->row, self->scratch);
    for (int64_t n = 0; n < row.n_columns; n++)
        self->row[n] *= weights.level * weights.values[n];
    qv_row_synthesize_f(row, self->row, out, self->scratch);
}

gboolean qv_weighting_add(const QvWeighting *weighting, const float complex *in, float complex *out)
{
    const QvGrid *grid = weighting->grid;
    const QvBank *bank = bank_of(grid, weighting->is_wide);
    int64_t n_columns = qv_bank_most_columns(bank);
    g_autofree float *rows = g_new(float, 4 * n_columns + QV_THINNING_SPARE);
    Weigher self = {
        .job = weighting,
        .sensed = {.senses = weighting->senses},
        .weights = {.values = rows},
        .row_values = rows + n_columns,
        .factor = rows + 2 * n_columns,
        .mask_scratch = rows + 3 * n_columns,
        .row = qv_fft_alloc(sizeof(float complex) * n_columns),
        .scratch = qv_fft_alloc(sizeof(float complex) * n_columns),
    };
    gboolean any = FALSE;
    for (int k = 0; k < qv_bank_n_bands(bank); k++) {
        const QvBand *band = qv_bank_band(bank, k);
        if (!qv_ranges_meet(support_hz(band), weighting->hz))
            continue;
        QvRow row = {bank, k, grid->is_reference ? band->n_columns : qv_thinning_columns(band)};
        for (int c = 0; c < grid->n_channels; c++) {
            if (c == 0 || !same_weights(weighting, c, c - 1))
                weigh(&self, row, c);
            if (self.weights.level == 0)
                continue;
            add_band(&self, row, in + c * grid->spectrum_stride, out + c * grid->spectrum_stride);
            any = TRUE;
        }
    }
    qv_fft_free(self.row);
    qv_fft_free(self.scratch);
    return any;
}
