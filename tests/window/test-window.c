#include "edit/project-file.h"
#include "window/driver.h"

#include <glib/gstdio.h>

#define N (8 * TEST_RATE)
#define LEVEL 0.2

static Driver open_two_tones(const char *more)
{
    g_autofree double *signal = g_new0(double, N);
    test_add_sine(signal, N, 300, LEVEL);
    test_add_sine(signal, N, 1000, LEVEL);
    return driver_open(signal, N, more);
}

static const QvMark *mark_of(const QvProject *project, int layer, guint index)
{
    g_assert_cmpuint(index, <, qv_project_layer(project, layer)->marks->len);
    return qv_project_layer(project, layer)->marks->pdata[index];
}

static void assert_high_tone_is_gone(const double *sound, int64_t n_frames)
{
    g_assert_cmpfloat(test_amplitude(sound, n_frames, 1000), <, LEVEL / 100);
    g_assert_cmpfloat(test_amplitude(sound, n_frames, 300), >, LEVEL / 2);
}

static void test_paint_hear_export(void)
{
    Driver driver = open_two_tones("");
    driver_drag(&driver, (QvPoint){1.5, 1000}, (QvPoint){6, 1000});
    driver_xdotool("key m");
    g_autoptr(QvProject) project = driver_save();
    const QvMark *stroke = mark_of(project, 0, 0);
    g_assert_cmpuint(qv_project_layer(project, 0)->marks->len, ==, 1);
    g_assert_true(stroke->type == QV_MARK_STROKE && qv_project_layer(project, 0)->mix.mute);
    g_assert_cmpfloat_with_epsilon(g_array_index(stroke->points, QvPoint, 0).hz, 1000, 10);

    driver_start_recording(&driver);
    driver_xdotool("key space");
    driver_wait_for_sound(3 * TEST_RATE);
    driver_xdotool("key space");
    int64_t n_frames = 0;
    g_autofree double *heard = driver_heard(&n_frames);
    g_assert_cmpfloat(test_amplitude(heard + TEST_RATE / 2, TEST_RATE / 10, 1000), >, LEVEL / 2);
    assert_high_tone_is_gone(heard + 5 * TEST_RATE / 2, TEST_RATE / 10);

    driver_xdotool("key ctrl+e");
    driver_accept_dialog("Export Options");
    driver_answer_dialog("Export Sound", "out.wav");
    driver_wait_for_file("out.wav");
    g_autofree double *exported = test_read_sound("out.wav", &n_frames);
    g_assert_cmpint(n_frames, ==, N);
    assert_high_tone_is_gone(exported + 2 * TEST_RATE, 3 * TEST_RATE);
    driver_quit(&driver);
}

static void test_tools_and_undo_without_a_device(void)
{
    g_autofree char *alsa_config = g_strdup(g_getenv("ALSA_CONFIG_PATH"));
    g_autofree char *no_card = g_canonicalize_filename("asound.conf", NULL);
    g_assert_true(g_file_set_contents(no_card, "pcm.!default { type hw card 31 }", -1, NULL));
    g_setenv("ALSA_CONFIG_PATH", no_card, TRUE);
    Driver driver = open_two_tones("");
    g_setenv("ALSA_CONFIG_PATH", alsa_config, TRUE);
    driver_xdotool("key space n r");
    driver_drag(&driver, (QvPoint){5, 500}, (QvPoint){2, 2000});
    driver_xdotool("key e");
    driver_drag(&driver, (QvPoint){3, 1000}, (QvPoint){4, 1000});
    driver_drag(&driver, (QvPoint){3, 700}, (QvPoint){4, 700});
    driver_xdotool("key ctrl+z ctrl+z ctrl+shift+z s");
    g_autoptr(QvProject) project = driver_save();
    g_assert_cmpuint(qv_project_layer(project, 0)->marks->len, ==, 2);
    g_assert_cmpuint(qv_project_layer(project, 1)->marks->len, ==, 0);
    g_assert_cmpfloat_with_epsilon(mark_of(project, 0, 0)->time_s.low, 2, 0.01);
    g_assert_cmpfloat_with_epsilon(mark_of(project, 0, 0)->freq_hz.high, 2000, 20);
    g_assert_true(mark_of(project, 0, 1)->mode == QV_MODE_ERASE &&
                  qv_project_layer(project, 0)->mix.solo);

    /* Quitting with a change asks first, and Return saves. */
    driver_xdotool("key m ctrl+q sleep 1.5 mousemove 680 420 sleep 0.2 key Return");
    g_assert_true(g_subprocess_wait_check(driver.program, NULL, NULL));
    g_object_unref(driver.program);
    g_autoptr(QvProject) last = qv_project_load("song.qanvas", NULL);
    g_assert_true(qv_project_layer(last, 0)->mix.mute);
}

