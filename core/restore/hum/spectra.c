#include "restore/hum/spectra.h"

#include "base/simd.h"
#include "transform/fft.h"

#include <math.h>

/* A window of four periods parts the harmonics, and at 80 ms still fits between syllables. */
#define HOP_PERIODS 2
#define LEAST_HOP_S 0.04
/* Buzz is followed this far up, and a high fundamental to its tenth harmonic. */
#define TOP_HZ 8000.0
#define LEAST_HARMONICS 10
#define MAX_HARMONICS 160
#define HEARD_HZ 20000.0
/* Higher up, the drift of the mains smears a harmonic within one segment. */
#define SEARCHED_HZ 3000.0
#define LEAST_SEARCHED 3
#define MAX_SEARCHED 60
/* How far a fundamental is looked for: a tape that is 1 % off and drifts, or a user's guess. */
#define MAINS_RANGE 0.014
#define GIVEN_RANGE 0.026
#define SINE_POWER (1.0F / 3) /* over that of its bins, which have the amplitudes ½, 1 and ½ */
#define SILENCE_S 0.005       /* longer than hum of a few bits rests at 0 */

static gboolean is_quick_size(int n)
{
    for (int factor = 2; factor <= 7; factor++)
        while (n % factor == 0)
            n /= factor;
    return n == 1;
}

static void add_comb(QvHumGrid *grid, double hz, double range)
{
    double highest_hz = hz * (1 + range);
    double top_hz = MIN(MAX(TOP_HZ, LEAST_HARMONICS * highest_hz), HEARD_HZ);
    top_hz = MIN(top_hz, 0.5 * grid->rate_hz - 2 * grid->bin_hz);
    int n_harmonics = MIN((int)(top_hz / highest_hz), MAX_HARMONICS);
    if (n_harmonics < 1)
        return;
    int n_searched = CLAMP((int)(SEARCHED_HZ / hz), LEAST_SEARCHED, MAX_SEARCHED);
    grid->combs[grid->n_combs].hz = hz;
    grid->combs[grid->n_combs].n_harmonics = n_harmonics;
    grid->combs[grid->n_combs++].n_searched = MIN(n_searched, n_harmonics);
    grid->n_bins = MAX(grid->n_bins, (int)(n_harmonics * highest_hz / grid->bin_hz) + 3);
}

QvHumGrid qv_hum_grid(const QvMark *mark, int rate_hz)
{
    QvHumGrid grid = {.rate_hz = rate_hz, .is_mains = mark->hz <= 0};
    double hop_s = grid.is_mains ? LEAST_HOP_S : MAX(LEAST_HOP_S, HOP_PERIODS / mark->hz);
    grid.hop_frames = MAX((int)lround(hop_s * rate_hz), 1);
    while (!is_quick_size(grid.hop_frames))
        grid.hop_frames++;
    grid.hop_s = (double)grid.hop_frames / rate_hz;
    grid.bin_hz = 0.5 / grid.hop_s;
    grid.n_segments = (int)lround(QV_HUM_MAX_SEGMENTS * LEAST_HOP_S / hop_s);

    double range = grid.is_mains ? MAINS_RANGE : GIVEN_RANGE;
    grid.n_speeds = 2 * (int)(range / QV_HUM_SPEED_STEP) + 1;
    add_comb(&grid, grid.is_mains ? 50 : mark->hz, range);
    if (grid.is_mains)
        add_comb(&grid, 60, range);
    return grid;
}

size_t qv_hum_spectra_size(const QvHumGrid *grid)
{
    return sizeof(QvHumSpectra) + (size_t)grid->n_bins * sizeof(QvHumBin);
}

QvFrames qv_hum_find_silence(const float *sound, QvFrames frames, int rate_hz)
{
    int64_t least = MAX(lround(SILENCE_S * rate_hz), 2);
    for (int64_t at = frames.start + least - 1; at < frames.end; at += least) {
        if (sound[at] != 0)
            continue;
        QvFrames run = {at, at + 1};
        while (run.start > frames.start && sound[run.start - 1] == 0)
            run.start--;
        while (run.end < frames.end && sound[run.end] == 0)
            run.end++;
        if (run.end - run.start >= least)
            return run;
    }
    return (QvFrames){frames.end, frames.end};
}

