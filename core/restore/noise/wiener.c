/* Empirical Wiener filtering. A pilot is made in the short and in the long STFT. The flaws of the
 * two differ, and mostly cancel in their mean, whose power gives the gains in the middle and in the
 * long STFT. Last, the noise that those let through ahead of each attack is taken too. */
#include "restore/noise/wiener.h"

#include "base/simd.h"
#include "restore/noise/excerpt.h"
#include "restore/noise/pilot.h"
#include "restore/noise/pre-echo.h"
#include "restore/noise/spectrum.h"

#include <math.h>

#define SHORT_PILOT_WEIGHT 0.5F
#define LONG_FILTER_WEIGHT 0.33F /* more suits held notes, and less suits speech and drums */
#define NOISE_WEIGHT 1.25F /* against the pilot's power, which still holds some of the noise */
#define SENSITIVITY_RANGE_DB 12.0F /* of how loud the noise is taken to be */

struct QvWiener {
    const QvRestoreJob *job;
    float boldness;
    QvNoiseGrid *grids[QV_NOISE_N_SIZES];
    int64_t n_frames;             /* of a block with its context, and of … */
    float *sound, *pilot, *noise; /* … these */
};

int64_t qv_wiener_overhang_frames(int rate_hz)
{
    return qv_noise_window_frames(rate_hz, QV_NOISE_SHORT) / 2;
}

int64_t qv_wiener_context_frames(int rate_hz)
{
    int64_t longest = qv_noise_window_frames(rate_hz, QV_NOISE_LONG);
    return qv_wiener_overhang_frames(rate_hz) +
           QV_PRE_ECHO_REACH_WINDOWS * qv_noise_window_frames(rate_hz, QV_NOISE_SHORT) +
           2 * longest + QV_PILOT_REACH_HOPS * longest / QV_NOISE_OVERLAP;
}

QvWiener *qv_wiener_new(const QvRestoreJob *job)
{
    QvWiener *wiener = g_new(QvWiener, 1);
    wiener->job = job;
    wiener->boldness = exp2f((float)(job->mark->sensitivity - QV_DEFAULT_SENSITIVITY) *
                             SENSITIVITY_RANGE_DB * QV_LEVEL_PER_DB);
    for (int s = 0; s < QV_NOISE_N_SIZES; s++)
        wiener->grids[s] =
            qv_noise_grid_new(qv_noise_stft_new(job->rate_hz, s), job->blocking.block_frames);
    wiener->n_frames = job->blocking.block_frames + 2 * job->blocking.context_frames;
    wiener->sound = qv_fft_alloc(sizeof(float) * wiener->n_frames);
    wiener->pilot = qv_fft_alloc(sizeof(float) * wiener->n_frames);
    wiener->noise = qv_fft_alloc(sizeof(float) * wiener->n_frames);
    return wiener;
}

void qv_wiener_free(QvWiener *wiener)
{
    for (int s = 0; s < QV_NOISE_N_SIZES; s++)
        qv_noise_grid_free(wiener->grids[s]);
    qv_fft_free(wiener->sound);
    qv_fft_free(wiener->pilot);
    qv_fft_free(wiener->noise);
    g_free(wiener);
}

/* Turns the pilot's power, over the noise's, into the noise's share of the sound times `weight`. */
QV_VECTORISED static void find_shares(float *ratios, int64_t n_bins, float noise, float weight)
{
    for (int64_t bin = 0; bin < n_bins; bin++)
        ratios[bin] = weight * noise / (noise + ratios[bin]);
}

static void filter(const QvWiener *wiener, int size, float weight, QvFrames frames)
{
    QvNoiseGrid *grid = wiener->grids[size];
    int64_t context = wiener->job->blocking.context_frames;
    const float *sound = wiener->sound + context, *pilot = wiener->pilot + context;
    float *noise = wiener->noise + context;
    g_autoptr(QvComplexes) column = qv_tight_stft_new_columns(grid->stft, 1);
    g_autoptr(QvFloats) shares = qv_fft_alloc(sizeof(float) * grid->stft->n_bins);
    QvFrames columns = qv_noise_grid_columns(grid, frames);
    for (int64_t n = columns.start; n < columns.end; n++) {
        qv_noise_grid_analyze(grid, pilot, n, column, shares);
        find_shares(shares, grid->stft->n_bins, NOISE_WEIGHT * wiener->boldness, weight);
        qv_noise_grid_analyze(grid, sound, n, column, NULL);
        qv_noise_grid_add(grid, column, shares, n, noise);
    }
}

