/* Several files in several windows. */
#include "edit/project-file.h"
#include "window/editor-private.h"
#include "window/harness.h"

static void copy_file(const char *from, const char *to)
{
    g_autoptr(GFile) source = g_file_new_for_path(from), target = g_file_new_for_path(to);
    g_assert_true(g_file_copy(source, target, G_FILE_COPY_NONE, NULL, NULL, NULL, NULL));
}

static void choose(const char *name)
{
    g_autofree char *path = g_canonicalize_filename(name, NULL);
    window_keys("<Control>o");
    window_choose_file(path);
}

static void drop(const char *first, const char *second)
{
    GSList *files = g_slist_append(NULL, g_file_new_for_path(first));
    files = g_slist_append(files, g_file_new_for_path(second));
    g_auto(GValue) value = G_VALUE_INIT;
    g_value_init(&value, GDK_TYPE_FILE_LIST);
    g_value_take_boxed(&value, files);
    g_autoptr(GListModel) controllers = gtk_widget_observe_controllers(GTK_WIDGET(window_get()));
    gboolean is_taken = FALSE;
    for (guint i = 0; i < g_list_model_get_n_items(controllers); i++) {
        g_autoptr(GObject) each = g_list_model_get_item(controllers, i);
        if (GTK_IS_DROP_TARGET(each))
            g_signal_emit_by_name(each, "drop", &value, 0.0, 0.0, &is_taken);
    }
    g_assert_true(is_taken);
}

/* song.qanvas and then other.qanvas, each with its layer muted and not saved. */
static void open_two_changed(void)
{
    window_open_song("");
    copy_file("song.qanvas", "other.qanvas");
    window_keys("m");
    choose("other.qanvas");
    window_canvas();
    window_keys("m");
    g_assert_cmpint(window_count(), ==, 2);
}

static void test_second_file(void)
{
    window_open_song("");
    QvWindow *first = window_get();
    QvDocument *document = window_document();
    window_keys("m");
    choose("song.wav");
    g_assert_true(window_document() != document && qv_document_is_modified(document));
    g_assert_false(window_shows("Save Changes?"));
    choose("song.qanvas");
    choose("song.wav");
    g_assert_cmpint(window_count(), ==, 2);
    window_keys("<Control>w");
    WAIT_UNTIL(window_count() == 1);
    g_assert_true(window_get() == first && window_layer(0)->mix.mute);
}

static void test_drop_on_start_page(void)
{
    song_write("");
    window_start(NULL);
    QvWindow *first = window_get();
    drop("song.qanvas", "song.wav");
    drop("./song.wav", "song.qanvas"); /* while they are still opening */
    window_dialog("song.wav – Qanvas");
    WAIT_UNTIL(g_str_has_prefix(gtk_window_get_title(GTK_WINDOW(first)), "song.qanvas"));
    g_assert_cmpint(window_count(), ==, 2);
}

static void test_quit_asks_about_each(void)
{
    open_two_changed();
    window_keys("<Control>q");
    window_dialog("Save Changes?");
    g_assert_true(window_shows("“other.qanvas” has changes"));
    window_click("Save");
    WAIT_UNTIL(window_count() == 1 && window_shows("“song.qanvas” has changes"));
    window_click("Cancel");
    window_dialog("• song.qanvas – Qanvas");
    window_keys("<Control>q");
    window_dialog("Save Changes?");
    window_click("Discard");
    WAIT_UNTIL(window_count() == 0);
    g_autoptr(QvProject) saved = qv_project_load("other.qanvas", NULL);
    g_autoptr(QvProject) discarded = qv_project_load("song.qanvas", NULL);
    g_assert_true(qv_project_layer(saved, 0)->mix.mute);
    g_assert_cmpint(qv_project_n_layers(discarded), ==, 0); /* as song_write() left it */
}

static void test_each_draft_is_offered(void)
{
    open_two_changed();
    window_destroy();
    WAIT_UNTIL(window_count_drafts() == 2);
    window_start("song.qanvas");
    for (int i = 0; i < 2; i++) {
        window_dialog("Recover Unsaved Work?");
        window_click("Recover");
    }
    window_dialog("• other.qanvas – Qanvas");
    g_assert_true(window_layer(0)->mix.mute);
    WAIT_UNTIL(window_shows("• song.qanvas"));
    g_assert_cmpint(window_count(), ==, 2); /* the song's draft has taken the song's window */
}

static void test_one_plays_at_a_time(void)
{
    window_open_song(
        ", 'layers': [{'mute': true, 'marks': [{'type': 'rect', 'freq_hz': [900, 1100]}]}]");
    QvPlayer *first = window_editor()->player;
    speaker_record();
    window_keys("l space");
    speaker_expect(2, TONES(TONE_HEARD(SONG_LOW_HZ), TONE_GONE(SONG_HIGH_HZ)));
    choose("song.wav");
    window_canvas();
    g_assert_true(qv_player_is_playing(first));
    window_keys("l space");
    g_assert_false(qv_player_is_playing(first));
    speaker_expect(2, TONES(TONE_HEARD(SONG_LOW_HZ), TONE_HEARD(SONG_HIGH_HZ)));
}

/* Its document holds the recording, and all that was worked out from it. */
static void test_closing_frees_the_document(void)
{
    window_open_song("");
    window_keys("m space");
    static gpointer document;
    document = window_document();
    g_object_add_weak_pointer(document, &document);
    window_destroy();
    WAIT_UNTIL(!document);
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_add("/several/second-file", test_second_file);
    window_test_add("/several/drop-on-start-page", test_drop_on_start_page);
    window_test_add("/several/quit-asks-about-each", test_quit_asks_about_each);
    window_test_add("/several/each-draft-is-offered", test_each_draft_is_offered);
    window_test_add("/several/one-plays-at-a-time", test_one_plays_at_a_time);
    window_test_add("/several/closing-frees-the-document", test_closing_frees_the_document);
    return window_test_run();
}
