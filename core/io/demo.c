#include "io/demo.h"

#include <math.h>

#define RATE_HZ 44100
#define N_FRAMES (8L * RATE_HZ)

typedef struct {
    double start_s;
    int note; /* MIDI */
    double level;
} Strike;

static const Strike PHRASE[] = {
    {0.3, 79, 1},   {0.3, 60, 0.7}, {0.9, 84, 0.8}, {1.2, 88, 0.9}, {1.8, 86, 0.8},
    {2.4, 81, 1},   {2.4, 65, 0.7}, {3.3, 84, 0.7}, {3.9, 83, 0.9}, {3.9, 67, 0.7},
    {4.5, 86, 0.8}, {5.1, 84, 1},   {5.1, 76, 0.7}, {5.1, 60, 0.8},
};

/* The bending modes of a free bar. */
static const struct {
    double ratio, level, decay_s;
} MODES[] = {{1, 0.2, 0.55}, {2.756, 0.07, 0.25}, {5.404, 0.035, 0.12}, {8.933, 0.02, 0.06}};

static void strike(Strike bar, GRand *random, double *frames)
{
    double hz = 440 * exp2((bar.note - 69) / 12.0), right = 0.5 + (bar.note - 76) / 60.0;
    int64_t start = (int64_t)(bar.start_s * RATE_HZ);
    for (int64_t i = start; i < MIN(start + 5L * RATE_HZ, N_FRAMES); i++) {
        double t = (double)(i - start) / RATE_HZ;
        double sample =
            0.12 * exp(-t / 0.004) * g_rand_double_range(random, -1, 1); /* the mallet */
        for (size_t m = 0; m < G_N_ELEMENTS(MODES); m++)
            if (t < 14 * MODES[m].decay_s)
                sample += MODES[m].level * exp(-t / MODES[m].decay_s) *
                          sin(2 * G_PI * hz * MODES[m].ratio * t);
        sample *= bar.level * MIN(1, (double)(N_FRAMES - i) / RATE_HZ);
        frames[2 * i] += sample * sqrt(1 - right);
        frames[2 * i + 1] += sample * sqrt(right);
    }
}

QvSource *qv_demo_new(void)
{
    g_autofree double *frames = g_new0(double, 2 * N_FRAMES);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (size_t i = 0; i < G_N_ELEMENTS(PHRASE); i++)
        strike(PHRASE[i], random, frames);
    return qv_source_new_from_frames(frames, N_FRAMES, 2, RATE_HZ);
}
