#include "transpose/transposer.h"

#include "base/simd.h"
#include "transform/fft.h"
#include "transform/row.h"
#include "transpose/moved-bank.h"
#include "transpose/pre-echo.h"
#include "transpose/rotator.h"

#include <math.h>
#include <string.h>

/* A pipeline. Step m analyses slice m, which completes hop m − 1; turns hop m − 2; and synthesises
 * slice m − 3 from hops m − 4 and m − 3. So five hops are in hand, and the stages run together. */
#define N_HOPS 5

/* Bands that are this far below the loudest in power, at the ends of the range, are skipped. */
#define SILENT 1e-13F
#define HEADROOM 3.0F
#define FORMANT_HEADROOM 20.0F

typedef struct {
    float complex *coefficients; /* [n_channels][n_in_channel]; only `bands` hold values */
    QvBands bands;
    float complex *spectra; /* of the slice centred where the hop starts; NULL for silence */
} Hop;

struct QvTransposerPool {
    const QvGrid *grid;
    QvWorkers *workers;
};

struct QvTransposer {
    const QvGrid *grid;
    QvWorkers *workers;
    QvTransposeSettings settings;
    QvTiers *tiers;
    QvRotator *rotator;
    float *tapers[QV_MAX_HALVINGS + 1]; /* the slicing window on each tier's columns */
    Hop hops[N_HOPS];

    gboolean started;
    int64_t first;                               /* the hop that it started at */
    int64_t n_analyzed, n_turned, n_synthesized; /* the next slice or hop of each stage */
    float *last_slice;                           /* synthesised; NULL for silence */
    int64_t first_out;
    GPtrArray *out; /* finished hops with their margins, from first_out; NULL for silence */
};

QvTransposerPool *qv_transposer_pool_new(const QvGrid *grid, QvWorkers *workers)
{
    return g_memdup2(&(QvTransposerPool){grid, workers}, sizeof(QvTransposerPool));
}

void qv_transposer_pool_free(QvTransposerPool *pool)
{
    g_free(pool);
}

QvTransposer *qv_transposer_borrow(QvTransposerPool *pool, const QvTransposeSettings *settings)
{
    const QvGrid *grid = pool->grid;
    QvTransposer *self = g_new0(QvTransposer, 1);
    self->grid = grid;
    self->workers = pool->workers;
    self->settings = *settings;
    self->tiers = qv_tiers_new(grid, settings->ratio);
    self->rotator = qv_rotator_new(grid, self->tiers, settings);
    self->out = g_ptr_array_new_with_free_func(qv_fft_free);
    for (int h = 0; h <= QV_MAX_HALVINGS; h++) {
        int64_t n_columns = 2 * (self->tiers->n_columns >> h);
        self->tapers[h] = g_new(float, n_columns);
        for (int64_t n = 0; n < n_columns; n++)
            self->tapers[h][n] = (float)qv_slicing_window(
                grid->slicing, (double)n * (double)grid->slice_frames / (double)n_columns);
    }
    return self;
}

void qv_transposer_reset(QvTransposer *transposer)
{
    for (Hop *hop = transposer->hops; hop < transposer->hops + N_HOPS; hop++) {
        hop->bands = (QvBands){0};
        g_clear_pointer(&hop->spectra, qv_fft_free);
    }
    g_clear_pointer(&transposer->last_slice, qv_fft_free);
    g_ptr_array_set_size(transposer->out, 0);
    qv_rotator_reset(transposer->rotator);
    transposer->started = FALSE;
}

void qv_transposer_give_back(QvTransposer *transposer)
{
    qv_transposer_reset(transposer);
    for (int i = 0; i < N_HOPS; i++)
        g_free(transposer->hops[i].coefficients);
    g_ptr_array_unref(transposer->out);
    qv_rotator_free(transposer->rotator);
    qv_tiers_free(transposer->tiers);
    for (int h = 0; h <= QV_MAX_HALVINGS; h++)
        g_free(transposer->tapers[h]);
    g_free(transposer);
}

gboolean qv_transpose_settings_equal(const QvTransposeSettings *a, const QvTransposeSettings *b)
{
    return a->ratio == b->ratio && a->phase == b->phase && a->bank == b->bank &&
           a->keep_formants == b->keep_formants;
}

static Hop *hop_at(QvTransposer *self, int64_t index)
{
    return &self->hops[(index % N_HOPS + N_HOPS) % N_HOPS];
}

static gboolean has(QvBands bands, int band)
{
    return band >= bands.first && band < bands.end;
}

