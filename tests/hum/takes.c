#include "takes.h"

#include <complex.h>
#include <math.h>

#define HISS 3e-4
#define SYLLABLE_S 0.33
#define SYLLABLE_PERIOD_S 0.53

Take take_make(int rate_hz, int n_channels, double duration_s)
{
    Take take = {rate_hz, n_channels, MAX(llround(duration_s * rate_hz), 1), NULL, NULL};
    int64_t n = take.n_frames * n_channels;
    take.clean = test_noise(n, 1);
    take.hum = g_new0(double, n);
    for (int64_t i = 0; i < n; i++)
        take.clean[i] *= HISS;
    return take;
}

void take_clear(Take *take)
{
    g_free(take->clean);
    g_free(take->hum);
}

int64_t take_index(const Take *take, double time_s)
{
    return MIN(llround(time_s * take->rate_hz), take->n_frames) * take->n_channels;
}

/* The sum of sin(k × angle) / k. */
static double sawtooth(double angle, int n_harmonics)
{
    double twice_cosine = 2 * cos(angle), before = 0, now = sin(angle), sum = 0;
    for (int k = 1; k <= n_harmonics; k++) {
        sum += now / k;
        double next = twice_cosine * now - before;
        before = now;
        now = next;
    }
    return sum;
}

static void add_everywhere(Take *take, int64_t frame, double value)
{
    for (int c = 0; c < take->n_channels; c++)
        take->clean[frame * take->n_channels + c] += value;
}

void take_add_voice(Take *take)
{
    double angle = 0;
    for (int64_t i = 0; i < take->n_frames; i++) {
        double time_s = (double)i / take->rate_hz;
        double part = fmod(time_s, SYLLABLE_PERIOD_S) / SYLLABLE_S;
        if (part >= 1)
            continue;
        double hz = 125 + 30 * sin(2.3 * time_s) - 20 * part;
        angle += 2 * G_PI * hz / take->rate_hz;
        add_everywhere(take, i,
                       0.1 * sin(G_PI * part) * sawtooth(angle, MIN(20, take->rate_hz / 400)));
    }
}

void take_add_note(Take *take, double hz, int n_harmonics, double decay_db)
{
    for (int64_t i = 0; i < take->n_frames; i++) {
        double time_s = (double)i / take->rate_hz;
        add_everywhere(take, i,
                       0.02 * pow(10, -decay_db * time_s / 20) *
                           sawtooth(2 * G_PI * hz * time_s, n_harmonics));
    }
}

void take_add_hum(Take *take, int channel, Hum hum, guint32 seed)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    g_autofree double complex *amplitudes = g_new0(double complex, hum.last + 1);
    for (int k = hum.first; k <= hum.last; k += hum.step) {
        double level = g_rand_double_range(random, 0.005, 0.01) * hum.first / k;
        amplitudes[k] = level * cexp(I * g_rand_double_range(random, 0, 2 * G_PI));
    }
    double angle = 0;
    for (int64_t i = 0; i < take->n_frames; i++) {
        double time_s = (double)i / take->rate_hz;
        angle += 2 * G_PI * hum.hz * (1 + 0.0005 * sin(0.7 * time_s)) / take->rate_hz;
        double complex turn = cexp(I * angle), sum = 0;
        for (int k = hum.last; k > 0; k--)
            sum = (sum + amplitudes[k]) * turn;
        take->hum[i * take->n_channels + channel] = creal(sum) * (1 + 0.06 * sin(time_s));
    }
}

QvSource *take_source(const Take *take)
{
    int64_t n = take->n_frames * take->n_channels;
    g_autofree double *mix = g_new(double, n);
    for (int64_t i = 0; i < n; i++)
        mix[i] = take->clean[i] + take->hum[i];
    return qv_source_new_from_frames(mix, take->n_frames, take->n_channels, take->rate_hz);
}

double *take_estimate(const Take *take, const char *keys)
{
    g_autoptr(QvSource) source = take_source(take);
    g_autoptr(QvProject) project = test_project(
        "'layers': [{'name': 'hum', 'mute': true, 'marks': [{'type': 'hum'%s}]}]", keys);
    double *estimate = test_render(source, project, NULL);
    for (int64_t i = 0; i < take->n_frames * take->n_channels; i++) {
        estimate[i] = take->clean[i] + take->hum[i] - estimate[i];
        g_assert_true(isfinite(estimate[i]));
    }
    return estimate;
}

double take_reduction_db(const Take *take, const double *estimate, double start_s, double end_s)
{
    int64_t start = take_index(take, start_s);
    return test_snr_db(take->hum + start, estimate + start, take_index(take, end_s) - start);
}

gboolean take_is_spared(const Take *take, const double *estimate, int channel, double start_s,
                        double end_s)
{
    for (int64_t i = take_index(take, start_s); i < take_index(take, end_s); i += take->n_channels)
        if (estimate[i + channel] != 0)
            return FALSE;
    return TRUE;
}
