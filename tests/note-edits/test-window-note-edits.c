/* Finding notes in the window, the note tool's options, and the commands on selected notes. */
#include "notes/editor-notes.h"
#include "notes/note-edits.h"
#include "notes/search.h"
#include "window/harness.h"

#define NOTES 1 /* the layer, under the empty one of a new project */

static QvMark *note_at(guint index)
{
    return window_layer(NOTES)->marks->pdata[index];
}

static guint count_notes(void)
{
    return window_layer(NOTES)->marks->len;
}

static void select_notes(guint first, guint n_notes)
{
    g_autoptr(GArray) notes = qv_placed_marks_new();
    for (guint i = first; i < first + n_notes; i++)
        g_array_append_vals(notes, &(QvPlacedMark){window_layer(NOTES)->id, note_at(i)}, 1);
    qv_selection_set(qv_selection_of(window_document()), (QvPlacedMark *)notes->data, notes->len);
}

/* The song's two tones, as given notes. The high one has a curve, and is selected. */
static void open_with_notes(void)
{
    window_open_song("");
    QvProject *project = qv_document_copy(window_document());
    g_autoptr(QvMark) note = qv_mark_new(QV_MARK_NOTE);
    note->time_s = (QvRange){0, 8};
    note->note.hz = SONG_LOW_HZ;
    qv_notes_add(project, note);
    note->note.hz = SONG_HIGH_HZ;
    for (int i = 0; i <= 8; i++)
        g_array_append_vals(note->points, &(QvPoint){i, SONG_HIGH_HZ}, 1);
    qv_notes_add(project, note);
    qv_document_commit(window_document(), project, 0);
    window_keys("d");
    g_assert_false(qv_editor_is_finding_notes(window_editor()));
    select_notes(1, 1);
}

/* Counting from the one that gave the notes. */
static void assert_step(int step, const char *name)
{
    g_assert_cmpint(qv_document_step(window_document()), ==, step + 1);
    GListModel *steps = qv_document_steps(window_document());
    g_assert_cmpstr(gtk_string_list_get_string(GTK_STRING_LIST(steps), step + 1), ==, name);
}

static void open_dial(const char *key)
{
    window_find("Listen");
    window_keys(key);
}

static void type_and_close(const char *name, const char *text)
{
    GtkEditable *field = GTK_EDITABLE(window_find(name));
    gtk_editable_set_text(field, text);
    g_signal_emit_by_name(gtk_editable_get_delegate(field), "activate");
}

static void test_silence_and_listen(void)
{
    open_with_notes();
    window_click("Silence");
    g_assert_true(note_at(1)->note.mute && !note_at(0)->note.mute);
    assert_step(1, "Silence B5");
    window_find("Bring Back");
    speaker_record();
    window_click("Listen");
    speaker_expect(2, TONES(TONE_HEARD(SONG_HIGH_HZ), TONE_GONE(SONG_LOW_HZ)));
    window_keys("Delete");
    g_assert_false(note_at(1)->note.mute);
    assert_step(2, "Bring back B5");
}

static void test_dials(void)
{
    open_with_notes();
    open_dial("<Shift>g");
    window_set_number("Gain in decibels", -3);
    type_and_close("Gain in decibels", "-6");
    assert_step(1, "Gain −6 dB on B5");
    open_dial("<Shift>v");
    type_and_close("Vibrato in percent", "50");
    open_dial("<Shift>d");
    type_and_close("Drift in percent", "0");
    window_keys("<Shift>f");
    assert_step(4, "Keep the formants of B5");
    select_notes(0, 2);
    open_dial("<Shift>p");
    window_set_number("Pitch in semitones", 5);
    type_and_close("Pitch in semitones", "2");
    assert_step(5, "Move 2 notes by +2 st");
    const QvNote *note = &note_at(1)->note;
    g_assert_true(note->gain_db == -6 && note->vibrato == 0.5 && note->drift == 0);
    g_assert_true(note->keep_formants && note->semitones == 2 && note_at(0)->note.semitones == 2);
    window_keys("<Shift>r");
    note = &note_at(1)->note;
    g_assert_true(note->gain_db == 0 && note->vibrato == 1 && note->semitones == 0);
}

static void test_tune(void)
{
    open_with_notes();
    open_dial("<Shift>t");
    g_assert_cmpfloat_with_epsilon(qv_note_heard_hz(note_at(1)), 987.77, 0.01); /* B5 */
    type_and_close("Correction in percent", "50");
    g_assert_cmpfloat_with_epsilon(qv_note_heard_hz(note_at(1)), sqrt(987.77 * 1000), 0.01);
    assert_step(1, "Tune B5 by 50 %");
    window_select("The scale that notes snap and are tuned to", "Major");
    window_select("The scale’s key note", "F");
    open_dial("<Shift>t");
    g_assert_cmpfloat_with_epsilon(qv_note_heard_hz(note_at(1)), 1046.5, 0.01); /* C6 */
}

