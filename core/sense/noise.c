/* A Wiener weight from the power close around a point, which counts only as far as a much wider
 * neighbourhood stands above the noise. Chance peaks of the noise do not lift that, so they are not
 * left behind as "musical noise". */
#include "sense/noise.h"

#include "base/error.h"
#include "base/simd.h"
#include "transform/fft.h"

#include <glib/gi18n-lib.h>

#define MAX_SEGMENTS 16     /* of a span; more would make the estimate no steadier than the noise */
#define SILENT_POWER 1e-20F /* −200 dB, which only digital silence reaches */
#define SPAN_SLACK_S 0.001  /* a span drawn to the end may be rounded past it */
/* Powers, over the noise's. */
#define MOST 1e4F           /* a loud sound counts no more, so that its blur does not reach far */
#define SURELY_NOISE 1.2F   /* the wide neighbourhood is noise below this … */
#define SURELY_SOUND 2.3F   /* … and sound above this */
#define SUBTRACTED 1.1F     /* a little more than the mean, since the noise varies */
#define BLUR_DEVIATIONS 2.5 /* where a Gaussian is cut off */

/* Standard deviations of a smoothing. */
typedef struct {
    double periods; /* of the band's width, but … */
    double least_s, most_s;
    double bands;
} Blur;

static const Blur CLOSE = {1, 0.005, 0.2, 0.7}, WIDE = {3, 0.02, 0.35, 3};

static gboolean check_span(const QvSurvey *survey, QvRange span_s, GError **error)
{
    double duration_s = qv_source_duration_s(survey->source);
    if (span_s.low < 0 || span_s.high > duration_s + SPAN_SLACK_S)
        g_set_error(error, QV_ERROR, QV_ERROR_RANGE,
                    _("The noise span (profile_s), %g to %g s, is not within the recording’s %g s"),
                    span_s.low, span_s.high, duration_s);
    else if (span_s.high - span_s.low < QV_MIN_PROFILE_S - 1e-9)
        g_set_error(error, QV_ERROR, QV_ERROR_RANGE,
                    _("The noise span (profile_s) is too short: mark %g s or more of noise alone"),
                    QV_MIN_PROFILE_S);
    else
        return TRUE;
    return FALSE;
}

/* Adds what a noise with the power `spectrum` gives in each band; see row.h for the scale. */
static void add_bands(const QvSurvey *survey, const float complex *spectrum, int64_t n,
                      float *profile)
{
    double per_bin = (double)n / (double)(2 * survey->hop_frames);
    for (int k = 0; k < survey->n_bands; k++) {
        const QvBand *band = qv_bank_band(survey->bank, k);
        double sum = 0;
        for (int64_t i = 0; i < band->n_bins; i++) {
            float complex bin = spectrum[(int64_t)((double)(band->first_bin + i) * per_bin + 0.5)];
            sum += band->filter[i] * band->filter[i] * qv_power_f(bin);
        }
        profile[k] += (float)(sum * (band->plateau ? 1 : 2) / (double)survey->hop_frames);
    }
}

/* Welch's method, on the span alone, so that no sound next to it leaks in. */
float *qv_noise_profile(const QvSurvey *survey, QvRange span_s, GError **error)
{
    int rate_hz = qv_source_rate_hz(survey->source);
    int64_t start = llround(span_s.low * rate_hz), end = llround(span_s.high * rate_hz);
    if (!qv_source_advance(survey->source, 0, end, error) || !check_span(survey, span_s, error))
        return NULL;
    int64_t length = MIN((end - start) * 2 / 3, survey->hop_frames / 2),
            spare = end - start - length;
    int64_t n_segments = MIN(1 + (2 * spare + length - 1) / length, MAX_SEGMENTS);
    int64_t n = 16 * qv_fft_fast_length(length / 16 + 1);
    g_autofree float *window = g_new(float, length);
    for (int64_t i = 0; i < length; i++)
        window[i] = (float)(sin(G_PI * ((double)i + 0.5) / (double)length) *
                            sqrt(2 / (double)(length * n_segments)));
    g_autoptr(QvFloats) signals = qv_fft_alloc0(sizeof(float) * n * survey->n_channels);
    g_autoptr(QvComplexes) spectrum = qv_fft_alloc(sizeof(float complex) * (n / 2 + 1));
    g_autofree float *profile = g_new0(float, (size_t)survey->n_channels * survey->n_bands);
    for (int64_t s = 0; s < n_segments; s++) {
        QvWindowed read = {start + spare * s / (n_segments - 1), length, window, n};
        if (!qv_source_read_windowed(survey->source, read, signals, error))
            return NULL;
        for (int64_t c = 0; c < survey->n_channels; c++) {
            qv_fft_real_f(n, signals + c * n, spectrum);
            add_bands(survey, spectrum, n, profile + c * survey->n_bands);
        }
    }
    for (int i = 0; i < survey->n_channels * survey->n_bands; i++)
        if (profile[i] > SILENT_POWER)
            return g_steal_pointer(&profile);
    g_set_error(error, QV_ERROR, QV_ERROR_RANGE,
                _("The noise span (profile_s), %g to %g s, holds only silence"), span_s.low,
                span_s.high);
    return NULL;
}