static QvBands joined(QvBands a, QvBands b)
{
    if (a.first >= a.end || b.first >= b.end)
        return a.first < a.end ? a : b;
    return (QvBands){MIN(a.first, b.first), MAX(a.end, b.end)};
}

static float complex *row_of(const QvTransposer *self, const Hop *hop, int channel, int band)
{
    return hop->coefficients + channel * self->tiers->n_in_channel + self->tiers->offset[band];
}

/* One slice on its way in or out. A task is a channel. */
typedef struct {
    QvTransposer *self;
    Hop *early, *late;
    float *signals;
} Job;

/* NULL for silence. */
static float *read_sound(const QvGrid *grid, QvSoundReader sound, QvFrames frames, int64_t at)
{
    if (!sound.add(sound.data, frames, 0, NULL))
        return NULL;
    float *signals = qv_grid_new_signals(grid);
    for (int c = 0; c < grid->n_channels; c++)
        sound.add(sound.data, frames, c, signals + c * grid->signal_stride + at);
    return signals;
}

static gboolean is_locked(const QvTransposer *self)
{
    return self->settings.phase == QV_PHASE_LOCKED;
}

/* With the inverse_filter_sum the bands sum to the signal, and need no dual. */
QV_VECTORISED static void take_spectrum(int channel, gpointer data)
{
    const Job *job = data;
    const QvGrid *grid = job->self->grid;
    float *signal = job->signals + channel * grid->signal_stride;
    float complex *spectrum = job->late->spectra + channel * grid->spectrum_stride;
    for (int64_t i = 0; i < grid->slice_frames; i++)
        signal[i] *= grid->window[i];
    qv_fft_real_f(grid->slice_frames, signal, spectrum);
    for (int64_t j = 0; is_locked(job->self) && j <= grid->hop_frames; j++)
        spectrum[j] *= grid->inverse_filter_sum[j];
}

QV_VECTORISED static QvBands sounding_bands(const QvTransposer *self, const float complex *spectra)
{
    const QvGrid *grid = self->grid;
    g_autofree float *power = g_new0(float, grid->hop_frames + 1);
    float loudest = 0;
    for (int c = 0; c < grid->n_channels; c++, spectra += grid->spectrum_stride) {
        for (int64_t j = 0; j <= grid->hop_frames; j++) {
            power[j] +=
                crealf(spectra[j]) * crealf(spectra[j]) + cimagf(spectra[j]) * cimagf(spectra[j]);
            loudest = MAX(loudest, power[j]);
        }
    }
    int64_t low = 0, high = grid->hop_frames;
    while (low <= high && power[low] <= SILENT * loudest)
        low++;
    while (high > low && power[high] <= SILENT * loudest)
        high--;
    QvBands bands = {0};
    for (int k = self->tiers->first; k < self->tiers->end; k++) {
        const QvBand *band = qv_bank_band(grid->bank, k);
        if (band->first_bin <= high && band->first_bin + band->n_bins > low)
            bands = joined(bands, (QvBands){k, k + 1});
    }
    return bands;
}

QV_VECTORISED static void analyze_channel(int channel, gpointer data)
{
    const Job *job = data;
    const QvTransposer *self = job->self;
    const float complex *spectrum = job->late->spectra + channel * self->grid->spectrum_stride;
    float complex *row = qv_fft_alloc(sizeof(float complex) * 2 * self->tiers->n_columns);
    float complex *scratch = qv_fft_alloc(sizeof(float complex) * 2 * self->tiers->n_columns);
    QvBands both = joined(job->early->bands, job->late->bands);
    for (int k = both.first; k < both.end; k++) {
        int64_t half = self->tiers->n_columns >> self->tiers->halvings[k];
        float complex *early = row_of(self, job->early, channel, k);
        if (!has(job->early->bands, k))
            memset(early, 0, sizeof(float complex) * half);
        if (!has(job->late->bands, k))
            continue;
        qv_row_analyze_f((QvRow){self->grid->bank, k, 2 * half}, spectrum, row, scratch);
        for (int64_t n = 0; n < half; n++)
            early[n] += row[n];
        memcpy(row_of(self, job->late, channel, k), row + half, sizeof(float complex) * half);
    }
    qv_fft_free(row);
    qv_fft_free(scratch);
}

/* One step of the pipeline. A task is a stage. */
typedef struct {
    QvTransposer *self;
    QvSoundReader sound;
    gboolean analyzes, turns, synthesizes;
} Step;

