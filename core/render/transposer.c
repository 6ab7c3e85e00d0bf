#include "render/transposer.h"

#include "render/rotator.h"
#include "render/scaled-bank.h"
#include "transform/fft.h"
#include "transform/row.h"

#include <math.h>
#include <string.h>

/* Analysing slice m completes hop m − 1, which is then turned; with hop m − 2 that makes output
 * slice m − 1. So three hops are in hand at a time. */
#define N_HOPS 3

typedef struct {
    float complex *coefficients; /* [n_channels][n_in_channel] */
    float complex *plateaus;     /* spectra of what stays, in the slice where this hop starts */
    gboolean sounds;             /* if not, neither array is in use */
    gboolean has_plateaus;
} Hop;

struct QvTransposer {
    const QvGrid *grid;
    QvWorkers *workers;
    double semitones;
    QvPhase phase;
    QvTiers *tiers;
    QvRotator *rotator;
    QvScaledBank *scaled; /* made with the first sound */
    float *taper;         /* the slicing window on the finest tier's columns */
    Hop hops[N_HOPS];

    gboolean started;
    int64_t next;      /* the next slice to analyse */
    int64_t first_out; /* the slice that out[0] is */
    GPtrArray *out;    /* signals to overlap-add, or NULL for silence */
};

QvTransposer *qv_transposer_new(const QvGrid *grid, QvWorkers *workers, const QvLayer *layer)
{
    QvTransposer *self = g_new0(QvTransposer, 1);
    self->grid = grid;
    self->workers = workers;
    self->semitones = layer->semitones;
    self->phase = layer->phase;
    self->tiers = qv_tiers_new(grid, exp2(layer->semitones / 12));
    self->rotator = qv_rotator_new(grid, self->tiers, layer->phase);
    self->out = g_ptr_array_new_with_free_func(qv_fft_free);
    int64_t n_columns = 2 * self->tiers->n_columns;
    self->taper = g_new(float, n_columns);
    for (int64_t n = 0; n < n_columns; n++)
        self->taper[n] = (float)qv_slicing_window(
            grid->slicing, (double)n * (double)grid->slice_frames / (double)n_columns);
    return self;
}

void qv_transposer_free(QvTransposer *transposer)
{
    for (int i = 0; i < N_HOPS; i++) {
        g_free(transposer->hops[i].coefficients);
        qv_fft_free(transposer->hops[i].plateaus);
    }
    g_ptr_array_unref(transposer->out);
    g_clear_pointer(&transposer->scaled, qv_scaled_bank_free);
    qv_rotator_free(transposer->rotator);
    qv_tiers_free(transposer->tiers);
    g_free(transposer->taper);
    g_free(transposer);
}

gboolean qv_transposer_suits(const QvTransposer *transposer, const QvLayer *layer)
{
    return transposer->semitones == layer->semitones && transposer->phase == layer->phase;
}

void qv_transposer_reset(QvTransposer *transposer)
{
    transposer->started = FALSE;
}

static Hop *hop_at(QvTransposer *self, int64_t index)
{
    return &self->hops[(index % N_HOPS + N_HOPS) % N_HOPS];
}

static void hop_wake(const QvTransposer *self, Hop *hop)
{
    if (hop->sounds)
        return;
    size_t n = self->tiers->n_in_channel * self->grid->n_channels + 1;
    if (!hop->coefficients) {
        hop->coefficients = g_new(float complex, n);
        hop->plateaus = qv_grid_new_spectra(self->grid);
    }
    memset(hop->coefficients, 0, n * sizeof(float complex));
    hop->sounds = TRUE;
}

/* One slice on its way in or out; a task is a channel. */
typedef struct {
    QvTransposer *self;
    Hop *early, *late;
    float *signals;
} Job;

static void keep_plateaus(const QvGrid *grid, const float complex *spectrum, float complex *kept)
{
    memset(kept, 0, sizeof(float complex) * grid->spectrum_stride);
    int ends[] = {0, qv_bank_n_bands(grid->bank) - 1};
    for (int e = 0; e < 2; e++) {
        const QvBand *band = qv_bank_band(grid->bank, ends[e]);
        for (int64_t i = 0; i < band->n_bins; i++)
            kept[band->first_bin + i] +=
                band->filter_f[i] * band->dual_f[i] * spectrum[band->first_bin + i];
    }
}

static void analyze_channel(int channel, gpointer data)
{
    const Job *job = data;
    const QvGrid *grid = job->self->grid;
    const QvTiers *tiers = job->self->tiers;
    float *signal = job->signals + channel * grid->signal_stride;
    float complex *spectrum = qv_fft_alloc(sizeof(float complex) * grid->spectrum_stride);
    float complex *row = qv_fft_alloc(sizeof(float complex) * 2 * tiers->n_columns);
    float complex *scratch = qv_fft_alloc(sizeof(float complex) * 2 * tiers->n_columns);
    for (int64_t i = 0; i < grid->slice_frames; i++)
        signal[i] *= grid->window[i];
    qv_fft_real_f(grid->slice_frames, signal, spectrum);
    keep_plateaus(grid, spectrum, job->late->plateaus + channel * grid->spectrum_stride);
    for (int k = tiers->first; k < tiers->end; k++) {
        int64_t half = tiers->n_columns >> tiers->halvings[k];
        int64_t at = channel * tiers->n_in_channel + tiers->offset[k];
        qv_row_analyze_f((QvRow){grid->bank, k, 2 * half}, spectrum, row, scratch);
        for (int64_t n = 0; n < half; n++)
            job->early->coefficients[at + n] += row[n];
        memcpy(job->late->coefficients + at, row + half, sizeof(float complex) * half);
    }
    qv_fft_free(spectrum);
    qv_fft_free(row);
    qv_fft_free(scratch);
}

