/* The inside of the filter bank. */
#pragma once

#include "qanvas.h"

#define QV_MAX_BINS_PER_OCTAVE 384
#define QV_MAX_OVERLAP 8
#define QV_DEFAULT_OFFSET_HZ 12
#define QV_MAX_OFFSET_HZ 500

gboolean qv_transform_settings_equal(const QvTransformSettings *a, const QvTransformSettings *b);

typedef struct {
    double centre_hz;
    double bandwidth_hz; /* the whole support */
    gboolean plateau;    /* mirrored about its centre; the arrays hold one side */
    int64_t first_bin;   /* first_bin … first_bin + n_bins − 1 lie in 0 … n_frames / 2 */
    int64_t n_bins;
    int64_t least_columns; /* the fewest that lose nothing */
    int64_t n_columns;     /* in the bank's layout; even */
    /* [n_bins]. A filter peaks at 1, and filter × dual sums to 1 over the bands at each bin. */
    const double *filter, *dual;
    const float *filter_f, *dual_f;
} QvBand;

/* Fails as qv_bank_new() would. */
gboolean qv_bank_check(const QvBankParams *params, GError **error);

const QvBankParams *qv_bank_params(const QvBank *bank);

const QvBand *qv_bank_band(const QvBank *bank, int band);
int64_t qv_bank_most_columns(const QvBank *bank); /* of any band */

/* The filter of `band` at any frequency, on a bin or between two. */
double qv_bank_filter_at(const QvBank *bank, int band, double hz);
