#include "audio/mixer.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

#define AHEAD_S 1.0   /* a ring's length: enough to ride out the rendering of a slow slice */
#define FADE_S 0.012  /* long enough not to click, and too short to be heard as a fade */
#define RESUME_S 0.25 /* gathered after an underrun, so that it does not stutter */

typedef struct {
    float *ring;
    _Atomic int64_t n_written, n_played;
    atomic_bool ended;
    atomic_int fade; /* 0 for silent … fade_frames */
    int64_t align;
} Take;

struct QvMixer {
    QvAudioShape shape;
    int fade_frames;
    int64_t ring_frames;
    Take takes[2];
    atomic_int cued, current; /* the feeder's choice, and the callback's */
    atomic_bool running, held;
    _Atomic int64_t n_in_device;
    atomic_int n_underruns;
    _Atomic float peak;

    /* The callback's own. */
    gboolean starved;
    int64_t latency_frames, n_silent; /* pulled since the last sound */
};

QvMixer *qv_mixer_new(QvAudioShape shape)
{
    QvMixer *mixer = g_atomic_rc_box_new0(QvMixer);
    mixer->shape = shape;
    mixer->fade_frames = (int)(FADE_S * shape.rate_hz);
    mixer->ring_frames = (int64_t)(AHEAD_S * shape.rate_hz);
    for (int i = 0; i < 2; i++) {
        mixer->takes[i].ring = g_new0(float, mixer->ring_frames *shape.n_channels);
        mixer->takes[i].ended = TRUE;
    }
    return mixer;
}

QvMixer *qv_mixer_ref(QvMixer *mixer)
{
    return g_atomic_rc_box_acquire(mixer);
}

static void clear(gpointer data)
{
    QvMixer *mixer = data;
    g_free(mixer->takes[0].ring);
    g_free(mixer->takes[1].ring);
}

void qv_mixer_unref(QvMixer *mixer)
{
    g_atomic_rc_box_release_full(mixer, clear);
}

QvAudioShape qv_mixer_shape(const QvMixer *mixer)
{
    return mixer->shape;
}

/* Real-time. */
static void play(const QvMixer *mixer, Take *take, gboolean audible, float *out, int64_t n_frames)
{
    int fade = take->fade;
    if (!audible && fade == 0)
        return;
    gboolean ended = take->ended;
    int64_t at = take->n_played, end = take->n_written;
    for (int64_t i = 0; i < n_frames && at < end && (audible || fade > 0); i++, at++) {
        fade = audible ? MIN(fade + 1, mixer->fade_frames) : fade - 1;
        if (ended)
            fade = (int)MIN(fade, end - at - 1);
        float x = (float)fade / (float)mixer->fade_frames;
        float gain = x * x * (3 - 2 * x); /* smooth, and it sums to 1 with its reverse */
        const float *frame = take->ring + at % mixer->ring_frames * mixer->shape.n_channels;
        for (int c = 0; c < mixer->shape.n_channels; c++)
            out[i * mixer->shape.n_channels + c] += gain * frame[c];
    }
    take->n_played = at;
    take->fade = at < end ? fade : 0;
}

/* Real-time. */
static void follow_cue(QvMixer *mixer, int64_t n_needed)
{
    int cued = mixer->cued;
    if (cued == mixer->current)
        return;
    Take *take = &mixer->takes[cued];
    int64_t start = take->align < 0 ? 0 : mixer->takes[!cued].n_played - take->align;
    if (take->ended || take->n_written >= MIN(start + n_needed, mixer->ring_frames / 2)) {
        take->n_played = start;
        mixer->current = cued;
    }
}

void qv_mixer_set_latency(QvMixer *mixer, int64_t n_frames)
{
    mixer->latency_frames = n_frames;
}

/* Real-time. A pull gave `n_sounding` frames of sound, and then silence, which pushes them out. */
static void count_in_device(QvMixer *mixer, int64_t n_sounding, int64_t n_frames)
{
    mixer->n_silent = (n_sounding > 0 ? 0 : mixer->n_silent) + n_frames - n_sounding;
    int64_t n_sent = mixer->n_in_device + n_sounding;
    mixer->n_in_device = CLAMP(mixer->latency_frames - mixer->n_silent, 0, n_sent);
}

