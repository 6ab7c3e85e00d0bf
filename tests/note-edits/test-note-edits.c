/* The edits of notes, their scales, and found notes in the history. */
#include "io/demo.h"
#include "lanes/edit-reach.h"
#include "notes/note-edits.h"
#include "support/fixtures.h"

#include <gtk/gtk.h>

#define C_MAJOR 0xAB5U

static QvMark *new_note(double start_s, double end_s, double hz, double certainty)
{
    QvMark *note = qv_mark_new(QV_MARK_NOTE);
    note->time_s = (QvRange){start_s, end_s};
    note->note.hz = hz;
    note->note.certainty = certainty;
    return note;
}

static QvMark *add_note(QvProject *project, double start_s, double end_s, double hz)
{
    g_autoptr(QvMark) note = new_note(start_s, end_s, hz, 0.8);
    qv_layer_add_mark(qv_notes_layer(project), note);
    return note;
}

static const QvLayer *last_layer(const QvProject *project)
{
    return qv_project_layer(project, qv_project_n_layers(project) - 1);
}

static QvMark *note_at(const QvProject *project, guint index)
{
    return last_layer(project)->marks->pdata[index];
}

static GArray *list_notes(const QvProject *project, guint first, guint n_notes)
{
    GArray *notes = qv_placed_marks_new();
    for (guint i = first; i < first + n_notes; i++)
        g_array_append_vals(notes, &(QvPlacedMark){last_layer(project)->id, note_at(project, i)},
                            1);
    return notes;
}

static void test_scales(void)
{
    QvNoteScale major = {C_MAJOR, 0};
    g_assert_cmphex(qv_degrees_in_key(C_MAJOR, 7), ==, 0xAD5); /* F♯ in place of F */
    g_assert_cmpfloat_with_epsilon(qv_note_scale_snap_hz(major, 460), 440, 1e-9);
    g_assert_cmpfloat_with_epsilon(qv_note_scale_snap_hz(major, 470), 493.883, 1e-3);
    g_assert_cmpfloat_with_epsilon(qv_note_scale_snap_hz(major, 28), 27.5, 1e-9);
    g_assert_cmpfloat(qv_note_scale_snap_move(major, 443, 1.2), ==, 2);
    g_assert_cmpfloat(qv_note_scale_snap_move(major, 466.2, 0.4), ==, 0);
    g_assert_cmpfloat(qv_note_scale_step(major, 493.9, 1), ==, 1);
    g_assert_cmpfloat(qv_note_scale_step(major, 493.9, -1), ==, -2);
}

static void test_own_tuning(void)
{
    g_autoptr(QvProject) project = qv_project_new();
    for (int i = 0; i < 8; i++) /* to both sides of a quarter tone */
        add_note(project, i, i + 1, 440 * exp2((100 * i - 45 + (i % 2 ? 10 : -10)) / 1200.0));
    g_assert_cmpfloat_with_epsilon(qv_notes_tuning_cents(project), -45, 1e-6);
}

static void test_tune(void)
{
    g_autoptr(QvProject) project = qv_project_new();
    add_note(project, 0, 1, 440 * exp2(-35 / 1200.0));
    g_autoptr(GArray) notes = list_notes(project, 0, 1);
    g_autoptr(QvProject) whole = qv_project_copy(project), part = qv_project_copy(project);
    qv_notes_tune(whole, notes, (QvNoteScale){QV_CHROMATIC, 0}, 1);
    qv_notes_tune(part, notes, (QvNoteScale){QV_CHROMATIC, -15}, 0.5);
    g_assert_cmpfloat_with_epsilon(qv_note_heard_hz(note_at(whole, 0)), 440, 1e-3);
    g_assert_cmpfloat_with_epsilon(note_at(part, 0)->note.semitones, 0.1, 1e-6);
    g_assert_cmpfloat(note_at(project, 0)->note.semitones, ==, 0);
}

