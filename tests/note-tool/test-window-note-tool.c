/* The note tool's gestures, on given notes. */
#include "canvas/canvas-private.h"
#include "edit/note.h"
#include "note-tool/note-tool.h"
#include "note-tool/paint.h"
#include "notes/note-edits.h"
#include "select/describe.h"
#include "window/harness.h"

/* The song's two tones, and the high one again, a little later. */
#define NOTES                                                                                      \
    "{'name': 'Notes', 'notes': [{'time_s': [1, 3], 'hz': 300}, {'time_s': [1, 3], 'hz': 1000}, "  \
    "{'time_s': [4, 5], 'hz': 1000}]}"
#define PAINT "{'name': 'Paint', 'marks': [{'type': 'rect', 'time_s': [6, 7]}]}"

enum {
    LOW,
    HIGH,
    LATE,
    N_NOTES
};
static const QvPoint ON_LOW = {2, 300}, ON_HIGH = {2, 1000}, ON_LATE = {4.5, 1000};

static void open_notes(void)
{
    window_open_song(", 'layers': [" NOTES "]");
    window_keys("d");
}

static const QvNote *note(guint index)
{
    return &window_mark(0, index)->note;
}

static QvSelection *selection(void)
{
    return qv_selection_of(window_document());
}

static guint n_selected(void)
{
    return qv_selection_marks(selection())->len;
}

static gboolean is_selected(guint index)
{
    return qv_selection_has(selection(),
                            (QvPlacedMark){window_layer(0)->id, (QvMark *)window_mark(0, index)});
}

static QvPoint moved(QvPoint point, double later_s, double semitones)
{
    return (QvPoint){point.time_s + later_s, point.hz * exp2(semitones / 12)};
}

static void assert_moved(guint index, double later_s, double semitones)
{
    g_assert_cmpfloat_with_epsilon(note(index)->shift_s, later_s, 1e-9);
    g_assert_cmpfloat_with_epsilon(note(index)->semitones, semitones, 1e-9);
}

static void assert_label(const char *expected)
{
    g_autofree char *label = qv_note_tool_label(window_canvas());
    g_assert_cmpstr(label, ==, expected);
}

static void test_three_drags(void)
{
    open_notes();
    window_press(ON_HIGH);
    g_assert_true(n_selected() == 1 && is_selected(HIGH));
    window_move(moved(ON_HIGH, 0, 1.2));
    window_move(moved(ON_HIGH, 0.03, 2.3)); /* an unsteady hand leaves the time alone */
    assert_label("B5 → C♯6 · +2 semitones");
    window_release();
    assert_label(NULL);
    window_drag(ON_LOW, moved(ON_LOW, 0, -0.8));
    window_drag(ON_LATE, moved(ON_LATE, 0.5, 0.9));
    assert_moved(HIGH, 0, 2);
    assert_moved(LOW, 0, -1);
    assert_moved(LATE, 0.5, 0);
    g_assert_cmpint(qv_project_n_layers(window_project()), ==, 1);
    g_assert_cmpint(qv_document_step(window_document()), ==, 3);

    /* A note is taken where it now sounds, and stays within the recording. */
    window_drag(moved(ON_LATE, 0.5, 0), moved(ON_LATE, 30, 0));
    assert_moved(LATE, 3, 0);
    window_tap(moved(ON_HIGH, 0, 2));
    g_autofree char *words = qv_describe_selection(window_document());
    g_assert_cmpstr(words, ==,
                    "Note C♯6 +21¢ selected, from 0:01.000 to 0:03.000, played as B5 +21¢");
}

static void test_scale_and_free(void)
{
    open_notes();
    const guint c_major = 0xAB5;
    qv_note_scale_choose(window_document(), c_major, FALSE);
    window_drag(ON_LOW, moved(ON_LOW, 0, 1.3)); /* from D, past E flat */
    assert_moved(LOW, 0, 2);
    window_hold(GDK_SHIFT_MASK);
    window_drag(ON_HIGH, moved(ON_HIGH, 0, 1.37));
    assert_moved(HIGH, 0, 1.37);
    assert_moved(LOW, 0, 2);
    window_drag(ON_LATE, moved(ON_LATE, 0.25, -4.5));
    assert_moved(LATE, 0.25, -4.5);
}

