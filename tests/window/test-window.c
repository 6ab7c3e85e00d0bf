/* The real program, with real keys and a real pointer. Most cases belong with harness.h instead. */
#include "edit/project-file.h"
#include "window/driver.h"

#define BOTH TONES(TONE_HEARD(SONG_LOW_HZ), TONE_HEARD(SONG_HIGH_HZ))
#define LOW_ALONE TONES(TONE_HEARD(SONG_LOW_HZ), TONE_GONE(SONG_HIGH_HZ))

static void test_paint_hear_export(void)
{
    driver_open_song();
    driver_drag((QvPoint){1.5, SONG_HIGH_HZ}, (QvPoint){6, SONG_HIGH_HZ});
    driver_xdotool("key m");
    g_autoptr(QvProject) project = driver_save();
    const QvLayer *layer = qv_project_layer(project, 0);
    g_assert_cmpuint(layer->marks->len, ==, 1);
    const QvMark *stroke = layer->marks->pdata[0];
    g_assert_true(stroke->type == QV_MARK_STROKE && layer->mix.mute);
    g_assert_cmpfloat_with_epsilon(g_array_index(stroke->points, QvPoint, 0).hz, SONG_HIGH_HZ, 10);

    speaker_record();
    driver_xdotool("key space");
    speaker_expect(1, BOTH);
    speaker_expect(2, LOW_ALONE);
    driver_xdotool("key space");
    speaker_stop();

    driver_xdotool("key ctrl+e");
    driver_wait_for_window("Export Options");
    driver_xdotool("key Return");
    driver_wait_for_window("Export Sound*");
    g_autofree char *path = g_canonicalize_filename("out.wav", NULL);
    driver_answer(path);
    WAIT_UNTIL(g_file_test(path, G_FILE_TEST_EXISTS));
    int64_t n_frames = 0;
    g_autofree double *exported = test_read_sound(path, &n_frames);
    g_assert_cmpint(n_frames, ==, SONG_FRAMES);
    g_assert_true(song_has_tones(exported + 2 * SONG_RATE, 3 * SONG_RATE, LOW_ALONE));
    driver_wait_for_window("song.qanvas*");
    driver_end_with("ctrl+q");
}

static gboolean has_muted_draft(void)
{
    g_autoptr(GDir) folder = g_dir_open("qanvas/drafts", 0, NULL);
    for (const char *name; folder && (name = g_dir_read_name(folder));) {
        g_autofree char *path = g_build_filename("qanvas/drafts", name, NULL);
        g_autoptr(QvProject) draft =
            g_str_has_suffix(name, ".qanvas") ? qv_project_load(path, NULL) : NULL;
        if (draft && qv_project_layer(draft, 0)->mix.mute)
            return TRUE;
    }
    return FALSE;
}

static void test_crash_and_recover(void)
{
    driver_open_song();
    driver_drag((QvPoint){3, 1000}, (QvPoint){4, 1000});
    driver_xdotool("key h keydown ctrl");
    driver_drag((QvPoint){7, 2000}, (QvPoint){7, 4000}); /* clear of the selection's bar */
    driver_xdotool("keyup ctrl key m");
    WAIT_UNTIL(has_muted_draft());
    driver_kill();

    driver_start();
    driver_wait_for_window("Recover Unsaved Work?");
    driver_xdotool("key Return");
    driver_wait_for_window("• song.qanvas*");
    driver_xdotool("key F2");
    driver_wait_for_window("Layer Properties");
    driver_answer("<b> mess"); /* letters that are shortcuts elsewhere */
    g_autoptr(QvProject) project = driver_save();
    const QvLayer *layer = qv_project_layer(project, 0);
    g_assert_true(layer->mix.mute && !layer->mix.solo);
    g_assert_cmpstr(layer->name, ==, "<b> mess");
    g_assert_cmpuint(layer->marks->len, ==, 2);
    const QvMark *stroke = layer->marks->pdata[0], *band = layer->marks->pdata[1];
    g_assert_cmpfloat_with_epsilon(g_array_index(stroke->points, QvPoint, 0).time_s, 3, 0.01);
    g_assert_true(band->mode == QV_MODE_ERASE);
    driver_end_with("ctrl+q");
    g_assert_false(has_muted_draft());
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/window/paint-hear-export", test_paint_hear_export);
    test_add("/window/crash-and-recover", test_crash_and_recover);
    return g_test_run();
}
