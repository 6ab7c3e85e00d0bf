/* How much of each point of a survey is a noise whose spectrum was measured where it sounds alone.
 */
#pragma once

#include "edit/mark.h"
#include "sense/survey.h"

#define QV_MIN_PROFILE_S 0.1

/* Returns the noise's mean power, [n_channels][n_bands]. Fails with QV_ERROR_RANGE if the span is
 * too short, outside the recording, or silent. */
float *qv_noise_profile(const QvSurvey *survey, QvRange span_s, GError **error);

/* One channel: profile[n_bands], power[n_bands][QV_SURVEY_WIDTH] →
 * weights[n_bands][QV_SURVEY_COLUMNS]. */
void qv_noise_weigh(const QvSurvey *survey, const float *profile, const float *power,
                    float *weights);
