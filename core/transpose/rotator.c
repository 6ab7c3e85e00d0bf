#include "transpose/rotator.h"

#include "base/simd.h"
#include "transpose/angle.h"

/* A peak's phase is read from the sum of its bands. That is the partial's analytic signal, and
 * follows a vibrato that one band would smooth away. Ahead of an attack the sum cancels, and then
 * this share of the peak's own band decides. */
#define PEAK_SHARE 0.05F
/* Ripples under a loud band's skirt are no peaks of their own. In power: where the skirt starts,
 * and how it falls from band to band. */
#define SKIRT_START 0.003F
#define SKIRT_FALL 0.8F

/* A band's rows. At first those of its peak count only the bands from this one up. */
enum {
    HEIGHT,       /* its power, or the skirt that lies over it */
    PEAK,         /* gint32: a band; 0 until the peak has been passed */
    REAL,         /* of a value whose angle is the phase advance */
    IMAGINARY,    /* likewise */
    JOINS,        /* 1 if it has the peak of the band above, else 0 */
    CENTRE,       /* of that band, in turns from column to column */
    ANGLE = REAL, /* guint32: first the step from the last column, and then the angle itself */
};

static int first_moving(const QvBlockWork *block)
{
    return MAX(block->first, 1);
}

QV_VECTORISED static void lay_skirt(int n, float *restrict height, float *restrict skirt)
{
    for (int i = 0; i < n; i++) {
        skirt[i] = MAX(skirt[i] * SKIRT_FALL, height[i] * SKIRT_START);
        height[i] = MAX(height[i], skirt[i]);
    }
}

QV_VECTORISED static void measure_heights(const QvBlockWork *block)
{
    int n = block->n_columns;
    float *skirt = memset(qv_block_spare_row(block, 0), 0, sizeof(float) * n);
    for (int k = first_moving(block); k < block->end; k++) {
        float *restrict height = memset(qv_block_band_row(block, k, HEIGHT), 0, sizeof(float) * n);
        for (int c = 0; c < block->bands->n_channels; c++) {
            QvAnalytic row = qv_block_sound(block, k, c);
            for (int i = 0; i < n; i++)
                height[i] += row.real[i] * row.real[i] + row.imaginary[i] * row.imaginary[i];
        }
        lay_skirt(n, height, skirt);
    }
    memset(skirt, 0, sizeof(float) * n);
    for (int k = block->end - 1; k >= first_moving(block); k--)
        lay_skirt(n, qv_block_band_row(block, k, HEIGHT), skirt);
}

/* What the way down the bands carries along, by column. */
typedef struct {
    const float *nothing; /* below every height */
    float *falls;         /* 1 if the band above climbs down to this one */
    float *is_peak;
    gint32 *peak;
    float *centre;
    float *own_real, *own_imaginary; /* the peak's share */
} Descent;

QV_VECTORISED static void find_slopes(const QvBlockWork *block, int band, Descent descent)
{
    const float *own = qv_block_band_row(block, band, HEIGHT);
    const float *below =
        band > first_moving(block) ? qv_block_band_row(block, band - 1, HEIGHT) : descent.nothing;
    const float *above =
        band + 1 < block->end ? qv_block_band_row(block, band + 1, HEIGHT) : descent.nothing;
    float *joins = qv_block_band_row(block, band, JOINS);
    gint32 *peak = qv_block_band_row(block, band, PEAK);
    float *centre = qv_block_band_row(block, band, CENTRE);
    float own_centre = (float)(block->bands->bands[band].centre_hz * block->column_s);
    QV_INDEPENDENT
    for (int i = 0, n = block->n_columns; i < n; i++) {
        float is_peak = own[i] >= MAX(below[i], above[i]) ? 1 : 0;
        float climbs = above[i] > below[i] ? 1 - is_peak : 0;
        joins[i] = MAX(climbs, descent.falls[i]);
        descent.falls[i] = 1 - is_peak - climbs;
        descent.is_peak[i] = is_peak;
        gint32 takes = -(gint32)is_peak;
        peak[i] = descent.peak[i] = (band & takes) | (descent.peak[i] & ~takes);
        centre[i] = descent.centre[i] += is_peak * (own_centre - descent.centre[i]);
        descent.own_real[i] *= joins[i];
        descent.own_imaginary[i] *= joins[i];
    }
}

