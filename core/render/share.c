#include "render/share.h"

#include "base/digest.h"
#include "base/simd.h"
#include "render/thinning.h"
#include "transform/fft.h"
#include "transform/row.h"

#include <string.h>

struct QvSliceMasks {
    const QvGrid *grid;
    const QvProject *project;
    const QvSenses *senses;
    QvRange time_s;
    int n_layers, n_bands;
    QvMask **masks;       /* [n_layers] */
    guint64 *row_digests; /* [n_layers][n_bands] */
};

QvSliceMasks *qv_slice_masks_new(const QvGrid *grid, const QvProject *project, int64_t slice,
                                 double duration_s)
{
    QvSliceMasks *self = g_new0(QvSliceMasks, 1);
    self->grid = grid;
    self->project = project;
    self->time_s = (QvRange){(double)qv_grid_slice_start(grid, slice) / grid->rate_hz,
                             (double)qv_grid_slice_start(grid, slice + 2) / grid->rate_hz};
    self->n_layers = qv_project_n_layers(project);
    self->n_bands = qv_bank_n_bands(grid->bank);
    self->masks = g_new0(QvMask *, self->n_layers);
    self->row_digests = g_new0(guint64, (size_t)self->n_layers * self->n_bands);

    QvMaskExtent extent = {duration_s,
                           {qv_bank_band(grid->bank, 1)->centre_hz,
                            qv_bank_band(grid->bank, self->n_bands - 2)->centre_hz}};

    for (int l = 0; l < self->n_layers; l++) {
        self->masks[l] = qv_mask_new(qv_project_layer(project, l)->marks, &extent, self->time_s);
        if (qv_mask_is_empty(self->masks[l]) || qv_project_layer(project, l)->heal)
            continue;
        for (int k = 0; k < self->n_bands; k++) {
            const QvBand *band = qv_bank_band(grid->bank, k);
            self->row_digests[l * self->n_bands + k] =
                qv_mask_row_digest(self->masks[l], band->centre_hz);
        }
    }
    return self;
}

void qv_slice_masks_free(QvSliceMasks *masks)
{
    for (int l = 0; l < masks->n_layers; l++)
        qv_mask_free(masks->masks[l]);
    g_free(masks->masks);
    g_free(masks->row_digests);
    g_free(masks);
}

static guint64 row_digest(const QvSliceMasks *masks, int layer, int band)
{
    return masks->row_digests[layer * masks->n_bands + band];
}

static gboolean takes_from_below(const QvSliceMasks *masks, int layer, int band)
{
    return row_digest(masks, layer, band) && !qv_project_layer(masks->project, layer)->copy;
}

guint64 qv_slice_masks_digest(const QvSliceMasks *masks, int layer)
{
    guint64 digest = 0;
    for (int k = 0; k < masks->n_bands; k++) {
        if (!row_digest(masks, layer, k))
            continue;
        digest = qv_digest_add(digest, k);
        for (int l = 0; l <= layer; l++)
            if (l == layer || takes_from_below(masks, l, k))
                digest = qv_digest_add(qv_digest_add(digest, row_digest(masks, l, k)),
                                       qv_project_layer(masks->project, l)->channels);
    }
    return digest;
}

void qv_slice_masks_set_senses(QvSliceMasks *masks, const QvSenses *senses)
{
    masks->senses = senses;
}

void qv_slice_masks_list_senses(const QvSliceMasks *masks, int layer, GArray *spans)
{
    for (int l = 0; l <= layer; l++) {
        const GPtrArray *marks = qv_mask_listeners(masks->masks[l]);
        for (guint i = 0; !qv_project_layer(masks->project, l)->heal && i < marks->len; i++)
            g_array_append_vals(spans, &(QvSenseSpan){marks->pdata[i], masks->time_s}, 1);
    }
}

/* What makes a layer's share of one slice, band by band. */
typedef struct {
    const QvSliceMasks *masks;
    QvSenseBand heard;
    int layer;
    /* The weight of a coefficient is `level`, times weights[column] if `varying`. */
    float level;
    gboolean varying;
    float *weights, *factor, *mask_scratch;
    float complex *row, *scratch;
} Sharer;

static gboolean on_channel(const QvSliceMasks *masks, int layer, int channel)
{
    uint64_t channels = qv_project_layer(masks->project, layer)->channels;
    return channels == QV_ALL_CHANNELS || (channel < 64 && channels >> channel & 1);
}

static gboolean same_weights(const Sharer *sharer, int a, int b)
{
    for (int l = 0; l <= sharer->layer; l++)
        if (on_channel(sharer->masks, l, a) != on_channel(sharer->masks, l, b) ||
            qv_mask_listeners(sharer->masks->masks[l])->len > 0)
            return FALSE;
    return TRUE;
}

