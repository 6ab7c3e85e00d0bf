/* qanvas-cli notes. MIDI files are read back by a parser that shares nothing with the writer. */
#include "support/cli.h"
#include "support/fixtures.h"

#include <math.h>

#define N (4 * TEST_RATE)

typedef struct {
    double start_s, end_s;
    int key, velocity, channel;
} Heard;

typedef struct {
    Heard notes[16];
    int n_notes;
    double cents;
} Midi;

static guint32 read_number(const guint8 **at, int n_bytes)
{
    guint32 number = 0;
    while (n_bytes-- > 0)
        number = number << 8 | *(*at)++;
    return number;
}

static guint32 read_variable(const guint8 **at)
{
    guint32 number = 0;
    do
        number = number << 7 | (**at & 127);
    while (*(*at)++ & 128);
    return number;
}

static void read_track(const guint8 *at, const guint8 *end, double *beat_s, guint32 division,
                       Midi *midi)
{
    Heard *held[128] = {0};
    int controls[128] = {0}, type = 0;
    for (double time_s = 0; at < end;) {
        time_s += read_variable(&at) * *beat_s / division;
        int status = *at++, first = type = *at++;
        if (status == 0xFF) {
            guint32 n_bytes = read_variable(&at);
            if (type == 0x51)
                *beat_s = read_number(&(const guint8 *){at}, 3) / 1e6;
            at += n_bytes;
            continue;
        }
        int second = *at++;
        g_assert_cmpint(first | second, <, 128);
        if (status >> 4 == 0xB) {
            controls[first] = second;
            if (first == 38 && controls[101] == 0 && controls[100] == 1)
                midi->cents = (controls[6] * 128 + second - 8192) / 81.92;
        } else if (status >> 4 == 9) {
            g_assert_true(!held[first] && second > 0 && midi->n_notes < 16);
            held[first] = &midi->notes[midi->n_notes++];
            *held[first] = (Heard){time_s, NAN, first, second, status & 15};
        } else {
            g_assert_true(status >> 4 == 8 && held[first]);
            g_steal_pointer(&held[first])->end_s = time_s;
        }
    }
    g_assert_true(at == end && type == 0x2F);
}

static Midi read_midi(const char *path)
{
    g_autofree char *bytes = NULL;
    gsize n_bytes = 0;
    g_assert_true(g_file_get_contents(path, &bytes, &n_bytes, NULL));
    g_assert_cmpmem(bytes, 10, "MThd\0\0\0\6\0\1", 10);
    const guint8 *at = (const guint8 *)bytes + 10;
    guint32 n_tracks = read_number(&at, 2), division = read_number(&at, 2);
    Midi midi = {0};
    double beat_s = 0;
    for (guint32 t = 0; t < n_tracks; t++) {
        g_assert_cmpmem(at, 4, "MTrk", 4);
        at += 4;
        guint32 length = read_number(&at, 4);
        read_track(at, at + length, &beat_s, division, &midi);
        at += length;
    }
    g_assert_true(at == (const guint8 *)bytes + n_bytes);
    return midi;
}

static void assert_note(Heard note, int key, double start_s, double end_s)
{
    g_assert_cmpint(note.key, ==, key);
    g_assert_cmpfloat_with_epsilon(note.start_s, start_s, 0.001);
    g_assert_cmpfloat_with_epsilon(note.end_s, end_s, 0.001);
}

/* A3 at 0.5 s, and E4 at 2 s and 12 dB softer, both plucked. */
static void write_take(void)
{
    g_autofree double *signal = g_new0(double, N);
    for (int n = 0; n < 2; n++)
        for (int64_t i = 0; i < TEST_RATE; i++)
            for (int h = 1; h <= 6; h++) {
                double t = (double)i / TEST_RATE;
                signal[TEST_RATE / 2 * (1 + 3L * n) + i] +=
                    (n ? 0.05 : 0.2) / h * exp(-2 * t) * MIN(1, 20 * (1 - t)) *
                    sin(2 * G_PI * (n ? 329.63 : 220) * h * t);
            }
    test_write_sound("take.wav", signal, N, QV_FORMAT_PCM16);
}

static Midi midi_of(const char *layers)
{
    write_take();
    g_autofree char *json =
        g_strdup_printf("{'qanvas': 1, 'source': {'path': 'take.wav'}, 'layers': [%s]}", layers);
    test_write_json("p.qanvas", json);
    cli_expect("notes p.qanvas -o out.MID", 0, "");
    return read_midi("out.MID");
}

