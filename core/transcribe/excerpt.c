#include "excerpt.h"

#include "base/simd.h"
#include "transform/fft.h"

/* One FFT covers the excerpt, its context, and the ring of the narrowest filter. */
#define SPAN_S 4
#define SPAN_COLUMNS (SPAN_S * QV_COLUMNS_PER_S)
#define LEAD_COLUMNS ((SPAN_COLUMNS - QV_EXCERPT_COLUMNS) / 2)
#define N_COLUMNS (QV_EXCERPT_COLUMNS + 2 * QV_CONTEXT_COLUMNS)
#define FADE_S 0.1
#define READ_FRAMES 8192
#define N_BINS (SPAN_S * QV_EXCERPT_RATE_HZ / 2 + 1)
#define ROLL_OFF_BINS (SPAN_S * 200)

#define FIRST_BAND (QV_LOWEST_KEY_BAND - 1)
#define N_BANDS 294      /* up to 7.6 kHz */
#define STEPS 4          /* a column's power is the mean of so many */
#define REACH_SIGMAS 4.5 /* where a Gaussian has fallen by 88 dB */
#define SILENCE_DB (-140.0F)
#define BROAD_BANDS (12 * QV_BANDS_PER_KEY)

#define AUDIBLE_DB (-100.0F)
#define AUDIBLE_RANGE_DB 48.0F /* below the loudest partial nearby */
#define CANCELLED 0.01         /* of the power, left in the sum of channels in opposite phase */

/* A Gaussian filter's σ is least_hz plus a share of its centre. */
static const struct {
    double least_hz, share;
} WIDTHS[] = {[QV_ROW_NARROW] = {1.5, 0.009}, [QV_ROW_QUICK] = {7, 0.012}};

static const int PARTIAL_BANDS[] = {0, 36, 57, 72, 84}; /* harmonics 1 to 5 */

/* The mean of the channels, or their difference if they cancel. */
static gboolean read_mono(QvSource *source, QvFrames frames, float *mono, GError **error)
{
    int n_channels = qv_source_n_channels(source);
    int64_t n = frames.end - frames.start;
    double fade = FADE_S * qv_source_rate_hz(source), sum_power = 0, difference_power = 0;
    g_autofree float *difference = g_new(float, n), *window = g_new(float, READ_FRAMES);
    g_autofree float *signals = g_new(float, (size_t)n_channels *READ_FRAMES);
    for (int64_t done = 0; done < n; done += READ_FRAMES) {
        QvWindowed read = {frames.start + done, MIN(READ_FRAMES, n - done), window, READ_FRAMES};
        for (int64_t i = 0; i < read.n_frames; i++) {
            double x = MIN(1, (double)MIN(done + i, n - done - i) / fade);
            window[i] = (float)(x * x * (3 - 2 * x) / n_channels);
        }
        if (!qv_source_read_windowed(source, read, signals, error))
            return FALSE;
        for (int64_t i = 0; i < read.n_frames; i++) {
            float sums[2] = {0, 0};
            for (int64_t c = 0; c < n_channels; c++) {
                float value = signals[c * READ_FRAMES + i];
                sums[c % 2] += isfinite(value) ? value : 0;
            }
            float sum = sums[0] + sums[1], apart = sums[0] - sums[1];
            mono[done + i] = sum;
            difference[done + i] = apart;
            sum_power += (double)sum * sum;
            difference_power += (double)apart * apart;
        }
    }
    if (sum_power < CANCELLED * difference_power)
        memcpy(mono, difference, (size_t)n * sizeof *mono);
    return TRUE;
}

/* Fills folded[STEPS · SPAN_COLUMNS] with the spectrum of a filter's output at that rate. */
QV_VECTORISED static void filter(const float complex *spectrum, double centre, double sigma,
                                 float complex *folded)
{
    const int n = STEPS * SPAN_COLUMNS;
    int low = MAX(1, (int)(centre - REACH_SIGMAS * sigma));
    int high = MIN(N_BINS, (int)(centre + REACH_SIGMAS * sigma) + 1);
    float scale = (float)(-0.5 / G_LN2 / (sigma * sigma));
    memset(folded, 0, (size_t)n * sizeof *folded);
    for (int from = low; from < high; from += n) {
        int count = MIN(n, high - from);
        float first = (float)(from - centre);
        for (int i = 0; i < count; i++) {
            float away = first + (float)i;
            folded[i] += spectrum[from + i] * qv_fast_exp2(scale * away * away);
        }
    }
}

static void measure_levels(QvExcerpt *excerpt, const float complex *spectrum, QvRowKind row)
{
    const int64_t n = (int64_t)STEPS * (int64_t)SPAN_COLUMNS;
    g_autoptr(QvComplexes) folded = qv_fft_alloc((size_t)n * sizeof(float complex));
    g_autoptr(QvComplexes) output = qv_fft_alloc((size_t)n * sizeof(float complex));
    for (int band = FIRST_BAND; band < FIRST_BAND + N_BANDS; band++) {
        double hz = qv_key_band_hz(band), sigma_hz = WIDTHS[row].least_hz + WIDTHS[row].share * hz;
        filter(spectrum, SPAN_S * hz, SPAN_S * sigma_hz, folded);
        qv_ifft_f(n, folded, output);
        for (int c = 0; c < N_COLUMNS; c++) {
            int first = (LEAD_COLUMNS - QV_CONTEXT_COLUMNS + c) * STEPS - STEPS / 2;
            float power = 1e-20F;
            for (int i = 0; i < STEPS; i++)
                power += qv_power_f(output[first + i]);
            float db = (float)(10 * G_LN2 / G_LN10) * qv_fast_log2(power);
            float level = (db - SILENCE_DB) / QV_LEVEL_STEP_DB;
            excerpt->columns[c].levels[row][band] = (guint8)CLAMP(level, 0, G_MAXUINT8);
        }
    }
}

