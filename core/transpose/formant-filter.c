#include "transpose/formant-filter.h"

#include "base/simd.h"
#include "transform/fft.h"
#include "transpose/envelope.h"
#include "transpose/pitch.h"

#include <math.h>

/* Three periods of a low voice, and shorter than a vowel. */
#define WINDOW_S 0.04
#define HANN_SQUARED_MEAN 0.375

enum {
    OVERLAP = 4,
    HOPS_PER_READ = 64, /* bounds the memory, however many frames are asked for */
    LINE_BINS = 8,      /* keeps each channel's spectrum aligned for the FFT */
};

struct QvFormantFilter {
    int n_channels, hop_frames, window_frames, fft_frames, n_bins;
    float bin_hz;
    float *window; /* [window_frames] */
    QvPitchFinder *pitch_finder;
};

typedef struct {
    int64_t sound_stride, spectrum_stride;
    float *sound;           /* [channel][sound_stride] */
    float complex *spectra; /* [channel][spectrum_stride] */
    float *block;           /* [fft_frames] */
    float *power, *gains;   /* [bin] */
} Scratch;

QvFormantFilter *qv_formant_filter_new(int rate_hz, int n_channels)
{
    QvFormantFilter *self = g_new(QvFormantFilter, 1);
    self->n_channels = n_channels;
    self->hop_frames = (int)ceil(WINDOW_S * rate_hz / OVERLAP);
    self->window_frames = OVERLAP * self->hop_frames;
    self->fft_frames = 1 << g_bit_storage((gulong)self->window_frames - 1);
    self->n_bins = self->fft_frames / 2 + 1;
    self->bin_hz = (float)rate_hz / (float)self->fft_frames;
    self->window = g_new(float, self->window_frames);
    for (int i = 0; i < self->window_frames; i++)
        self->window[i] = (float)(0.5 - 0.5 * cos(2 * G_PI * i / self->window_frames));
    self->pitch_finder =
        qv_pitch_finder_new(self->n_bins, self->bin_hz, (double)self->window_frames / rate_hz);
    return self;
}

void qv_formant_filter_free(QvFormantFilter *filter)
{
    qv_pitch_finder_free(filter->pitch_finder);
    g_free(filter->window);
    g_free(filter);
}

int64_t qv_formant_filter_reach_frames(const QvFormantFilter *filter)
{
    return filter->window_frames;
}

static Scratch scratch_new(const QvFormantFilter *self)
{
    Scratch scratch = {
        .sound_stride = (int64_t)(HOPS_PER_READ + OVERLAP - 1) * self->hop_frames,
        .spectrum_stride = (int64_t)(self->n_bins / LINE_BINS + 1) * LINE_BINS,
        .block = qv_fft_alloc(sizeof(float) * (size_t)self->fft_frames),
        .power = g_new(float, self->n_bins),
        .gains = g_new(float, self->n_bins),
    };
    scratch.sound = g_new(float, scratch.sound_stride * self->n_channels);
    scratch.spectra =
        qv_fft_alloc(sizeof(float complex) * (size_t)(scratch.spectrum_stride * self->n_channels));
    return scratch;
}

static void scratch_clear(Scratch *scratch)
{
    g_free(scratch->sound);
    qv_fft_free(scratch->spectra);
    qv_fft_free(scratch->block);
    g_free(scratch->power);
    g_free(scratch->gains);
}

/* Returns FALSE if the frames are silent. */
static gboolean read_sound(const QvFormantFilter *self, Scratch *scratch, QvSoundReader sound,
                           QvFrames frames)
{
    for (int c = 0; c < self->n_channels; c++) {
        float *signal = scratch->sound + c * scratch->sound_stride;
        memset(signal, 0, sizeof(float) * (size_t)(frames.end - frames.start));
        if (!sound.add(sound.data, frames, c, signal))
            return FALSE;
    }
    return TRUE;
}

/* Sets the spectra, and their summed power, from the window that starts `offset` into the sound. */
QV_VECTORISED static void analyse(const QvFormantFilter *self, Scratch *scratch, int64_t offset)
{
    float *block = scratch->block, *power = scratch->power;
    memset(power, 0, sizeof(float) * (size_t)self->n_bins);
    memset(block + self->window_frames, 0,
           sizeof(float) * (size_t)(self->fft_frames - self->window_frames));
    for (int c = 0; c < self->n_channels; c++) {
        const float *signal = scratch->sound + c * scratch->sound_stride + offset;
        float complex *spectrum = scratch->spectra + c * scratch->spectrum_stride;
        for (int i = 0; i < self->window_frames; i++)
            block[i] = signal[i] * self->window[i];
        qv_fft_real_f(self->fft_frames, block, spectrum);
        for (int k = 0; k < self->n_bins; k++)
            power[k] += qv_power_f(spectrum[k]);
    }
}

/* Adds one channel of the filtered window, which starts `offset` into signal[n_frames]. */
QV_VECTORISED static void synthesise(const QvFormantFilter *self, Scratch *scratch, int channel,
                                     int64_t offset, float *signal, int64_t n_frames)
{
    float complex *spectrum = scratch->spectra + channel * scratch->spectrum_stride;
    float scale = (float)(1 / (HANN_SQUARED_MEAN * OVERLAP * self->fft_frames));
    for (int k = 0; k < self->n_bins; k++)
        spectrum[k] *= scale * scratch->gains[k];
    qv_ifft_real_f(self->fft_frames, spectrum, scratch->block);
    int64_t end = MIN(self->window_frames, n_frames - offset);
    for (int64_t i = MAX(0, -offset); i < end; i++)
        signal[offset + i] += scratch->block[i] * self->window[i];
}

void qv_formant_filter_run(const QvFormantFilter *filter, QvSoundReader sound, QvRatio ratio,
                           QvFrames frames, float *signals, int64_t stride)
{
    int64_t n_frames = frames.end - frames.start, hop = filter->hop_frames;
    for (int c = 0; c < filter->n_channels; c++)
        memset(signals + c * stride, 0, sizeof(float) * (size_t)n_frames);
    Scratch scratch = scratch_new(filter);
    /* Windows start at multiples of the hop, whatever is asked for. */
    int64_t first = frames.start - (frames.start % hop + hop) % hop - (OVERLAP - 1) * hop;
    for (; first < frames.end; first += HOPS_PER_READ * hop) {
        int64_t last = first + MIN(HOPS_PER_READ - 1, (frames.end - 1 - first) / hop) * hop;
        if (!read_sound(filter, &scratch, sound, (QvFrames){first, last + filter->window_frames}))
            continue;
        for (int64_t start = first; start <= last; start += hop) {
            analyse(filter, &scratch, start - first);
            double middle = (double)start + filter->window_frames / 2.0;
            qv_envelope_gains(scratch.power, filter->n_bins, filter->bin_hz,
                              qv_pitch_finder_find(filter->pitch_finder, scratch.power),
                              (float)qv_ratio_at(&ratio, middle), scratch.gains);
            for (int c = 0; c < filter->n_channels; c++)
                synthesise(filter, &scratch, c, start - frames.start, signals + c * stride,
                           n_frames);
        }
    }
    scratch_clear(&scratch);
}
