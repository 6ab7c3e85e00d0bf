/* Steady noise, such as hiss. Its spectrum is learnt from a span that the user has marked
 * (profile.c), or else found as the floor under the sound (tiles.c, floor.c). Then wiener.c tells
 * it from the sound. */
#include "restore/method.h"
#include "restore/noise/floor.h"
#include "restore/noise/history.h"
#include "restore/noise/profile.h"
#include "restore/noise/spectrum.h"
#include "restore/noise/wiener.h"

/* What makes a noise worth reducing. Rumble is hardly heard, and may as well be what hum leaves. */
#define LOWEST_HISS_HZ 500
#define HIGHEST_HISS_HZ 16000
#define HEARD_SHARE 5e-5 /* of the sound's power: −43 dB */
#define LOUD_SHARE 1e-2  /* −20 dB */
/* For less of the time it is more likely to be reverberation or cymbals, unless it is loud. */
#define HEARD_TIME_SHARE 0.5
#define LOUD_TIME_SHARE 0.25
#define LEAST_DAMAGED_S 0.6 /* a drum's own rattle lasts nearly as long */
#define DITHER_POWER 1e-9   /* −90 dB; that of 16 bits is at −96 */
#define DITHER_CREST 2      /* the sound over the noise, where there is nothing but noise */

static QvBlocking blocking(const QvMark *mark, int rate_hz)
{
    return (QvBlocking){
        .block_frames = QV_TILES_PER_BLOCK * qv_noise_window_frames(rate_hz, QV_NOISE_LONG),
        .overhang_frames = qv_wiener_overhang_frames(rate_hz),
        .context_frames = qv_wiener_context_frames(rate_hz),
        .n_neighbours = qv_mark_has_profile(mark) ? 0 : QV_HISTORY_BLOCKS,
    };
}

static gboolean learn(const QvMark *mark, QvSource *input, GBytes **profile, GError **error)
{
    if (!qv_mark_has_profile(mark))
        return TRUE;
    *profile = qv_noise_profile_learn(input, mark->profile_s, error);
    return *profile != NULL;
}

static GBytes *summarise(const QvRestoreJob *job)
{
    return job->profile ? g_bytes_new(NULL, 0) : qv_tiles_measure(job);
}

/* At the block's start if `border` is 0, and at its end if 1. Free it with g_free(). */
static float *new_spectrum(const QvRestoreJob *job, int channel, int border, QvFloorKind kind)
{
    int64_t length = qv_noise_spectrum_offset(job->rate_hz, QV_NOISE_N_SIZES);
    float *spectrum = g_new(float, length);
    if (job->profile)
        memcpy(spectrum, (const float *)g_bytes_get_data(job->profile, NULL) + channel * length,
               sizeof(float) * length);
    else
        qv_noise_floor_find(job, channel, border, kind, spectrum);
    return spectrum;
}

static void estimate(const QvRestoreJob *job, float *damage)
{
    g_autoptr(QvWiener) wiener = qv_wiener_new(job);
    for (int c = 0; c < job->n_channels; c++) {
        g_autofree float *at_start = new_spectrum(job, c, 0, QV_FLOOR_AMPLE);
        g_autofree float *at_end = new_spectrum(job, c, 1, QV_FLOOR_AMPLE);
        qv_noise_spectrum_raise_infrasound(at_start, job->rate_hz);
        qv_noise_spectrum_raise_infrasound(at_end, job->rate_hz);
        qv_wiener_estimate(wiener, c, at_start, at_end, damage);
    }
}

static void examine(const QvRestoreJob *job, QvEvidence *evidence)
{
    double n_frames = (double)MIN(job->inside.end, job->blocking.block_frames);
    QvRange hiss_hz = {MIN(LOWEST_HISS_HZ, job->rate_hz / 4.0), HIGHEST_HISS_HZ};
    double noise = 0, hiss = 0, sound = evidence->sound_energy / n_frames;
    for (int c = 0; c < job->n_channels; c++) {
        g_autofree float *likely = new_spectrum(job, c, 0, QV_FLOOR_LIKELY);
        g_autofree float *sure = new_spectrum(job, c, 0, QV_FLOOR_SURE);
        noise += qv_noise_spectrum_variance(likely, job->rate_hz, QV_EVERYTHING);
        hiss += qv_noise_spectrum_variance(sure, job->rate_hz, hiss_hz);
    }
    noise /= job->n_channels;
    hiss /= job->n_channels;
    /* In digital silence there is none, whatever the floor around it. */
    evidence->damage_energy += MIN(noise, sound) * n_frames;
    gboolean is_dither = hiss < DITHER_POWER && sound < DITHER_CREST * noise;
    if (sound > 0 && hiss > HEARD_SHARE * sound && !is_dither)
        evidence->damaged_s += n_frames / job->rate_hz;
}

static gboolean is_damaged(const QvEvidence *evidence)
{
    gboolean is_loud = evidence->damage_energy > LOUD_SHARE * evidence->sound_energy;
    return evidence->damage_energy > HEARD_SHARE * evidence->sound_energy &&
           evidence->damaged_s > LEAST_DAMAGED_S &&
           evidence->damaged_s >
               (is_loud ? LOUD_TIME_SHARE : HEARD_TIME_SHARE) * evidence->duration_s;
}

const QvRestoreMethod qv_noise_method = {
    .blocking = blocking,
    .learn = learn,
    .summarise = summarise,
    .estimate = estimate,
    .examine = examine,
    .is_damaged = is_damaged,
};
