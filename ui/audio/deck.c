#include "audio/deck.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

#define AHEAD_S 1.0
#define FADE_S 0.012
#define RESUME_S 0.25 /* gathered after an underrun, so that it does not stutter */

typedef struct {
    float *ring;
    _Atomic int64_t n_written, n_played;
    atomic_bool ended;
    atomic_int fade; /* 0 for silent … fade_frames */
    int64_t align;
} Take;

struct QvDeck {
    int rate_hz, n_channels, fade_frames;
    int64_t ring_frames;
    Take takes[2];
    atomic_int cued, current; /* the feeder's choice, and the callback's */
    atomic_bool running;
    atomic_int n_underruns;
    _Atomic float peak;
    gboolean starved; /* the callback's own */
};

QvDeck *qv_deck_new(int rate_hz, int n_channels)
{
    QvDeck *deck = g_new0(QvDeck, 1);
    deck->rate_hz = rate_hz;
    deck->n_channels = n_channels;
    deck->fade_frames = (int)(FADE_S * rate_hz);
    deck->ring_frames = (int64_t)(AHEAD_S * rate_hz);
    for (int i = 0; i < 2; i++) {
        deck->takes[i].ring = g_new0(float, deck->ring_frames *n_channels);
        deck->takes[i].ended = TRUE;
    }
    return deck;
}

void qv_deck_free(QvDeck *deck)
{
    g_free(deck->takes[0].ring);
    g_free(deck->takes[1].ring);
    g_free(deck);
}

int qv_deck_rate_hz(const QvDeck *deck)
{
    return deck->rate_hz;
}

int qv_deck_n_channels(const QvDeck *deck)
{
    return deck->n_channels;
}

/* Real-time. */
static void play(const QvDeck *deck, Take *take, gboolean audible, float *out, int64_t n_frames)
{
    int fade = take->fade;
    if (!audible && fade == 0)
        return;
    gboolean ended = take->ended;
    int64_t at = take->n_played, end = take->n_written;
    for (int64_t i = 0; i < n_frames && at < end && (audible || fade > 0); i++, at++) {
        fade = audible ? MIN(fade + 1, deck->fade_frames) : fade - 1;
        if (ended)
            fade = (int)MIN(fade, end - at - 1);
        float x = (float)fade / (float)deck->fade_frames;
        float gain = x * x * (3 - 2 * x); /* smooth, and it sums to 1 with its reverse */
        const float *frame = take->ring + at % deck->ring_frames * deck->n_channels;
        for (int c = 0; c < deck->n_channels; c++)
            out[i * deck->n_channels + c] += gain * frame[c];
    }
    take->n_played = at;
    take->fade = at < end ? fade : 0;
}

/* Real-time. */
static void follow_cue(QvDeck *deck, int64_t n_needed)
{
    int cued = deck->cued;
    if (cued == deck->current)
        return;
    Take *take = &deck->takes[cued];
    int64_t start = take->align < 0 ? 0 : deck->takes[!cued].n_played - take->align;
    if (take->ended || take->n_written >= MIN(start + n_needed, deck->ring_frames / 2)) {
        take->n_played = start;
        deck->current = cued;
    }
}

void qv_deck_pull(QvDeck *deck, float *out, int64_t n_frames)
{
    int64_t n_needed = n_frames + deck->fade_frames;
    memset(out, 0, sizeof(float) * n_frames * deck->n_channels);
    follow_cue(deck, n_needed);

    int current = deck->current;
    Take *take = &deck->takes[current];
    if (deck->starved)
        n_needed = MAX(n_needed, (int64_t)(RESUME_S * deck->rate_hz));
    gboolean starved = deck->running && !take->ended && qv_deck_n_ahead(deck, current) < n_needed;
    deck->n_underruns += starved && !deck->starved;
    deck->starved = starved;
    /* Coming out of a pause, a take that is about to be replaced stays silent. */
    gboolean stale = take->fade == 0 && deck->cued != current;
    play(deck, take, deck->running && !starved && !stale, out, n_frames);
    play(deck, &deck->takes[!current], FALSE, out, n_frames);

    float peak = deck->peak;
    for (int64_t i = 0; i < n_frames * deck->n_channels; i++) {
        peak = MAX(peak, fabsf(out[i]));
        out[i] = CLAMP(out[i], -1, 1);
    }
    deck->peak = peak;
}

void qv_deck_set_running(QvDeck *deck, gboolean running)
{
    deck->running = running;
}

int64_t qv_deck_n_played(const QvDeck *deck, int take)
{
    return deck->takes[take].n_played;
}

int qv_deck_n_underruns(const QvDeck *deck)
{
    return deck->n_underruns;
}

float qv_deck_take_peak(QvDeck *deck)
{
    return atomic_exchange(&deck->peak, 0);
}

int qv_deck_open_take(QvDeck *deck)
{
    int spare = !deck->cued;
    Take *take = &deck->takes[spare];
    if (deck->current == spare || take->fade > 0)
        return -1;
    take->n_written = 0;
    take->n_played = 0;
    take->ended = FALSE;
    return spare;
}

int64_t qv_deck_n_ahead(const QvDeck *deck, int take)
{
    return deck->takes[take].n_written - deck->takes[take].n_played;
}

int64_t qv_deck_room(const QvDeck *deck, int take)
{
    return deck->ring_frames - MAX(0, qv_deck_n_ahead(deck, take));
}

void qv_deck_write(QvDeck *deck, int take, const float *frames, int64_t n_frames)
{
    Take *self = &deck->takes[take];
    int64_t at = self->n_written % deck->ring_frames, run = MIN(n_frames, deck->ring_frames - at);
    size_t frame_size = sizeof(float) * deck->n_channels;
    memcpy(self->ring + at * deck->n_channels, frames, frame_size * run);
    memcpy(self->ring, frames + run * deck->n_channels, frame_size * (n_frames - run));
    self->n_written += n_frames;
}

void qv_deck_end_take(QvDeck *deck, int take)
{
    deck->takes[take].ended = TRUE;
}

void qv_deck_cue(QvDeck *deck, int take, int64_t align)
{
    deck->takes[take].align = align;
    deck->cued = take;
}