static void test_move_loop_and_compare(void)
{
    Driver driver =
        open_two_tones(", 'layers': [{'marks': [{'type': 'rect', 'freq_hz': [900, 1100]}]}]");
    driver_xdotool("key v");
    driver_drag(&driver, (QvPoint){4, 1000}, (QvPoint){4.03, 1000 * exp2(4.2 / 12)});
    driver_xdotool("key Up shift+Down");
    g_autoptr(QvProject) project = driver_save();
    g_assert_cmpfloat(qv_project_layer(project, 0)->semitones, ==, 4.9);
    g_assert_cmpfloat(qv_project_layer(project, 0)->shift_s, ==, 0);

    /* The ruler is just above the top band. Without the loop, the sound would end after 1 s. */
    driver_drag(&driver, (QvPoint){7, 26000}, (QvPoint){7.5, 26000});
    driver_start_recording(&driver);
    driver_xdotool("key space");
    driver_wait_for_sound(2 * TEST_RATE);
    driver_xdotool("key c");
    driver_wait_for_sound(4 * TEST_RATE);
    int64_t n_frames = 0, tenth = TEST_RATE / 10;
    g_autofree double *heard = driver_heard(&n_frames);
    double moved_hz = 1000 * exp2(4.9 / 12), moved = 0, original = 0;
    for (int64_t i = 0; i < 3; i++) { /* one of these is clear of the loop's seam */
        moved = MAX(moved, test_amplitude(heard + (15 + i) * tenth, tenth, moved_hz));
        original = MAX(original, test_amplitude(heard + (36 + i) * tenth, tenth, 1000));
    }
    g_assert_cmpfloat_with_epsilon(moved, LEVEL, LEVEL / 10);
    g_assert_cmpfloat_with_epsilon(original, LEVEL, LEVEL / 10);
    assert_high_tone_is_gone(heard + 2 * tenth, tenth);
    g_assert_cmpfloat(test_amplitude(heard + 36 * tenth, tenth, moved_hz), <, LEVEL / 100);
    driver_xdotool("key c sleep 1");
    driver_quit(&driver);
}