static void analyze(const Step *step, int64_t slice)
{
    QvTransposer *self = step->self;
    const QvGrid *grid = self->grid;
    int64_t start = qv_grid_slice_start(grid, slice), margin = grid->margin_frames;
    QvFrames span = {start + margin, start + grid->slice_frames - margin};
    Job job = {self, hop_at(self, slice - 1), hop_at(self, slice),
               read_sound(grid, step->sound, span, margin)};
    job.late->bands = (QvBands){0};
    if (!job.signals)
        return;
    job.late->spectra =
        qv_fft_alloc(sizeof(float complex) * grid->spectrum_stride * grid->n_channels);
    qv_workers_run(self->workers, grid->n_channels, take_spectrum, &job);
    qv_fft_free(job.signals);
    job.late->bands = sounding_bands(self, job.late->spectra);
    for (int i = 0; i < 2; i++) {
        Hop *hop = hop_at(self, slice - i);
        if (!hop->coefficients)
            hop->coefficients =
                g_new(float complex, self->tiers->n_in_channel * grid->n_channels + 1);
    }
    qv_workers_run(self->workers, grid->n_channels, analyze_channel, &job);
    job.early->bands = joined(job.early->bands, job.late->bands);
}

static void add_plateaus(const QvTransposer *self, const float complex *source,
                         float complex *spectrum)
{
    const QvGrid *grid = self->grid;
    int ends[] = {0, qv_bank_n_bands(grid->bank) - 1};
    for (int e = 0; e < 2; e++) {
        const QvBand *band = qv_bank_band(grid->bank, ends[e]);
        for (int64_t i = 0; i < band->n_bins; i++)
            spectrum[band->first_bin + i] += band->filter_f[i] *
                                             (is_locked(self) ? 1 : band->dual_f[i]) *
                                             source[band->first_bin + i];
    }
}

/* Cuts one half of a slice's row out of a hop. */
QV_VECTORISED static void cut_half(const QvTransposer *self, const Hop *hop, int channel, int band,
                                   int64_t at, float complex *row)
{
    int halvings = self->tiers->halvings[band];
    int64_t half = self->tiers->n_columns >> halvings;
    if (!has(hop->bands, band)) {
        memset(row + at * half, 0, sizeof(float complex) * half);
        return;
    }
    const float complex *in = row_of(self, hop, channel, band);
    for (int64_t n = at * half; n < (at + 1) * half; n++)
        row[n] = *in++ * self->tapers[halvings][n];
}

static void synthesize_channel(int channel, gpointer data)
{
    const Job *job = data;
    const QvTransposer *self = job->self;
    const QvGrid *grid = self->grid;
    size_t spectrum_size = sizeof(float complex) * grid->spectrum_stride;
    float complex *spectrum = memset(qv_fft_alloc(spectrum_size), 0, spectrum_size);
    float complex *row = qv_fft_alloc(sizeof(float complex) * 2 * self->tiers->n_columns);
    float complex *row_spectrum = qv_fft_alloc(sizeof(float complex) * 2 * self->tiers->n_columns);
    QvBands both = joined(job->early->bands, job->late->bands);
    for (int k = both.first; k < both.end; k++) {
        cut_half(self, job->early, channel, k, 0, row);
        cut_half(self, job->late, channel, k, 1, row);
        qv_fft_f(2 * (self->tiers->n_columns >> self->tiers->halvings[k]), row, row_spectrum);
        (is_locked(self) ? qv_moved_bank_add : qv_moved_bank_add_dual)(grid, self->tiers, k,
                                                                       row_spectrum, spectrum);
    }
    qv_moved_bank_finish(grid, spectrum);
    if (job->late->spectra)
        add_plateaus(self, job->late->spectra + channel * grid->spectrum_stride, spectrum);
    qv_grid_synthesize(grid, spectrum, job->signals + channel * grid->signal_stride);
    qv_fft_free(spectrum);
    qv_fft_free(row);
    qv_fft_free(row_spectrum);
}

/* Overlap-adds the hop between the last slice and `slice`. */
static float *finish_hop(const Step *step, int64_t hop, const float *slice)
{
    const QvTransposer *self = step->self;
    const QvGrid *grid = self->grid;
    const float *parts[] = {self->last_slice, slice};
    if (!parts[0] && !parts[1])
        return NULL;
    QvMargins margins = qv_pre_echo_margins(grid);
    QvFrames frames = {qv_grid_hop_start(grid, hop) - margins.before,
                       qv_grid_hop_start(grid, hop + 1) + margins.after};
    float *source = read_sound(grid, step->sound, frames, 0);
    if (!source)
        return NULL;
    float *moved = qv_grid_new_signals(grid);
    for (int i = 0; i < 2; i++)
        for (int c = 0; parts[i] && c < grid->n_channels; c++)
            qv_grid_overlap_add(grid, hop + i, parts[i] + c * grid->signal_stride, frames,
                                moved + c * grid->signal_stride);
    if (is_locked(self))
        qv_pre_echo_remove(grid, source, moved,
                           self->settings.keep_formants ? FORMANT_HEADROOM : HEADROOM);
    qv_fft_free(source);
    return moved;
}