/* A triangle of half-width `reach` is the second difference of a double running sum. */
QV_VECTORISED static void blur_row(const double *sums, int64_t reach, float *out)
{
    const double *at = sums + QV_SURVEY_LEAD;
    double scale = 1 / (double)(reach * reach);
    for (int64_t n = 0; n < QV_SURVEY_COLUMNS; n++)
        out[n] = (float)((at[n + reach] - 2 * at[n] + at[n - reach]) * scale);
}

static int64_t reach_of(const QvSurvey *survey, const Blur *blur, int band)
{
    double spread_s = blur->periods / qv_survey_bandwidth_hz(survey, band);
    return llround(sqrt(6) * CLAMP(spread_s, blur->least_s, blur->most_s) / survey->step_s);
}

QV_VECTORISED static void blur_bands(const QvSurvey *survey, const Blur *blur, const float *rows,
                                     int band, float *restrict out)
{
    int reach = (int)(BLUR_DEVIATIONS * blur->bands);
    float total = 0;
    memset(out, 0, sizeof(float) * QV_SURVEY_COLUMNS);
    for (int k = MAX(0, band - reach); k <= MIN(band + reach, survey->n_bands - 1); k++) {
        float factor = (float)exp(-0.5 * (k - band) * (k - band) / (blur->bands * blur->bands));
        total += factor;
        for (int64_t n = 0; n < QV_SURVEY_COLUMNS; n++)
            out[n] += factor * rows[k * QV_SURVEY_COLUMNS + n];
    }
    for (int64_t n = 0; n < QV_SURVEY_COLUMNS; n++)
        out[n] /= total;
}

QV_VECTORISED void qv_noise_weigh(const QvSurvey *survey, const float *profile, const float *power,
                                  float *weights)
{
    g_autofree float *close = g_new(float, survey->n_bands *QV_SURVEY_COLUMNS);
    g_autofree float *wide = g_new(float, survey->n_bands *QV_SURVEY_COLUMNS);
    for (int k = 0; k < survey->n_bands; k++) {
        double sums[QV_SURVEY_WIDTH], once = 0, twice = 0;
        float scale = 1 / MAX(profile[k], SILENT_POWER);
        for (int64_t n = 0; n < QV_SURVEY_WIDTH; n++) {
            sums[n] = twice += once;
            once += MIN(power[k * QV_SURVEY_WIDTH + n] * scale, MOST);
        }
        blur_row(sums, reach_of(survey, &CLOSE, k), close + k * QV_SURVEY_COLUMNS);
        blur_row(sums, reach_of(survey, &WIDE, k), wide + k * QV_SURVEY_COLUMNS);
    }
    for (int k = 0; k < survey->n_bands; k++) {
        float here[QV_SURVEY_COLUMNS], around[QV_SURVEY_COLUMNS];
        blur_bands(survey, &CLOSE, close, k, here);
        blur_bands(survey, &WIDE, wide, k, around);
        for (int64_t n = 0; n < QV_SURVEY_COLUMNS; n++) {
            float presence = (around[n] - SURELY_NOISE) / (SURELY_SOUND - SURELY_NOISE);
            weights[k * QV_SURVEY_COLUMNS + n] =
                1 - CLAMP(presence, 0, 1) * (1 - SUBTRACTED / MAX(here[n], SUBTRACTED));
        }
    }
}
