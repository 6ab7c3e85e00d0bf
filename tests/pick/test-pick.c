#include "edit/mask.h"
#include "io/demo.h"
#include "pick/pick.h"
#include "support/fixtures.h"

#define N (4 * TEST_RATE)

typedef struct {
    double hz, start_s, end_s;
    double vibrato_semitones, glide_semitones, decay_s;
    int n_harmonics;
} Note;

static void add_note(double *signal, Note note)
{
    double phase = 0, length_s = note.end_s - note.start_s;
    for (int64_t i = 0; (double)i < length_s * TEST_RATE; i++) {
        double t = (double)i / TEST_RATE;
        double bend = note.vibrato_semitones * sin(2 * G_PI * (5 + fmod(note.hz, 1.5)) * t) +
                      note.glide_semitones * t / length_s;
        double level =
            0.1 * exp(-t / note.decay_s) * MIN(1, t / 0.02) * MIN(1, (length_s - t) / 0.05);
        phase += 2 * G_PI * note.hz * exp2(bend / 12) / TEST_RATE;
        for (int h = 1; h <= note.n_harmonics; h++)
            signal[(int64_t)(note.start_s * TEST_RATE) + i] += level / h * sin(h * phase + h);
    }
}

static double *solo(QvSource *source, QvMark **marks, guint n_marks)
{
    g_autoptr(QvProject) project = test_project("'layers': [{'solo': true}]");
    for (guint i = 0; i < n_marks; i++)
        qv_layer_add_mark(qv_project_layer(project, 0), marks[i]);
    return test_render(source, project, NULL);
}

static QvSource *mixed(const double *a, const double *b)
{
    g_autofree double *sum = test_noise(N, 1);
    for (int64_t i = 0; i < N; i++)
        sum[i] = 0.0003 * sum[i] + a[i] + b[i];
    return test_source(sum, N);
}

static double pick_note_db(const double *wanted, const double *others, QvPoint at,
                           gboolean with_harmonics)
{
    g_autoptr(QvSource) source = mixed(wanted, others);
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) strokes =
        qv_pick_note(&(QvClick){source, at, 0.02, 0.7}, with_harmonics, &error);
    g_assert_no_error(error);
    g_autofree double *heard = solo(source, (QvMark **)strokes->pdata, strokes->len);
    double score_db = test_snr_db(wanted, heard, N);
    g_test_message("%.0f Hz: %.1f dB, %u strokes", at.hz, score_db, strokes->len);
    return score_db;
}

static gboolean coincide(const Note *a, const Note *b)
{
    for (int h = 1; h <= a->n_harmonics; h++)
        for (int g = 1; g <= b->n_harmonics; g++)
            if (fabs(12 * log2(h * a->hz / (g * b->hz))) <
                0.8 + a->vibrato_semitones + b->vibrato_semitones)
                return TRUE;
    return FALSE;
}

/* Chords are drawn at random, and those in which a partial of the note meets another are left out.
 */
static void check_chords(double vibrato_semitones, guint32 seed)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    for (int trial = 0; trial < (g_test_thorough() ? 100 : 8); trial++) {
        Note notes[4];
        for (int i = 0; i<4; i = i> 0 && coincide(&notes[0], &notes[i]) ? 0 : i + 1)
            notes[i] = (Note){.hz = 165 * exp2(g_rand_int_range(random, 0, 26) / 12.0),
                              .start_s = g_rand_double_range(random, 0.4, 0.6),
                              .end_s = g_rand_double_range(random, 2.6, 3.6),
                              .vibrato_semitones = i % 2 ? 0 : vibrato_semitones,
                              .decay_s = g_rand_double_range(random, 1, 5),
                              .n_harmonics = 6};
        g_autofree double *wanted = g_new0(double, N), *others = g_new0(double, N);
        for (int i = 0; i < 4; i++)
            add_note(i == 0 ? wanted : others, notes[i]);
        QvPoint at = {g_rand_double_range(random, 0.8, 2.4),
                      notes[0].hz * g_rand_double_range(random, 0.99, 1.01)};
        g_assert_cmpfloat(pick_note_db(wanted, others, at, TRUE), >=, 20);
    }
}

static void test_note_in_a_chord(void)
{
    check_chords(0, 1);
}

static void test_note_with_vibrato(void)
{
    check_chords(0.4, 2);
}

static void test_glide_and_lone_partial(void)
{
    g_autofree double *wanted = g_new0(double, N), *others = g_new0(double, N);
    add_note(wanted, (Note){800, 0.5, 3, 0.3, 7, 3, 1});
    add_note(others, (Note){1600, 0.5, 3, 0.3, 7, 3, 1});
    add_note(others, (Note){700, 0.2, 3.8, 0, 0, 3, 1});
    g_assert_cmpfloat(pick_note_db(wanted, others, (QvPoint){1.75, 800 * exp2(3.5 / 12)}, FALSE),
                      >=, 25);
}

