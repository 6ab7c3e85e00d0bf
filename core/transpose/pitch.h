/* The pitch of a voice, from one short-time spectrum: the first strong peak of its autocorrelation,
 * corrected for the window as in Boersma (1993). Immutable, so threads may share it. */
#pragma once

typedef struct QvPitchFinder QvPitchFinder;

typedef struct {
    float hz;          /* 0 if the sound has no pitch */
    float periodicity; /* its correlation from one period to the next, 0 … 1 */
} QvPitch;

/* For power[n_bins], `bin_hz` apart, of sound under a Hann window. Bins are 25 Hz apart at most. */
QvPitchFinder *qv_pitch_finder_new(int n_bins, double bin_hz, double window_s);
void qv_pitch_finder_free(QvPitchFinder *finder);

/* In doubt it takes the higher octave. */
QvPitch qv_pitch_finder_find(const QvPitchFinder *finder, const float *power);
