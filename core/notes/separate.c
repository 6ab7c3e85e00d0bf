/* A note's sound is its sinusoids, and its share of what all sinusoids leave. The share is the
 * multichannel Wiener estimate: its covariance, times the inverse of the mixture's. So the notes
 * and the background sum to the sound. Columns lie on one grid for the whole recording, and each
 * belongs to one stretch, so the overlap of their windows is the fade between stretches. */
#include "notes/separate.h"

#include "base/simd.h"
#include "notes/fit.h"
#include "notes/sinusoids.h"
#include "notes/tuning.h"
#include "transform/fft.h"

#define STRETCH_COLUMNS 56 /* about 2 s */
#define CONTEXT_COLUMNS 20 /* to each side: they inform the fit, and are not made */
#define N_COLUMNS (STRETCH_COLUMNS + 2 * CONTEXT_COLUMNS)
#define TOP_HZ 48000.0       /* no note reaches higher, whatever the rate */
#define PARTIAL_BUDGET 40000 /* among all the notes of a stretch, which bounds time and memory */
#define LEAST_PARTIALS 16
#define HANN_SQUARED_SUM 1.5F /* of windows that are a quarter of their length apart */

struct QvSeparation {
    int n_channels, n_bins, n_models;
    int64_t hop;
    float *window;        /* [4 hops] */
    QvNoteModel **models; /* [n_models]; NULL for a note that takes nothing here */
    /* The sound less its sinusoids, over the mixture's covariance: [n_channels][n_bins], or NULL
     * where no note is. */
    float complex *columns[STRETCH_COLUMNS];
    float scale; /* that brings the sound to the level of the models */
};

static int64_t hop_frames(int rate_hz)
{
    /* 2ⁿ or 3·2ⁿ or 5·2ⁿ, for the speed of the FFT. */
    double wanted = (double)WINDOW_S * rate_hz / 4;
    int64_t best = 1;
    for (int64_t odd = 1; odd <= 5; odd += 2) {
        int64_t hop = odd << lround(log2(wanted / (double)odd));
        if (fabs((double)hop - wanted) < fabs((double)best - wanted))
            best = hop;
    }
    return best;
}

static int64_t frame_at(double time_s, int rate_hz)
{
    return (int64_t)CLAMP(time_s * rate_hz, -(double)QV_ENDLESS, (double)QV_ENDLESS);
}

QvFrames qv_note_frames(const QvMark *note, int rate_hz)
{
    int64_t hop = hop_frames(rate_hz);
    return (QvFrames){frame_at(note->time_s.low - QV_NOTE_LEAD_S, rate_hz) - 4 * hop,
                      frame_at(note->time_s.high + QV_NOTE_RING_S, rate_hz) + 2 * hop + 1};
}

int64_t qv_separate_reach_frames(int rate_hz)
{
    return (STRETCH_COLUMNS + CONTEXT_COLUMNS + 4) * hop_frames(rate_hz);
}

int64_t qv_separate_stretch_frames(int rate_hz)
{
    return STRETCH_COLUMNS * hop_frames(rate_hz);
}

QvFrames qv_separate_made_frames(int rate_hz, int64_t stretch)
{
    int64_t hop = hop_frames(rate_hz), first = stretch * STRETCH_COLUMNS;
    return (QvFrames){(first - 2) * hop, (first + STRETCH_COLUMNS + 1) * hop};
}

static gboolean any_sounds(const QvSeparation *separation, int column)
{
    for (int n = 0; n < separation->n_models; n++) {
        if (qv_note_model_sounds(separation->models[n], column))
            return TRUE;
    }
    return FALSE;
}

/* spectra[n_channels][n_bins] */
QV_VECTORISED
static void hear_column(QvHeard *heard, int column, const float complex *spectra, int n_channels)
{
    int n_bins = heard->grid.n_bins;
    size_t at = (size_t)column * n_bins;
    float *restrict left = heard->left + at, *restrict right = heard->right + at;
    float *restrict cross = heard->cross + at;
    if (n_channels == 2) {
        const float *l = (const float *)spectra, *r = (const float *)(spectra + n_bins);
        for (size_t i = 0; i < (size_t)n_bins; i++) {
            left[i] = l[2 * i] * l[2 * i] + l[2 * i + 1] * l[2 * i + 1];
            right[i] = r[2 * i] * r[2 * i] + r[2 * i + 1] * r[2 * i + 1];
            cross[i] = l[2 * i] * r[2 * i] + l[2 * i + 1] * r[2 * i + 1];
        }
        return;
    }
    memset(left, 0, sizeof *left * (size_t)n_bins);
    memset(cross, 0, sizeof *cross * (size_t)n_bins);
    for (int c = 0; c < n_channels; c++) {
        for (int i = 0; i < n_bins; i++)
            left[i] += qv_power_f(spectra[(size_t)c * n_bins + i]) / (float)n_channels;
    }
    memcpy(right, left, sizeof *left * (size_t)n_bins);
}

