/* The power of a recording on one fixed grid, which all that selects by sound works from. It is the
 * default transform whatever the project's is, so that a selection means the same in any project.
 * Immutable, so threads may share it. */
#pragma once

#include "io/source.h"
#include "transform/bank.h"

/* A hop has this many columns, of about 6 ms. It is measured with half a hop to each side. */
#define QV_SURVEY_COLUMNS 512L
#define QV_SURVEY_LEAD (QV_SURVEY_COLUMNS / 2)
#define QV_SURVEY_WIDTH (2 * QV_SURVEY_COLUMNS)
#define QV_SURVEY_PER_OCTAVE 48
#define QV_SURVEY_SETTINGS                                                                         \
    ((QvTransformSettings){.bins_per_octave = QV_SURVEY_PER_OCTAVE, .min_hz = 32.7, .overlap = 2})

typedef struct {
    QvSource *source;
    QvBank *bank;
    int n_bands, n_channels; /* with the plateaus */
    int64_t hop_frames;
    double step_s; /* column n of the recording stands at n·step_s */
    float *window;
} QvSurvey;

QvSurvey *qv_survey_new(QvSource *source); /* keeps a reference */
void qv_survey_free(QvSurvey *survey);

/* Between the bands too. */
double qv_survey_band(double hz);
double qv_survey_hz(double band);
double qv_survey_bandwidth_hz(const QvSurvey *survey, double band);

/* Returns power[n_channels][n_bands][QV_SURVEY_WIDTH], in which the hop starts at QV_SURVEY_LEAD.
 */
float *qv_survey_measure(const QvSurvey *survey, int64_t hop, GError **error);