void qv_mixer_pull(QvMixer *mixer, float *out, int64_t n_frames)
{
    int64_t n_needed = n_frames + mixer->fade_frames;
    memset(out, 0, sizeof(float) * n_frames * mixer->shape.n_channels);
    follow_cue(mixer, n_needed);

    int current = mixer->current;
    Take *take = &mixer->takes[current];
    if (mixer->starved)
        n_needed = MAX(n_needed, (int64_t)(RESUME_S * mixer->shape.rate_hz));
    gboolean starved = mixer->running && !qv_mixer_can_play(mixer, current, n_needed);
    mixer->n_underruns += starved && !mixer->starved;
    mixer->starved = starved;
    /* Coming out of a pause, a take that is about to be replaced stays silent. */
    gboolean stale = take->fade == 0 && mixer->cued != current;
    int64_t n_before = take->n_played;
    play(mixer, take, mixer->running && !mixer->held && !starved && !stale, out, n_frames);
    count_in_device(mixer, take->n_played - n_before, n_frames);
    play(mixer, &mixer->takes[!current], FALSE, out, n_frames);

    float peak = mixer->peak;
    for (int64_t i = 0; i < n_frames * mixer->shape.n_channels; i++) {
        peak = MAX(peak, fabsf(out[i]));
        out[i] = CLAMP(out[i], -1, 1);
    }
    mixer->peak = peak;
}

void qv_mixer_set_running(QvMixer *mixer, gboolean running)
{
    mixer->running = running;
}

void qv_mixer_set_held(QvMixer *mixer, gboolean held)
{
    mixer->held = held;
}

int64_t qv_mixer_n_in_device(const QvMixer *mixer)
{
    return mixer->n_in_device;
}

int64_t qv_mixer_n_played(const QvMixer *mixer, int take)
{
    return mixer->takes[take].n_played;
}

gboolean qv_mixer_can_play(const QvMixer *mixer, int take, int64_t n_frames)
{
    return mixer->takes[take].ended || qv_mixer_n_ahead(mixer, take) >= n_frames;
}

int qv_mixer_n_underruns(const QvMixer *mixer)
{
    return mixer->n_underruns;
}

float qv_mixer_take_peak(QvMixer *mixer)
{
    return atomic_exchange(&mixer->peak, 0);
}

int qv_mixer_open_take(QvMixer *mixer)
{
    int spare = !mixer->cued;
    Take *take = &mixer->takes[spare];
    if (mixer->current == spare || take->fade > 0)
        return -1;
    take->n_written = 0;
    take->n_played = 0;
    take->ended = FALSE;
    return spare;
}

int64_t qv_mixer_n_ahead(const QvMixer *mixer, int take)
{
    return mixer->takes[take].n_written - mixer->takes[take].n_played;
}

int64_t qv_mixer_room(const QvMixer *mixer, int take)
{
    return mixer->ring_frames - MAX(0, qv_mixer_n_ahead(mixer, take));
}

void qv_mixer_write(QvMixer *mixer, int take, const float *frames, int64_t n_frames)
{
    Take *self = &mixer->takes[take];
    int64_t at = self->n_written % mixer->ring_frames, run = MIN(n_frames, mixer->ring_frames - at);
    size_t frame_size = sizeof(float) * mixer->shape.n_channels;
    memcpy(self->ring + at * mixer->shape.n_channels, frames, frame_size * run);
    memcpy(self->ring, frames + run * mixer->shape.n_channels, frame_size * (n_frames - run));
    self->n_written += n_frames;
}

void qv_mixer_end_take(QvMixer *mixer, int take)
{
    mixer->takes[take].ended = TRUE;
}

void qv_mixer_cue(QvMixer *mixer, int take, int64_t align)
{
    mixer->takes[take].align = align;
    mixer->cued = take;
}