/* signals[n_channels][n_frames] begin with the first column's window. */
QV_VECTORISED
static void hear(QvSeparation *separation, const float *signals, int64_t n_frames, QvHeard *heard,
                 QvPair *pairs)
{
    int64_t size = 4 * separation->hop;
    size_t n_bins = (size_t)separation->n_bins, n_values = n_bins * separation->n_channels;
    g_autoptr(QvFloats) windowed = qv_fft_alloc(sizeof(float) * (size_t)size);
    g_autoptr(QvComplexes) spectrum = qv_fft_alloc(sizeof(float complex) * (size_t)(size / 2 + 1));
    g_autofree float complex *spectra = g_new(float complex, n_values);
    const float *window = separation->window;
    float scale = separation->scale;
    for (int t = 0; t < N_COLUMNS; t++) {
        for (int c = 0; c < separation->n_channels; c++) {
            const float *signal = signals + c * n_frames + t * separation->hop;
            for (int64_t i = 0; i < size; i++)
                windowed[i] = signal[i] * scale * window[i];
            qv_fft_real_f(size, windowed, spectrum);
            memcpy(spectra + c * n_bins, spectrum, sizeof *spectra * n_bins);
        }
        hear_column(heard, t, spectra, separation->n_channels);
        if (pairs)
            qv_sinusoids_hear(&heard->grid, t, spectra, separation->n_channels, pairs);
        int made = t - CONTEXT_COLUMNS;
        if (made >= 0 && made < STRETCH_COLUMNS && any_sounds(separation, t))
            separation->columns[made] = g_memdup2(spectra, sizeof *spectra * n_values);
    }
    qv_heard_find_floor(heard);
}

QV_VECTORISED
static void divide_by_mixture(QvSeparation *separation, const QvHeard *heard)
{
    int n_bins = separation->n_bins;
    QvMixture mixture;
    qv_mixture_init(&mixture, n_bins);
    for (int t = 0; t < STRETCH_COLUMNS; t++) {
        if (!any_sounds(separation, t + CONTEXT_COLUMNS))
            g_clear_pointer(&separation->columns[t], g_free);
        float complex *values = separation->columns[t];
        if (!values)
            continue;
        for (int n = 0; n < separation->n_models; n++) {
            for (int c = 0; c < separation->n_channels; c++)
                qv_sinusoids_add(separation->models[n], t + CONTEXT_COLUMNS, c, -1,
                                 values + (size_t)c * n_bins);
        }
        qv_mixture_sum(&mixture, heard, separation->models, separation->n_models,
                       t + CONTEXT_COLUMNS, n_bins, TRUE);
        for (int i = 0; separation->n_channels == 2 && i < n_bins; i++) {
            float complex left = values[i], right = values[n_bins + i];
            values[i] = mixture.left[i] * left + mixture.cross[i] * right;
            values[n_bins + i] = mixture.cross[i] * left + mixture.right[i] * right;
        }
        for (int c = 0; c < separation->n_channels; c++) {
            for (int i = 0; i < n_bins; i++)
                values[(size_t)c * n_bins + i] *= 1 / mixture.power[i];
        }
    }
    qv_mixture_clear(&mixture);
}

/* Returns whether any of them sounds in the stretch itself. */
static gboolean make_models(QvSeparation *separation, const QvMark *const *notes,
                            const QvNoteGrid *grid)
{
    QvRange near_s = {grid->first_s - QV_NOTE_RING_S, grid->first_s + N_COLUMNS * grid->hop_s};
    int n_near = 1;
    for (int n = 0; n < separation->n_models; n++)
        n_near += qv_ranges_meet(notes[n]->time_s, near_s);
    int max_partials = CLAMP(PARTIAL_BUDGET / n_near, LEAST_PARTIALS, QV_NOTE_MAX_PARTIALS);
    for (int n = 0; n < separation->n_models; n++)
        separation->models[n] = qv_note_model_new(notes[n], grid, max_partials);
    for (int t = 0; t < STRETCH_COLUMNS; t++) {
        if (any_sounds(separation, CONTEXT_COLUMNS + t))
            return TRUE;
    }
    return FALSE;
}

QV_VECTORISED static float find_peak(const float *values, size_t n)
{
    return qv_peak_f(values, (int64_t)n);
}