QV_VECTORISED static float find_peak(const float *sound, int64_t n)
{
    return qv_peak_f(sound, n);
}

QV_VECTORISED static void apply_window(const float *sound, const float *window, float gain, int n,
                                       float *windowed)
{
    for (int i = 0; i < n; i++)
        windowed[i] = sound[i] * gain * window[i];
}

static void make_window(float *window, int hop)
{
    double complex turn = 1, step = cexp(I * G_PI / hop);
    for (int i = 0; i < hop; i++) {
        window[i] = (float)((1 - creal(turn)) / hop);
        window[hop + i] = (float)((1 + creal(turn)) / hop);
        turn *= step;
    }
}

void qv_hum_spectra_measure(QvHumSpectra *spectra, const QvHumGrid *grid, const QvRestoreJob *job,
                            int channel, int segment)
{
    const float *sound = qv_job_sound(job, channel);
    int64_t hop = grid->hop_frames, first = hop * segment * QV_HUM_SEGMENT;
    float peak = find_peak(sound + first - hop, (QV_HUM_SEGMENT + 1) * hop);
    if (!isnormal(peak))
        return;
    spectra->unit = peak;

    g_autoptr(QvFloats) window = qv_fft_alloc((size_t)hop * 2 * sizeof(float));
    g_autoptr(QvFloats) windowed = qv_fft_alloc((size_t)hop * 2 * sizeof(float));
    g_autoptr(QvComplexes) spectrum = qv_fft_alloc((size_t)(hop + 1) * sizeof(float complex));
    make_window(window, grid->hop_frames);
    for (int column = 0; column < QV_HUM_SEGMENT; column++) {
        QvFrames frames = {first + (column - 1) * hop, first + (column + 1) * hop};
        if (frames.start < job->inside.start || frames.end > job->inside.end ||
            !qv_frames_is_empty(qv_hum_find_silence(sound, frames, grid->rate_hz)))
            continue;
        spectra->usable[column] = 1;
        apply_window(sound + frames.start, window, 1 / peak, 2 * grid->hop_frames, windowed);
        qv_fft_real_f(2 * hop, windowed, spectrum);
        for (int bin = 0; bin < grid->n_bins; bin++) {
            float to_centre = bin % 2 ? -1 : 1;
            spectra->bins[bin].re[column] = to_centre * crealf(spectrum[bin]);
            spectra->bins[bin].im[column] = to_centre * cimagf(spectrum[bin]);
            if (bin > 1) /* a constant offset is no sound */
                spectra->power += qv_power_f(spectrum[bin]) * (SINE_POWER / QV_HUM_SEGMENT);
        }
    }
}

/* The Hann window's gain up to one bin from its centre, within 0.0002. */
static double window_gain(double bins)
{
    double square = bins * bins;
    return 1 + square * (-0.64420 + square * (0.16304 - 0.01884 * square));
}

void qv_hum_spectra_read(const QvHumSpectra *spectra, const QvHumGrid *grid, double hz, double unit,
                         float re[QV_HUM_SEGMENT], float im[QV_HUM_SEGMENT])
{
    double place = CLAMP(hz / grid->bin_hz, 0, grid->n_bins - 2), part = place - floor(place);
    double gain = (1 - part) * window_gain(part) + part * window_gain(1 - part);
    double scale = spectra->unit / (unit * gain);
    float lower = (float)((1 - part) * scale), upper = (float)(part * scale);
    const QvHumBin *bins = &spectra->bins[(int)place];
    QV_INDEPENDENT
    for (int i = 0; i < QV_HUM_SEGMENT; i++) {
        re[i] = lower * bins[0].re[i] + upper * bins[1].re[i];
        im[i] = lower * bins[0].im[i] + upper * bins[1].im[i];
    }
}
