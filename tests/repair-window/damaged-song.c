#include "damaged-song.h"

#define FLOOR 2e-5 /* of noise, far below what anyone would repair */
#define NOTE_S 0.75

double click_s(int number)
{
    return 1.1 + number;
}

static int64_t click_frame(int number)
{
    return llround(click_s(number) * TEST_RATE);
}

double *song_new_clean(void)
{
    double *sound = test_noise(DAMAGED_FRAMES, 1);
    for (int64_t i = 0; i < DAMAGED_FRAMES; i++) {
        double time_s = (double)i / TEST_RATE, hz = 437 * exp2(floor(time_s / NOTE_S) / 12);
        double swell = pow(sin(G_PI * time_s / NOTE_S), 4);
        sound[i] = FLOOR * sound[i] + 0.2 * swell * sin(2 * G_PI * hz * time_s);
    }
    return sound;
}

void song_add_clicks(double *sound)
{
    for (int number = 0; number < N_CLICKS; number++) {
        sound[click_frame(number)] += CLICK_SIZE;
        sound[click_frame(number) + 1] -= CLICK_SIZE / 2;
    }
}

void song_add_hum(double *sound)
{
    for (int harmonic = 1; harmonic <= 4; harmonic++)
        test_add_sine(sound, DAMAGED_FRAMES, harmonic * HUM_HZ, HUM_LEVEL / harmonic);
}

double click_left(const double *sound, const double *clean, int number)
{
    return (sound[click_frame(number)] - clean[click_frame(number)]) / CLICK_SIZE;
}
