/* The spectral envelope of one short-time spectrum, and the gains that keep it in place when the
 * spectrum is transposed. The envelope is a curve in dB through a voice's harmonics. Where there
 * is no pitch, bands of a fixed width stand in for them. */
#pragma once

#include "transpose/pitch.h"

/* Sets gains[n_bins] from power[n_bins], which runs from 0 Hz to the Nyquist frequency. Each is
 * the envelope where that bin will land over the envelope where it is, bounded, and scaled to keep
 * the level. */
void qv_envelope_gains(const float *power, int n_bins, float bin_hz, QvPitch pitch, float ratio,
                       float *gains);