static void synthesize(const Step *step, int64_t slice)
{
    QvTransposer *self = step->self;
    Job job = {self, hop_at(self, slice - 1), hop_at(self, slice), NULL};
    QvBands both = joined(job.early->bands, job.late->bands);
    if (both.first < both.end || job.late->spectra) {
        job.signals =
            qv_fft_alloc(sizeof(float) * self->grid->signal_stride * self->grid->n_channels);
        qv_workers_run(self->workers, self->grid->n_channels, synthesize_channel, &job);
    }
    g_clear_pointer(&job.late->spectra, qv_fft_free);
    if (slice > self->first)
        g_ptr_array_add(self->out, finish_hop(step, slice - 1, job.signals));
    qv_fft_free(self->last_slice);
    self->last_slice = job.signals;
}

static void run_stage(int stage, gpointer data)
{
    const Step *step = data;
    QvTransposer *self = step->self;
    if (stage == 0 && step->turns) {
        Hop *hop = hop_at(self, self->n_turned);
        if (hop->bands.first < hop->bands.end)
            qv_rotator_turn(self->rotator, self->n_turned, hop->coefficients, hop->bands);
        else
            qv_rotator_reset(self->rotator);
    }
    if (stage == 1 && step->analyzes)
        analyze(step, self->n_analyzed);
    if (stage == 2 && step->synthesizes)
        synthesize(step, self->n_synthesized);
}

QvFrames qv_transposer_pool_input(const QvTransposerPool *pool,
                                  G_GNUC_UNUSED const QvTransposeSettings *settings,
                                  QvFrames frames)
{
    const QvGrid *grid = pool->grid;
    int64_t first = qv_grid_hop_at(grid, frames.start), last = qv_grid_hop_at(grid, frames.end - 1);
    return (QvFrames){qv_grid_slice_start(grid, first),
                      qv_grid_slice_start(grid, last + 4) - grid->margin_frames};
}

void qv_transposer_make(QvTransposer *transposer, QvSoundReader sound, QvFrames frames, int n_spare)
{
    QvTransposer *self = transposer;
    int64_t first = qv_grid_hop_at(self->grid, frames.start),
            last = qv_grid_hop_at(self->grid, frames.end - 1);
    if (!self->started || first < self->first_out || first >= self->n_synthesized) {
        /* The slice before ends a quarter of a hop ahead of this one, too early to be heard. */
        qv_transposer_reset(self);
        self->started = TRUE;
        self->first = self->first_out = self->n_analyzed = self->n_synthesized = first;
        self->n_turned = first - 1;
    }
    while (self->n_synthesized <= last + 1) {
        Step step = {self, sound, self->n_analyzed <= last + 2,
                     self->n_analyzed >= self->n_turned + 2, self->n_turned > self->n_synthesized};
        qv_workers_run(self->workers, 3, run_stage, &step);
        self->n_analyzed += step.analyzes;
        self->n_turned += step.turns;
        self->n_synthesized += step.synthesizes;
    }
    for (; self->first_out < first - n_spare; self->first_out++)
        g_ptr_array_remove_index(self->out, 0);
}

gboolean qv_transposer_add(const QvTransposer *transposer, QvFrames frames, int channel,
                           float *signal)
{
    const QvGrid *grid = transposer->grid;
    gboolean any = FALSE;
    for (int64_t j = qv_grid_hop_at(grid, frames.start); j <= qv_grid_hop_at(grid, frames.end - 1);
         j++) {
        const float *moved = transposer->out->pdata[j - transposer->first_out];
        int64_t start = qv_grid_hop_start(grid, j), end = MIN(frames.end, start + grid->hop_frames);
        int64_t at = channel * grid->signal_stride + qv_pre_echo_margins(grid).before - start;
        for (int64_t t = MAX(frames.start, start); moved && signal && t < end; t++)
            signal[t - frames.start] += moved[at + t];
        any |= moved != NULL;
    }
    return any;
}