static void test_repeated_note(void)
{
    g_autofree double *wanted = g_new0(double, N), *others = g_new0(double, N);
    add_note(others, (Note){660, 0.2, 1.3, 0, 0, 0.3, 3});
    add_note(wanted, (Note){660, 1.3, 2.4, 0, 0, 0.3, 3});
    add_note(others, (Note){660, 2.4, 3.5, 0, 0, 0.3, 3});
    g_assert_cmpfloat(pick_note_db(wanted, others, (QvPoint){1.8, 660}, TRUE), >=, 15);
}

/* When the strokes that a click gives near `hz` begin and end. */
static QvRange picked_span_s(const double *wanted, const double *others, QvPoint at, double hz)
{
    g_autoptr(QvSource) source = mixed(wanted, others);
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) strokes = qv_pick_note(&(QvClick){source, at, 0.02, 0.7}, TRUE, &error);
    g_assert_no_error(error);
    QvRange span_s = QV_NOTHING;
    for (guint i = 0; i < strokes->len; i++) {
        const GArray *points = ((const QvMark *)strokes->pdata[i])->points;
        for (guint p = 0; p < points->len; p++) {
            QvPoint point = g_array_index(points, QvPoint, p);
            if (fabs(12 * log2(point.hz / hz)) < 0.5)
                span_s = qv_ranges_join(span_s, (QvRange){point.time_s, point.time_s});
        }
    }
    return span_s;
}

static void test_later_note_on_a_harmonic(void)
{
    g_autofree double *wanted = g_new0(double, N), *others = g_new0(double, N);
    add_note(wanted, (Note){784, 0.3, 3.9, 0, 0, 1.5, 3});
    add_note(others, (Note){1568, 1.5, 2, 0, 0, 9, 1});
    g_assert_cmpfloat(pick_note_db(wanted, others, (QvPoint){0.5, 784}, TRUE), >=, 15);
    /* The harmonic is taken up again after it. */
    g_assert_cmpfloat(picked_span_s(wanted, others, (QvPoint){0.5, 784}, 1568).high, >, 3.8);
}

static void test_tune_over_a_held_partial(void)
{
    g_autofree double *wanted = g_new0(double, N), *others = g_new0(double, N);
    add_note(wanted, (Note){880, 1.5, 2, 0, 0, 1, 4});
    add_note(others, (Note){110, 0.2, 3.8, 0, 0, 3, 12});
    QvRange span_s = picked_span_s(wanted, others, (QvPoint){1.7, 880}, 880);
    g_assert_cmpfloat_with_epsilon(span_s.low, 1.5, 0.15);
    g_assert_cmpfloat_with_epsilon(span_s.high, 2, 0.15);
}

static void test_beating_strings(void)
{
    g_autofree double *wanted = g_new0(double, N), *none = g_new0(double, N);
    add_note(wanted, (Note){880, 0.3, 3.7, 0, 0, 3, 1});
    add_note(wanted, (Note){881.5, 0.3, 3.7, 0, 0, 3, 1});
    g_assert_cmpfloat(pick_note_db(wanted, none, (QvPoint){1, 880}, TRUE), >=, 20);
}

/* A bar rings on while the one above it is struck, hard. */
static void test_ring_beside_strikes(void)
{
    g_autofree double *wanted = g_new0(double, N), *others = g_new0(double, N),
                      *noise = test_noise(N, 4);
    add_note(wanted, (Note){1880, 0.2, 3.9, 0, 0, 1, 1});
    for (int strike = 0; strike < 6; strike++) {
        double start_s = 0.8 + 0.35 * strike;
        add_note(others, (Note){2060, start_s, 3.9, 0, 0, 1, 1});
        for (int64_t i = 0, at = (int64_t)(start_s * TEST_RATE); i < TEST_RATE / 5; i++)
            others[at + i] += noise[at + i] * exp(-(double)i / (0.015 * TEST_RATE));
    }
    g_assert_cmpfloat(picked_span_s(wanted, others, (QvPoint){0.5, 1880}, 1880).high, >, 3.7);
}

