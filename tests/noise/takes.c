#include "takes.h"

#include "transform/fft.h"

#include <math.h>

Take take_make(int rate_hz, double duration_s)
{
    int64_t n_frames = MAX(llround(duration_s * rate_hz), 1);
    return (Take){rate_hz, n_frames, g_new0(double, n_frames), g_new0(double, n_frames)};
}

void take_clear(Take *take)
{
    g_free(take->clean);
    g_free(take->noise);
}

int64_t take_frame(const Take *take, double time_s)
{
    return MIN(llround(time_s * take->rate_hz), take->n_frames);
}

void take_add_voice(Take *take, double start_s)
{
    double phase = 0;
    for (int64_t i = take_frame(take, start_s); i < take->n_frames; i++) {
        double time_s = (double)i / take->rate_hz - start_s;
        double within_s = fmod(time_s, SYLLABLE_PERIOD_S);
        if (within_s >= SYLLABLE_S)
            continue;
        double hz = 140 + 25 * sin(5 * time_s);
        double swell = fmin(1, fmin(within_s / 0.005, (SYLLABLE_S - within_s) / 0.05));
        phase += 2 * G_PI * hz / take->rate_hz;
        double complex turn = cexp(I * phase), partial = turn;
        for (int k = 1; k <= 16 && k * 165 < take->rate_hz / 2; k++, partial *= turn)
            take->clean[i] += 0.17 * swell * cimag(partial) / k;
    }
}

static double gaussian(GRand *random)
{
    double radius = sqrt(-2 * log(1 - g_rand_double(random)));
    return radius * cos(2 * G_PI * g_rand_double(random));
}

void take_set_noise(Take *take, Colour colour, double level_db)
{
    int64_t n = qv_fft_fast_length(take->n_frames);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autoptr(QvComplexes) spectrum = qv_fft_alloc(sizeof(float complex) * (n / 2 + 1));
    g_autoptr(QvFloats) signal = qv_fft_alloc(sizeof(float) * n);
    double resonance = 1, resonance_end_hz = 0;
    for (int64_t bin = 0; bin <= n / 2; bin++) {
        double hz = (double)bin * take->rate_hz / (double)n, gain = 1;
        if (colour == COLOUR_ROOM && hz >= resonance_end_hz) {
            resonance = sqrt(-log(1 - g_rand_double(random)));
            resonance_end_hz = hz + 8;
        }
        if (colour == COLOUR_RUMBLING || colour == COLOUR_ROOM)
            gain = resonance * (1 + 6 / (1 + hz / 200));
        else if (colour == COLOUR_NARROW && hz > take->rate_hz / 5.0)
            gain = 1e-4;
        double real = gain * gaussian(random);
        spectrum[bin] = CMPLXF(real, gain * gaussian(random));
    }
    qv_ifft_real_f(n, spectrum, signal);
    for (int64_t i = 0; i < take->n_frames; i++)
        take->noise[i] = signal[i];
    double scale = pow(10, level_db / 20) /
                   sqrt(test_energy(take->noise, take->n_frames) / (double)take->n_frames);
    for (int64_t i = 0; i < take->n_frames; i++)
        take->noise[i] *= scale;
}

double *take_mix(const Take *take)
{
    double *mix = g_new(double, take->n_frames);
    for (int64_t i = 0; i < take->n_frames; i++)
        mix[i] = take->clean[i] + take->noise[i];
    return mix;
}

QvSource *take_source(const Take *take)
{
    g_autofree double *mix = take_mix(take);
    return qv_source_new_from_frames(mix, take->n_frames, 1, take->rate_hz);
}

double *denoise(QvSource *source, const char *keys)
{
    g_autoptr(QvProject) project =
        test_project("'layers': [{'mute': true, 'marks': [{'type': 'noise'%s}]}]", keys);
    return test_render(source, project, NULL);
}

double *take_error(const Take *take, const char *keys)
{
    g_autoptr(QvSource) source = take_source(take);
    double *error = denoise(source, keys);
    for (int64_t i = 0; i < take->n_frames; i++)
        error[i] -= take->clean[i];
    return error;
}

double take_reduction_db(const Take *take, const double *error, double start_s, double end_s)
{
    int64_t start = take_frame(take, start_s), n = take_frame(take, end_s) - start;
    double db = 10 * log10(test_energy(take->noise + start, n) / test_energy(error + start, n));
    g_test_message("%g to %g s at %d Hz: %.1f dB", start_s, end_s, take->rate_hz, db);
    return db;
}
