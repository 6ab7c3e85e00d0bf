/* A way to tell one kind of damage from the sound. It sees a block at a time, on a grid that starts
 * at frame 0, and is a pure function of its job. So a result depends neither on threads nor on
 * where playback began, and memory does not grow with the recording. */
#pragma once

#include "edit/mark.h"
#include "io/source.h"

typedef struct {
    int64_t block_frames;
    int64_t overhang_frames; /* an estimate reaches this far past each end of its block */
    int64_t context_frames;  /* a job has this much sound past each end; at least the overhang */
    int n_neighbours;        /* a job has the summaries of this many blocks to each side */
} QvBlocking;

typedef struct {
    const QvMark *mark;
    int rate_hz, n_channels;
    QvBlocking blocking;
    int64_t start; /* the block's first frame in the recording */
    /* Counted from `start`: the frames of the block and its context that the recording has. */
    QvFrames inside;
    const float *sound; /* see qv_job_sound() */
    GBytes *profile;    /* what `learn` gave, or NULL */
    /* [−n_neighbours … n_neighbours], NULL outside the recording. Not there for `summarise`. */
    GBytes *const *summaries;
} QvRestoreJob;

/* One channel, [−context_frames … block_frames + context_frames − 1]; 0 outside the recording. */
static inline const float *qv_job_sound(const QvRestoreJob *job, int channel)
{
    const QvBlocking *blocking = &job->blocking;
    return job->sound + channel * (blocking->block_frames + 2 * blocking->context_frames) +
           blocking->context_frames;
}

/* One channel of an estimate, [−overhang_frames … block_frames + overhang_frames − 1]. */
static inline float *qv_job_damage(const QvRestoreJob *job, float *damage, int channel)
{
    const QvBlocking *blocking = &job->blocking;
    return damage + channel * (blocking->block_frames + 2 * blocking->overhang_frames) +
           blocking->overhang_frames;
}

/* What speaks for a kind of damage. Every field is a sum over the blocks that were examined.
 * Energies are sums of squares, as a mean over the channels. */
typedef struct {
    double duration_s, sound_energy; /* of those blocks; filled in for the method */
    double damage_energy;
    double damaged_s; /* how much of the time has it */
    double sure_s;    /* of that, the time in which it can hardly be anything else */
    double n_finds;   /* clicks, or clipped peaks */
    double n_sure;    /* the finds that sound without damage would hardly give */
    double hz_energy; /* of hum: its fundamental's frequency times `damage_energy` */
} QvEvidence;

#define QV_JOINED_S 0.0005 /* changes that are closer than this are one find */

typedef struct {
    /* The damage is separate events, between which the estimate is exactly 0. A block owns those
     * that start in it, and gives each whole, into its overhang. */
    gboolean has_finds;
    gboolean is_slow; /* its estimates are worth keeping on disk */

    QvBlocking (*blocking)(const QvMark *mark, int rate_hz);
    /* May be NULL. What the mark says is to be measured once. It sets `profile`, or leaves it NULL
     * if there is nothing to learn. On a stream it advances from frame 0. */
    gboolean (*learn)(const QvMark *mark, QvSource *input, GBytes **profile, GError **error);
    /* May be NULL. What a block tells its neighbours. It is kept, so it should be small, and may
     * not depend on the mark's sensitivity. */
    GBytes *(*summarise)(const QvRestoreJob *job);
    /* Writes into `damage`, which is zeroed, what must be subtracted from the sound. Where the
     * estimates of two blocks overlap they are summed. */
    void (*estimate)(const QvRestoreJob *job, float *damage);

    /* Fills in one block's evidence, which has its duration and energy, as quickly as it can. */
    void (*examine)(const QvRestoreJob *job, QvEvidence *evidence);
    /* Would a listener want this repaired? */
    gboolean (*is_damaged)(const QvEvidence *evidence);
} QvRestoreMethod;

extern const QvRestoreMethod qv_clicks_method, qv_clipping_method, qv_hum_method, qv_noise_method;