static void test_found(void)
{
    write_take();
    cli_expect("notes take.wav -o found.qanvas --threads 2", 0, "");
    cli_expect("info found.qanvas", 0, "Notes (notes: 2)");
    cli_expect("info found.qanvas --json", 0, "\"marks\": 0, \"notes\": 2");
    cli_expect("notes found.qanvas -o found.mid", 0, "");
    Midi midi = read_midi("found.mid");
    g_assert_true(midi.n_notes == 2 && midi.notes[0].key == 57 && midi.notes[1].key == 64);
    g_assert_cmpfloat_with_epsilon(midi.notes[1].start_s, 2, 0.05);
    cli_expect("notes take.wav -o - --sensitivity 60", 0, ",64,E4,");
}

static void test_edits(void)
{
    Midi midi = midi_of("{'notes': [{'time_s': [0.5, 1.5], 'hz': 220, 'mute': true}, "
                        "{'time_s': [0.5, 1.5], 'hz': 220, 'semitones': 3, 'shift_s': -0.75}, "
                        "{'time_s': [2, 3], 'hz': 329.63}, {'time_s': [9, 10], 'hz': 220}]}, "
                        "{'mute': true, 'notes': [{'time_s': [2, 3], 'hz': 440}]}, "
                        "{'name': '=a, \\'b', 'gain_db': -6, 'notes': [{'time_s': [2, 3], "
                        "'hz': 329.63, 'gain_db': -6, 'semitones': -1}]}");
    g_assert_true(midi.n_notes == 3 && midi.cents == 0);
    assert_note(midi.notes[0], 60, 0, 0.75);
    assert_note(midi.notes[1], 64, 2, 3);
    assert_note(midi.notes[2], 63, 2, 3);
    g_assert_cmpint(midi.notes[2].channel, !=, midi.notes[1].channel);
    /* 12 dB halve a velocity. */
    for (int i = 0; i < 3; i++)
        g_assert_cmpfloat_with_epsilon(midi.notes[i].velocity, 112 >> i, 1.5);
    cli_expect("notes p.qanvas -o -", 0, "\n2.000,3.000,311.129,63,D♯4,0,28,1.00,\"'=a, \"\"b\"\n");
}

/* 45 cents sharp, give or take 10, so that the second note is nearer to the next key of 440 Hz. */
static void test_tuning(void)
{
    Midi midi = midi_of("{'notes': [{'time_s': [0.5, 1.5], 'hz': 224.49}, "
                        "{'time_s': [2, 3], 'hz': 340.27}]}");
    assert_note(midi.notes[0], 57, 0.5, 1.5);
    assert_note(midi.notes[1], 64, 2, 3);
    g_assert_cmpfloat_with_epsilon(midi.cents, 45, 0.2);
}

static void test_key_struck_while_held(void)
{
    Midi midi = midi_of("{'notes': [{'time_s': [1, 1.5], 'hz': 220}, {'time_s': [0.5, 3], 'hz': "
                        "220}, {'time_s': [1, 2], 'hz': 220}, {'time_s': [3, 3.5], 'hz': 220}]}");
    g_assert_cmpint(midi.n_notes, ==, 3);
    assert_note(midi.notes[0], 57, 0.5, 1);
    assert_note(midi.notes[1], 57, 1, 3);
    assert_note(midi.notes[2], 57, 3, 3.5);
}

static void test_messages(void)
{
    g_assert_cmpint(midi_of("{'notes': [{'time_s': [1, 2], 'hz': 220, 'mute': true}]}").n_notes, ==,
                    0);
    cli_expect("notes p.qanvas -o out.csv", 0, "none of the project's notes sounds");
    cli_expect("notes p.qanvas -o out.csv --sensitivity 70", 2, "has its notes already");
    cli_expect("notes take.wav -o out.txt", 2, ".qanvas, .mid or .csv");
    cli_expect("notes take.wav -o out.csv --sensitivity nan", 2, "from 0 to 100");
    cli_expect("notes take.wav -o out.csv --threads -1", 2, "--threads");
    cli_expect("notes take.wav -o no/out.csv", 1, "no/out.csv");
    cli_expect_after("ln -s take.wav link.mid", "notes take.wav -o link.mid", 2, "itself");
    g_autofree double *silence = g_new0(double, TEST_RATE);
    test_write_sound("silence.wav", silence, TEST_RATE, QV_FORMAT_PCM16);
    cli_expect("notes silence.wav -o none.qanvas", 0, "no notes were found");
    cli_expect("info none.qanvas", 0, "(notes: 0)");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/cli-notes/messages", test_messages);
    test_add("/cli-notes/edits", test_edits);
    test_add("/cli-notes/tuning", test_tuning);
    test_add("/cli-notes/key-struck-while-held", test_key_struck_while_held);
    test_add("/cli-notes/found", test_found);
    return g_test_run();
}
