#include "io/score.h"

#include "picture/axis.h"

#include <complex.h>

#define HIGHEST_VELOCITY 127
#define LOUDEST_VELOCITY 112 /* of the recording's loudest note, which leaves room for a gain */
#define SOFTEST_VELOCITY 16  /* before any gain; a softer one would go unheard */
#define STRIKE_S 0.12        /* long enough to part a bass note's partials */
#define N_PARTIALS 6         /* these hold most of a note's power */
#define LEAST_AGREEMENT 0.4  /* of 1 for notes all in one tuning; below it they have none */
#define LEAST_CENTS 3        /* a smaller tuning is an error of measuring */

guint qv_score_count_notes(const QvProject *project)
{
    guint n_notes = 0;
    for (int l = 0; l < qv_project_n_layers(project); l++)
        if (qv_project_layer(project, l)->has_notes)
            n_notes += qv_project_layer(project, l)->marks->len;
    return n_notes;
}

/* Of the sine that makes so many cycles a frame in one channel of windowed frames. */
static double power_at(const double *frames, int64_t n_frames, int n_channels, double cycles)
{
    double factor = 2 * cos(2 * G_PI * cycles), last = 0, before = 0; /* Goertzel's algorithm */
    for (int64_t i = 0; i < n_frames; i++) {
        double next = frames[i * n_channels] + factor * last - before;
        before = last;
        last = next;
    }
    return MAX(0, last * last + before * before - factor * last * before) /
           pow((double)n_frames, 2);
}

/* The amplitude of the note's partials as it begins. */
static gboolean measure(QvSource *source, const QvMark *mark, double *amplitude, GError **error)
{
    int rate_hz = qv_source_rate_hz(source), n_channels = qv_source_n_channels(source);
    int64_t n_frames = 1 + (int64_t)(MIN(STRIKE_S, mark->time_s.high - mark->time_s.low) * rate_hz);
    g_autofree double *frames = g_new(double, n_frames *n_channels);
    if (!qv_source_read(source, (int64_t)(mark->time_s.low * rate_hz), n_frames, frames, error))
        return FALSE;
    for (int64_t i = 0; i < n_frames; i++) {
        double window = sin(G_PI * ((double)i + 0.5) / (double)n_frames);
        for (int c = 0; c < n_channels; c++)
            frames[i * n_channels + c] *= window;
    }
    double power = 0, cycles = mark->note.hz / rate_hz;
    for (int h = 1; h <= N_PARTIALS && h * cycles < 0.5; h++)
        for (int c = 0; c < n_channels; c++)
            power += power_at(frames + c, n_frames, n_channels, h * cycles);
    *amplitude = sqrt(power);
    return TRUE;
}

typedef struct {
    QvScoreNote note;
    double amplitude, gain; /* as it was played, and the factor of all its edits */
} Played;

static gboolean add_layer(GArray *played, QvSource *source, const QvProject *project, int index,
                          GCancellable *cancellable, GError **error)
{
    const QvLayer *layer = qv_project_layer(project, index);
    double duration_s = qv_source_duration_s(source), gain = qv_project_stem_gain(project, index);
    for (guint i = 0; layer->has_notes && i < layer->marks->len; i++) {
        const QvMark *mark = layer->marks->pdata[i];
        const QvNote *note = &mark->note;
        if (mark->time_s.high <= 0 || mark->time_s.low >= duration_s)
            continue;
        double shift_s = note->shift_s + layer->shift_s;
        Played one = {.note = {.time_s = {MAX(0, mark->time_s.low + shift_s),
                                          MIN(duration_s, mark->time_s.high + shift_s)},
                               .hz = note->hz * exp2((note->semitones + layer->semitones) / 12),
                               .certainty = note->certainty,
                               .layer = index},
                      .gain = note->mute ? 0 : gain * pow(10, note->gain_db / 20)};
        if (g_cancellable_set_error_if_cancelled(cancellable, error) ||
            !measure(source, mark, &one.amplitude, error))
            return FALSE;
        g_array_append_val(played, one);
    }
    return TRUE;
}

/* General MIDI's amplitude goes with the square of the velocity. Silent notes count for the
 * loudest, so that muting one changes no other. */
static void add_sounding(GArray *notes, const GArray *played)
{
    double loudest = G_MINDOUBLE;
    for (guint i = 0; i < played->len; i++)
        loudest = MAX(loudest, g_array_index(played, Played, i).amplitude);
    for (guint i = 0; i < played->len; i++) {
        Played one = g_array_index(played, Played, i);
        double velocity = MAX(SOFTEST_VELOCITY, LOUDEST_VELOCITY * sqrt(one.amplitude / loudest)) *
                          sqrt(one.gain);
        one.note.velocity = (int)lround(CLAMP(velocity, 1, HIGHEST_VELOCITY));
        if (one.gain > 0 && one.note.time_s.low < one.note.time_s.high)
            g_array_append_val(notes, one.note);
    }
}

/* The mean on a circle of one semitone, in which long notes count for more. */
static double find_tuning_cents(const GArray *notes)
{
    double complex sum = 0;
    double total_s = 0;
    for (guint i = 0; i < notes->len; i++) {
        const QvScoreNote *note = &g_array_index(notes, QvScoreNote, i);
        double length_s = note->time_s.high - note->time_s.low;
        sum += length_s * cexp(2 * G_PI * I * qv_hz_note(note->hz));
        total_s += length_s;
    }
    double cents = 100 * carg(sum) / (2 * G_PI);
    return cabs(sum) > LEAST_AGREEMENT * total_s && fabs(cents) >= LEAST_CENTS ? cents : 0;
}

static int compare_starts(gconstpointer first, gconstpointer second)
{
    const QvScoreNote *a = first, *b = second;
    if (a->time_s.low != b->time_s.low)
        return a->time_s.low < b->time_s.low ? -1 : 1;
    return (a->hz > b->hz) - (a->hz < b->hz);
}

QvScore *qv_score_new(QvSource *source, const QvProject *project, GCancellable *cancellable,
                      GError **error)
{
    g_autoptr(GArray) played = g_array_new(FALSE, FALSE, sizeof(Played));
    g_autoptr(QvScore) score = g_new0(QvScore, 1);
    score->notes = g_array_new(FALSE, FALSE, sizeof(QvScoreNote));
    score->layer_names = g_new0(char *, qv_project_n_layers(project) + 1);
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        score->layer_names[l] = g_strdup(qv_project_layer(project, l)->name);
        if (!add_layer(played, source, project, l, cancellable, error))
            return NULL;
    }
    add_sounding(score->notes, played);
    g_array_sort(score->notes, compare_starts);
    score->tuning_cents = find_tuning_cents(score->notes);
    for (guint i = 0; i < score->notes->len; i++) {
        QvScoreNote *note = &g_array_index(score->notes, QvScoreNote, i);
        note->key = (int)lround(qv_hz_note(note->hz) - score->tuning_cents / 100);
    }
    return g_steal_pointer(&score);
}

void qv_score_free(QvScore *score)
{
    g_array_unref(score->notes);
    g_strfreev(score->layer_names);
    g_free(score);
}
