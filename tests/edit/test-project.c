#include "edit/history.h"
#include "edit/project-file.h"
#include "edit/repair.h"
#include "support/fixtures.h"

#include <locale.h>
#include <malloc.h>

static char *read_text(const char *path)
{
    char *text = NULL;
    g_assert_true(g_file_get_contents(path, &text, NULL, NULL));
    return text;
}

/* In every encoding, the fixture loads whole and is saved as it was. */
static void test_version_1(void)
{
    static const char *const ENCODINGS[] = {"UTF-8", "UTF-16", "UTF-16BE"};
    g_autofree char *text =
        read_text(g_test_get_filename(G_TEST_DIST, "fixtures", "version-1.qanvas", NULL));
    for (size_t i = 0; i < G_N_ELEMENTS(ENCODINGS); i++) {
        gsize n_bytes = 0;
        g_autofree char *marked = g_strconcat(i == 0 ? "\xef\xbb\xbf" : "", text, "\r\n", NULL);
        g_autofree char *bytes = g_convert(marked, -1, ENCODINGS[i], "UTF-8", NULL, &n_bytes, NULL);
        g_assert_true(g_file_set_contents("typed", bytes, (gssize)n_bytes, NULL));
        g_assert_true(qv_project_file_detect("typed"));
        g_autoptr(QvProject) project = qv_project_load("typed", NULL);
        const QvLayer *layer = qv_project_layer(project, 0);
        g_assert_cmpstr(layer->name, ==, "Flöte \"1\" <b>\\");
        g_assert_cmpfloat(layer->semitones, ==, 2.37);
        g_assert_cmpuint(layer->channels, ==, 5);
        g_assert_true(g_path_is_absolute(project->source_path));
        g_assert_true(qv_project_save(project, "saved.qanvas", NULL));
        g_autofree char *saved = read_text("saved.qanvas");
        g_assert_cmpstr(saved, ==, text);
    }
}

static void test_repairs(void)
{
    g_autofree char *text =
        read_text(g_test_get_filename(G_TEST_DIST, "fixtures", "repairs.qanvas", NULL));
    g_assert_true(g_file_set_contents("kept.qanvas", text, -1, NULL));
    g_autoptr(QvProject) project = qv_project_load("kept.qanvas", NULL);
    const QvMark *marks[QV_N_REPAIR_KINDS];
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++) {
        marks[kind] = qv_layer_find_repair(qv_project_layer(project, kind));
        g_assert_cmpint(qv_repair_kind(marks[kind]), ==, kind);
    }
    g_assert_cmpfloat(marks[QV_REPAIR_CLIPPING]->sensitivity, ==, 0.25);
    g_assert_cmpfloat(marks[QV_REPAIR_CLICKS]->sensitivity, ==, 0.7);
    g_assert_cmpfloat(marks[QV_REPAIR_HUM]->hz, ==, 16.7);
    g_assert_cmpfloat(marks[QV_REPAIR_NOISE]->profile_s.high, ==, 1.5);
    g_assert_false(qv_mark_has_profile(qv_layer_find_repair(qv_project_layer(project, 4))));
    g_assert_true(qv_project_save(project, "saved.qanvas", NULL));
    g_autofree char *saved = read_text("saved.qanvas");
    g_assert_cmpstr(saved, ==, text);
}

static void test_random_numbers_survive(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autoptr(QvProject) project = qv_project_new();
    g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_STROKE);
    for (int i = 0; i < 500; i++) {
        QvPoint point = {g_rand_double_range(random, -1, 1) *
                             pow(10, g_rand_int_range(random, -9, 6)),
                         exp(g_rand_double_range(random, -2, 12))};
        g_array_append_val(mark->points, point);
    }
    g_array_append_vals(mark->points, &(QvPoint){1e-5, 100}, 1);
    qv_layer_add_mark(qv_project_insert_layer(project, 0, "tab\t"), mark);
    g_assert_true(qv_project_save(project, "a.qanvas", NULL));
    g_autoptr(QvProject) loaded = qv_project_load("a.qanvas", NULL);
    g_assert_cmpuint(qv_mark_digest(qv_project_layer(loaded, 0)->marks->pdata[0]), ==,
                     qv_mark_digest(mark));
    g_assert_cmpstr(qv_project_layer(loaded, 0)->name, ==, "tab\t");
}