static void test_harmony_stays_in_key(void)
{
    g_autoptr(QvProject) before = qv_project_new();
    add_note(before, 0, 1, 261.63);
    add_note(before, 1, 2, 293.66);
    g_autoptr(QvProject) project = qv_project_copy(before);
    g_autoptr(GArray) notes = list_notes(project, 0, 2);
    g_autoptr(GArray) copies =
        qv_notes_copy(project, notes, (QvNoteMove){0, 3.6, &(QvNoteScale){C_MAJOR, 0}});
    g_assert_cmpuint(last_layer(before)->marks->len, ==, 2);
    g_assert_true(note_at(project, 2)->note.copy && !note_at(project, 0)->note.copy);
    g_assert_cmpfloat(note_at(project, 2)->note.semitones, ==, 4);
    g_assert_cmpfloat(note_at(project, 3)->note.semitones, ==, 3);

    qv_notes_resize(project, copies, 0, 5, 1.8);
    g_assert_cmpfloat(note_at(project, 0)->time_s.high, ==, 1.8); /* with its copy */
    g_assert_cmpfloat(note_at(project, 3)->time_s.high, ==, 1.8);
}

static void test_split_and_join(void)
{
    g_autoptr(QvProject) before = qv_project_new();
    QvMark *glide = add_note(before, 1, 2, 210);
    for (int i = 0; i <= 10; i++)
        g_array_append_vals(glide->points, &(QvPoint){1 + i / 10.0, i < 5 ? 200 : 220}, 1);
    glide->note.shift_s = 3;
    add_note(before, 2, 3, 440);
    g_autoptr(QvProject) project = qv_project_copy(before);
    g_autoptr(GArray) notes = list_notes(project, 0, 2);
    g_autoptr(GArray) halves = qv_notes_split(project, notes, 4.45);
    g_assert_cmpuint(halves->len, ==, 2);
    g_assert_cmpfloat_with_epsilon(note_at(project, 1)->time_s.low, 1.45, 1e-9);
    g_assert_cmpfloat(note_at(project, 0)->note.hz, ==, 200);
    g_assert_cmpfloat(note_at(project, 1)->note.hz, ==, 220);

    g_autoptr(GArray) all = list_notes(project, 0, 3);
    g_autoptr(GArray) wholes = qv_notes_join(project, all);
    g_assert_cmpuint(wholes->len, ==, 1);
    g_assert_cmpuint(last_layer(project)->marks->len, ==, 2); /* the octave above is left */
    g_assert_cmpfloat(note_at(project, 0)->time_s.high, ==, 2);
    g_assert_cmpmem(note_at(project, 0)->points->data, 11 * sizeof(QvPoint), glide->points->data,
                    11 * sizeof(QvPoint));
}

static void test_sung_notes_keep_formants(void)
{
    g_autoptr(QvProject) before = qv_project_new();
    QvMark *sung = add_note(before, 0, 1, 200), *struck = add_note(before, 1, 2, 200);
    for (int i = 0; i < 50; i++) {
        g_array_append_vals(sung->points, &(QvPoint){i / 50.0, 200 + 4 * sin(i)}, 1);
        g_array_append_vals(struck->points, &(QvPoint){1 + i / 50.0, 200 + 0.2 * sin(i)}, 1);
    }
    g_autoptr(QvProject) project = qv_project_copy(before);
    g_autoptr(GArray) notes = list_notes(project, 0, 2);
    qv_notes_move(project, notes, (QvNoteMove){.semitones = 1});
    g_assert_true(note_at(project, 0)->note.keep_formants);
    g_assert_false(note_at(project, 1)->note.keep_formants);
}

static void test_reach(void)
{
    g_autoptr(QvProject) before = qv_project_new();
    add_note(before, 100, 101, 440);
    add_note(before, 900, 901, 440);
    g_autoptr(QvProject) after = qv_project_copy(before);
    g_autoptr(GArray) notes = list_notes(after, 0, 1);
    qv_notes_move(after, notes, (QvNoteMove){.later_s = 200});
    QvRange reach_s = qv_edit_reach_s(before, after);
    g_assert_true(reach_s.low < 100 && reach_s.low > 50);
    g_assert_true(reach_s.high > 301 && reach_s.high < 350);
}

/* With one step, which has begun a search whose notes go to `notes`. */
static QvDocument *new_searching_document(GPtrArray *notes)
{
    g_autoptr(QvSource) source = qv_demo_new();
    QvDocument *document = qv_document_new(source, qv_project_new(), NULL);
    QvProject *project = qv_document_copy(document);
    QvFound found = {
        .notes = notes, .layer_id = qv_notes_layer(project)->id, .least_certainty = 0.5};
    qv_document_commit_as(document, project, (QvCommit){.found = &found});
    return document;
}

