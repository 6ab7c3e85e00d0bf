#include "audio/crossfader.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

#define AHEAD_S 1.0   /* a ring's length: enough to ride out the rendering of a slow slice */
#define FADE_S 0.012  /* long enough not to click, and too short to be heard as a fade */
#define RESUME_S 0.25 /* gathered after an underrun, so that it does not stutter */
/* Over full scale, before the volume: 12 dB hold most rebuilt peaks, and a wild gain stays
 * bearable. */
#define HEADROOM 4.0F
#define GLIDE_S 0.02   /* the volume's time constant: it joins up the steps of a dragged slider */
#define GLIDE_END 1e-6 /* so near that the volume may jump the rest, and so be exact */

typedef struct {
    float *ring;
    _Atomic int64_t n_written, n_played;
    atomic_bool ended;
    atomic_int fade; /* 0 for silent … fade_frames */
    int64_t align;
} Take;

struct QvCrossfader {
    QvAudioShape shape;
    int fade_frames;
    int64_t ring_frames;
    Take takes[2];
    atomic_int cued, current; /* the feeder's choice, and the callback's */
    atomic_bool running, held;
    _Atomic int64_t n_in_device;
    atomic_int n_underruns;
    _Atomic float peak, volume;

    /* The callback's own. */
    gboolean starved;
    double gain;                      /* on its way to `volume` */
    int64_t latency_frames, n_silent; /* pulled since the last sound */
};

QvCrossfader *qv_crossfader_new(QvAudioShape shape)
{
    QvCrossfader *crossfader = g_atomic_rc_box_new0(QvCrossfader);
    crossfader->shape = shape;
    crossfader->volume = 1;
    crossfader->fade_frames = (int)(FADE_S * shape.rate_hz);
    crossfader->ring_frames = (int64_t)(AHEAD_S * shape.rate_hz);
    for (int i = 0; i < 2; i++) {
        crossfader->takes[i].ring = g_new0(float, crossfader->ring_frames *shape.n_channels);
        crossfader->takes[i].ended = TRUE;
    }
    return crossfader;
}

QvCrossfader *qv_crossfader_ref(QvCrossfader *crossfader)
{
    return g_atomic_rc_box_acquire(crossfader);
}

static void clear(gpointer data)
{
    QvCrossfader *crossfader = data;
    g_free(crossfader->takes[0].ring);
    g_free(crossfader->takes[1].ring);
}

void qv_crossfader_unref(QvCrossfader *crossfader)
{
    g_atomic_rc_box_release_full(crossfader, clear);
}

QvAudioShape qv_crossfader_shape(const QvCrossfader *crossfader)
{
    return crossfader->shape;
}

/* Real-time. */
static void play(const QvCrossfader *crossfader, Take *take, gboolean audible, float *out,
                 int64_t n_frames)
{
    int fade = take->fade;
    if (!audible && fade == 0)
        return;
    gboolean ended = take->ended;
    int64_t at = take->n_played, end = take->n_written;
    for (int64_t i = 0; i < n_frames && at < end && (audible || fade > 0); i++, at++) {
        fade = audible ? MIN(fade + 1, crossfader->fade_frames) : fade - 1;
        if (ended)
            fade = (int)MIN(fade, end - at - 1);
        float x = (float)fade / (float)crossfader->fade_frames;
        float gain = x * x * (3 - 2 * x); /* smooth, and it sums to 1 with its reverse */
        const float *frame =
            take->ring + at % crossfader->ring_frames * crossfader->shape.n_channels;
        for (int c = 0; c < crossfader->shape.n_channels; c++)
            out[i * crossfader->shape.n_channels + c] += gain * frame[c];
    }
    take->n_played = at;
    take->fade = at < end ? fade : 0;
}

/* Real-time. */
static void follow_cue(QvCrossfader *crossfader, int64_t n_needed)
{
    int cued = crossfader->cued;
    if (cued == crossfader->current)
        return;
    Take *take = &crossfader->takes[cued];
    int64_t start = take->align < 0 ? 0 : crossfader->takes[!cued].n_played - take->align;
    if (take->ended || take->n_written >= MIN(start + n_needed, crossfader->ring_frames / 2)) {
        take->n_played = start;
        crossfader->current = cued;
    }
}

void qv_crossfader_set_latency(QvCrossfader *crossfader, int64_t n_frames)
{
    crossfader->latency_frames = n_frames;
}

/* Real-time. A pull gave `n_sounding` frames of sound, and then silence, which pushes them out. */
static void count_in_device(QvCrossfader *crossfader, int64_t n_sounding, int64_t n_frames)
{
    crossfader->n_silent = (n_sounding > 0 ? 0 : crossfader->n_silent) + n_frames - n_sounding;
    int64_t n_sent = crossfader->n_in_device + n_sounding;
    crossfader->n_in_device = CLAMP(crossfader->latency_frames - crossfader->n_silent, 0, n_sent);
}

