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

/* The wide bank has no band narrower than this, so that it follows an edge in time within about
 * 15 ms at any frequency. In the treble it is the default bank, or the project's if that is wider.
 */
#define QV_WIDE_BANDWIDTH_HZ 120.0

/* The wide bank that goes with a bank of these `params`, which are checked. */
QvBankParams qv_bank_params_widen(const QvBankParams *params);
QvBank *qv_bank_new_wide(const QvBankParams *params, int64_t n_frames);

/* The support that a filter at `hz` would have. */
double qv_bank_params_bandwidth_hz(const QvBankParams *params, double hz);

const QvBankParams *qv_bank_params(const QvBank *bank);

const QvBand *qv_bank_band(const QvBank *bank, int band);
int64_t qv_bank_most_columns(const QvBank *bank); /* of any band */

/* The filter of `band` at any frequency, on a bin or between two. */
double qv_bank_filter_at(const QvBank *bank, int band, double hz);
