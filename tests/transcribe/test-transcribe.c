#include "support/signals.h"
#include "transcribe/transcribe.h"

#define VIBRATO_HZ 5.5
#define BAR_RING_S 1.45 /* in which it falls by 25 dB */

typedef struct {
    double pitch, start_s, end_s; /* as MIDI counts */
    double vibrato_semitones, glide_semitones;
    gboolean is_bar; /* struck, with partials that are no harmonics */
} Note;

typedef struct {
    int rate_hz;
    double length_s;
    const Note *notes;
    guint n_notes;
} Passage;

static double hz_at(const Note *note, double time_s)
{
    double t = time_s - note->start_s;
    double bend = note->vibrato_semitones * sin(2 * G_PI * VIBRATO_HZ * t) +
                  note->glide_semitones * t / (note->end_s - note->start_s);
    return 440 * exp2((note->pitch + bend - 69) / 12);
}

static double cents_apart(double a_hz, double b_hz)
{
    return fabs(1200 * log2(a_hz / b_hz));
}

static void add_note(double *signal, int rate_hz, const Note *note)
{
    static const double BAR[] = {1, 2.76, 5.4};
    double phase = 0;
    for (int i = (int)(note->start_s * rate_hz); i < (int)(note->end_s * rate_hz); i++) {
        double time_s = (double)i / rate_hz, t = time_s - note->start_s, hz = hz_at(note, time_s);
        double level = 0.05 * CLAMP(t / 0.004, 0, 1) * MIN(1, (note->end_s - time_s) / 0.03) *
                       exp(note->is_bar ? -2 * t : -0.2 * t);
        phase += 2 * G_PI * hz / rate_hz;
        for (int h = 1; h <= (note->is_bar ? 3 : 6); h++) {
            double ratio = note->is_bar ? BAR[h - 1] : h;
            if (2 * ratio * hz < rate_hz)
                signal[i] += level / h * sin(ratio * phase + h);
        }
    }
}

static double *sound_of(Passage passage, int64_t *n_frames)
{
    *n_frames = (int64_t)(passage.length_s * passage.rate_hz);
    double *signal = test_noise(*n_frames, 1);
    for (int64_t i = 0; i < *n_frames; i++)
        signal[i] *= 0.0005;
    for (guint i = 0; i < passage.n_notes; i++)
        add_note(signal, passage.rate_hz, &passage.notes[i]);
    return signal;
}

static QvSource *play(Passage passage)
{
    int64_t n_frames = 0;
    g_autofree double *signal = sound_of(passage, &n_frames);
    return qv_source_new_from_frames(signal, n_frames, 1, passage.rate_hz);
}

static GPtrArray *find(QvSource *source, double least_certainty)
{
    g_autoptr(QvTranscriber) transcriber = qv_transcriber_new(source);
    GPtrArray *notes = qv_marks_new(0);
    for (int piece = 0; piece * QV_TRANSCRIBE_PIECE_S < qv_source_duration_s(source); piece++) {
        g_autoptr(GPtrArray) found = qv_transcriber_find(transcriber, piece, NULL);
        for (guint i = 0; i < found->len; i++) {
            QvMark *note = found->pdata[i];
            g_assert_cmpint((int)(note->time_s.low / QV_TRANSCRIBE_PIECE_S), ==, piece);
            g_assert_cmpfloat(note->time_s.high, <=, qv_source_duration_s(source));
            if (note->note.certainty < least_certainty)
                continue;
            g_test_message("%.2f to %.2f s, %.2f Hz, certainty %.2f, %u points", note->time_s.low,
                           note->time_s.high, note->note.hz, note->note.certainty,
                           note->points->len);
            g_ptr_array_add(notes, qv_mark_ref(note));
        }
    }
    return notes;
}

static gboolean is_note(const QvMark *found, const Note *note)
{
    return fabs(found->time_s.low - note->start_s) < 0.045 &&
           cents_apart(found->note.hz, hz_at(note, note->start_s)) < 2;
}

static void assert_steady_notes(QvSource *source, Passage passage)
{
    g_autoptr(GPtrArray) notes = find(source, QV_USUAL_CERTAINTY);
    g_assert_cmpuint(notes->len, ==, passage.n_notes);
    for (guint i = 0; i < passage.n_notes; i++) {
        guint at = 0;
        g_assert_true(
            g_ptr_array_find_with_equal_func(notes, &passage.notes[i], (GEqualFunc)is_note, &at));
        const QvMark *found = notes->pdata[at];
        g_assert_cmpuint(found->points->len, ==, 0);
        const Note *note = &passage.notes[i];
        double held_s = note->is_bar ? MIN(note->end_s, note->start_s + BAR_RING_S) : note->end_s;
        g_assert_cmpfloat(found->time_s.high, >, held_s - 0.11);
        g_assert_cmpfloat(found->time_s.high, <, note->end_s + 0.11);
    }
}

