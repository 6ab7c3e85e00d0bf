#include "edit/project-file.h"
#include "window/driver.h"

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
    driver_answer_dialog("Export Sound", "out.wav");
    for (int attempt = 0; attempt < 600 && !g_file_test("out.wav", G_FILE_TEST_EXISTS); attempt++)
        g_usleep(50000);
    g_autofree double *exported = test_read_sound("out.wav", &n_frames);
    g_assert_cmpint(n_frames, ==, N);
    assert_high_tone_is_gone(exported + 2 * TEST_RATE, 3 * TEST_RATE);
    driver_quit(&driver);
}

static void test_tools_and_undo_without_a_device(void)
{
    g_autofree char *alsa_config = g_strdup(g_getenv("ALSA_CONFIG_PATH"));
    g_setenv("ALSA_CONFIG_PATH", "/dev/null", TRUE);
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

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/window/paint-hear-export", test_paint_hear_export);
    test_add("/window/tools-and-undo-without-a-device", test_tools_and_undo_without_a_device);
    test_add("/window/move-loop-and-compare", test_move_loop_and_compare);
    return g_test_run();
}
