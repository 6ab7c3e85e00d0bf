#include "sounds.h"

#include <math.h>

#define LEVEL 0.05
#define BEAT_S 0.23

static void resonate(double *signal, int64_t n_frames, double turns, double width_turns)
{
    double radius = exp(-G_PI * width_turns), last = 0, before = 0;
    for (int64_t i = 0; i < n_frames; i++) {
        signal[i] += 2 * radius * cos(2 * G_PI * turns) * last - radius * radius * before;
        before = last;
        last = signal[i];
    }
}

static double harmonics(double hz, double time_s, int n, int rate_hz)
{
    double sum = 0;
    for (int k = 1; k <= n && 2 * k * hz < rate_hz; k++)
        sum += sin(2 * G_PI * k * hz * time_s) / k;
    return sum;
}

static double voice_turns(double time_s)
{
    return 110 * time_s + 2 * sin(5 * time_s);
}

static double sample_of(Sound sound, double time_s, double noise, int rate_hz)
{
    int beat = (int)(time_s / BEAT_S);
    double age_s = time_s - beat * BEAT_S;
    switch (sound) {
    case SOUND_CHORD:
        return harmonics(220, time_s, 5, rate_hz) + harmonics(277.2, time_s, 5, rate_hz);
    case SOUND_VOICE:
        return floor(voice_turns(time_s + 1.0 / rate_hz)) - floor(voice_turns(time_s));
    case SOUND_DRUMS:
        return (beat % 2 ? 2 * noise : cos(2 * G_PI * 70 * age_s) + noise / 4) * exp(-age_s / 0.03);
    case SOUND_PLUCKS:
        return harmonics(196 + 49 * (beat % 4), age_s, 12, rate_hz) * exp(-age_s / 0.03);
    case SOUND_SAW:
        return fmod(98 * time_s, 1) - 0.5;
    default:
        return noise;
    }
}

double *sound_new(Sound sound, int64_t n_frames, int rate_hz)
{
    static const double formants_hz[] = {650, 1200, 2600};
    g_autofree double *noise = test_noise(n_frames, 1), *hiss = test_noise(n_frames, 2);
    double *signal = g_new(double, n_frames);
    for (int64_t i = 0; i < n_frames; i++)
        signal[i] = sample_of(sound, (double)i / rate_hz, noise[i], rate_hz);
    for (size_t k = 0; sound == SOUND_VOICE && k < G_N_ELEMENTS(formants_hz); k++)
        resonate(signal, n_frames, formants_hz[k] / rate_hz, 120.0 / rate_hz);
    double rms = sqrt(test_energy(signal, n_frames) / (double)n_frames) + G_MINDOUBLE;
    for (int64_t i = 0; i < n_frames; i++)
        signal[i] = LEVEL * (signal[i] / rms + 0.01 * hiss[i]);
    return signal;
}

void click_add(double *signal, int64_t at, Click click, int rate_hz)
{
    static const double lengths_s[] = {0.001, 0.0001, 0.002, 0, 0.002, 0.004};
    int n = MAX(1, (int)(lengths_s[click] * rate_hz));
    g_autofree double *noise = test_noise(n, (guint32)at);
    for (int i = 0; i < n; i++) {
        double decay = exp(-4.0 * i / n), off_centre = i - n / 2.0 + 0.3;
        if (click == CLICK_MOUTH)
            signal[at + i] += 0.06 * decay * sin(2 * G_PI * 3000 * i / rate_hz);
        else if (click == CLICK_RINGING)
            signal[at + i] += 0.1 * sin(0.7 * G_PI * off_centre) / off_centre *
                              pow(cos(G_PI * off_centre / n), 2);
        else
            signal[at + i] += (click == CLICK_TICK ? 0.05 : 0.4) * decay * (i ? noise[i] : 0.6);
    }
}