static void test_refusals(void)
{
    static const char *const CASES[][2] = {
        {"", "empty"},
        {"{'qanvas': 1,\n'layers': [}", "2:"},
        {"[]", "must be an object"},
        {"{}", "lacks the key “qanvas”"},
        {"{'qanvas': 2}", "format version 1"},
        {"{'qanvas': 1, 'layers': [{}, {'semitone': 2}]}",
         "layers[1] has the unknown key “semitone”"},
        {"{'qanvas': 1, 'remainder': {'mute': 1}}", "remainder.mute must be true or false"},
        {"{'qanvas': 1, 'transform': {'overlap': 0.5}}", "transform.overlap is 0.5"},
        {"{'qanvas': 1, 'layers': [{'marks': [{'type': 'all', 'hardness': 1}]}]}", "“hardness”"},
        {"{'qanvas': 1, 'layers': [{'marks': [{'type': 'blob'}]}]}", "marks[0].type is “blob”"},
        {"{'qanvas': 1, 'layers': [{'marks': [{'type': 'stroke', 'points': [[0, 0]]}]}]}",
         "above 0"},
        {"{'qanvas': 1, 'layers': [{'marks': [{'type': 'image', 'path': 'bad.qanvas'}]}]}",
         "not a usable PNG"},
        {"[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "nested"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GError) error = NULL;
        test_write_json("bad.qanvas", CASES[i][0]);
        g_assert_null(qv_project_load("bad.qanvas", &error));
        test_assert_error_has(error, "bad.qanvas: ");
        test_assert_error_has(error, CASES[i][1]);
    }
}

static void test_comma_locale(void)
{
    int status = 0;
    g_assert_true(g_spawn_command_line_sync("localedef -i de_DE -f UTF-8 ./de_DE.UTF-8", NULL, NULL,
                                            &status, NULL));
    g_autofree char *folder = g_get_current_dir();
    g_setenv("LOCPATH", folder, TRUE);
    g_assert_nonnull(setlocale(LC_NUMERIC, "de_DE.UTF-8"));
    g_assert_cmpstr(localeconv()->decimal_point, ==, ",");
    test_version_1();
    setlocale(LC_NUMERIC, "C");
}

static void test_later_keys_survive(void)
{
    g_autoptr(QvProject) project = test_project(
        "'transform': {'scale': 'variable-q', 'offset_hz': 7}, "
        "'source': {'fingerprint': 'abc'}, 'layers': [{'heal': true, 'hidden': true, 'locked': "
        "true, 'copy': "
        "true, 'keep_formants': true, 'shift_s': -0.25, 'marks': ["
        "{'type': 'stroke', 'points': [[1, 2], [3, 4]], 'pressures': [0, 0.5]},"
        "{'type': 'rect', 'mode': 'invert', 'feather_s': 0.1, 'feather_semitones': 2},"
        "{'type': 'transient', 'balance': -0.5}, {'type': 'noise', 'profile_s': [1, 2]},"
        "{'type': 'noise', 'sensitivity': 0}, {'type': 'clicks', 'sensitivity': 1}, "
        "{'type': 'clipped'}, {'type': 'hum'}, {'type': 'hum', 'hz': 16.7}]}]");
    g_assert_true(qv_project_save(project, "a.qanvas", NULL));
    g_autoptr(QvProject) loaded = qv_project_load("a.qanvas", NULL);
    const QvLayer *layer = qv_project_layer(loaded, 0);
    g_assert_cmpstr(loaded->source_fingerprint, ==, "abc");
    g_assert_true(loaded->transform.scale == QV_SCALE_VARIABLE_Q &&
                  loaded->transform.offset_hz == 7);
    g_assert_true(layer->hidden && layer->heal && layer->locked && layer->copy &&
                  layer->keep_formants && layer->shift_s == -0.25);
    for (int i = 0; i < 9; i++)
        g_assert_cmpuint(qv_mark_digest(layer->marks->pdata[i]), ==,
                         qv_mark_digest(qv_project_layer(project, 0)->marks->pdata[i]));
}

static void push_gain(QvHistory *history, double gain_db, guint gesture)
{
    QvProject *project = qv_project_copy(qv_history_current(history));
    project->remainder.gain_db = gain_db;
    qv_history_push(history, project, gesture);
}

static void go_by(QvHistory *history, int n_steps)
{
    qv_history_go_to(history, qv_history_position(history) + n_steps);
}

static void test_history(void)
{
    g_autoptr(QvHistory) history = qv_history_new(qv_project_new());
    push_gain(history, 1, 7);
    push_gain(history, 2, 7);
    qv_history_mark_saved(history);
    push_gain(history, 3, 7);
    g_assert_true(qv_history_is_modified(history));
    go_by(history, -1);
    g_assert_false(qv_history_is_modified(history));
    go_by(history, -1);
    g_assert_false(qv_history_can_undo(history));
    go_by(history, 1);
    g_assert_cmpfloat(qv_history_current(history)->remainder.gain_db, ==, 2);
    go_by(history, -1);
    push_gain(history, 4, 0);
    g_assert_true(qv_history_is_modified(history));
    g_assert_false(qv_history_can_redo(history));
}

static void edit_at_random(QvProject *project, GRand *random)
{
    int n_layers = qv_project_n_layers(project);
    int index = g_rand_int_range(random, 0, MAX(n_layers, 1));
    int edit = n_layers > 0 ? g_rand_int_range(random, 0, 16) : 0;
    g_autoptr(QvMark) mark = qv_mark_new(edit == 6 ? QV_MARK_TONAL : QV_MARK_ALL);
    if (edit == 0)
        qv_project_insert_layer(project, index, NULL);
    else if (edit == 1)
        qv_project_remove_layer(project, index);
    else if (edit == 2)
        qv_project_duplicate_layer(project, index);
    else if (edit == 3)
        qv_project_move_layer(project, index, 0);
    else if (edit == 4)
        qv_layer_clear(qv_project_layer(project, index));
    else if (edit == 5)
        qv_layer_set_balance(qv_project_layer(project, index), g_rand_double(random));
    else
        qv_layer_add_mark(qv_project_layer(project, index), mark);
}

static void assert_same_marks(const QvProject *project, const QvProject *expected)
{
    g_assert_cmpint(qv_project_n_layers(project), ==, qv_project_n_layers(expected));
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *a = qv_project_layer(project, l), *b = qv_project_layer(expected, l);
        g_assert_cmpstr(a->name, ==, b->name);
        g_assert_cmpmem(a->marks->pdata, sizeof(gpointer) * a->marks->len, b->marks->pdata,
                        sizeof(gpointer) * b->marks->len);
    }
}

