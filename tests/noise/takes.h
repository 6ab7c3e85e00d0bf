/* Recordings with a known noise, and what a noise layer leaves of it. */
#pragma once

#include "support/fixtures.h"

#define SYLLABLE_S 0.3
#define SYLLABLE_PERIOD_S 0.7

/* Mono. Both parts begin as silence. */
typedef struct {
    int rate_hz;
    int64_t n_frames;
    double *clean, *noise;
} Take;

typedef enum {
    COLOUR_WHITE,
    COLOUR_RUMBLING, /* 17 dB stronger in the bass */
    COLOUR_NARROW,   /* nothing above a fifth of the rate, as after upsampling */
    COLOUR_ROOM,     /* rumbling, and through a room with a thousand resonances */
} Colour;

Take take_make(int rate_hz, double duration_s);
void take_clear(Take *take);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Take, take_clear)

int64_t take_frame(const Take *take, double time_s);

/* Syllables at about −20 dB, from `start_s` to the end. */
void take_add_voice(Take *take, double start_s);
/* Gaussian. */
void take_set_noise(Take *take, Colour colour, double level_db);

double *take_mix(const Take *take);
QvSource *take_source(const Take *take);
/* Renders through a muted noise layer. `keys` are more for its mark, each after a comma. */
double *denoise(QvSource *source, const char *keys);
/* That of the mix, less the clean sound. */
double *take_error(const Take *take, const char *keys);
/* The noise's energy over the error's. */
double take_reduction_db(const Take *take, const double *error, double start_s, double end_s);