static void test_short_bass_notes(void)
{
    static const double TUNE_HZ[] = {58.3, 77.8, 65.4, 49, 69.3, 87.3, 55};
    g_autofree double *bass = g_new0(double, N), *none = g_new0(double, N);
    for (int i = 0; i < 7; i++)
        add_note(bass, (Note){TUNE_HZ[i], 0.2 + 0.5 * i, 0.6 + 0.5 * i, 0, 0, 2, 3});
    for (int i = 1; i < 5; i++) {
        QvPoint at = {0.4 + 0.5 * i, TUNE_HZ[i]};
        QvRange span_s = picked_span_s(bass, none, at, at.hz);
        g_assert_true(span_s.low < at.time_s - 0.2 && span_s.high > at.time_s + 0.2);
        g_assert_cmpfloat(span_s.high - span_s.low, <, 2);
    }
}

static void test_stiff_string(void)
{
    g_autofree double *wanted = g_new0(double, N), *none = g_new0(double, N);
    for (int h = 1; h <= 14; h++)
        add_note(wanted, (Note){262 * h * sqrt(1 + 0.0005 * h * h), 0.5, 3, 0, 0, 1, 1});
    g_assert_cmpfloat(pick_note_db(wanted, none, (QvPoint){1, 262}, TRUE), >=, 25);
}

static void test_no_harmonics_in_an_attack(void)
{
    g_autoptr(QvSource) demo = qv_demo_new();
    g_autoptr(GPtrArray) strokes =
        qv_pick_note(&(QvClick){demo, {2.55, 2980}, 0.045, 0.95}, TRUE, NULL);
    g_assert_cmpuint(strokes->len, ==, 1);
}

static float weight_at(QvMark *mark, double time_s, double hz)
{
    g_autoptr(GPtrArray) marks = g_ptr_array_new();
    g_ptr_array_add(marks, mark);
    g_autoptr(QvMask) mask = qv_mask_new(marks, &(QvMaskExtent){4, {30, 20000}}, QV_EVERYTHING);
    float weight = 0, scratch = 0;
    qv_mask_row(mask, &(QvMaskRow){hz, time_s, 1e-5, 1}, &weight, &scratch);
    return weight;
}

static void test_attack(void)
{
    g_autofree double *strike = g_new0(double, N), *held = g_new0(double, N),
                      *noise = test_noise(N, 2);
    for (int64_t i = 0; i < TEST_RATE / 10; i++)
        strike[2 * TEST_RATE + i] = noise[i] * exp(-(double)i / (0.003 * TEST_RATE));
    add_note(held, (Note){440, 0.2, 3.8, 0, 0, 9, 4});
    g_autoptr(QvSource) source = mixed(strike, held);
    g_autoptr(QvMark) mark = qv_pick_attack(&(QvClick){source, {2.03, 3000}, 0.05, 1}, NULL);
    g_autofree double *heard = solo(source, &mark, 1);
    g_assert_cmpfloat(test_snr_db(strike, heard, N), >=, 13);
    /* It is narrow where the bands are quick, and leaves the note alone. */
    g_assert_cmpfloat(weight_at(mark, 2.001, 10000), ==, 1);
    g_assert_cmpfloat(weight_at(mark, 1.995, 10000) + weight_at(mark, 2.02, 10000), ==, 0);
    g_assert_cmpfloat(weight_at(mark, 1.99, 600), ==, 1);
    g_assert_cmpfloat(weight_at(mark, 1.99, 440), ==, 0);
}

/* The bands still ring with the drum, and do not rise for the click. */
static void test_click_just_after_a_drum(void)
{
    g_autofree double *signal = test_noise(N, 2);
    for (int64_t i = 0; i < N; i++)
        signal[i] *= i < 2 * TEST_RATE ? 1e-4 : 1e-4 + exp((2 - (double)i / TEST_RATE) / 0.005);
    signal[2 * TEST_RATE + TEST_RATE / 40] += 0.2;
    g_autoptr(QvSource) source = test_source(signal, N);
    g_autoptr(QvMark) mark = qv_pick_attack(&(QvClick){source, {2.027, 3000}, 0.005, 1}, NULL);
    g_assert_cmpfloat(weight_at(mark, 2.025, 10000), ==, 1);
    g_assert_cmpfloat(weight_at(mark, 2.001, 10000), ==, 0);
}