QV_VECTORISED static void add_channel(const QvBlockWork *block, int band, int channel,
                                      Descent descent)
{
    QvAnalytic row = qv_block_sound(block, band, channel);
    float *now_real = qv_block_spare_row(block, QV_SPARE_ROWS + 8 * channel);
    float *now_imaginary = now_real + block->row_stride;
    float *last_real = now_imaginary + block->row_stride;
    float *last_imaginary = last_real + block->row_stride;
    const float *joins = qv_block_band_row(block, band, JOINS);
    float *real = qv_block_band_row(block, band, REAL);
    float *imaginary = qv_block_band_row(block, band, IMAGINARY);
    gboolean is_first = channel == 0;
    const float *sum_real = is_first ? descent.own_real : real;
    const float *sum_imaginary = is_first ? descent.own_imaginary : imaginary;
    QV_INDEPENDENT
    for (int i = 0, n = block->n_columns; i < n; i++) {
        float a = row.real[i], b = row.imaginary[i], c = row.real[i - 1], d = row.imaginary[i - 1];
        float share = PEAK_SHARE * descent.is_peak[i];
        float own_real = share * (a * c + b * d), own_imaginary = share * (b * c - a * d);
        a = now_real[i] = joins[i] * now_real[i] + a;
        b = now_imaginary[i] = joins[i] * now_imaginary[i] + b;
        c = last_real[i] = joins[i] * last_real[i] + c;
        d = last_imaginary[i] = joins[i] * last_imaginary[i] + d;
        real[i] = sum_real[i] + own_real + a * c + b * d;
        imaginary[i] = sum_imaginary[i] + own_imaginary + b * c - a * d;
        descent.own_real[i] += own_real;
        descent.own_imaginary[i] += own_imaginary;
    }
}

/* Afterwards the lowest band of each peak has the whole of it. */
static void sum_downwards(const QvBlockWork *block)
{
    float *nothing = qv_block_spare_row(block, 0);
    memset(nothing, 0, sizeof(float) * (qv_block_row(block, block->n_rows) - nothing));
    for (int i = 0; i < block->n_columns; i++)
        nothing[i] = -1;
    Descent descent = {nothing,
                       qv_block_spare_row(block, 1),
                       qv_block_spare_row(block, 2),
                       (gint32 *)qv_block_spare_row(block, 3),
                       qv_block_spare_row(block, 4),
                       qv_block_spare_row(block, 5),
                       qv_block_spare_row(block, 6)};
    for (int k = block->end - 1; k >= first_moving(block); k--) {
        find_slopes(block, k, descent);
        for (int c = 0; c < block->bands->n_channels; c++)
            add_channel(block, k, c, descent);
    }
}

/* θ += (α − 1)·Δφ, with Δφ unwrapped around the peak's centre. */
QV_VECTORISED static void find_steps(const QvBlockWork *block, int band, const double *excess)
{
    const float *real = qv_block_band_row(block, band, REAL);
    const float *imaginary = qv_block_band_row(block, band, IMAGINARY);
    const float *centre = qv_block_band_row(block, band, CENTRE);
    guint32 *step = (guint32 *)qv_block_spare_row(block, 1);
    QV_INDEPENDENT
    for (int i = 0, n = block->n_columns; i < n; i++) {
        double part = qv_turns_of(real[i], imaginary[i]);
        double advance = part + qv_turns_round(centre[i] - part);
        step[i] = qv_turns_fix(excess[i] * advance);
    }
}

