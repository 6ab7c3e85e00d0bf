#include "transpose/gate.h"

#include "base/simd.h"
#include "transpose/rotator.h"

#include <math.h>

/* A zone may be this much louder, in amplitude, than the most that it has been for so long. Less of
 * either chews the beats of a low chord. */
#define HEADROOM 2.0F
#define HOLD_S 0.1

/* most[i] = the greatest of power[i − n_held … i]. */
QV_VECTORISED static void hold(const float *power, int n, int n_held, float *restrict most)
{
    memset(most, 0, sizeof(float) * n);
    for (int lag = 0; lag <= n_held; lag++)
        for (int i = 0; i < n; i++)
            most[i] = MAX(most[i], power[i - lag]);
}

static const float *source_power(const QvBlockWork *block, int zone)
{
    return qv_block_zone_row(block, zone, QV_ZONE_SOURCE_POWER) + block->n_columns / 2;
}

static QvAnalytic zone_sum(const QvBlockWork *block, int zone, int channel)
{
    float *real = qv_block_spare_row(block, QV_SPARE_ROWS + 8 * channel + zone % 2);
    return (QvAnalytic){real, real + block->row_stride};
}

QV_VECTORISED static void share_out(int n, const float *restrict part, float share,
                                    float *restrict low, float *restrict high)
{
    for (int i = 0; i < n; i++) {
        low[i] += (1 - share) * part[i];
        high[i] += share * part[i];
    }
}

QV_VECTORISED static void close_zone(const QvBlockWork *block, int zone)
{
    int n = block->n_columns;
    float *restrict wanted = memset(qv_block_spare_row(block, 2), 0, sizeof(float) * (n + 2));
    float *most = qv_block_spare_row(block, 3);
    wanted++;
    for (int c = 0; c < block->bands->n_channels; c++) {
        QvAnalytic sum = zone_sum(block, zone, c);
        for (int i = 0; i < n; i++)
            wanted[i] += sum.real[i] * sum.real[i] + sum.imaginary[i] * sum.imaginary[i];
        memset(sum.real, 0, sizeof(float) * 2 * block->row_stride);
    }
    hold(source_power(block, zone), n, MIN((int)(HOLD_S / block->column_s), n / 4), most);
    for (int i = 0; i < n; i++)
        wanted[i] = MIN(1, HEADROOM * sqrtf((most[i] + 1e-30F) / (wanted[i] + 1e-30F)));
    wanted[-1] = wanted[0];
    wanted[n] = wanted[n - 1];
    float *restrict gain = qv_block_zone_row(block, zone, QV_ZONE_GAIN);
    for (int i = 0; i < n; i++)
        gain[i] = (wanted[i - 1] + wanted[i + 1]) / 4 + wanted[i] / 2;
}

void qv_gate_turn(QvBlockWork *block)
{
    const QvBands *bands = block->bands;
    float *cleared = qv_block_spare_row(block, QV_SPARE_ROWS);
    memset(cleared, 0, sizeof(float) * (qv_block_row(block, block->n_rows) - cleared));
    int zone = bands->bands[block->first].zone;
    for (int k = block->first; k < block->end; k++) {
        for (; zone < bands->bands[k].zone; zone++)
            close_zone(block, zone);
        qv_rotator_turn(block, k);
        for (int c = 0; c < bands->n_channels; c++) {
            QvAnalytic row = qv_block_sound(block, k, c), low = zone_sum(block, zone, c),
                       high = zone_sum(block, zone + 1, c);
            float share = bands->bands[k].next_share;
            share_out(block->n_columns, row.real, share, low.real, high.real);
            share_out(block->n_columns, row.imaginary, share, low.imaginary, high.imaginary);
        }
    }
    close_zone(block, zone);
    close_zone(block, zone + 1);
}

QV_VECTORISED void qv_gate_gains(const QvBlockWork *block, int band, float *gains)
{
    const QvMovingBand *own = &block->bands->bands[band];
    const float *low = qv_block_zone_row(block, own->zone, QV_ZONE_GAIN),
                *high = qv_block_zone_row(block, own->zone + 1, QV_ZONE_GAIN);
    float share = own->next_share;
    for (int i = 0; i < block->n_columns; i++)
        gains[i] = low[i] + share * (high[i] - low[i]);
}
