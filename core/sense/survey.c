#include "sense/survey.h"

#include "base/simd.h"
#include "transform/fft.h"
#include "transform/row.h"
#include "transform/slicing.h"

#include <math.h>

QvSurvey *qv_survey_new(QvSource *source)
{
    int rate_hz = qv_source_rate_hz(source);
    QvSlicing slicing = qv_slicing_default(rate_hz);

    QvBankParams params = qv_slicing_bank_params(slicing, &QV_SURVEY_SETTINGS, rate_hz);
    QvSurvey *survey = g_new(QvSurvey, 1);
    *survey = (QvSurvey){
        .source = qv_source_ref(source),
        .bank = qv_bank_new(&params, slicing.slice_frames, NULL), /* it suits every rate */
        .n_channels = qv_source_n_channels(source),
        .hop_frames = slicing.slice_frames / 2,
        .step_s = (double)slicing.slice_frames / QV_SURVEY_WIDTH / rate_hz,
        .window = qv_slicing_new_synthesis_window(slicing),
    };
    survey->n_bands = qv_bank_n_bands(survey->bank);
    return survey;
}

void qv_survey_free(QvSurvey *survey)
{
    qv_source_unref(survey->source);
    qv_bank_unref(survey->bank);
    g_free(survey->window);
    g_free(survey);
}

double qv_survey_band(double hz)
{
    return 1 + QV_SURVEY_PER_OCTAVE * log2(hz / QV_SURVEY_SETTINGS.min_hz);
}

double qv_survey_hz(double band)
{
    return QV_SURVEY_SETTINGS.min_hz * exp2((band - 1) / QV_SURVEY_PER_OCTAVE);
}

double qv_survey_bandwidth_hz(const QvSurvey *survey, double band)
{
    return qv_bank_band(survey->bank, (int)CLAMP(round(band), 1, survey->n_bands - 2))
        ->bandwidth_hz;
}

/* The mean power of each `group` of coefficients, centred on its column. */
QV_VECTORISED static void pool(const float complex *row, int64_t group, float *power)
{
    const float *parts = (const float *)row;
    for (int64_t n = 0; group == 1 && n < QV_SURVEY_WIDTH; n++)
        power[n] = parts[2 * n] * parts[2 * n] + parts[2 * n + 1] * parts[2 * n + 1];
    for (int64_t n = 0; group > 1 && n < QV_SURVEY_WIDTH; n++) {
        const float *first = parts + MAX(0, 2 * n - 1) * group;
        float sums[4] = {0};
        for (int64_t i = 0; i < 2 * group; i += 4)
            for (int lane = 0; lane < 4; lane++)
                sums[lane] += first[i + lane] * first[i + lane];
        power[n] = (sums[0] + sums[1] + sums[2] + sums[3]) / (float)group;
    }
}

static int64_t columns_for(int64_t least)
{
    return 1L << g_bit_storage(MAX(least, QV_SURVEY_WIDTH) - 1);
}

float *qv_survey_measure(const QvSurvey *survey, int64_t hop, GError **error)
{
    int64_t n_frames = 2 * survey->hop_frames;
    g_autoptr(QvFloats) signals = qv_fft_alloc(sizeof(float) * n_frames * survey->n_channels);
    QvWindowed read = {hop * survey->hop_frames - n_frames / 4, n_frames, survey->window, n_frames};
    if (!qv_source_read_windowed(survey->source, read, signals, error))
        return NULL;
    size_t row_size = sizeof(float complex) * columns_for(qv_bank_most_columns(survey->bank));
    g_autoptr(QvComplexes) row = qv_fft_alloc(row_size), scratch = qv_fft_alloc(row_size);
    g_autoptr(QvComplexes) spectrum = qv_fft_alloc(sizeof(float complex) * (n_frames / 2 + 1));
    float *power = g_new(float, QV_SURVEY_WIDTH * survey->n_bands * survey->n_channels);
    for (int c = 0; c < survey->n_channels; c++) {
        qv_fft_real_f(n_frames, signals + c * n_frames, spectrum);
        for (int k = 0; k < survey->n_bands; k++) {
            int64_t n_columns = columns_for(qv_bank_band(survey->bank, k)->least_columns);
            qv_row_analyze_f((QvRow){survey->bank, k, n_columns}, spectrum, row, scratch);
            pool(row, n_columns / QV_SURVEY_WIDTH,
                 power + (c * survey->n_bands + k) * QV_SURVEY_WIDTH);
        }
    }
    return power;
}