QV_VECTORISED static void hand_upwards(const QvBlockWork *block, int band)
{
    const guint32 *found = (guint32 *)qv_block_spare_row(block, 1);
    guint32 *step = qv_block_band_row(block, band, ANGLE);
    gint32 *peak = qv_block_band_row(block, band, PEAK);
    if (band == first_moving(block)) {
        memcpy(step, found, sizeof *step * block->n_columns);
        return;
    }
    const float *joins = qv_block_band_row(block, band - 1, JOINS);
    const guint32 *step_below = qv_block_band_row(block, band - 1, ANGLE);
    const gint32 *peak_below = qv_block_band_row(block, band - 1, PEAK);
    QV_INDEPENDENT
    for (int i = 0, n = block->n_columns; i < n; i++) {
        gint32 takes = -(gint32)joins[i];
        step[i] = (step_below[i] & takes) | (found[i] & ~takes);
        peak[i] = (peak_below[i] & takes) | (peak[i] & ~takes);
    }
}

/* Of the middle of the step into a column. */
static double column_ratio(const QvBlockWork *block, const QvRatio *ratio, int64_t start,
                           int column)
{
    double column_frames = (double)block->bands->hop_frames / block->n_columns;
    return qv_ratio_at(ratio, (double)start + (column - 0.5) * column_frames);
}

void qv_rotator_steer(QvBlockWork *block, const QvRatio *ratio, int64_t start)
{
    measure_heights(block);
    sum_downwards(block);
    double *excess = (double *)qv_block_spare_row(block, 0);
    for (int i = 0; i < block->n_columns; i++)
        excess[i] = column_ratio(block, ratio, start, i) - 1;
    for (int k = first_moving(block); k < block->end; k++) {
        find_steps(block, k, excess);
        hand_upwards(block, k);
    }
}

void qv_rotator_advance(QvBlockWork *block, const QvRatio *ratio, int64_t start, guint32 *angles)
{
    int first = first_moving(block), end = block->end, n_bands = block->bands->n_bands;
    int64_t stride = block->row_stride * qv_block_rows_per_band(block->bands);
    const gint32 *peaks = qv_block_band_row(block, 0, PEAK);
    guint32 *steps = qv_block_band_row(block, 0, ANGLE);
    g_autofree guint32 *other = g_memdup2(angles, sizeof *angles * n_bands);
    gint32 pull = (gint32)qv_turns_fix(MIN(QV_SETTLE_HZ * block->column_s, 0.25));
    /* The columns are even in number, so the last one lands in `angles`. */
    for (int i = 0, n = block->n_columns; i < n; i++) {
        const guint32 *restrict last = i % 2 ? other : angles;
        guint32 *restrict now = i % 2 ? angles : other;
        for (int64_t k = first, at = first * stride + i; k < end; k++, at += stride)
            now[k] = steps[at] += last[peaks[at]];
        if (!ratio->settles || column_ratio(block, ratio, start, i) != 1)
            continue;
        for (int64_t k = first, at = first * stride + i; k < end; k++, at += stride)
            now[k] = steps[at] -= (guint32)CLAMP((gint32)now[k], -pull, pull);
    }
}

QV_VECTORISED void qv_rotator_turn(QvBlockWork *block, int band)
{
    if (band == 0)
        return;
    const guint32 *angle = qv_block_band_row(block, band, ANGLE);
    float *cosine = qv_block_spare_row(block, 0), *sine = qv_block_spare_row(block, 1);
    QV_INDEPENDENT
    for (int i = 0, n = block->n_columns; i < n; i++) {
        cosine[i] = qv_turns_cosine(angle[i]);
        sine[i] = qv_turns_sine(angle[i]);
    }
    for (int c = 0; c < block->bands->n_channels; c++) {
        QvAnalytic row = qv_block_sound(block, band, c);
        QV_INDEPENDENT
        for (int i = 0; i < block->n_columns; i++) {
            float real = row.real[i], imaginary = row.imaginary[i];
            row.real[i] = real * cosine[i] - imaginary * sine[i];
            row.imaginary[i] = real * sine[i] + imaginary * cosine[i];
        }
    }
}