static void assert_found(Passage passage)
{
    g_autoptr(QvSource) source = play(passage);
    assert_steady_notes(source, passage);
}

static void assert_chords(int rate_hz, double tuning_semitones)
{
    static const int PITCHES[] = {60, 64, 67, 41, 62, 70};
    Note notes[G_N_ELEMENTS(PITCHES)];
    for (guint i = 0; i < G_N_ELEMENTS(notes); i++) {
        double start_s = i < 3 ? 0.2 : 1;
        notes[i] = (Note){PITCHES[i] + tuning_semitones, start_s, .end_s = start_s + 0.7};
    }
    assert_found((Passage){rate_hz, 2, notes, G_N_ELEMENTS(notes)});
}

static void test_rates(void)
{
    static const int RATES_HZ[] = {8000, 11025, 44100, 96000};
    for (guint i = 0; i < G_N_ELEMENTS(RATES_HZ); i++)
        assert_chords(RATES_HZ[i], 0);
}

static void test_tunings(void)
{
    assert_chords(16000, 12 * log2(432.0 / 440));
    assert_chords(16000, 0.5);
}

static void test_bars(void)
{
    const Note notes[] = {
        {84, 0, 2, .is_bar = TRUE}, {91, 0.4, 2, .is_bar = TRUE}, {79, 0.8, 2, .is_bar = TRUE}};
    assert_found((Passage){32000, 2.2, notes, G_N_ELEMENTS(notes)});
}

static void test_repeats(void)
{
    const Note notes[] = {
        {57, 0.2, .end_s = 0.46}, {57, 0.5, .end_s = 0.76}, {57, 0.8, .end_s = 1.2}};
    assert_found((Passage){16000, 1.5, notes, G_N_ELEMENTS(notes)});
}

static void test_seam(void)
{
    const Note notes[] = {{45, 8.5, .end_s = 12},
                          {62, 9.975, .end_s = 10.6},
                          {67, 9.99, .end_s = 10.6},
                          {71, 10.005, .end_s = 10.6}};
    assert_found((Passage){8000, 12.2, notes, G_N_ELEMENTS(notes)});
}

static void test_opposite_channels(void)
{
    Passage passage = {16000, 1, &(Note){60, 0.2, .end_s = 0.8}, 1};
    int64_t n_frames = 0;
    g_autofree double *mono = sound_of(passage, &n_frames), *frames = g_new(double, 2 * n_frames);
    for (int64_t i = 0; i < 2 * n_frames; i++)
        frames[i] = i % 2 ? -mono[i / 2] : mono[i / 2];
    g_autoptr(QvSource) source = qv_source_new_from_frames(frames, n_frames, 2, passage.rate_hz);
    assert_steady_notes(source, passage);
}

static void test_curves(void)
{
    const Note notes[] = {{50, 0.2, 1.6, .vibrato_semitones = 0.4},
                          {69.3, 0.2, 1.6, .vibrato_semitones = 0.6},
                          {81, 0.2, 1.6, .vibrato_semitones = 0.3},
                          {60, 0.2, 1.6, .glide_semitones = 3}};
    for (const Note *note = notes; note < notes + G_N_ELEMENTS(notes); note++) {
        g_autoptr(QvSource) source = play((Passage){16000, 1.8, note, 1});
        g_autoptr(GPtrArray) found = find(source, QV_USUAL_CERTAINTY);
        g_assert_cmpuint(found->len, ==, 1);
        const QvMark *mark = found->pdata[0];
        g_assert_cmpfloat_with_epsilon(mark->time_s.high, note->end_s, 0.11);
        g_assert_cmpuint(mark->points->len, >, 2);
        double worst_cents = 0;
        for (guint i = 0; i < mark->points->len; i++) {
            QvPoint point = g_array_index(mark->points, QvPoint, i);
            if (point.time_s > note->start_s + 0.1 && point.time_s < note->end_s - 0.1)
                worst_cents = fmax(worst_cents, cents_apart(point.hz, hz_at(note, point.time_s)));
        }
        g_test_message("within %.1f cents", worst_cents);
        g_assert_cmpfloat(worst_cents, <, 4);
        if (note->glide_semitones == 0)
            g_assert_cmpfloat(cents_apart(mark->note.hz, hz_at(note, note->start_s)), <, 4);
    }
}