static void analyze(QvTransposer *self, const QvSlices *slices, int layer, int64_t slice)
{
    const QvGrid *grid = self->grid;
    Job job = {self, hop_at(self, slice - 1), hop_at(self, slice), NULL};
    job.late->sounds = job.late->has_plateaus = FALSE;
    int64_t start = qv_grid_slice_start(grid, slice), margin = grid->margin_frames;
    QvShareSpan span = {layer, start + margin, start + grid->slice_frames - margin};
    if (!qv_slices_add_share(slices, span, 0, NULL))
        return;
    job.signals = qv_grid_new_signals(grid);
    for (int c = 0; c < grid->n_channels; c++)
        qv_slices_add_share(slices, span, c, job.signals + c * grid->signal_stride + margin);
    hop_wake(self, job.early);
    hop_wake(self, job.late);
    job.late->has_plateaus = TRUE;
    qv_workers_run(self->workers, grid->n_channels, analyze_channel, &job);
    qv_fft_free(job.signals);
}

static void synthesize_channel(int channel, gpointer data)
{
    const Job *job = data;
    const QvGrid *grid = job->self->grid;
    const QvTiers *tiers = job->self->tiers;
    float complex *spectrum = job->late->plateaus + channel * grid->spectrum_stride;
    float complex *row = qv_fft_alloc(sizeof(float complex) * 2 * tiers->n_columns);
    float complex *row_spectrum = qv_fft_alloc(sizeof(float complex) * 2 * tiers->n_columns);
    if (!job->late->has_plateaus)
        memset(spectrum, 0, sizeof(float complex) * grid->spectrum_stride);
    for (int k = tiers->first; k < tiers->end; k++) {
        int halvings = tiers->halvings[k];
        int64_t half = tiers->n_columns >> halvings;
        int64_t at = channel * tiers->n_in_channel + tiers->offset[k];
        const float *taper = job->self->taper;
        for (int64_t n = 0; n < half; n++) {
            row[n] = job->early->coefficients[at + n] * taper[n << halvings];
            row[half + n] = job->late->coefficients[at + n] * taper[(half + n) << halvings];
        }
        qv_fft_f(2 * half, row, row_spectrum);
        qv_scaled_bank_add(job->self->scaled, k, row_spectrum, spectrum);
    }
    qv_grid_synthesize(grid, spectrum, job->signals + channel * grid->signal_stride);
    qv_fft_free(row);
    qv_fft_free(row_spectrum);
}

static float *synthesize(QvTransposer *self, int64_t slice)
{
    Job job = {self, hop_at(self, slice - 1), hop_at(self, slice), NULL};
    if (!job.early->sounds && !job.late->sounds)
        return NULL;
    if (!self->scaled)
        self->scaled = qv_scaled_bank_new(self->grid, self->tiers);
    gboolean late_sounds = job.late->sounds;
    hop_wake(self, job.early);
    hop_wake(self, job.late);
    job.signals = qv_grid_new_signals(self->grid);
    qv_workers_run(self->workers, self->grid->n_channels, synthesize_channel, &job);
    job.late->sounds = late_sounds;
    return job.signals;
}

static void step(QvTransposer *self, const QvSlices *slices, int layer)
{
    int64_t slice = self->next++;
    analyze(self, slices, layer, slice);
    if (slice < self->first_out)
        return;
    Hop *hop = hop_at(self, slice - 1);
    if (hop->sounds)
        qv_rotator_turn(self->rotator, slice - 1, hop->coefficients);
    else
        qv_rotator_reset(self->rotator);
    if (slice > self->first_out)
        g_ptr_array_add(self->out, synthesize(self, slice - 1));
}

QvShareSpan qv_transposer_input(const QvTransposer *transposer, QvShareSpan span)
{
    const QvGrid *grid = transposer->grid;
    int64_t first = qv_grid_hop_at(grid, span.start) - 1;
    int64_t last = qv_grid_hop_at(grid, span.end - 1) + 2;
    return (QvShareSpan){span.layer, qv_grid_slice_start(grid, first) + grid->margin_frames,
                         qv_grid_slice_start(grid, last + 2) - grid->margin_frames};
}

void qv_transposer_make(QvTransposer *transposer, const QvSlices *slices, QvShareSpan span,
                        int n_spare)
{
    QvTransposer *self = transposer;
    int64_t first = qv_grid_hop_at(self->grid, span.start);
    int64_t last = qv_grid_hop_at(self->grid, span.end - 1) + 1;
    if (!self->started || first < self->first_out || first > self->next) {
        self->started = TRUE;
        self->first_out = first;
        self->next = first - 1;
        g_ptr_array_set_size(self->out, 0);
        qv_rotator_reset(self->rotator);
        for (int i = 0; i < N_HOPS; i++)
            self->hops[i].sounds = FALSE;
    }
    while (self->next <= last + 1)
        step(self, slices, span.layer);
    for (; self->first_out < first - n_spare; self->first_out++)
        g_ptr_array_remove_index(self->out, 0);
}

gboolean qv_transposer_add(const QvTransposer *transposer, QvShareSpan span, int channel,
                           float *signal)
{
    const QvGrid *grid = transposer->grid;
    gboolean any = FALSE;
    for (int64_t m = qv_grid_hop_at(grid, span.start); m <= qv_grid_hop_at(grid, span.end - 1) + 1;
         m++) {
        const float *signals = transposer->out->pdata[m - transposer->first_out];
        if (signals && signal)
            qv_grid_overlap_add(grid, m, signals + channel * grid->signal_stride,
                                (QvFrames){span.start, span.end}, signal);
        any |= signals != NULL;
    }
    return any;
}