static void test_copy(void)
{
    open_notes();
    const GdkModifierType modifiers[] = {GDK_ALT_MASK, GDK_CONTROL_MASK};
    for (guint i = 0; i < G_N_ELEMENTS(modifiers); i++) {
        window_hold(modifiers[i]);
        window_drag(ON_LOW, moved(ON_LOW, 0, 4 + 3 * i));
        g_assert_cmpuint(window_layer(0)->marks->len, ==, N_NOTES + i + 1);
        g_assert_true(n_selected() == 1 && is_selected(N_NOTES + i) && note(N_NOTES + i)->copy);
        assert_moved(N_NOTES + i, 0, 4 + 3 * i);
        assert_moved(LOW, 0, 0);
    }
    window_tap(ON_LOW);
    g_assert_cmpint(qv_document_step(window_document()), ==, 2);
}

static void test_ends(void)
{
    open_notes();
    window_drag((QvPoint){2.99, 300}, (QvPoint){3.49, 400});
    window_drag((QvPoint){1.01, 300}, (QvPoint){1.26, 300});
    g_assert_cmpfloat_with_epsilon(window_mark(0, LOW)->time_s.low, 1.25, 1e-9);
    g_assert_cmpfloat_with_epsilon(window_mark(0, LOW)->time_s.high, 3.5, 1e-9);
    assert_moved(LOW, 0, 0);
}

static void test_many(void)
{
    open_notes();
    window_drag((QvPoint){0.5, 2000}, (QvPoint){2, 200});
    g_assert_true(n_selected() == 2 && is_selected(LOW) && is_selected(HIGH));
    window_hold(GDK_SHIFT_MASK);
    window_tap(ON_LATE);
    window_tap(ON_HIGH);
    window_hold(0);
    g_assert_true(n_selected() == 2 && is_selected(LOW) && is_selected(LATE));
    window_drag(ON_LOW, moved(ON_LOW, 0, 3));
    window_keys("Up Up <Shift>Down Right Right <Shift>Left");
    assert_moved(LOW, 0.019, 4.9);
    assert_moved(LATE, 0.019, 4.9);
    assert_moved(HIGH, 0, 0);
    window_keys("<Control>z");
    assert_moved(LOW, 0, 3);

    window_keys("<Control>j");
    g_assert_true(window_layer(0)->has_notes && window_layer(0)->marks->len == 2);
    g_assert_true(window_layer(1)->has_notes && window_layer(1)->marks->len == 1);
}

static void test_short_note_is_named(void)
{
    window_open_song(", 'layers': [{'notes': [{'time_s': [1.95, 2.05], 'hz': 300}]}]");
    window_keys("d");
    window_tap(ON_LOW);
    assert_label("D4 +37¢");
}

static void test_called_off(void)
{
    open_notes();
    window_press(ON_LOW);
    window_move(moved(ON_LOW, 0, 3));
    window_keys("Escape");
    assert_label(NULL);
    window_move(moved(ON_LOW, 0, 5));
    window_release();
    g_assert_false(qv_document_can_undo(window_document()));
}

static void test_missed_note(void)
{
    open_notes();
    const QvPoint missed = {6.5, 300};
    window_tap(ON_HIGH);
    window_tap(missed); /* the first click of a double click deselects */
    g_assert_true(n_selected() == 0 && window_layer(0)->marks->len == N_NOTES);
    window_tap(missed);
    WAIT_UNTIL(n_selected() == 1);
    const QvMark *added = g_array_index(qv_selection_marks(selection()), QvPlacedMark, 0).mark;
    g_assert_cmpuint(window_layer(0)->marks->len, ==, N_NOTES + 1);
    g_assert_cmpfloat_with_epsilon(added->note.hz, SONG_LOW_HZ, 2);
    g_assert_true(added->time_s.low < missed.time_s && missed.time_s < added->time_s.high);
}

static void test_other_tools(void)
{
    window_open_song(", 'layers': [" NOTES ", " PAINT "]");
    window_keys("d <Control>a");
    g_assert_cmpuint(n_selected(), ==, N_NOTES);
    window_keys("q");
    g_assert_cmpuint(n_selected(), ==, 0);
    window_drag((QvPoint){0.5, 2000}, (QvPoint){5.5, 200});
    g_assert_cmpuint(n_selected(), ==, 0);
    window_keys("<Control>a");
    g_assert_cmpuint(n_selected(), ==, 1);

    window_keys("b");
    window_drag(ON_LOW, ON_LATE);
    g_assert_cmpuint(window_layer(0)->marks->len, ==, N_NOTES);
    g_assert_true(window_layer(1)->marks->len == 2 && n_selected() == 1);
}

