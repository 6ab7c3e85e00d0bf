/* The survey around a click, as amplitudes over all channels, measured as it is looked at. */
#pragma once

#include "pick/pick.h"
#include "sense/survey.h"

/* Amplitudes below this, −120 dB, are silence. */
#define QV_SCAN_SILENCE 1e-6

typedef struct {
    QvSurvey *survey;
    int n_bands;
    int64_t first, end; /* the columns within reach, and within the recording */
    int64_t clicked;    /* a column */
    double clicked_band;
    int64_t slack_columns;
    double slack_bands;
    float **hops;
    GError *error; /* of the first read that failed */
} QvScan;

/* Fails if the click is outside the recording, or in silence. */
QvScan *qv_scan_new(const QvClick *click, GError **error);
void qv_scan_free(QvScan *scan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvScan, qv_scan_free)

/* [n_bands]; zeros outside first … end − 1. */
const float *qv_scan_column(QvScan *scan, int64_t column);
/* Between the bands too; 0 outside them. */
double qv_scan_at(QvScan *scan, int64_t column, double band);
/* The greatest of the nearest band and its two neighbours. */
double qv_scan_peak_near(QvScan *scan, int64_t column, double band);
/* The amplitude that `fraction` of the bands within `reach` lie below. */
double qv_scan_quantile(QvScan *scan, int64_t column, double band, int reach, double fraction);
/* The lower quartile of the bands around, and no less than silence. */
double qv_scan_floor(QvScan *scan, int64_t column, double band);

int64_t qv_scan_columns_in(const QvScan *scan, double seconds);
/* How long a band rings, in columns: 1 over its width. */
double qv_scan_period(const QvScan *scan, double band);

/* Rounded to what can be heard, which keeps the project file short. */
QvPoint qv_scan_point(const QvScan *scan, double column, double band);

/* Sets `error` to the failed read, or else to `complaint` unless that is NULL. Returns TRUE if it
 * has set nothing. */
gboolean qv_scan_finish(QvScan *scan, const char *complaint, GError **error);
