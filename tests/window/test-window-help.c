/* What the window tells a newcomer: the demo's lesson, the guide, and warnings. */
#include "window/editor-private.h"
#include "window/harness.h"

#include <glib/gstdio.h>

static void test_lesson(void)
{
    window_start(NULL);
    window_click("Try the Demo");
    WAIT_UNTIL(window_shows("Drag over one"));
    window_drag((QvPoint){2.4, 860}, (QvPoint){3.2, 900});
    WAIT_UNTIL(window_shows("Now press Remove"));
    window_click("Remove");
    QvPlayer *player = window_editor()->player;
    WAIT_UNTIL(qv_player_is_auditioning(player));
    g_assert_cmpfloat_with_epsilon(qv_player_position_s(player), 2, 0.5);
    g_assert_true(window_shows("That is your edit"));
    window_keys("space");
    WAIT_UNTIL(!window_shows("That is your edit"));
}

static void test_no_lesson_on_a_recording(void)
{
    window_open_song("");
    g_assert_null(window_lookup("Close the lesson"));
    g_assert_true(window_find("Save") == window_find("Save the project (Ctrl+S)"));
}

static void test_fields_and_buttons_keep_their_keys(void)
{
    window_open_song("");
    window_drag((QvPoint){3, 1000}, (QvPoint){4, 1000});
    g_assert_true(gtk_widget_grab_focus(window_find("Harmonics")));
    window_keys("<Control>a Delete BackSpace");
    g_assert_false(window_try_key("period"));
    g_assert_cmpint(qv_project_n_layers(window_project()), ==, 1);
    g_assert_cmpuint(window_layer(0)->marks->len, ==, 1);
    g_assert_false(window_layer(0)->mix.mute);

    g_assert_true(gtk_widget_grab_focus(window_find("Export")));
    window_keys("Return");
    g_assert_false(qv_player_is_playing(window_editor()->player));
    window_dialog("Export Options");
}

/* A browser that copies the page to seen.html in `folder`, and cannot start without that folder. */
static void install_browser(const char *folder)
{
    g_autofree char *programs = g_build_filename(g_get_user_data_dir(), "applications", NULL);
    g_autofree char *entry_path = g_build_filename(programs, "browser.desktop", NULL);
    g_autofree char *list_path = g_build_filename(programs, "mimeapps.list", NULL);
    g_autofree char *entry = g_strdup_printf(
        "[Desktop Entry]\nType=Application\nName=Browser\nMimeType=text/html;\nPath=%s\n"
        "Exec=sh -c 'cp \"$0\" part && mv part seen.html' %%f\n",
        folder);
    g_assert_cmpint(g_mkdir_with_parents(programs, 0700), ==, 0);
    g_assert_true(g_file_set_contents(entry_path, entry, -1, NULL));
    g_assert_true(g_file_set_contents(
        list_path, "[Default Applications]\ntext/html=browser.desktop\n", -1, NULL));
}

static void test_guide(void)
{
    g_autofree char *folder = g_canonicalize_filename("browser", NULL);
    install_browser(folder);
    window_start(NULL);
    window_keys("F1");
    window_dialog("Could Not Open the Guide");
    g_assert_true(window_shows("guide.html"));
    window_click("Close");

    g_assert_cmpint(g_mkdir(folder, 0700), ==, 0);
    window_keys("F1");
    g_autofree char *page = NULL;
    WAIT_UNTIL(g_file_get_contents("browser/seen.html", &page, NULL, NULL));
    g_assert_nonnull(strstr(page, "<table>"));
    g_assert_nonnull(strstr(page, "<img src=\"data:image/png;base64,iVBOR"));
    g_assert_null(strstr(page, "<img src=\"images/"));
}

static void test_changed_recording(void)
{
    window_open_song("");
    window_keys("m");
    qv_project_free(window_save());
    window_destroy();
    SF_INFO info = {0};
    SNDFILE *file = sf_open("song.wav", SFM_RDWR, &info);
    g_autofree double *silence = g_new0(double, SONG_FRAMES);
    sf_seek(file, 0, SEEK_SET);
    g_assert_cmpint(sf_writef_double(file, silence, SONG_FRAMES), ==, SONG_FRAMES);
    sf_close(file);
    window_start("song.qanvas");
    window_dialog("The Recording Has Changed");
    g_assert_true(window_shows("the layers now apply a second time"));
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_add("/help/guide", test_guide);
    window_test_add("/help/lesson", test_lesson);
    window_test_add("/help/no-lesson-on-a-recording", test_no_lesson_on_a_recording);
    window_test_add("/help/fields-and-buttons-keep-their-keys",
                    test_fields_and_buttons_keep_their_keys);
    window_test_add("/help/changed-recording", test_changed_recording);
    return window_test_run();
}