static void broaden(QvColumn *column)
{
    int sums[N_BANDS + 1] = {0};
    for (int i = 0; i < N_BANDS; i++)
        sums[i + 1] = sums[i] + column->levels[QV_ROW_QUICK][FIRST_BAND + i];
    for (int band = 0; band < QV_ROW_BANDS; band++) {
        int i = CLAMP(band - FIRST_BAND, 0, N_BANDS - 1);
        int low = MAX(0, i - BROAD_BANDS), high = MIN(N_BANDS, i + BROAD_BANDS);
        column->levels[QV_ROW_BROAD][band] = (guint8)((sums[high] - sums[low]) / (high - low));
    }
}

/* Looks more ahead than back, so that a note's start is judged at its own pitch. */
QV_VECTORISED static void choose_bands(QvColumn *column)
{
    guint8 loudest = 0;
    for (int c = -QV_CONTEXT_COLUMNS; c <= QV_CONTEXT_COLUMNS; c++)
        for (int band = 0; band < QV_ROW_BANDS; band++)
            loudest = MAX(loudest, column[c].levels[QV_ROW_NARROW][band]);
    column->loudest = loudest;

    float loudness[QV_ROW_BANDS] = {0}; /* doubles every 10 dB */
    for (int c = 0; c <= 4; c++)
        for (int band = 0; band < QV_ROW_BANDS; band++)
            loudness[band] +=
                qv_fast_exp2(QV_LEVEL_STEP_DB / 10 * (float)column[c].levels[QV_ROW_NARROW][band]);

    float least = MAX((AUDIBLE_DB - SILENCE_DB) / QV_LEVEL_STEP_DB,
                      (float)loudest - AUDIBLE_RANGE_DB / QV_LEVEL_STEP_DB);
    for (int key = 0; key < QV_N_KEYS; key++) {
        float best = 0;
        for (int step = -1; step <= 1; step++) {
            float sum = 0;
            for (size_t h = 0; h < G_N_ELEMENTS(PARTIAL_BANDS); h++)
                sum += loudness[qv_key_band(key) + step + PARTIAL_BANDS[h]];
            if (sum > best) {
                best = sum;
                column->tuning[key] = (gint8)step;
            }
        }
        int band = qv_key_band(key) + column->tuning[key];
        for (int c = 0; c <= 3; c += 3) {
            const guint8 *levels = column[c].levels[QV_ROW_NARROW] + band;
            column->audible[key] |= (float)MAX(levels[0], levels[PARTIAL_BANDS[1]]) > least;
        }
    }
}

/* Destroys the spectrum. */
static void resample(QvExcerpt *excerpt, float complex *spectrum)
{
    const int64_t n = (int64_t)SPAN_S * QV_EXCERPT_RATE_HZ;
    g_autoptr(QvFloats) sound = qv_fft_alloc((size_t)n * sizeof(float));
    for (int i = 0; i < ROLL_OFF_BINS; i++)
        spectrum[N_BINS - 1 - i] *= (float)i / (float)ROLL_OFF_BINS;
    qv_ifft_real_f(n, spectrum, sound);
    const int lead = LEAD_COLUMNS * QV_COLUMN_FRAMES;
    memcpy(excerpt->sound, sound + lead, sizeof excerpt->sound);
}

gboolean qv_excerpt_read(QvExcerpt *excerpt, QvSource *source, int64_t first_column, GError **error)
{
    int64_t rate_hz = qv_source_rate_hz(source), n = SPAN_S * rate_hz;
    int64_t start = (first_column - LEAD_COLUMNS) * rate_hz / QV_COLUMNS_PER_S;
    g_autoptr(QvFloats) mono = qv_fft_alloc((size_t)n * sizeof(float));
    if (!read_mono(source, (QvFrames){start, start + n}, mono, error))
        return FALSE;
    g_autoptr(QvComplexes) spectrum =
        qv_fft_alloc0((size_t)MAX(n / 2 + 1, N_BINS) * sizeof(float complex));
    qv_fft_real_f(n, mono, spectrum);
    for (int i = 0; i < N_BINS; i++)
        spectrum[i] /= (float)n;

    memset(excerpt->columns, 0, sizeof excerpt->columns);
    measure_levels(excerpt, spectrum, QV_ROW_NARROW);
    measure_levels(excerpt, spectrum, QV_ROW_QUICK);
    for (int c = 0; c < N_COLUMNS; c++)
        broaden(&excerpt->columns[c]);
    for (int c = 0; c < QV_EXCERPT_COLUMNS; c++)
        choose_bands(&excerpt->columns[QV_CONTEXT_COLUMNS + c]);
    resample(excerpt, spectrum);
    return TRUE;
}