/* Against a line of whole copies. */
static void test_history_restores_every_state(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autoptr(QvHistory) history = qv_history_new(qv_project_new());
    g_autoptr(GPtrArray) states = g_ptr_array_new_with_free_func((GDestroyNotify)qv_project_free);
    g_ptr_array_add(states, qv_project_new());
    int at = 0;
    for (guint round = 1; round <= 300; round++) {
        for (int n = g_rand_int_range(random, 1, 8); n > 0; n--) {
            QvProject *project = qv_project_copy(qv_history_current(history));
            edit_at_random(project, random);
            guint gesture = n < 3 ? round : 0; /* the last two are one step */
            at += n != 1 || qv_history_can_redo(history) || round % 2;
            g_ptr_array_set_size(states, at);
            g_ptr_array_add(states, qv_project_copy(project));
            qv_history_push(history, project, round % 2 ? 0 : gesture);
        }
        for (int n = g_rand_int_range(random, 1, 6); n > 0 && at > 0; n--) {
            go_by(history, -1);
            assert_same_marks(qv_history_current(history), states->pdata[--at]);
        }
        while (at + 2 < (int)states->len && g_rand_boolean(random)) {
            go_by(history, 1);
            assert_same_marks(qv_history_current(history), states->pdata[++at]);
        }
    }
    while (at > 0) {
        go_by(history, -1);
        assert_same_marks(qv_history_current(history), states->pdata[--at]);
    }
    g_assert_false(qv_history_can_undo(history));
}

/* Under a sanitizer, whose heap is its own, this is 0. */
static size_t heap_bytes(void)
{
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static size_t history_bytes(int n_marks)
{
    size_t before = heap_bytes();
    QvProject *project = qv_project_new();
    qv_project_insert_layer(project, 0, NULL);
    g_autoptr(QvHistory) history = qv_history_new(project);
    g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_ALL);
    for (int i = 0; i < n_marks; i++) {
        project = qv_project_copy(qv_history_current(history));
        qv_layer_add_mark(qv_project_layer(project, 0), mark);
        qv_history_push(history, project, 0);
    }
    return heap_bytes() - before;
}

static void test_history_grows_with_the_edits(void)
{
    size_t few = history_bytes(500), many = history_bytes(2000);
    g_assert_cmpuint(many, <=, 6 * few); /* 4 if linear, and 16 if quadratic */
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/project/version-1", test_version_1);
    test_add("/project/repairs", test_repairs);
    test_add("/project/random-numbers-survive", test_random_numbers_survive);
    test_add("/project/refusals", test_refusals);
    test_add("/project/history", test_history);
    test_add("/project/history-restores-every-state", test_history_restores_every_state);
    test_add("/project/history-grows-with-the-edits", test_history_grows_with_the_edits);
    test_add("/project/later-keys-survive", test_later_keys_survive);
    test_add("/project/comma-locale", test_comma_locale);
    return g_test_run();
}