/* In one breath, the pitch slides from each note to the next. */
static void test_legato(void)
{
    static const double PITCHES[] = {57, 59, 62, 61};
    const int rate_hz = 16000, n_frames = 3 * rate_hz, n_notes = G_N_ELEMENTS(PITCHES);
    const double first_s = 0.3, each_s = 0.6, slide_s = 0.08;
    g_autofree double *signal = g_new0(double, n_frames);
    double phase = 0;
    for (int i = 0; i < n_frames; i++) {
        double t = (double)i / rate_hz - first_s, pitch = PITCHES[0];
        for (int n = 1; n < n_notes; n++)
            pitch += (PITCHES[n] - PITCHES[n - 1]) * CLAMP((t - n * each_s) / slide_s + 0.5, 0, 1);
        phase += 2 * G_PI * 440 * exp2((pitch - 69) / 12) / rate_hz;
        double level = 0.05 * CLAMP(MIN(t, n_notes * each_s - t) / 0.03, 0, 1);
        for (int h = 1; h <= 8; h++)
            signal[i] += level / h * sin(h * phase);
    }
    g_autoptr(QvSource) source = qv_source_new_from_frames(signal, n_frames, 1, rate_hz);
    g_autoptr(GPtrArray) notes = find(source, QV_USUAL_CERTAINTY);
    g_assert_cmpuint(notes->len, ==, n_notes);
    for (int n = 0; n < n_notes; n++) {
        const QvMark *note = notes->pdata[n];
        g_assert_true(is_note(note, &(Note){PITCHES[n], first_s + n * each_s, .end_s = INFINITY}));
        if (n > 0)
            g_assert_cmpfloat(((QvMark *)notes->pdata[n - 1])->time_s.high, ==, note->time_s.low);
    }
}

static void test_no_notes(void)
{
    const int64_t n_frames = 4 * TEST_RATE;
    g_autofree double *noise = test_noise(n_frames, 2), *silence = g_new0(double, n_frames);
    g_autofree double *rumble = g_new0(double, n_frames);
    for (int64_t i = 1; i < n_frames; i++)
        rumble[i] = 0.99 * rumble[i - 1] + 0.02 * noise[i];
    const double *signals[] = {silence, noise, rumble};
    for (guint i = 0; i < G_N_ELEMENTS(signals); i++) {
        g_autoptr(QvSource) source = qv_source_new_from_frames(signals[i], n_frames, 1, TEST_RATE);
        g_autoptr(GPtrArray) notes = find(source, 0);
        g_assert_cmpuint(notes->len, ==, 0);
    }
}

static void test_click(void)
{
    const Note notes[] = {{60.2, 0.3, .end_s = 1.2}, {67, 0.6, .end_s = 1.5}};
    g_autoptr(QvSource) source = play((Passage){16000, 2.4, notes, G_N_ELEMENTS(notes)});
    g_autoptr(QvTranscriber) transcriber = qv_transcriber_new(source);
    for (guint i = 0; i < G_N_ELEMENTS(notes); i++) {
        QvPoint click = {0.9, 1.03 * hz_at(&notes[i], 0.9)};
        g_autoptr(QvMark) note = qv_transcriber_find_at(transcriber, click, NULL);
        g_assert_true(is_note(note, &notes[i]));
        g_assert_cmpfloat_with_epsilon(note->time_s.high, notes[i].end_s, 0.11);
        g_assert_cmpfloat(note->note.certainty, ==, 1);
    }
    const QvPoint misses[] = {{2.2, 262}, {0.9, 150}, {-1, 262}, {9, 262}, {0.9, 7000}, {0.9, 0}};
    for (guint i = 0; i < G_N_ELEMENTS(misses); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_null(qv_transcriber_find_at(transcriber, misses[i], &error));
        g_assert_error(error, QV_ERROR, QV_ERROR_RANGE);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/transcribe/rates", test_rates);
    g_test_add_func("/transcribe/tunings", test_tunings);
    g_test_add_func("/transcribe/bars", test_bars);
    g_test_add_func("/transcribe/repeats", test_repeats);
    g_test_add_func("/transcribe/seam", test_seam);
    g_test_add_func("/transcribe/opposite-channels", test_opposite_channels);
    g_test_add_func("/transcribe/curves", test_curves);
    g_test_add_func("/transcribe/legato", test_legato);
    g_test_add_func("/transcribe/no-notes", test_no_notes);
    g_test_add_func("/transcribe/click", test_click);
    return g_test_run();
}
