/* The constant-Q filter bank (the paper's Table 1) and its canonical dual. */
#pragma once

#include <glib.h>
#include <stdint.h>

typedef enum {
    QV_FILTER_HANN,
    QV_FILTER_BLACKMAN_HARRIS,
} QvFilterShape;

typedef enum {
    QV_SCALE_CONSTANT_Q,
    QV_SCALE_VARIABLE_Q, /* the same centres, and wider bands, which sharpens timing in the bass */
    QV_SCALE_ERB,
    QV_SCALE_MEL,
    QV_SCALE_BARK,
} QvFrequencyScale;

/* What a project's "transform" says. */
typedef struct {
    int bins_per_octave; /* in the treble, where every scale is logarithmic */
    double min_hz;
    double max_hz;  /* 0 for Nyquist */
    double overlap; /* multiplies each bandwidth; 1 is the paper's bank */
    QvFilterShape window;
    QvFrequencyScale scale;
    double offset_hz; /* variable-Q: added to each bandwidth; 0 for the default */
} QvTransformSettings;

#define QV_MAX_BINS_PER_OCTAVE 384
#define QV_MAX_OVERLAP 8
#define QV_DEFAULT_OFFSET_HZ 12
#define QV_MAX_OFFSET_HZ 500

#define QV_TRANSFORM_SETTINGS_DEFAULT                                                              \
    ((QvTransformSettings){.bins_per_octave = 48, .min_hz = 32.7, .overlap = 2})

gboolean qv_transform_settings_equal(const QvTransformSettings *a, const QvTransformSettings *b);

typedef enum {
    QV_LAYOUT_RECTANGULAR, /* one column count for all but the plateau bands */
    QV_LAYOUT_RAGGED,      /* the least fast count for each band */
} QvLayout;

typedef struct {
    QvTransformSettings settings;
    double rate_hz;
    double min_bandwidth_hz; /* the bandwidth floor; 0 switches it off */
    QvLayout layout;
} QvBankParams;

/* Band 0 is the DC plateau and the last band the Nyquist plateau. A constant-Q band whose filter
 * would cross DC or Nyquist is left out, and the plateau covers its place. */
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

/* A filter bank and its dual for signals of one length. Immutable, so threads may share it. */
typedef struct QvBank QvBank;

/* Fails with QV_ERROR_RANGE, naming the setting, if the settings do not suit the rate. */
QvBank *qv_bank_new(const QvBankParams *params, int64_t n_frames, GError **error);
/* The same check, without making the bank. */
gboolean qv_bank_check(const QvBankParams *params, GError **error);
QvBank *qv_bank_ref(QvBank *bank);
void qv_bank_unref(QvBank *bank);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvBank, qv_bank_unref)

const QvBankParams *qv_bank_params(const QvBank *bank);
int64_t qv_bank_n_frames(const QvBank *bank);
int qv_bank_n_bands(const QvBank *bank); /* with the two plateaus */
const QvBand *qv_bank_band(const QvBank *bank, int band);
int64_t qv_bank_most_columns(const QvBank *bank); /* of any band */

/* The filter of `band` at any frequency, on a bin or between two. */
double qv_bank_filter_at(const QvBank *bank, int band, double hz);
