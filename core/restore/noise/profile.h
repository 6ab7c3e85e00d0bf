/* The spectrum of a noise, measured in a span where it sounds alone. */
#pragma once

#include "edit/mark.h"
#include "io/source.h"

#define QV_MIN_PROFILE_S 0.1

/* Returns a spectrum (see spectrum.h) for each channel. Fails with QV_ERROR_RANGE if the span is
 * too short, outside the recording, or silent. */
GBytes *qv_noise_profile_learn(QvSource *input, QvRange span_s, GError **error);