/* Multiplies the weights by offset + slope · the mask of `layer`. */
QV_VECTORISED static void weigh_by(Sharer *sharer, int layer, const QvMaskRow *row, float offset,
                                   float slope)
{
    float *mask = sharer->factor;
    QvEar ear = {qv_senses_hear, &sharer->heard};
    QvFill fill =
        qv_mask_row_by_ear(sharer->masks->masks[layer], row, &ear, mask, sharer->mask_scratch);
    if (fill != QV_FILL_VARYING) {
        sharer->level *= offset + slope * (fill == QV_FILL_ZERO ? 0 : mask[0]);
        return;
    }
    float *restrict weights = sharer->weights;
    for (int64_t n = 0; !sharer->varying && n < row->n_columns; n++)
        weights[n] = offset + slope * mask[n];
    for (int64_t n = 0; sharer->varying && n < row->n_columns; n++)
        weights[n] *= offset + slope * mask[n];
    sharer->varying = TRUE;
}

static void weigh(Sharer *sharer, QvRow grid_row, int channel)
{
    const QvSliceMasks *masks = sharer->masks;
    const QvBand *band = qv_bank_band(grid_row.bank, grid_row.band);
    double slice_s = (double)masks->grid->slice_frames / masks->grid->rate_hz;
    QvMaskRow row = {band->centre_hz, masks->time_s.low, slice_s / (double)band->n_columns,
                     band->n_columns};
    sharer->heard.channel = channel;
    sharer->heard.bandwidth_hz = band->bandwidth_hz;
    sharer->varying = FALSE;
    sharer->level = on_channel(masks, sharer->layer, channel) ? 1 : 0;
    if (sharer->level != 0)
        weigh_by(sharer, sharer->layer, &row, 0, 1);
    for (int l = 0; l < sharer->layer && sharer->level != 0; l++)
        if (takes_from_below(masks, l, grid_row.band) && on_channel(masks, l, channel))
            weigh_by(sharer, l, &row, 1, -1);
    if (sharer->varying)
        qv_thinning_apply(band->n_columns, grid_row.n_columns, sharer->weights,
                          sharer->mask_scratch);
}

QV_VECTORISED static void add_band(Sharer *sharer, QvRow row, const float complex *in,
                                   float complex *out)
{
    if (!sharer->varying) {
        /* A weight that is constant in time is a plain filter. */
        const QvBand *band = qv_bank_band(row.bank, row.band);
        for (int64_t i = 0; i < band->n_bins; i++)
            out[band->first_bin + i] +=
                sharer->level * band->filter_f[i] * band->dual_f[i] * in[band->first_bin + i];
        return;
    }
    qv_row_analyze_f(row, in, sharer->row, sharer->scratch);
    for (int64_t n = 0; n < row.n_columns; n++)
        sharer->row[n] *= sharer->level * sharer->weights[n];
    qv_row_synthesize_f(row, sharer->row, out, sharer->scratch);
}

/* Returns FALSE if nothing was added to `out`. */
static gboolean add_bands(Sharer *sharer, const float complex *in, float complex *out)
{
    const QvGrid *grid = sharer->masks->grid;
    gboolean any = FALSE;
    for (int k = 0; k < sharer->masks->n_bands; k++) {
        if (!row_digest(sharer->masks, sharer->layer, k))
            continue;
        const QvBand *band = qv_bank_band(grid->bank, k);
        QvRow row = {grid->bank, k,
                     grid->is_reference ? band->n_columns : qv_thinning_columns(band)};
        for (int c = 0; c < grid->n_channels; c++) {
            if (c == 0 || !same_weights(sharer, c, c - 1))
                weigh(sharer, row, c);
            if (sharer->level == 0)
                continue;
            add_band(sharer, row, in + c * grid->spectrum_stride, out + c * grid->spectrum_stride);
            any = TRUE;
        }
    }
    return any;
}

float *qv_share_new(const QvSliceMasks *masks, int layer, const float complex *spectra)
{
    const QvGrid *grid = masks->grid;
    int64_t n_columns = qv_bank_most_columns(grid->bank);
    g_autofree float *rows = g_new(float, 3 * n_columns + QV_THINNING_SPARE);
    Sharer sharer = {
        .masks = masks,
        .heard = {.senses = masks->senses},
        .layer = layer,
        .weights = rows,
        .factor = rows + n_columns,
        .mask_scratch = rows + 2 * n_columns,
        .row = qv_fft_alloc(sizeof(float complex) * n_columns),
        .scratch = qv_fft_alloc(sizeof(float complex) * n_columns),
    };
    float complex *sum = qv_grid_new_spectra(grid);
    float *signals = add_bands(&sharer, spectra, sum)
                         ? qv_fft_alloc(sizeof(float) * grid->signal_stride * grid->n_channels)
                         : NULL;
    for (int c = 0; signals && c < grid->n_channels; c++)
        qv_grid_synthesize(grid, sum + c * grid->spectrum_stride,
                           signals + c * grid->signal_stride);
    qv_fft_free(sum);
    qv_fft_free(sharer.row);
    qv_fft_free(sharer.scratch);
    return signals;
}
