/* What examples.py needs of a mix: its cues, found as the product finds them, and what each choice
 * of floor would cost. */
#include "base/simd.h"
#include "restore/noise/cues.h"
#include "restore/noise/spectrum.h"

#include <math.h>

#define N_STEPS 80 /* of a histogram of levels over the plateau, … */
#define STEPS_PER_LEVEL 2
#define LOWEST_LEVEL (-20) /* … which begins here */
#define TILE_COLUMNS 4

/* Fills widths[n_bands], in bins, and returns the number of bands. */
int measure_bands(int rate_hz, int *widths);
/* mix[n_frames] is no longer than a history. Returns FALSE if it is too short or silent. */
int measure_cues(const float *mix, int n_frames, int rate_hz, QvFloorCues *found);
/* Adds the energies of the sound and of the noise to energies[n_bands][2][N_STEPS], by how far
 * their sum is above the plateau. The noise counts with its mean over a tile. */
void measure_energies(const float *sound, const float *noise, int n_frames, int rate_hz,
                      const float *plateaus, float *energies);

int measure_bands(int rate_hz, int *widths)
{
    QvTileBands bands;
    qv_tile_bands_init(&bands, rate_hz);
    for (int b = 0; b < bands.n; b++)
        widths[b] = bands.first_bin[b + 1] - bands.first_bin[b];
    return bands.n;
}

int measure_cues(const float *mix, int n_frames, int rate_hz, QvFloorCues *found)
{
    int64_t window = qv_noise_window_frames(rate_hz, QV_NOISE_LONG);
    int64_t block = QV_TILES_PER_BLOCK * window;
    g_autofree float *padded = g_new0(float, block *(2 * QV_HISTORY_BLOCKS + 1));
    memcpy(padded, mix, sizeof(float) * MIN(n_frames, block * 2 * QV_HISTORY_BLOCKS));
    GBytes *summaries[2 * QV_HISTORY_BLOCKS] = {0};
    QvRestoreJob job = {.rate_hz = rate_hz,
                        .n_channels = 1,
                        .blocking.block_frames = block,
                        .summaries = summaries + QV_HISTORY_BLOCKS};
    for (int n = 0; n < 2 * QV_HISTORY_BLOCKS && n * block < n_frames; n++) {
        job.sound = padded + n * block;
        job.inside = (QvFrames){0, MIN(n_frames - n * block, block + window)};
        summaries[n] = qv_tiles_measure(&job);
    }
    QvTileHistory history;
    qv_tile_history_gather(&history, &job, 0, 0);
    if (history.n_times >= QV_LEAST_HISTORY_TIMES)
        qv_floor_cues_find(&history, found);
    for (int n = 0; n < 2 * QV_HISTORY_BLOCKS; n++)
        g_bytes_unref(summaries[n]);
    return history.n_times >= QV_LEAST_HISTORY_TIMES;
}

void measure_energies(const float *sound, const float *noise, int n_frames, int rate_hz,
                      const float *plateaus, float *energies)
{
    QvTileBands bands;
    qv_tile_bands_init(&bands, rate_hz);
    g_autoptr(QvTightStft) stft = qv_noise_stft_new(rate_hz, QV_NOISE_MIDDLE);
    g_autoptr(QvComplexes) column = qv_tight_stft_new_columns(stft, 1);
    int64_t hop = stft->size / 2;
    int64_t n_tiles = (n_frames - hop) / (TILE_COLUMNS * hop);
    for (int64_t start = 0; start < n_tiles * TILE_COLUMNS * hop; start += TILE_COLUMNS * hop) {
        float means[QV_MAX_TILE_BANDS] = {0};
        for (int n = 0; n < TILE_COLUMNS; n++) {
            qv_tight_stft_analyze(stft, noise + start + n * hop, column);
            for (int b = 0; b < bands.n; b++)
                for (int bin = bands.first_bin[b]; bin < bands.first_bin[b + 1]; bin++)
                    means[b] += qv_power_f(column[bin]);
        }
        qv_tight_stft_analyze(stft, sound + start, column);
        for (int64_t b = 0; b < bands.n; b++) {
            float mean =
                means[b] / (float)(bands.first_bin[b + 1] - bands.first_bin[b]) / TILE_COLUMNS;
            for (int bin = bands.first_bin[b]; bin < bands.first_bin[b + 1]; bin++) {
                float power = qv_power_f(column[bin]);
                float level = qv_fast_log2(power + mean + 1e-30F) - plateaus[b];
                int step = CLAMP((int)((level - LOWEST_LEVEL) * STEPS_PER_LEVEL), 0, N_STEPS - 1);
                energies[2 * b * N_STEPS + step] += power / (float)n_tiles;
                energies[(2 * b + 1) * N_STEPS + step] += mean / (float)n_tiles;
            }
        }
    }
}
