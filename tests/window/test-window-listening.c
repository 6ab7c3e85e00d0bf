/* What comes out of the sound card. */
#include "window/harness.h"

static void test_move_loop_and_compare(void)
{
    window_open_song(", 'layers': [{'marks': [{'type': 'rect', 'freq_hz': [900, 1100]}]}]");
    window_keys("v");
    window_drag((QvPoint){4, 1000}, (QvPoint){4.03, 1000 * exp2(4.2 / 12)});
    window_keys("Up <Shift>Down");
    g_autoptr(QvProject) project = window_save();
    g_assert_cmpfloat(qv_project_layer(project, 0)->semitones, ==, 4.9);
    g_assert_cmpfloat(qv_project_layer(project, 0)->shift_s, ==, 0);

    window_drag_ruler(7, 7.5);
    g_assert_cmpfloat_with_epsilon(qv_editor_span(window_editor()).low, 7, 0.01);
    g_assert_cmpfloat_with_epsilon(qv_editor_span(window_editor()).high, 7.5, 0.01);
    speaker_record();
    window_keys("space");
    /* Without the loop, the sound would end after ten tenths. */
    double moved_hz = SONG_HIGH_HZ * exp2(4.9 / 12);
    speaker_expect(12,
                   TONES(TONE_HEARD(SONG_LOW_HZ), TONE_GONE(SONG_HIGH_HZ), TONE_HEARD(moved_hz)));
    window_keys("c");
    speaker_expect(2, TONES(TONE_HEARD(SONG_HIGH_HZ), TONE_GONE(moved_hz)));
    window_keys("c");
    speaker_expect(2, TONES(TONE_GONE(SONG_HIGH_HZ), TONE_HEARD(moved_hz)));

    /* Closing while it plays and draws the result. */
    window_keys("<Control>q");
    WAIT_UNTIL(!window_get());
    speaker_expect(2, TONES(TONE_GONE(SONG_LOW_HZ)));
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_add("/window/move-loop-and-compare", test_move_loop_and_compare);
    return window_test_run();
}
