#include "restore/noise/tiles.h"

#include "base/simd.h"
#include "restore/noise/excerpt.h"
#include "restore/noise/spectrum.h"

#include <math.h>

/* A tile's level is the mean of the levels of its cells, so that a partial lifts it only a little.
 * A cell is the mean power of some bins in some columns, which overlap by half. */
#define TILE_COLUMNS 4
#define CELL_BINS 3
#define BAND_SHARE 0.19 /* a band's width over its lower edge: a quarter of an octave */
/* What follows from that shape for Gaussian noise, as levels. */
#define CELL_DEVIATION 0.55F
#define CELL_SHORTFALL 0.10F  /* of the mean of the level, against the level of the mean */
#define BIN_SHORTFALL 0.195F  /* the same for one bin of a tile */
#define CELL_CORRELATION 0.1F /* of neighbours */
#define LEAST_POWER 1e-30F    /* keeps the logarithm finite */
#define HIGHEST_HEARD_HZ 20000

void qv_tile_bands_init(QvTileBands *bands, int rate_hz)
{
    int end = (int)(qv_noise_window_frames(rate_hz, QV_NOISE_MIDDLE) / 2), bin = 1;
    for (bands->n = 0; bin + CELL_BINS <= end; bands->n++) {
        int n_cells = MAX(1, (int)lround(BAND_SHARE * bin / CELL_BINS));
        int n_left = (end - bin) / CELL_BINS;
        if (2 * n_left < 3 * n_cells)
            n_cells = n_left;
        float n = (float)n_cells;
        bands->first_bin[bands->n] = bin;
        if ((double)bin / end * rate_hz / 2 < HIGHEST_HEARD_HZ)
            bands->n_audible = bands->n + 1;
        bands->deviation[bands->n] =
            CELL_DEVIATION * sqrtf((1 + 2 * CELL_CORRELATION * (n - 1) / n) / n);
        bin += n_cells * CELL_BINS;
    }
    bands->first_bin[bands->n] = bin;
}

QV_VECTORISED static void add_powers(const float complex *column, int64_t n_bins,
                                     float *restrict powers)
{
    for (int64_t bin = 0; bin < n_bins; bin++)
        powers[bin] += qv_power_f(column[bin]) * (1.0F / TILE_COLUMNS);
}

/* What is known of each bin at one time. All are [n_bins]. */
typedef struct {
    int64_t n_bins;
    float *powers, *inverses, *levels;
    float *cells;  /* the level of the cell that would begin there */
    float *shapes; /* the level over its band's mean, at the time before */
} Bins;

QV_VECTORISED static void take_levels(const Bins *bins)
{
    const float *powers = bins->powers;
    float *inverses = bins->inverses, *levels = bins->levels, *cells = bins->cells;
    int64_t n_bins = bins->n_bins;
    for (int64_t bin = 0; bin + CELL_BINS <= n_bins; bin++)
        cells[bin] = qv_fast_log2(
            (powers[bin] + powers[bin + 1] + powers[bin + 2]) * (1.0F / CELL_BINS) + LEAST_POWER);
    for (int64_t bin = 0; bin < n_bins; bin++) {
        levels[bin] = qv_fast_log2(powers[bin] + LEAST_POWER);
        inverses[bin] = 1 / (powers[bin] + LEAST_POWER);
    }
}

static float sum_cell(const float *values)
{
    return values[0] + values[1] + values[2];
}

/* Of the bins from `first` to before `end`, whose shapes it renews. */
static QvTile make_tile(const Bins *bins, int first, int end)
{
    float cells = 0, levels = 0, powers = LEAST_POWER, inverses = 0, likeness = 0;
    for (int bin = first; bin < end; bin += CELL_BINS) {
        cells += CELL_BINS * bins->cells[bin];
        levels += sum_cell(bins->levels + bin);
        powers += sum_cell(bins->powers + bin);
        inverses += sum_cell(bins->inverses + bin);
    }
    float width = (float)(end - first), level = cells / width, mean = levels / width;
    for (int bin = first; bin < end; bin++) {
        float shape = bins->levels[bin] - mean;
        likeness += shape * bins->shapes[bin];
        bins->shapes[bin] = shape;
    }
    return (QvTile){.level = level + CELL_SHORTFALL,
                    .peakiness = level - mean - (BIN_SHORTFALL - CELL_SHORTFALL),
                    .crest = qv_fast_log2(powers / width) - level,
                    .depth = qv_fast_log2(inverses / width) + level,
                    .likeness = likeness / width};
}

/* An offset would leak into the lowest band. */
static void remove_mean(float *samples, QvFrames frames)
{
    double sum = 0;
    for (int64_t i = frames.start; i < frames.end; i++)
        sum += samples[i];
    float mean = (float)(sum / (double)MAX(frames.end - frames.start, 1));
    for (int64_t i = frames.start; i < frames.end; i++)
        samples[i] -= mean;
}

GBytes *qv_tiles_measure(const QvRestoreJob *job)
{
    QvTileBands bands;
    qv_tile_bands_init(&bands, job->rate_hz);
    g_autoptr(QvTightStft) stft = qv_noise_stft_new(job->rate_hz, QV_NOISE_MIDDLE);
    g_autoptr(QvComplexes) column = qv_tight_stft_new_columns(stft, 1);
    int64_t step = stft->size / 2, tile_frames = (TILE_COLUMNS + 1) * step;
    int64_t n_frames = job->blocking.block_frames + step;
    g_autofree float *samples = g_new(float, n_frames);
    g_autofree float *scratch = g_new(float, 5 * stft->n_bins);
    int64_t n_bins = stft->n_bins;
    Bins bins = {n_bins,
                 scratch,
                 scratch + n_bins,
                 scratch + 2 * n_bins,
                 scratch + 3 * n_bins,
                 scratch + 4 * n_bins};
    size_t n_tiles = (size_t)job->n_channels * QV_TILES_PER_BLOCK * bands.n;
    QvTile *all = g_new(QvTile, n_tiles), *tiles = all;

    for (int c = 0; c < job->n_channels; c++) {
        memcpy(samples, qv_job_sound(job, c), sizeof(float) * n_frames);
        memset(bins.shapes, 0, sizeof(float) * n_bins);
        int exponent = qv_excerpt_normalise(samples, n_frames);
        remove_mean(samples, qv_frames_common(job->inside, (QvFrames){0, n_frames}));
        for (int64_t t = 0; t < QV_TILES_PER_BLOCK; t++, tiles += bands.n) {
            int64_t start = t * TILE_COLUMNS * step;
            if (start + tile_frames > job->inside.end ||
                qv_excerpt_has_gap(samples + start, tile_frames, job->rate_hz)) {
                for (int b = 0; b < bands.n; b++)
                    tiles[b] = (QvTile){.level = QV_NOISE_NO_LEVEL};
                continue;
            }
            memset(bins.powers, 0, sizeof(float) * n_bins);
            for (int64_t n = 0; n < TILE_COLUMNS; n++) {
                qv_tight_stft_analyze(stft, samples + start + n * step, column);
                add_powers(column, n_bins, bins.powers);
            }
            take_levels(&bins);
            for (int b = 0; b < bands.n; b++) {
                tiles[b] = make_tile(&bins, bands.first_bin[b], bands.first_bin[b + 1]);
                tiles[b].level += (float)(2 * exponent);
            }
        }
    }
    return g_bytes_new_take(all, sizeof(QvTile) * n_tiles);
}
