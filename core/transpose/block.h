/* One hop on its way through the transposer. Every band has the same columns, and every stage runs
 * along whole rows, so that its loops vectorise. One thread works on a block, and its memory serves
 * again for the next. */
#pragma once

#include "transpose/bands.h"

#include <complex.h>

/* A row of a hop. Element −1 is the column before the hop. */
typedef struct {
    float *real, *imaginary;
} QvAnalytic;

typedef struct {
    const QvBands *bands;
    int n_columns; /* of the hop; the whole block has twice as many */
    double column_s;
    int first, end; /* the bands that sound; only they hold values */

    int64_t signal_stride, spectrum_stride, row_stride;
    float *signals;               /* [channel][2·hop_frames] */
    float complex *spectra;       /* [channel][hop_frames + 1] */
    float complex *bins, *values; /* [2·n_columns]: one band on its way through an FFT */
    float *rows;
    int n_rows;
    size_t n_bytes;
} QvBlockWork;

/* Lays it out anew, and grows it if need be. `self` starts as zeros. */
void qv_block_prepare(QvBlockWork *self, const QvBands *bands, int n_columns);
void qv_block_clear(QvBlockWork *self);

/* Each band has so many rows for the rotator, and each channel of it two more. */
enum {
    QV_BAND_ROWS = 6,
    QV_SPARE_ROWS = 12
};

/* Rows of the zones span the whole block, so there the hop starts at n_columns / 2. */
typedef enum {
    QV_ZONE_SOURCE_POWER,
    QV_ZONE_LONG_NORM,
    QV_ZONE_SHORT_NORM,
    QV_ZONE_SOFTNESS,
    QV_ZONE_GAIN,
    QV_ZONE_ROWS,
} QvZoneRow;

static inline float *qv_block_row(const QvBlockWork *self, int64_t index)
{
    return self->rows + index * self->row_stride;
}

static inline int qv_block_rows_per_band(const QvBands *bands)
{
    return QV_BAND_ROWS + 2 * bands->n_channels;
}

static inline void *qv_block_band_row(const QvBlockWork *self, int band, int index)
{
    return qv_block_row(self, (int64_t)band * qv_block_rows_per_band(self->bands) + index);
}

static inline QvAnalytic qv_block_sound(const QvBlockWork *self, int band, int channel)
{
    float *real = qv_block_band_row(self, band, QV_BAND_ROWS + 2 * channel);
    return (QvAnalytic){real, real + self->row_stride};
}

/* For a band below n_soft: what it gains when its upper edge is soft. */
QvAnalytic qv_block_softening(const QvBlockWork *self, int band, int channel);
float *qv_block_zone_row(const QvBlockWork *self, int zone, QvZoneRow row);
/* Scratch that spans the whole block: QV_SPARE_ROWS rows, and eight more for each channel. */
float *qv_block_spare_row(const QvBlockWork *self, int index);