/* Real-time. */
static void apply_volume(QvCrossfader *crossfader, float *out, int64_t n_frames)
{
    double volume = crossfader->volume, step = 1 / (GLIDE_S * crossfader->shape.rate_hz);
    for (int64_t i = 0; i < n_frames; i++) {
        double left = volume - crossfader->gain;
        crossfader->gain = fabs(left) < GLIDE_END ? volume : crossfader->gain + step * left;
        float *frame = out + i * crossfader->shape.n_channels;
        for (int c = 0; c < crossfader->shape.n_channels; c++)
            frame[c] = fminf(fmaxf(frame[c] * (float)crossfader->gain, -1), 1);
    }
}

void qv_crossfader_pull(QvCrossfader *crossfader, float *out, int64_t n_frames)
{
    int64_t n_needed = n_frames + crossfader->fade_frames;
    memset(out, 0, sizeof(float) * n_frames * crossfader->shape.n_channels);
    if (crossfader->takes[0].fade == 0 && crossfader->takes[1].fade == 0)
        crossfader->gain = crossfader->volume; /* silence needs no glide */
    follow_cue(crossfader, n_needed);

    int current = crossfader->current;
    Take *take = &crossfader->takes[current];
    if (crossfader->starved)
        n_needed = MAX(n_needed, (int64_t)(RESUME_S * crossfader->shape.rate_hz));
    gboolean starved =
        crossfader->running && !qv_crossfader_can_play(crossfader, current, n_needed);
    crossfader->n_underruns += starved && !crossfader->starved;
    crossfader->starved = starved;
    /* Coming out of a pause, a take that is about to be replaced stays silent. */
    gboolean stale = take->fade == 0 && crossfader->cued != current;
    int64_t n_before = take->n_played;
    play(crossfader, take, crossfader->running && !crossfader->held && !starved && !stale, out,
         n_frames);
    count_in_device(crossfader, take->n_played - n_before, n_frames);
    play(crossfader, &crossfader->takes[!current], FALSE, out, n_frames);

    float peak = crossfader->peak;
    for (int64_t i = 0; i < n_frames * crossfader->shape.n_channels; i++) {
        peak = MAX(peak, fabsf(out[i]));
        out[i] = CLAMP(out[i], -HEADROOM, HEADROOM);
    }
    crossfader->peak = peak;
    apply_volume(crossfader, out, n_frames);
}

void qv_crossfader_set_volume(QvCrossfader *crossfader, float gain)
{
    crossfader->volume = gain;
}

void qv_crossfader_set_running(QvCrossfader *crossfader, gboolean running)
{
    crossfader->running = running;
}

void qv_crossfader_set_held(QvCrossfader *crossfader, gboolean held)
{
    crossfader->held = held;
}

int64_t qv_crossfader_n_in_device(const QvCrossfader *crossfader)
{
    return crossfader->n_in_device;
}

int64_t qv_crossfader_n_played(const QvCrossfader *crossfader, int take)
{
    return crossfader->takes[take].n_played;
}

gboolean qv_crossfader_can_play(const QvCrossfader *crossfader, int take, int64_t n_frames)
{
    return crossfader->takes[take].ended || qv_crossfader_n_ahead(crossfader, take) >= n_frames;
}

int qv_crossfader_n_underruns(const QvCrossfader *crossfader)
{
    return crossfader->n_underruns;
}

float qv_crossfader_take_peak(QvCrossfader *crossfader)
{
    return atomic_exchange(&crossfader->peak, 0);
}

int qv_crossfader_open_take(QvCrossfader *crossfader)
{
    int spare = !crossfader->cued;
    Take *take = &crossfader->takes[spare];
    if (crossfader->current == spare || take->fade > 0)
        return -1;
    take->n_written = 0;
    take->n_played = 0;
    take->ended = FALSE;
    return spare;
}

int64_t qv_crossfader_n_ahead(const QvCrossfader *crossfader, int take)
{
    return crossfader->takes[take].n_written - crossfader->takes[take].n_played;
}

int64_t qv_crossfader_room(const QvCrossfader *crossfader, int take)
{
    return crossfader->ring_frames - MAX(0, qv_crossfader_n_ahead(crossfader, take));
}

void qv_crossfader_write(QvCrossfader *crossfader, int take, const float *frames, int64_t n_frames)
{
    Take *self = &crossfader->takes[take];
    int64_t at = self->n_written % crossfader->ring_frames,
            run = MIN(n_frames, crossfader->ring_frames - at);
    size_t frame_size = sizeof(float) * crossfader->shape.n_channels;
    memcpy(self->ring + at * crossfader->shape.n_channels, frames, frame_size * run);
    memcpy(self->ring, frames + run * crossfader->shape.n_channels, frame_size * (n_frames - run));
    self->n_written += n_frames;
}

void qv_crossfader_end_take(QvCrossfader *crossfader, int take)
{
    crossfader->takes[take].ended = TRUE;
}

void qv_crossfader_cue(QvCrossfader *crossfader, int take, int64_t align)
{
    crossfader->takes[take].align = align;
    crossfader->cued = take;
}
