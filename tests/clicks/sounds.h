/* Clean sounds and clicks, at any rate. All are mono and seeded; free them with g_free(). */
#pragma once

#include "support/signals.h"

typedef enum {
    SOUND_CHORD,  /* held notes over faint hiss */
    SOUND_VOICE,  /* glottal pulses through three formants, with a gliding pitch */
    SOUND_DRUMS,  /* thuds and bursts of noise that start at once */
    SOUND_PLUCKS, /* bright notes that start at once */
    SOUND_SAW,    /* a sawtooth, which jumps in every period */
    SOUND_HISS,
    N_SOUNDS,
} Sound;

typedef enum {
    CLICK_POP,     /* 1 ms of decaying noise */
    CLICK_TICK,    /* the same for 0.1 ms, and faint */
    CLICK_MOUTH,   /* 2 ms of a decaying tone */
    CLICK_GLITCH,  /* one sample */
    CLICK_RINGING, /* an impulse through a steep low-pass, which rings on both sides */
    CLICK_SCRATCH, /* 4 ms of decaying noise */
} Click;

/* Its RMS is 0.05. */
double *sound_new(Sound sound, int64_t n_frames, int rate_hz);
/* It must fit: 5 ms from `at`. */
void click_add(double *signal, int64_t at, Click click, int rate_hz);
