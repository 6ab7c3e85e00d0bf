#include "transpose/block.h"

#include "transform/fft.h"

#define ALIGNED 16 /* floats */

static int64_t first_softening_row(const QvBands *bands)
{
    return (int64_t)bands->n_bands * qv_block_rows_per_band(bands);
}

static int64_t first_zone_row(const QvBands *bands)
{
    return first_softening_row(bands) + 2L * bands->n_soft * bands->n_channels;
}

static int64_t first_spare_row(const QvBands *bands)
{
    return first_zone_row(bands) + 2L * bands->n_zones * QV_ZONE_ROWS;
}

/* Sets all but the arrays, and gives the floats that come before the rows. */
static int64_t lay_out(QvBlockWork *self, const QvBands *bands, int n_columns)
{
    self->bands = bands;
    self->n_columns = n_columns;
    self->column_s = (double)bands->hop_frames / bands->rate_hz / n_columns;
    self->signal_stride = (2 * bands->hop_frames / ALIGNED + 1) * ALIGNED;
    self->spectrum_stride = self->signal_stride / 2;
    /* An odd number of cache lines spreads a column over the cache. */
    self->row_stride = (int64_t)((n_columns / ALIGNED + 1) | 1) * ALIGNED;
    self->n_rows = (int)first_spare_row(bands) + 2 * (QV_SPARE_ROWS + 8 * bands->n_channels);
    return 2 * self->signal_stride * bands->n_channels + 8L * n_columns + ALIGNED;
}

static size_t block_size(const QvBands *bands, int n_columns)
{
    QvBlockWork block = {0};
    int64_t n_before = lay_out(&block, bands, n_columns);
    return sizeof(float) * (n_before + block.n_rows * block.row_stride);
}

void qv_block_prepare(QvBlockWork *self, const QvBands *bands, int n_columns)
{
    size_t n_bytes = block_size(bands, n_columns);
    if (n_bytes > self->n_bytes) {
        qv_block_clear(self);
        self->signals = qv_fft_alloc(n_bytes);
        self->n_bytes = n_bytes;
    }
    self->rows = self->signals + lay_out(self, bands, n_columns);
    self->spectra = (float complex *)(self->signals + self->signal_stride * bands->n_channels);
    self->bins = self->spectra + self->spectrum_stride * bands->n_channels;
    self->values = self->bins + 2L * n_columns;
}

void qv_block_clear(QvBlockWork *self)
{
    g_clear_pointer(&self->signals, qv_fft_free);
    self->n_bytes = 0;
}

QvAnalytic qv_block_softening(const QvBlockWork *self, int band, int channel)
{
    float *real = qv_block_row(self, first_softening_row(self->bands) +
                                         2L * (band * self->bands->n_channels + channel));
    return (QvAnalytic){real, real + self->row_stride};
}

float *qv_block_zone_row(const QvBlockWork *self, int zone, QvZoneRow row)
{
    return qv_block_row(self, first_zone_row(self->bands) + 2L * (zone * QV_ZONE_ROWS + row));
}

float *qv_block_spare_row(const QvBlockWork *self, int index)
{
    return qv_block_row(self, first_spare_row(self->bands) + 2L * index);
}
