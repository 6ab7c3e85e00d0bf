/* A click is added to the sound: take it out, and what is left runs on as if nothing had happened.
 * A stroke or a consonant starts something, so the sound after it differs from that before. A pulse
 * of the voice or of a sawtooth has its like a period away. Most cues are logarithms of ratios of
 * powers. Whoever changes one runs train.py again. */
#include "restore/clicks/cues.h"

#include "restore/clicks/sums.h"

#include <math.h>

#define SHORTEST_PERIOD_S 0.0015
#define LONGEST_PERIOD_S 0.02
#define PULSE_S 0.0015  /* so much of the residual is compared with that a period away */
#define VOICE_S 0.008   /* and so much of the sound */
#define MOST_REACH 7000 /* frames that are measured to each side, at the highest rate */
#define MOST_LOG 16.0F  /* ratios beyond 70 dB are all alike */
#define TINY 1e-30F

/* The stretches on each side of a click end this far from it. */
static const double stretch_ends_s[] = {0.001, 0.003, 0.008, 0.02};

typedef struct {
    const QvClickTrack *track;
    const QvClick *click;
    int n;                /* the click's length */
    float energy;         /* the click's */
    const float *raw;     /* the residual of the sound, from the click's start */
    const float *cleaned; /* and that of the clean sound */
    float *next;          /* cue */
} Cues;

static void add(Cues *self, float cue)
{
    *self->next++ = cue;
}

static void add_ratio(Cues *self, float above, float below)
{
    float cue = logf(above + TINY) - logf(below + TINY);
    add(self, CLAMP(cue, -MOST_LOG, MOST_LOG));
}

static float energy_of(const float *values, int n)
{
    return qv_sum_products(values, values, n);
}

static float power_of(const float *values, int n)
{
    return energy_of(values, n) / (float)n;
}

static float likeness(const float *a, const float *b, int n)
{
    return qv_sum_products(a, b, n) / (sqrtf(energy_of(a, n)) * sqrtf(energy_of(b, n)) + TINY);
}

/* How far it stands out, and from what kind of sound. */
static void add_size(Cues *self)
{
    const QvClick *click = self->click;
    const QvArModel *model = click->model;
    float rate_hz = (float)self->track->sizes.rate_hz;
    add_ratio(self, click->drop, click->level);
    add_ratio(self, (float)click->n_core, 1);
    add_ratio(self, rate_hz, 1e4F);
    add_ratio(self, self->energy, model->power);
    add_ratio(self, self->energy, click->drop);
    add_ratio(self, click->level, model->floor);
    add_ratio(self, model->gain, 1);
}

/* The shape and colour of what was taken out. */
static void add_shape(Cues *self)
{
    const float *damage = self->track->damage + self->click->start;
    const float *clean = self->track->clean + self->click->start;
    int n = self->n, peak = qv_find_peak(damage, n);
    float sum = 0, centre = 0, energy = self->energy + TINY;
    for (int t = 0; t < n; t++) {
        sum += damage[t];
        centre += ((float)t + 0.5F) * damage[t] * damage[t];
    }
    add_ratio(self, energy, damage[peak] * damage[peak]);
    add(self, centre / (energy * (float)n));
    add(self, fabsf(sum) / sqrtf(energy * (float)n));
    add(self, qv_sum_products(damage, damage + 1, n - 1) / energy);
    add(self, qv_sum_products(damage, damage + 2, n - 2) / energy);
    add(self, likeness(damage, clean, n));
    add_ratio(self, power_of(clean, n), self->click->model->power);
}

/* What the sound and its residual do on each side. */
static void add_surroundings(Cues *self)
{
    const QvClick *click = self->click;
    const float *clean = self->track->clean + click->start;
    float floor = click->model->floor, power = click->model->power;
    add_ratio(self, power_of(self->cleaned, self->n) + floor, click->level);
    int near = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(stretch_ends_s); i++) {
        int far = qv_click_frames(&self->track->sizes, stretch_ends_s[i]), n = far - near;
        add_ratio(self, power_of(self->cleaned - far, n) + floor, click->level);
        add_ratio(self, power_of(self->cleaned + self->n + near, n) + floor, click->level);
        add_ratio(self, power_of(clean - far, n) + floor, power);
        add_ratio(self, power_of(clean + self->n + near, n) + floor, power);
        near = far;
    }
}

/* What excites the sound's own resonances is sharper in the residual than in that of the sound run
 * backwards. What was added to the sound is alike in both. */
