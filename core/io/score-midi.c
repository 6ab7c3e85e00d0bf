/* A Standard MIDI File of format 1: a track with the tempo, then one for each layer that sounds. */
#include "io/atomic-file.h"
#include "io/score.h"

#define TICKS_PER_BEAT 960
#define BEAT_US 500000          /* 120 beats a minute, which is what programs assume */
#define LONGEST_WAIT 0x0FFFFFFF /* in ticks: four bytes of seven bits */
#define N_KEYS 128
#define N_CHANNELS 16
#define DRUM_CHANNEL 9
#define RELEASE_VELOCITY 64 /* says that none was measured */
#define IN_TUNE 8192        /* the fine tuning's middle, and its steps in a semitone */

enum {
    NOTE_OFF = 0x80,
    NOTE_ON = 0x90,
    CONTROL = 0xB0,
    META = 0xFF
};
enum {
    META_TEXT = 0x01,
    META_TRACK_NAME = 0x03,
    META_END_OF_TRACK = 0x2F,
    META_TEMPO = 0x51
};
enum {
    CONTROL_DATA_HIGH = 6,
    CONTROL_DATA_LOW = 38,
    CONTROL_PARAMETER_LOW = 100,
    CONTROL_PARAMETER_HIGH = 101
};
enum {
    PARAMETER_FINE_TUNING = 1,
    PARAMETER_NONE = 127
};

typedef struct {
    int64_t tick;
    int status, key, velocity;
} Event;

static void add_number(GString *bytes, guint32 number, int n_bytes)
{
    while (n_bytes-- > 0)
        g_string_append_c(bytes, (char)(number >> 8 * n_bytes));
}

/* Seven bits a byte, with the top bit set in all but the last. */
static void add_variable(GString *bytes, guint32 number)
{
    for (int shift = 21; shift > 0; shift -= 7)
        if (number >> shift)
            add_number(bytes, number >> shift | 0x80, 1);
    add_number(bytes, number & 0x7F, 1);
}

/* The event's n_bytes must follow. */
static void add_meta(GString *track, guint32 wait, int type, size_t n_bytes)
{
    add_variable(track, wait);
    add_number(track, META << 8 | type, 2);
    add_variable(track, (guint32)n_bytes);
}

static void add_message(GString *track, int64_t wait, int status, int first, int second)
{
    for (; wait > LONGEST_WAIT; wait -= LONGEST_WAIT)
        add_meta(track, LONGEST_WAIT, META_TEXT, 0);
    add_variable(track, (guint32)wait);
    add_number(track, status << 16 | first << 8 | second, 3);
}

static void add_tuning(GString *track, int channel, double cents)
{
    int steps = IN_TUNE + (int)lround(cents / 100 * IN_TUNE);
    const int controls[][2] = {{CONTROL_PARAMETER_HIGH, 0},
                               {CONTROL_PARAMETER_LOW, PARAMETER_FINE_TUNING},
                               {CONTROL_DATA_HIGH, steps >> 7},
                               {CONTROL_DATA_LOW, steps & 0x7F},
                               {CONTROL_PARAMETER_HIGH, PARAMETER_NONE},
                               {CONTROL_PARAMETER_LOW, PARAMETER_NONE}};
    for (size_t i = 0; i < G_N_ELEMENTS(controls); i++)
        add_message(track, 0, CONTROL | channel, controls[i][0], controls[i][1]);
}

/* Ends the track and moves it into the file. */
static void add_track(GString *tracks, GString *track)
{
    add_meta(track, 0, META_END_OF_TRACK, 0);
    add_number(g_string_append(tracks, "MTrk"), (guint32)track->len, 4);
    g_string_append_len(tracks, track->str, (gssize)track->len);
    g_string_truncate(track, 0);
}

static int64_t tick_at(double time_s)
{
    return llround(time_s * G_USEC_PER_SEC / BEAT_US * TICKS_PER_BEAT);
}

/* At one tick, keys are let go before any is struck. */
static int compare_events(gconstpointer first, gconstpointer second)
{
    const Event *a = first, *b = second;
    return a->tick != b->tick ? (a->tick < b->tick ? -1 : 1) : a->status - b->status;
}

/* A key cannot be down twice. If it is struck again while held, it is let go at that moment, and
 * then held until both notes have ended. Two strikes at once are the louder one. */
static GArray *events_of(const QvScore *score, int layer)
{
    GArray *events = g_array_new(FALSE, FALSE, sizeof(Event));
    guint last_off[N_KEYS] = {0}; /* its index, which follows that of its strike; or 0 */
    for (guint i = 0; i < score->notes->len; i++) {
        const QvScoreNote *note = &g_array_index(score->notes, QvScoreNote, i);
        if (note->layer != layer || note->key < 0 || note->key >= N_KEYS)
            continue;
        int64_t start = tick_at(note->time_s.low), end = MAX(start + 1, tick_at(note->time_s.high));
        if (last_off[note->key]) {
            Event *off = &g_array_index(events, Event, last_off[note->key]), *on = off - 1;
            end = MAX(end, off->tick);
            if (on->tick == start) {
                on->velocity = MAX(on->velocity, note->velocity);
                off->tick = end;
                continue;
            }
            off->tick = MIN(off->tick, start);
        }
        Event pair[] = {{start, NOTE_ON, note->key, note->velocity},
                        {end, NOTE_OFF, note->key, RELEASE_VELOCITY}};
        last_off[note->key] = g_array_append_vals(events, pair, 2)->len - 1;
    }
    g_array_sort(events, compare_events);
    return events;
}

gboolean qv_score_save_midi(const QvScore *score, const char *path, GError **error)
{
    g_autoptr(GString) tracks = g_string_new(NULL), track = g_string_new(NULL);
    add_meta(track, 0, META_TEMPO, 3);
    add_number(track, BEAT_US, 3);
    add_track(tracks, track);
    int n_parts = 0;
    for (int l = 0; score->layer_names[l]; l++) {
        g_autoptr(GArray) events = events_of(score, l);
        if (events->len == 0)
            continue;
        int channel = n_parts++ % (N_CHANNELS - 1);
        channel += channel >= DRUM_CHANNEL;
        add_meta(track, 0, META_TRACK_NAME, strlen(score->layer_names[l]));
        g_string_append(track, score->layer_names[l]);
        if (score->tuning_cents != 0)
            add_tuning(track, channel, score->tuning_cents);
        int64_t now = 0;
        for (guint i = 0; i < events->len; i++) {
            Event event = g_array_index(events, Event, i);
            add_message(track, event.tick - now, event.status | channel, event.key, event.velocity);
            now = event.tick;
        }
        add_track(tracks, track);
    }
    g_autoptr(GString) file = g_string_new("MThd");
    add_number(file, 6, 4); /* the bytes that follow in the header */
    add_number(file, 1, 2); /* the format */
    add_number(file, 1 + n_parts, 2);
    add_number(file, TICKS_PER_BEAT, 2);
    g_string_append_len(file, tracks->str, (gssize)tracks->len);
    return qv_atomic_file_save(path, file->str, file->len, error);
}