static void test_split_join_and_discard(void)
{
    open_with_notes();
    window_keys("slash");
    WAIT_UNTIL(window_shows("To split a note"));
    window_drag_ruler(3, 3);
    window_keys("slash");
    g_assert_cmpfloat_with_epsilon(note_at(2)->time_s.low, 3, 0.02);
    assert_step(1, "Split B5");
    window_activate("editor.selection-menu");
    window_click("Join");
    WAIT_UNTIL(count_notes() == 2);
    g_assert_cmpfloat(note_at(1)->time_s.high, ==, 8);
    assert_step(2, "Join 2 notes");
    window_keys("BackSpace");
    g_assert_cmpuint(count_notes(), ==, 1);
    assert_step(3, "Discard B5");
}

static void test_copy_and_send(void)
{
    open_with_notes();
    window_keys("j");
    WAIT_UNTIL(window_shows("cannot be healed"));
    window_keys("<Control>c");
    window_drag_ruler(1, 1);
    window_keys("<Control>v");
    g_assert_true(note_at(2)->note.copy);
    g_assert_cmpfloat_with_epsilon(note_at(2)->note.shift_s, 1, 0.02);
    assert_step(1, "Paste B5");
    select_notes(0, 1);
    window_keys("<Control>j");
    g_assert_true(window_layer(NOTES)->has_notes && count_notes() == 1);
    g_autofree char *name = g_strconcat("Send D4 to ", window_layer(NOTES)->name, NULL);
    assert_step(2, name);
    qv_document_select(window_document(), NOTES);
    g_assert_false(g_action_group_get_action_enabled(qv_editor_actions(window_editor()), "heal"));
    g_assert_null(window_lookup("Semitones"));
    window_keys("b");
    g_assert_cmpint(qv_document_selected(window_document()), ==, 0);
}

static void wait_for_notes(void)
{
    WAIT_UNTIL(!qv_editor_is_finding_notes(window_editor()));
}

static void test_finding_notes(void)
{
    window_open_song("");
    window_keys("d");
    g_assert_true(window_shows("Finding notes"));
    wait_for_notes();
    guint n_found = count_notes();
    g_assert_cmpuint(n_found, >, 0);
    assert_step(0, "Find notes");
    window_set_number("Sensitivity", 0);
    g_assert_cmpuint(count_notes(), ==, 0);
    window_set_number("Sensitivity", 50);
    g_assert_cmpuint(count_notes(), ==, n_found);
    assert_step(1, "Note sensitivity");
    select_notes(0, 1);
    window_keys("BackSpace b d");
    g_assert_cmpuint(count_notes(), ==, n_found - 1);

    g_autoptr(QvProject) saved = window_save();
    g_autofree char *path = g_strdup(qv_document_path(window_document()));
    window_destroy();
    window_open(path);
    window_keys("d");
    window_set_number("Sensitivity", 0);
    window_set_number("Sensitivity", 50);
    wait_for_notes();
    g_assert_cmpuint(count_notes(), <, n_found);
    window_click("Find Again");
    g_assert_cmpuint(count_notes(), ==, n_found);
}

static QvRange want_everything(G_GNUC_UNUSED gpointer data)
{
    return QV_EVERYTHING;
}

static void count_found(gpointer n_found, GPtrArray *notes, const GError *error)
{
    g_assert_no_error(error);
    *(guint *)n_found += notes->len;
}

static void test_closing_while_finding(void)
{
    window_open_song("");
    window_keys("d");
    g_assert_true(qv_editor_is_finding_notes(window_editor()));
    g_autoptr(QvDocument) document = g_object_ref(window_document());
    window_destroy();
    guint n_found = 0;
    QvSearch *later = qv_search_start(qv_document_source(document),
                                      (QvSearchClient){want_everything, count_found, &n_found});
    WAIT_UNTIL(qv_search_progress(later) == 1);
    qv_search_free(later);
    g_assert_cmpuint(n_found, >, 0);
    g_assert_cmpuint(qv_project_layer(qv_document_project(document), NOTES)->marks->len, ==, 0);
}

static void test_slider_width(void)
{
    window_open_song("");
    window_keys("w");
    GtkWidget *slider = window_find("Strength");
    WAIT_UNTIL(gtk_widget_get_width(slider) > 0);
    g_assert_cmpint(gtk_widget_get_width(slider), <, 260);
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_add("/note-edits/dials", test_dials);
    window_test_add("/note-edits/tune", test_tune);
    window_test_add("/note-edits/split-join-and-discard", test_split_join_and_discard);
    window_test_add("/note-edits/copy-and-send", test_copy_and_send);
    window_test_add("/note-edits/closing-while-finding", test_closing_while_finding);
    window_test_add("/note-edits/slider-width", test_slider_width);
    window_test_add("/note-edits/finding", test_finding_notes);
    window_test_add("/note-edits/silence-and-listen", test_silence_and_listen);
    return window_test_run();
}