/* A click takes no more of the bass than its own few milliseconds. */
static void test_attack_by_time(void)
{
    g_autofree double *strike = g_new0(double, N), *bass = g_new0(double, N);
    strike[2 * TEST_RATE] = 40;
    test_add_sine(bass, N, 82, 0.005);
    g_autoptr(QvSource) source = mixed(strike, bass);
    g_autoptr(QvMark) mark =
        qv_pick_attack_by_time(&(QvClick){source, {2.03, 3000}, 0.05, 1}, NULL);
    g_assert_cmpfloat(weight_at(mark, 2, 120), ==, 1);
    g_assert_cmpfloat(weight_at(mark, 1.98, 120) + weight_at(mark, 2.02, 120), ==, 0);

    g_autoptr(QvProject) project = test_project("'layers': [{'solo': true, 'focus': 'auto'}]");
    qv_layer_add_mark(qv_project_layer(project, 0), mark);
    g_autofree double *heard = test_render(source, project, NULL);
    g_assert_cmpfloat(test_snr_db(strike, heard, N), >=, 13);
    g_autoptr(QvSource) music = test_source(bass, N);
    g_autofree double *taken = test_render(music, project, NULL);
    g_assert_cmpfloat(test_energy(taken, N), <, test_energy(bass, 3 * TEST_RATE / 100));
}

/* Two partials and two clicks make a ring. */
static void test_region(void)
{
    g_autofree double *ring = g_new0(double, N), *apart = g_new0(double, N);
    add_note(ring, (Note){2000, 1, 3, 0, 0, 99, 2});
    ring[3 * TEST_RATE / 2] = ring[5 * TEST_RATE / 2] = 20;
    add_note(apart, (Note){2800, 1.8, 2.2, 0, 0, 99, 1});
    add_note(apart, (Note){100, 0.2, 0.9, 0, 0, 99, 1});
    g_autoptr(QvSource) source = mixed(ring, apart);
    QvClick click = {source, {1.2, 2020}, 0.01, 0.3};
    g_autoptr(QvMark) wide = qv_pick_region(&click, 20, NULL);
    g_assert_cmpfloat(
        weight_at(wide, 2.9, 2000) * weight_at(wide, 2, 4000) * weight_at(wide, 1.5, 3000), ==, 1);
    g_assert_cmpfloat(
        weight_at(wide, 2, 2800) + weight_at(wide, 0.5, 100) + weight_at(wide, 3.2, 2000), <, 1e-6);
    g_autoptr(QvMark) narrow = qv_pick_region(&click, 3, NULL);
    g_assert_cmpfloat(weight_at(narrow, 1.3, 2000), ==, 1);
    g_assert_cmpfloat(weight_at(narrow, 2, 4000), ==, 0);
}

static void check_refusals(QvClick click, const char *region, const char *note, const char *attack)
{
    g_autoptr(GError) first = NULL, second = NULL, third = NULL;
    g_assert_null(qv_pick_note(&click, TRUE, &second));
    g_assert_null(qv_pick_attack(&click, &third));
    test_assert_error_has(second, note);
    test_assert_error_has(third, attack);
    if (region && !qv_pick_region(&click, 12, &first))
        test_assert_error_has(first, region);
    g_assert_true(!region || first);
}

static void test_nothing_there(void)
{
    g_autofree double *signal = g_new0(double, N), *noise = test_noise(N, 3);
    g_autoptr(QvSource) silence = test_source(signal, N), hiss = test_source(noise, N);
    check_refusals((QvClick){silence, {1, 440}, 0.02, 1}, "silence", "silence", "silence");
    check_refusals((QvClick){hiss, {5, 440}, 0.02, 1}, "outside", "outside", "outside");
    for (int i = 0; i < 5; i++)
        check_refusals((QvClick){hiss, {1 + 0.4 * i, 300 << i}, 0.02, 0.7}, NULL, "no partial",
                       "no attack");
    test_add_sine(signal, N, 440, 0.3);
    g_autoptr(QvSource) tone = test_source(signal, N);
    check_refusals((QvClick){tone, {2, 3000}, 0.02, 1}, "no sound", "no partial", "no attack");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/pick/glide-and-lone-partial", test_glide_and_lone_partial);
    test_add("/pick/repeated-note", test_repeated_note);
    test_add("/pick/later-note-on-a-harmonic", test_later_note_on_a_harmonic);
    test_add("/pick/tune-over-a-held-partial", test_tune_over_a_held_partial);
    test_add("/pick/beating-strings", test_beating_strings);
    test_add("/pick/ring-beside-strikes", test_ring_beside_strikes);
    test_add("/pick/short-bass-notes", test_short_bass_notes);
    test_add("/pick/stiff-string", test_stiff_string);
    test_add("/pick/no-harmonics-in-an-attack", test_no_harmonics_in_an_attack);
    test_add("/pick/attack", test_attack);
    test_add("/pick/click-just-after-a-drum", test_click_just_after_a_drum);
    test_add("/pick/attack-by-time", test_attack_by_time);
    test_add("/pick/region", test_region);
    test_add("/pick/nothing-there", test_nothing_there);
    test_add("/pick/note-in-a-chord", test_note_in_a_chord);
    test_add("/pick/note-with-vibrato", test_note_with_vibrato);
    return g_test_run();
}