static void test_shapes_and_layers(void)
{
    Driver driver = open_two_tones("");
    driver_xdotool("key t");
    driver_drag(&driver, (QvPoint){5, 500}, (QvPoint){2, 600});
    driver_xdotool("key h keydown ctrl");
    driver_drag(&driver, (QvPoint){3, 2000}, (QvPoint){3, 4000});
    driver_xdotool("keyup ctrl key a keydown ctrl keydown shift");
    driver_drag(&driver, (QvPoint){1, 200}, (QvPoint){7, 5000});
    driver_xdotool("keyup shift keyup ctrl key b click 1 key ctrl+i key ctrl+d key k click 1 key "
                   "ctrl+Page_Down key F2");
    driver_answer_dialog("Layer Properties", "<b> mess");
    g_autoptr(QvProject) project = driver_save();
    const QvMark *span = mark_of(project, 0, 0), *band = mark_of(project, 0, 1),
                 *lasso = mark_of(project, 0, 2);
    g_assert_true(isinf(span->freq_hz.high) && fabs(span->time_s.low - 2) < 0.01);
    g_assert_true(isinf(band->time_s.high) && fabs(band->freq_hz.low - 2000) < 20 &&
                  band->mode == QV_MODE_ERASE);
    g_assert_true(lasso->type == QV_MARK_POLYGON && lasso->mode == QV_MODE_INTERSECT);
    g_assert_cmpuint(mark_of(project, 0, 3)->points->len, ==, 1);
    g_assert_true(mark_of(project, 0, 4)->mode == QV_MODE_INVERT);
    const QvLayer *copy = qv_project_layer(project, 1);
    g_assert_true(copy->locked && copy->marks->len == 5 && !copy->mix.mute);
    g_assert_cmpstr(copy->name, ==, "<b> mess");
    driver_quit(&driver);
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

static void test_crash_and_moved_recording(void)
{
    Driver driver = open_two_tones("");
    driver_drag(&driver, (QvPoint){3, 1000}, (QvPoint){4, 1000});
    driver_xdotool("key m");
    for (int attempt = 0; attempt < 600 && !has_muted_draft(); attempt++)
        g_usleep(50000);
    g_subprocess_force_exit(driver.program);
    g_subprocess_wait(driver.program, NULL, NULL);
    g_object_unref(driver.program);

    driver_start(&driver);
    driver_accept_dialog("Recover Unsaved Work");
    g_autoptr(QvProject) recovered = driver_save();
    g_assert_true(qv_project_layer(recovered, 0)->mix.mute);
    g_assert_cmpfloat_with_epsilon(
        g_array_index(mark_of(recovered, 0, 0)->points, QvPoint, 0).time_s, 3, 0.01);
    driver_quit(&driver);
    g_assert_false(has_muted_draft());

    g_autofree char *moved = g_canonicalize_filename("moved.wav", NULL);
    g_assert_cmpint(g_rename("song.wav", moved), ==, 0);
    driver_start(&driver);
    driver_accept_dialog("Where Is the Recording");
    driver_xdotool("search --sync --onlyvisible --name 'Find the Recording' sleep 1 windowfocus "
                   "sleep 0.5 key ctrl+l");
    driver_answer_dialog("Find the Recording", moved);
    g_autoptr(QvProject) reopened = driver_save();
    g_assert_cmpstr(reopened->source_path, ==, moved);
    g_assert_cmpuint(qv_mark_digest(mark_of(reopened, 0, 0)), ==,
                     qv_mark_digest(mark_of(recovered, 0, 0)));
    driver_quit(&driver);
}

static void test_pick_split_and_heal(void)
{
    Driver driver = open_two_tones("");
    driver_xdotool("key x");
    driver_drag(&driver, (QvPoint){4, 3000}, (QvPoint){4, 3000}); /* no attack is there */
    driver_xdotool("key u");
    driver_drag(&driver, (QvPoint){4, 3000}, (QvPoint){4.04, 3000}); /* too short */
    driver_xdotool("key g");
    driver_drag(&driver, (QvPoint){4, 1010}, (QvPoint){4, 1010});
    driver_xdotool("key j y u");
    driver_drag(&driver, (QvPoint){1, 3000}, (QvPoint){2, 3000});
    g_autoptr(QvProject) project = driver_save();
    g_assert_cmpint(qv_project_n_layers(project), ==, 4);
    g_assert_cmpfloat_with_epsilon(mark_of(project, 0, 0)->profile_s.high, 2, 0.02);
    g_assert_true(qv_project_layer(project, 1)->heal &&
                  qv_project_layer(project, 1)->marks->len == 1);
    g_assert_cmpfloat_with_epsilon(g_array_index(mark_of(project, 1, 0)->points, QvPoint, 1).hz,
                                   1000, 15);
    g_assert_true(mark_of(project, 2, 0)->type == QV_MARK_TONAL &&
                  mark_of(project, 3, 0)->type == QV_MARK_ALL);
    driver_quit(&driver);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/window/paint-hear-export", test_paint_hear_export);
    test_add("/window/tools-and-undo-without-a-device", test_tools_and_undo_without_a_device);
    test_add("/window/move-loop-and-compare", test_move_loop_and_compare);
    test_add("/window/shapes-and-layers", test_shapes_and_layers);
    test_add("/window/crash-and-moved-recording", test_crash_and_moved_recording);
    test_add("/window/pick-split-and-heal", test_pick_split_and_heal);
    return g_test_run();
}