QV_VECTORISED static void subtract(const float *noise, QvFrames frames, float *restrict sound)
{
    for (int64_t i = frames.start; i < frames.end; i++)
        sound[i] -= noise[i];
}

/* Finds the noise within `frames`, and destroys the sound. */
static void separate(QvWiener *wiener, QvFrames frames)
{
    int64_t context = wiener->job->blocking.context_frames;
    memset(wiener->pilot, 0, sizeof(float) * wiener->n_frames);
    memset(wiener->noise, 0, sizeof(float) * wiener->n_frames);
    float *sound = wiener->sound + context, *pilot = wiener->pilot + context,
          *noise = wiener->noise + context;
    QvNoiseGrid *const *grids = wiener->grids;
    QvFrames filtered =
        qv_frames_widened(frames, QV_PRE_ECHO_REACH_WINDOWS * grids[QV_NOISE_SHORT]->stft->size);
    QvFrames guessed = qv_frames_widened(filtered, grids[QV_NOISE_LONG]->stft->size);

    qv_pilot_add(grids[QV_NOISE_SHORT], sound, guessed,
                 (QvPilotSettings){SHORT_PILOT_WEIGHT, wiener->boldness}, pilot);
    qv_pilot_add(grids[QV_NOISE_LONG], sound, guessed,
                 (QvPilotSettings){1 - SHORT_PILOT_WEIGHT, wiener->boldness}, pilot);
    filter(wiener, QV_NOISE_MIDDLE, 1 - LONG_FILTER_WEIGHT, filtered);
    filter(wiener, QV_NOISE_LONG, LONG_FILTER_WEIGHT, filtered);
    subtract(noise, filtered, sound);
    qv_pre_echo_add(grids[QV_NOISE_SHORT], sound, frames, noise);
}

/* Neighbours all but agree where they overlap, and each fades out there, so no seam is left. */
static void fade_ends(const QvRestoreJob *job, float *noise)
{
    int64_t overhang = job->blocking.overhang_frames, end = job->blocking.block_frames;
    for (int64_t i = -overhang; i < overhang; i++) {
        float rise = ((float)(i + overhang) + 0.5F) / (float)(2 * overhang);
        if (job->inside.start < 0)
            noise[i] *= rise;
        if (job->inside.end > end)
            noise[end + i] *= 1 - rise;
    }
}

void qv_wiener_estimate(QvWiener *wiener, int channel, const float *at_start, const float *at_end,
                        float *damage)
{
    const QvRestoreJob *job = wiener->job;
    QvFrames block = {0, job->blocking.block_frames};
    int64_t context = job->blocking.context_frames;
    qv_excerpt_mirror(qv_job_sound(job, channel), job->inside, qv_frames_widened(block, context),
                      wiener->sound);
    int exponent = qv_excerpt_normalise(wiener->sound, wiener->n_frames);
    if (exponent == QV_SILENT_EXPONENT)
        return;
    for (int s = 0; s < QV_NOISE_N_SIZES; s++) {
        int64_t offset = qv_noise_spectrum_offset(job->rate_hz, s);
        qv_noise_grid_set(wiener->grids[s], at_start + offset, at_end + offset, exponent);
    }
    QvFrames frames =
        qv_frames_common(qv_frames_widened(block, job->blocking.overhang_frames), job->inside);
    separate(wiener, frames);
    fade_ends(job, wiener->noise + context);
    qv_excerpt_add(wiener->noise + context + frames.start, frames.end - frames.start, exponent,
                   qv_job_damage(job, damage, channel) + frames.start);
}
