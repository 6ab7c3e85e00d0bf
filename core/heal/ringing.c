/* An autoregressive model follows a low thump easily, so ringing is told by its level, octave by
 * octave: it leaps at the onset, and falls from there. A word or a note swells, or stays. */
#include "heal/ringing.h"

#include <glib.h>
#include <math.h>

#define LOWEST_TOP_HZ 125
#define LOWEST_HZ 15              /* the lowest octave goes down to this */
#define CLICK_RINGS_BELOW_HZ 1500 /* what follows a click higher up is a consonant or a cymbal */
#define SKIRT 1.2                 /* in frequency; the filters part the octaves no better */
#define BLOCK_S 0.0125            /* half a period of the lowest thump */
#define BLOCKS_BEFORE 4           /* give the level that it leaps from */
/* Of an octave's top: by then it has PROMPT_SHARE of its first power. */
#define PROMPT_PERIODS 1.5
#define LEAST_PROMPT_S 0.003
#define PATIENCE_BLOCKS 5 /* within so many it falls to FALL of what it had, again and again */
#define LOUD_QUANTILE 0.9 /* of the blocks around */

/* Ratios of power. */
#define LEAP 10
#define TOWER 4
#define PROMPT_SHARE 0.25
#define SWELL 1.5 /* ringing does not grow by more */
#define FALL 0.7
#define AS_BEFORE 2    /* at this times the level before, it is over */
#define DIED_AWAY 1e-3 /* and so it is at this times its first */
#define MOSTLY_GONE 0.1

/* One octave of the sound, in blocks. Block 0 starts at the onset. */
typedef struct {
    const double *powers; /* [−n_before … n_after − 1] */
    int64_t n_before, n_after;
    double prompt_power; /* of its first few periods */
} Envelope;

/* A Butterworth filter of the second order, in place. It is causal, so a leap stays where it is. */
static void filter(double *samples, int64_t n, double cycles_per_frame, gboolean passes_low)
{
    double k = tan(G_PI * cycles_per_frame), scale = 1 / (1 + G_SQRT2 * k + k * k);
    double b0 = passes_low ? k * k * scale : scale, b1 = passes_low ? 2 * b0 : -2 * b0;
    double a1 = 2 * (k * k - 1) * scale, a2 = (1 - G_SQRT2 * k + k * k) * scale, s1 = 0, s2 = 0;
    for (int64_t i = 0; i < n; i++) {
        double in = samples[i], out = b0 * in + s1;
        s1 = b1 * in - a1 * out + s2;
        s2 = b0 * in - a2 * out;
        samples[i] = out;
    }
}

static double first_power(Envelope envelope)
{
    return MAX(envelope.powers[0], envelope.powers[1]);
}

/* For how many blocks it rings, of `n_most`. */
static int64_t ringing_blocks(Envelope envelope, int64_t n_most)
{
    double before = 0, first = first_power(envelope);
    for (int64_t b = 1; b <= BLOCKS_BEFORE; b++)
        before = MAX(before, envelope.powers[-b]);
    if (!(first > LEAP * before) || envelope.prompt_power < PROMPT_SHARE * first)
        return 0;
    double least = first;
    int64_t last = 0; /* the block that had it */
    for (int64_t b = 1; b < n_most && b <= last + PATIENCE_BLOCKS; b++) {
        double power = envelope.powers[b];
        if (power > SWELL * first)
            return 0;
        if (power < MAX(AS_BEFORE * before, DIED_AWAY * first))
            return b + 1;
        if (power < FALL * least) {
            least = power;
            last = b;
        }
    }
    return least < MOSTLY_GONE * first ? last + 1 : 0;
}

static gboolean towers(Envelope envelope, int64_t n_ringing)
{
    int64_t n = envelope.n_before + envelope.n_after - n_ringing;
    g_autofree double *around = g_new(double, n);
    for (int64_t i = 0; i < n; i++)
        around[i] =
            envelope.powers[i - envelope.n_before + (i < envelope.n_before ? 0 : n_ringing)];
    return first_power(envelope) > TOWER * qv_quantile(around, n, LOUD_QUANTILE);
}

QvRinging qv_ringing_find(QvWoundExcerpt excerpt, QvFrames frames, bool follows_click)
{
    double rate_hz = excerpt.rate_hz;
    int64_t block = (int64_t)(BLOCK_S * rate_hz),
            n_around = (int64_t)(QV_RINGING_SURROUND_S / BLOCK_S);
    int64_t n_most = MAX(frames.end - frames.start, 0) / block + BLOCKS_BEFORE;
    int64_t n_blocks = n_around + MAX(n_most, n_around), n = n_blocks * block,
            lead = n_around * block;
    g_autofree double *octave = g_new(double, n), *powers = g_new0(double, n_blocks);
    double limit_hz = MIN(rate_hz / 2, follows_click ? CLICK_RINGS_BELOW_HZ : INFINITY);
    QvRinging ringing = {frames.start, 0};
    for (int o = 0, top_hz = LOWEST_TOP_HZ; top_hz < limit_hz; o++, top_hz *= 2) {
        for (int64_t i = 0; i < n; i++)
            octave[i] = excerpt.samples[CLAMP(frames.start - lead + i, 0, excerpt.n_frames - 1)];
        filter(octave, n, top_hz / rate_hz, TRUE);
        filter(octave, n, top_hz / rate_hz, TRUE);
        filter(octave, n, (o > 0 ? top_hz / 2.0 : LOWEST_HZ) / rate_hz, FALSE);
        for (int64_t b = 0; b < n_blocks; b++)
            powers[b] = qv_mean_power(octave + b * block, block);
        int64_t prompt = (int64_t)(MAX(LEAST_PROMPT_S, PROMPT_PERIODS / top_hz) * rate_hz);
        Envelope envelope = {powers + n_around, n_around, n_blocks - n_around,
                             qv_mean_power(octave + lead, prompt)};
        int64_t n_ringing = ringing_blocks(envelope, n_most);
        if (n_ringing == 0 || (follows_click && !towers(envelope, n_ringing)))
            continue;
        ringing.end = MAX(ringing.end, MIN(frames.start + n_ringing * block, frames.end));
        ringing.octaves |= 1U << o;
    }
    return ringing;
}

bool qv_ringing_has(QvRinging ringing, double hz)
{
    for (int o = 0; ringing.octaves >> o; o++) {
        double top_hz = ldexp(LOWEST_TOP_HZ, o);
        if (ringing.octaves >> o & 1 && hz <= SKIRT * top_hz &&
            (o == 0 || hz >= top_hz / 2 / SKIRT))
            return true;
    }
    return false;
}