static guint count_notes(QvDocument *document)
{
    return last_layer(qv_document_project(document))->marks->len;
}

static const char *step_name(QvDocument *document)
{
    return gtk_string_list_get_string(GTK_STRING_LIST(qv_document_steps(document)),
                                      qv_document_step(document));
}

static void move_note(QvDocument *document, guint index, double semitones)
{
    QvProject *project = qv_document_copy(document);
    g_autoptr(GArray) notes = list_notes(project, index, 1);
    qv_notes_move(project, notes, (QvNoteMove){.semitones = semitones});
    qv_document_commit(document, project, 0);
}

static void test_notes_outlast_undo(void)
{
    g_autoptr(GPtrArray) notes = qv_marks_new(0);
    g_autoptr(QvDocument) document = new_searching_document(notes);
    g_ptr_array_add(notes, new_note(0, 1, 440, 0.9));
    qv_document_catch_up(document);
    move_note(document, 0, 2);
    g_assert_cmpstr(step_name(document), ==, "Move A4 to B4");
    g_ptr_array_add(notes, new_note(2, 3, 440, 0.9));
    qv_document_catch_up(document);
    g_assert_cmpint(qv_document_step(document), ==, 2);
    qv_document_undo(document);
    g_assert_cmpuint(count_notes(document), ==, 2);
    g_assert_cmpfloat(note_at(qv_document_project(document), 0)->note.semitones, ==, 0);
    qv_document_undo(document);
    g_ptr_array_add(notes, new_note(4, 5, 440, 0.9));
    qv_document_catch_up(document);
    g_assert_cmpuint(count_notes(document), ==, 0);
    qv_document_go_to_step(document, 2);
    g_assert_cmpuint(count_notes(document), ==, 3);
    g_assert_cmpfloat(note_at(qv_document_project(document), 0)->note.semitones, ==, 2);
}

static void set_least_certainty(QvDocument *document, double least_certainty)
{
    QvProject *project = qv_document_copy(document);
    g_auto(QvFound) found = qv_found_copy(qv_document_found(document));
    qv_found_set_least_certainty(&found, project, least_certainty);
    qv_document_commit_as(document, project, (QvCommit){.found = &found});
}

static void test_sensitivity(void)
{
    g_autoptr(GPtrArray) notes = qv_marks_new(0);
    g_autoptr(QvDocument) document = new_searching_document(notes);
    const double certainties[] = {0.55, 0.6, 0.7, 0.3};
    for (int i = 0; i < 4; i++)
        g_ptr_array_add(notes, new_note(i, i + 1, 440, certainties[i]));
    qv_document_catch_up(document);
    g_assert_cmpuint(count_notes(document), ==, 3);
    move_note(document, 1, 1);
    move_note(document, 1, -1);
    QvProject *project = qv_document_copy(document);
    QvLayer *layer = qv_notes_layer(project);
    qv_layer_clear(layer);
    for (guint i = 1; i < 3; i++)
        qv_layer_add_mark(layer, note_at(qv_document_project(document), i));
    qv_document_commit(document, project, 0);
    g_assert_cmpstr(step_name(document), ==, "Discard A4");

    set_least_certainty(document, 0.9);
    g_assert_cmpuint(count_notes(document), ==, 1);
    g_assert_cmpfloat(note_at(qv_document_project(document), 0)->time_s.low, ==, 1);
    set_least_certainty(document, 0.1);
    g_assert_cmpuint(count_notes(document), ==, 3);
    for (guint i = 0; i < 3; i++)
        g_assert_cmpfloat(note_at(qv_document_project(document), i)->time_s.low, ==, i + 1);

    qv_document_go_to_step(document, 1);
    set_least_certainty(document, 0.1);
    g_assert_cmpuint(count_notes(document), ==, 4);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/notes/scales", test_scales);
    test_add("/notes/own-tuning", test_own_tuning);
    test_add("/notes/tune", test_tune);
    test_add("/notes/harmony-stays-in-key", test_harmony_stays_in_key);
    test_add("/notes/split-and-join", test_split_and_join);
    test_add("/notes/sung-notes-keep-formants", test_sung_notes_keep_formants);
    test_add("/notes/reach", test_reach);
    test_add("/notes/outlast-undo", test_notes_outlast_undo);
    test_add("/notes/sensitivity", test_sensitivity);
    return g_test_run();
}
