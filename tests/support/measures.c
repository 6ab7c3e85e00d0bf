#include "support/measures.h"

#include "support/fixtures.h"
#include "transform/fft.h"

#define N MEASURE_FRAMES
#define STRIKE_S 1.5

static const double CHORD_HZ[] = {82.41, 98, 123.47, 164.82, 196, 246.94, 1318.5, 1396.9};

static double sample_at(Measure sound, double ratio, double t)
{
    double sum = 0, fade = MIN(1, MIN(t, (double)N / TEST_RATE - t) / 0.05);
    if (sound == MEASURE_TONE)
        return fade * 0.1 * sin(2 * G_PI * 451 * ratio * t);
    for (size_t i = 0; sound == MEASURE_CHORD && i < G_N_ELEMENTS(CHORD_HZ); i++)
        sum += fade * 0.1 * sin(2 * G_PI * CHORD_HZ[i] * ratio * t + (double)(i * i));
    /* 40 cents each way, 5.5 times a second. */
    double bent_s = t - (exp2(0.4 / 12) - 1) * cos(2 * G_PI * 5.5 * t) / (2 * G_PI * 5.5);
    for (int h = 1; sound == MEASURE_VIBRATO && h <= 8; h++)
        sum += fade * 0.2 / h * sin(2 * G_PI * 330 * ratio * h * bent_s);
    static const double MODES[][3] = {{1047, 0.3, 0.5}, {2890, 0.15, 0.3}, {5650, 0.1, 0.15}};
    for (int m = 0; sound == MEASURE_BAR && t > STRIKE_S && m < 3; m++)
        sum += MODES[m][1] * sin(2 * G_PI * MODES[m][0] * ratio * (t - STRIKE_S)) *
               exp((STRIKE_S - t) / MODES[m][2]);
    return sum;
}

static double *make(Measure sound, double ratio)
{
    double *signal = g_new(double, N);
    for (int64_t i = 0; i < N; i++)
        signal[i] = sample_at(sound, ratio, (double)i / TEST_RATE);
    return signal;
}

/* Least squares, by fitting one sine at a time to what the others leave, over and over. */
double measure_purity_db(const double *signal, int64_t n_frames, const double *hz, int n_tones)
{
    g_autofree double *rest = g_memdup2(signal, sizeof(double) * n_frames);
    g_autofree double *waves = g_new(double, 2 * n_frames * n_tones);
    for (int w = 0; w < 2 * n_tones; w++)
        for (int64_t i = 0; i < n_frames; i++)
            waves[w * n_frames + i] =
                sin(2 * G_PI * hz[w / 2] * (double)i / TEST_RATE + w % 2 * G_PI_2);
    for (int pass = 0; pass < 6 * 2 * n_tones; pass++) {
        const double *wave = waves + pass % (2 * n_tones) * n_frames;
        double weight = 0;
        for (int64_t i = 0; i < n_frames; i++)
            weight += rest[i] * wave[i];
        weight /= test_energy(wave, n_frames);
        for (int64_t i = 0; i < n_frames; i++)
            rest[i] -= weight * wave[i];
    }
    return 10 * log10(test_energy(signal, n_frames) / test_energy(rest, n_frames));
}

static double likeness_db(const double *ideal, const double *got)
{
    enum {
        SIZE = 2048,
        HOP = 512
    };
    double *frame = qv_fft_alloc(sizeof(double) * SIZE);
    double complex *spectra = qv_fft_alloc(sizeof(double complex) * 2 * SIZE);
    double energy = 0, error = 0;
    for (int64_t start = -SIZE / 2; start < N - SIZE / 2; start += HOP) {
        for (size_t which = 0; which < 2; which++) {
            for (int64_t i = 0, t = start; i < SIZE; i++, t++)
                frame[i] = t < 0 || t >= N
                               ? 0
                               : (which ? got : ideal)[t] * (1 - cos(2 * G_PI * (double)i / SIZE));
            qv_fft_real(SIZE, frame, spectra + which * SIZE);
        }
        for (int j = 0; j <= SIZE / 2; j++) {
            energy += pow(cabs(spectra[j]), 2);
            error += pow(cabs(spectra[j]) - cabs(spectra[SIZE + j]), 2);
        }
    }
    qv_fft_free(frame);
    qv_fft_free(spectra);
    return 10 * log10(energy / error);
}

void measure_all(Transpose transpose, gconstpointer data, double semitones,
                 double scores_db[N_MEASURES])
{
    double ratio = exp2(semitones / 12);
    for (Measure sound = MEASURE_TONE; sound <= MEASURE_BAR; sound++) {
        g_autofree double *source = make(sound, 1), *ideal = make(sound, ratio);
        g_autofree double *got = transpose(source, semitones, data);
        double hz[G_N_ELEMENTS(CHORD_HZ)];
        int n_tones = sound == MEASURE_TONE ? 1 : G_N_ELEMENTS(hz);
        for (int i = 0; i < n_tones; i++)
            hz[i] = ratio * (sound == MEASURE_TONE ? 451 : CHORD_HZ[i]);
        scores_db[sound] =
            sound <= MEASURE_CHORD
                ? measure_purity_db(got + 5 * TEST_RATE / 4, 3 * TEST_RATE / 2, hz, n_tones)
                : likeness_db(ideal, got);
        if (sound == MEASURE_BAR)
            scores_db[MEASURE_PRE_ECHO] =
                10 * log10(test_energy(got, N) /
                           (1e-30 + test_energy(got, (int64_t)((STRIKE_S - 0.005) * TEST_RATE))));
    }
}

double *measure_with_qanvas(const double *signal, double semitones, gconstpointer data)
{
    g_autoptr(QvSource) source = test_source(signal, N);
    g_autoptr(QvProject) project =
        test_project("'layers': [{'marks': [{'type': 'all'}], 'semitones': %g%s}]", semitones,
                     (const char *)data);
    return test_render(source, project, NULL);
}
