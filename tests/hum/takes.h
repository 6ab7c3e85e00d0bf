/* Recordings with a known hum, and what a hum layer leaves of it. */
#pragma once

#include "support/fixtures.h"

/* Its harmonics are `first`, `first` + `step` … `last`, and fall as 1 / k. It drifts by 0.1 %, and
 * swells by 1 dB. */
typedef struct {
    double hz;
    int first, step, last;
} Hum;

/* Both parts are [n_frames][n_channels]. The clean sound begins as a faint hiss. */
typedef struct {
    int rate_hz, n_channels;
    int64_t n_frames;
    double *clean, *hum;
} Take;

Take take_make(int rate_hz, int n_channels, double duration_s);
void take_clear(Take *take);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Take, take_clear)

int64_t take_index(const Take *take, double time_s);

/* Syllables that glide through the harmonics, 15 dB above the hum, with gaps between them. */
void take_add_voice(Take *take);
/* A steady note in every channel, which dies by `decay_db` a second. */
void take_add_note(Take *take, double hz, int n_harmonics, double decay_db);
/* The seed picks the harmonics' levels and phases, but not the drift. */
void take_add_hum(Take *take, int channel, Hum hum, guint32 seed);

QvSource *take_source(const Take *take);
/* What a muted hum layer takes out. `keys` are more for its mark, each after a comma. */
double *take_estimate(const Take *take, const char *keys);
/* The hum's energy over that of the estimate's error. */
double take_reduction_db(const Take *take, const double *estimate, double start_s, double end_s);
/* Is a channel of the estimate exactly 0 there? */
gboolean take_is_spared(const Take *take, const double *estimate, int channel, double start_s,
                        double end_s);