static void add_direction(Cues *self)
{
    const QvArModel *model = self->click->model;
    int order = model->order, n = self->n + 2 * order;
    float backward[MOST_REACH];
    qv_correlate(self->track->sound + self->click->start - order, model->reversed, order + 1,
                 backward, n);
    const float *forward = self->raw - order;
    float ahead = fabsf(forward[qv_find_peak(forward, n)]);
    add_ratio(self, ahead, fabsf(backward[qv_find_peak(backward, n)]));
    add_ratio(self, energy_of(backward, order), self->click->drop);
    add_ratio(self, energy_of(self->raw + self->n, order), self->click->drop);
}

/* The likest pulse before it if `side` is −1, or after it if 1, and whether the clean sound repeats
 * at that distance. Returns the distance. */
static int add_period(Cues *self, int side)
{
    const QvClickSizes *sizes = &self->track->sizes;
    int n = qv_click_frames(sizes, PULSE_S), n_voice = qv_click_frames(sizes, VOICE_S);
    int shortest = qv_click_frames(sizes, SHORTEST_PERIOD_S);
    int longest = qv_click_frames(sizes, LONGEST_PERIOD_S), n_lags = longest - shortest + 1;
    int first = side < 0 ? -longest : shortest;
    const float *pulse = self->raw + qv_find_peak(self->raw, self->n) - n / 3;
    float matches[MOST_REACH];
    qv_correlate(pulse + first, pulse, n, matches, n_lags);
    for (int i = 0; i < n_lags; i++)
        matches[i] = MAX(matches[i], 0);
    int lag = first + qv_find_peak(matches, n_lags);
    const float *voice = self->track->clean + self->click->peak - n_voice / 2;
    add_ratio(self, matches[lag - first], energy_of(pulse, n));
    add(self, likeness(pulse, pulse + lag, n));
    add(self, likeness(voice, voice + lag, n_voice));
    const float *tail = self->cleaned + self->n;
    add(self, likeness(tail, tail + lag, 2 * n));
    return abs(lag);
}

/* The other candidates within a period or two. */
static void add_company(Cues *self)
{
    const QvClickTrack *track = self->track;
    int reach = qv_click_frames(&track->sizes, LONGEST_PERIOD_S);
    float n_others = 0, drops = self->click->level;
    for (guint i = qv_click_track_find(track, self->click->start - reach); i < track->clicks->len;
         i++) {
        const QvClick *other = qv_click_track_at(track, i);
        if (other->start > self->click->end + reach)
            break;
        if (other != self->click) {
            n_others++;
            drops += other->drop;
        }
    }
    add_ratio(self, 1 + n_others, 1);
    add_ratio(self, drops, self->click->drop);
}

/* Is it at the top of the waveform, where clipping leaves corners? */
static void add_height(Cues *self)
{
    int reach = qv_click_frames(&self->track->sizes, LONGEST_PERIOD_S);
    const float *clean = self->track->clean + self->click->start;
    float top = fabsf(clean[qv_find_peak(clean - reach, 2 * reach + self->n) - reach]);
    add(self, fabsf(clean[qv_find_peak(clean, self->n)]) / (top + TINY));
    add_ratio(self, top * top, self->click->model->power);
}

void qv_click_cues(const QvClickTrack *track, guint index, float cues[QV_N_CLICK_CUES])
{
    const QvClick *click = qv_click_track_at(track, index);
    int n = click->end - click->start;
    int reach = qv_click_frames(&track->sizes, LONGEST_PERIOD_S + 3 * PULSE_S);
    float raw[2 * MOST_REACH], cleaned[2 * MOST_REACH];
    qv_ar_residual(click->model, track->sound + click->start - reach, raw, n + 2 * reach);
    qv_ar_residual(click->model, track->clean + click->start - reach, cleaned, n + 2 * reach);
    Cues self = {
        .track = track,
        .click = click,
        .n = n,
        .energy = energy_of(track->damage + click->start, n),
        .raw = raw + reach,
        .cleaned = cleaned + reach,
        .next = cues,
    };
    add_size(&self);
    add_shape(&self);
    add_surroundings(&self);
    add_direction(&self);
    int before = add_period(&self, -1), after = add_period(&self, 1);
    add_ratio(&self, (float)abs(before - after) + 1, (float)(before + after));
    add_company(&self);
    add_height(&self);
    g_assert(self.next == cues + QV_N_CLICK_CUES);
}