static void test_layer_for_marks_is_made(void)
{
    open_notes();
    window_keys("r");
    window_drag(ON_LOW, ON_LATE);
    g_assert_true(!window_layer(0)->has_notes && window_layer(0)->marks->len == 1);
    g_assert_true(window_layer(1)->marks->len == N_NOTES && n_selected() == 1);
    window_keys("<Control>z");
    g_assert_cmpint(qv_project_n_layers(window_project()), ==, 1);
}

static void test_heard(void)
{
    open_notes();
    speaker_record();
    window_press(ON_HIGH);
    speaker_expect(2, TONES(TONE_HEARD(SONG_HIGH_HZ), {SONG_LOW_HZ, 0, SONG_LEVEL / 10}));
    window_move(moved(ON_HIGH, 0, 7));
    window_release();
    speaker_expect(2, TONES(TONE_HEARD(SONG_HIGH_HZ * exp2(7 / 12.0)), TONE_HEARD(SONG_LOW_HZ),
                            {SONG_HIGH_HZ, 0, SONG_LEVEL / 10}));
}

/* How opaque the notes are at a point, out of 255. */
static guint opacity_at(const QvNoteScene *scene, QvPoint at)
{
    QvWords *words = qv_words_new(gtk_widget_get_pango_context(GTK_WIDGET(window_canvas())));
    g_autofree guint32 *pixels = qv_notes_paint(scene, words);
    qv_words_free(words);
    QvPixel pixel = qv_pixel_of(&scene->view, at);
    return pixels ? pixels[(size_t)pixel.y * scene->view.width + (size_t)pixel.x] >> 24 : 0;
}

static void test_drawn_where_it_sounds(void)
{
    open_notes();
    window_drag(ON_HIGH, moved(ON_HIGH, 0, 7));
    const QvPoint was = {1.5, 1000}, now = moved(was, 0, 7), octave = {1.5, 600};
    QvPartials partials = {2, {{.ratio = 2}, {.ratio = 8}}};
    for (int m = 0; m < QV_LIT_MOMENTS; m++)
        partials.each[0].light[m] = 1;
    QvNoteScene scene = {.project = window_project(),
                         .selection = selection(),
                         .view = qv_canvas_view(window_canvas()),
                         .scale = 1,
                         .partials = &partials};
    g_assert_cmpuint(opacity_at(&scene, now), >, 250);
    g_assert_true(opacity_at(&scene, was) > 0 && opacity_at(&scene, was) < 200);
    g_assert_cmpuint(opacity_at(&scene, ON_LOW), >, 200);
    g_assert_cmpuint(opacity_at(&scene, octave), ==, 0);
    scene.lit = window_mark(0, LOW);
    g_assert_cmpuint(opacity_at(&scene, octave), >, 200);
    g_assert_cmpuint(opacity_at(&scene, (QvPoint){1.5, 2400}), ==, 0); /* it does not sound */
    scene.lit = NULL;
    scene.is_quiet = TRUE;
    g_assert_true(opacity_at(&scene, ON_LOW) == 0 && opacity_at(&scene, now) > 0);
}

/* The song's tones start together, and the high one is no harmonic of the low one. */
static void test_bell_is_lit(void)
{
    open_notes();
    g_autoptr(QvMark) bell = qv_note_new((QvRange){0.05, 2}, SONG_LOW_HZ);
    QvPartials partials = {0};
    WAIT_UNTIL(
        (qv_partials_measure(&partials, bell, qv_backdrop_picture(window_canvas()->backdrop)),
         partials.n_partials == 1));
    g_assert_cmpfloat_with_epsilon(partials.each[0].ratio * SONG_LOW_HZ, SONG_HIGH_HZ, 15);
    g_assert_cmpfloat(qv_partial_light(&partials.each[0], 0.5), >, 0.9);
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_add("/note-tool/three-drags", test_three_drags);
    window_test_add("/note-tool/scale-and-free", test_scale_and_free);
    window_test_add("/note-tool/copy", test_copy);
    window_test_add("/note-tool/ends", test_ends);
    window_test_add("/note-tool/many", test_many);
    window_test_add("/note-tool/short-note-is-named", test_short_note_is_named);
    window_test_add("/note-tool/called-off", test_called_off);
    window_test_add("/note-tool/missed-note", test_missed_note);
    window_test_add("/note-tool/other-tools", test_other_tools);
    window_test_add("/note-tool/layer-for-marks-is-made", test_layer_for_marks_is_made);
    window_test_add("/note-tool/drawn-where-it-sounds", test_drawn_where_it_sounds);
    window_test_add("/note-tool/bell-is-lit", test_bell_is_lit);
    window_test_add("/note-tool/heard", test_heard);
    return window_test_run();
}