QvSeparation *qv_separation_new(QvSource *source, const QvMark *const *notes, int n_notes,
                                int64_t stretch, GError **error)
{
    int rate_hz = qv_source_rate_hz(source);
    int64_t hop = hop_frames(rate_hz), size = 4 * hop;
    int64_t first = stretch * STRETCH_COLUMNS - CONTEXT_COLUMNS;
    QvNoteGrid grid = {.n_columns = N_COLUMNS,
                       .first_s = (double)(first * hop) / rate_hz,
                       .hop_s = (double)hop / rate_hz,
                       .bin_hz = rate_hz / (double)size};
    grid.n_bins = (int)MIN((double)(2 * hop + 1), TOP_HZ / grid.bin_hz);

    g_autoptr(QvSeparation) separation = g_new0(QvSeparation, 1);
    separation->n_channels = qv_source_n_channels(source);
    separation->n_bins = grid.n_bins;
    separation->hop = hop;
    separation->n_models = n_notes;
    separation->models = g_new0(QvNoteModel *, n_notes);
    if (!make_models(separation, notes, &grid))
        return g_steal_pointer(&separation);

    int64_t n_frames = (N_COLUMNS + 3) * hop;
    size_t n_samples = (size_t)n_frames * separation->n_channels;
    g_autofree float *signals = g_new0(float, n_samples);
    g_autofree float *flat = g_new(float, n_frames);
    for (int64_t i = 0; i < n_frames; i++)
        flat[i] = 1;
    QvWindowed read = {(first - 2) * hop, n_frames, flat, n_frames};
    if (!qv_source_read_windowed(source, read, signals, error))
        return NULL;
    float peak = find_peak(signals, n_samples);
    separation->scale = 2 / peak / (float)size;
    if (!isnormal(separation->scale))
        return g_steal_pointer(&separation);

    separation->window = g_new0(float, size);
    for (int64_t i = 0; i < size; i++)
        separation->window[i] = 0.5F - 0.5F * cosf(2 * (float)G_PI * (float)i / (float)size);
    QvHeard heard;
    qv_heard_init(&heard, &grid);
    g_autofree QvPair *pairs = separation->n_channels <= 2 ? qv_sinusoids_new_pairs(&grid) : NULL;
    hear(separation, signals, n_frames, &heard, pairs);
    qv_notes_fit(&heard, separation->models, n_notes);
    if (pairs)
        qv_sinusoids_fit(&heard, pairs, separation->models, n_notes);
    divide_by_mixture(separation, &heard);
    qv_heard_clear(&heard);
    return g_steal_pointer(&separation);
}

void qv_separation_free(QvSeparation *separation)
{
    if (!separation)
        return;
    for (int n = 0; n < separation->n_models; n++)
        qv_note_model_free(separation->models[n]);
    for (int t = 0; t < STRETCH_COLUMNS; t++)
        g_free(separation->columns[t]);
    g_free(separation->models);
    g_free(separation->window);
    g_free(separation);
}

/* Sums the covariances of some notes in `sum`. Returns FALSE if none of them sounds. */
QV_VECTORISED
static gboolean sum_notes(const QvSeparation *separation, const int *indices, int n_indices,
                          int column, QvMixture *sum)
{
    gboolean any = FALSE;
    for (int k = 0; k < n_indices; k++) {
        const QvNoteModel *model = separation->models[indices[k]];
        if (!qv_note_model_sounds(model, column))
            continue;
        if (!any)
            qv_mixture_zero(sum, separation->n_bins);
        qv_mixture_add(sum, model, column, separation->n_bins);
        any = TRUE;
    }
    return any;
}

QV_VECTORISED
gboolean qv_separation_add(const QvSeparation *separation, const int *indices, int n_indices,
                           float *signals, int64_t stride)
{
    int64_t size = 4 * separation->hop;
    size_t n_bins = (size_t)separation->n_bins, n_all = (size_t)(size / 2 + 1);
    g_autoptr(QvFloats) sound = qv_fft_alloc(sizeof(float) * (size_t)size);
    g_autoptr(QvComplexes) spectrum = qv_fft_alloc(sizeof(float complex) * n_all);
    QvMixture sum;
    qv_mixture_init(&sum, separation->n_bins);
    gboolean added = FALSE;
    for (int t = 0; t < STRETCH_COLUMNS; t++) {
        const float complex *values = separation->columns[t];
        if (!values || !sum_notes(separation, indices, n_indices, t + CONTEXT_COLUMNS, &sum))
            continue;
        float gain = 1 / (separation->scale * (float)size * HANN_SQUARED_SUM);
        for (int c = 0; c < separation->n_channels; c++) {
            const float *own = c == 1 ? sum.right : sum.left;
            for (size_t i = 0; i < n_bins; i++)
                spectrum[i] = own[i] * values[c * n_bins + i];
            for (size_t i = 0; separation->n_channels == 2 && i < n_bins; i++)
                spectrum[i] += sum.cross[i] * values[(1 - c) * n_bins + i];
            for (int k = 0; k < n_indices; k++)
                qv_sinusoids_add(separation->models[indices[k]], t + CONTEXT_COLUMNS, c, 1,
                                 spectrum);
            memset(spectrum + n_bins, 0, sizeof *spectrum * (n_all - n_bins));
            qv_ifft_real_f(size, spectrum, sound);
            float *out = signals + c * stride + t * separation->hop;
            for (int64_t i = 0; i < size; i++)
                out[i] += gain * separation->window[i] * sound[i];
        }
        added = TRUE;
    }
    qv_mixture_clear(&sum);
    return added;
}
