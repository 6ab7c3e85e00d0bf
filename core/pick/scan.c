#include "pick/scan.h"

#include "base/error.h"

#include <glib/gi18n-lib.h>

#define MAX_BANDS 768 /* more than the highest sample rate has */
#define MAX_QUANTILE_REACH 24
#define FLOOR_BANDS 18

static int64_t n_hops(const QvScan *scan)
{
    return (scan->end - 1) / QV_SURVEY_COLUMNS - scan->first / QV_SURVEY_COLUMNS + 1;
}

static gboolean is_silent(QvScan *scan)
{
    for (int64_t n = scan->clicked - scan->slack_columns; n <= scan->clicked + scan->slack_columns;
         n++)
        for (int k = 0; k < scan->n_bands; k++)
            if (qv_scan_column(scan, n)[k] > QV_SCAN_SILENCE)
                return FALSE;
    return TRUE;
}

QvScan *qv_scan_new(const QvClick *click, GError **error)
{
    double duration_s = qv_source_duration_s(click->source), time_s = click->at.time_s;
    if (!(time_s >= 0 && time_s <= duration_s && click->at.hz > 0)) {
        g_set_error_literal(error, QV_ERROR, QV_ERROR_RANGE, _("That is outside the recording"));
        return NULL;
    }
    g_autoptr(QvScan) scan = g_new0(QvScan, 1);
    scan->survey = qv_survey_new(click->source);
    double step_s = scan->survey->step_s, band = qv_survey_band(click->at.hz);
    scan->n_bands = scan->survey->n_bands;
    g_assert(scan->n_bands <= MAX_BANDS);
    scan->first = (int64_t)(MAX(0, time_s - QV_PICK_REACH_S) / step_s);
    scan->end = (int64_t)(MIN(duration_s, time_s + QV_PICK_REACH_S) / step_s) + 1;
    scan->clicked = (int64_t)(time_s / step_s);
    scan->clicked_band = CLAMP(band, 1, scan->n_bands - 2);
    scan->slack_columns = (int64_t)ceil(CLAMP(click->slack_s, step_s, 1) / step_s);
    scan->slack_bands = CLAMP(click->slack_semitones, 0.25, 6) * QV_SURVEY_PER_OCTAVE / 12;
    scan->hops = g_new0(float *, n_hops(scan));
    const char *complaint = is_silent(scan) ? _("There is only silence here") : NULL;
    return qv_scan_finish(scan, complaint, error) ? g_steal_pointer(&scan) : NULL;
}

void qv_scan_free(QvScan *scan)
{
    for (int64_t j = 0; j < n_hops(scan); j++)
        g_free(scan->hops[j]);
    g_free(scan->hops);
    qv_survey_free(scan->survey);
    g_clear_error(&scan->error);
    g_free(scan);
}

static float *measure(QvScan *scan, int64_t hop)
{
    int n_bands = scan->n_bands, n_channels = scan->survey->n_channels;
    float *columns = g_new0(float, QV_SURVEY_COLUMNS *n_bands);
    g_autofree float *power =
        scan->error ? NULL : qv_survey_measure(scan->survey, hop, &scan->error);
    for (int64_t row = 0; power && row < (int64_t)n_channels * n_bands; row++)
        for (int64_t n = 0, k = row % n_bands; n < QV_SURVEY_COLUMNS; n++)
            columns[n * n_bands + k] += power[row * QV_SURVEY_WIDTH + QV_SURVEY_LEAD + n];
    for (int64_t i = 0; i < QV_SURVEY_COLUMNS * n_bands; i++)
        columns[i] = sqrtf(columns[i] / (float)n_channels);
    return columns;
}

const float *qv_scan_column(QvScan *scan, int64_t column)
{
    static const float NOTHING[MAX_BANDS];
    if (column < scan->first || column >= scan->end)
        return NOTHING;
    float **hop = &scan->hops[column / QV_SURVEY_COLUMNS - scan->first / QV_SURVEY_COLUMNS];
    if (!*hop)
        *hop = measure(scan, column / QV_SURVEY_COLUMNS);
    return *hop + column % QV_SURVEY_COLUMNS * scan->n_bands;
}

double qv_scan_at(QvScan *scan, int64_t column, double band)
{
    if (band < 1 || band >= scan->n_bands - 2)
        return 0;
    /* A cubic, which unlike a straight line puts a peak between two bands. */
    const float *y = qv_scan_column(scan, column) + (int)band - 1;
    double x = band - floor(band);
    double level =
        y[1] +
        0.5 * x *
            (y[2] - y[0] +
             x * (2 * y[0] - 5 * y[1] + 4 * y[2] - y[3] + x * (3 * (y[1] - y[2]) + y[3] - y[0])));
    return MAX(level, 0);
}

int64_t qv_scan_columns_in(const QvScan *scan, double seconds)
{
    return (int64_t)(seconds / scan->survey->step_s);
}

double qv_scan_peak_near(QvScan *scan, int64_t column, double band)
{
    double most = 0;
    for (int k = -1; k <= 1; k++)
        most = MAX(most, qv_scan_at(scan, column, round(band) + k));
    return most;
}

double qv_scan_quantile(QvScan *scan, int64_t column, double band, int reach, double fraction)
{
    const float *levels = qv_scan_column(scan, column);
    float sorted[2 * MAX_QUANTILE_REACH + 1] = {0};
    int n = 0, last = MIN((int)band + MIN(reach, MAX_QUANTILE_REACH), scan->n_bands - 2);
    for (int k = MAX(1, (int)band - MIN(reach, MAX_QUANTILE_REACH)); k <= last; k++) {
        int i = n++;
        for (; i > 0 && sorted[i - 1] > levels[k]; i--)
            sorted[i] = sorted[i - 1];
        sorted[i] = levels[k];
    }
    return sorted[(int)(fraction * n)];
}

double qv_scan_floor(QvScan *scan, int64_t column, double band)
{
    return MAX(qv_scan_quantile(scan, column, band, FLOOR_BANDS, 0.25), QV_SCAN_SILENCE);
}

double qv_scan_period(const QvScan *scan, double band)
{
    return 1 / (qv_survey_bandwidth_hz(scan->survey, band) * scan->survey->step_s);
}

QvPoint qv_scan_point(const QvScan *scan, double column, double band)
{
    return (QvPoint){round(column * scan->survey->step_s * 1e4) / 1e4,
                     round(qv_survey_hz(band) * 100) / 100};
}

gboolean qv_scan_finish(QvScan *scan, const char *complaint, GError **error)
{
    gboolean ok = !scan->error && !complaint;
    if (scan->error)
        g_propagate_error(error, g_steal_pointer(&scan->error));
    else if (complaint)
        g_set_error_literal(error, QV_ERROR, QV_ERROR_RANGE, complaint);
    return ok;
}
