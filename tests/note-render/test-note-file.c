#include "edit/mask.h"
#include "edit/note.h"
#include "support/fixtures.h"

static void test_round_trip(void)
{
    g_autoptr(QvProject) project = test_project(
        "'layers': [{'notes': []}, {'notes': [{'time_s': [1, 2], 'hz': 220}, {'time_s': [2, 3], "
        "'hz': 330, 'semitones': -1.5, 'gain_db': 3, 'mute': true, 'shift_s': 0.25, 'copy': true, "
        "'keep_formants': true, 'vibrato': 0, 'drift': 2, 'certainty': 0.5, "
        "'curve': [[2, 325], [3, 335]]}]}, {}]");
    g_assert_true(qv_project_save(project, "a.qanvas", NULL));
    g_autofree char *text = NULL;
    g_assert_true(g_file_get_contents("a.qanvas", &text, NULL, NULL));
    g_assert_nonnull(strstr(text, "\"notes\": []}"));
    g_assert_nonnull(strstr(text, "{\"time_s\": [1, 2], \"hz\": 220},"));

    g_autoptr(QvProject) back = qv_project_load("a.qanvas", NULL);
    g_assert_true(qv_project_layer(back, 0)->has_notes);
    g_assert_false(qv_project_layer(back, 2)->has_notes);
    g_autoptr(QvMark) wanted = qv_note_new((QvRange){2, 3}, 330);
    wanted->note = (QvNote){330, 0.5, -1.5, 0.25, 3, 0, 2, TRUE, TRUE, TRUE};
    g_array_append_vals(wanted->points, (QvPoint[]){{2, 325}, {3, 335}}, 2);
    GPtrArray *notes = qv_project_layer(back, 1)->marks;
    g_assert_cmpuint(qv_mark_digest(notes->pdata[1]), ==, qv_mark_digest(wanted));
    g_assert_cmpfloat(((QvMark *)notes->pdata[1])->note.certainty, ==, 0.5);
    g_assert_false(qv_note_is_edited(notes->pdata[0]));
    g_assert_true(qv_note_is_edited(notes->pdata[1]));

    g_autoptr(QvMask) mask = qv_mask_new(notes, &(QvMaskExtent){10, {30, 20000}}, QV_EVERYTHING);
    g_assert_true(qv_mask_is_empty(mask));
}

static void test_bad_values(void)
{
    static const char *const CASES[][2] = {
        {"'marks': [], 'notes': []", "both “marks” and “notes”"},
        {"'notes': [{'hz': 220}]", "notes[0] lacks the key “time_s”"},
        {"'notes': [{'time_s': [1, 2]}]", "lacks the key “hz”"},
        {"'notes': [{'time_s': [1, 1], 'hz': 220}]", "time_s of two different times"},
        {"'notes': [{'time_s': [1, 2], 'hz': 0}]", "notes[0].hz is 0"},
        {"'notes': [{'time_s': [1, 2], 'hz': 220, 'semitones': 49}]", "semitones is 49"},
        {"'notes': [{'time_s': [1, 2], 'hz': 220, 'vibrato': -1}]", "vibrato is -1"},
        {"'notes': [{'time_s': [1, 2], 'hz': 220, 'semitone': 1}]", "Did you mean “semitones”"},
        {"'notes': [{'time_s': [1, 2], 'hz': 220, 'curve': [[1, 0]]}]", "curve[0] must have"},
        {"'notes': [{'time_s': [1, 2], 'hz': 220, 'curve': [[2, 9], [1, 9]]}]", "curve in order"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *text = g_strdup_printf("{'qanvas': 1, 'layers': [{%s}]}", CASES[i][0]);
        g_autoptr(GError) error = NULL;
        g_assert_null(qv_project_parse(text, ".", &error));
        test_assert_error_has(error, CASES[i][1]);
    }
}

static void test_vibrato_and_drift(void)
{
    g_autoptr(QvMark) note = qv_note_new((QvRange){0, 2}, 440);
    for (int i = 0; i <= 400; i++) {
        double time_s = i / 200.0, cents = 30 * (time_s - 1) + 50 * sin(2 * G_PI * 6 * time_s);
        g_array_append_vals(note->points, &(QvPoint){time_s, 440 * exp2(cents / 1200)}, 1);
    }
    note->note.semitones = 1;
    note->note.vibrato = 0.5;
    note->note.drift = 2;
    for (int i = 30; i < 170; i++) {
        double time_s = i / 100.0;
        double cents = 100 + 60 * (time_s - 1) + 25 * sin(2 * G_PI * 6 * time_s);
        g_assert_cmpfloat_with_epsilon(1200 * log2(qv_note_sounding_hz(note, time_s) / 440), cents,
                                       3);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/note-file/round-trip", test_round_trip);
    test_add("/note-file/bad-values", test_bad_values);
    test_add("/note/vibrato-and-drift", test_vibrato_and_drift);
    return g_test_run();
}
