/* How much of each point of a survey is a partial. */
#pragma once

#include "sense/survey.h"

/* One channel: power[n_bands][QV_SURVEY_WIDTH] → weights[n_bands][QV_SURVEY_COLUMNS]. */
void qv_tonal_weigh(const QvSurvey *survey, const float *power, float *weights);

/* Leans a weight towards 1 for a `balance` up to 1, and towards 0 down to −1. */
void qv_tonal_lean(float *weights, int64_t n, double balance);
