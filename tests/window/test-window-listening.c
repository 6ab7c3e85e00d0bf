/* What comes out of the sound card. */
#include "window/audition.h"
#include "window/editor-private.h"
#include "window/harness.h"

#define VOLUME "Listening volume. It does not change an export."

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

static void test_space_plays_what_is_in_view(void)
{
    window_open_song("");
    QvPlayer *player = window_editor()->player;
    qv_viewport_show(qv_canvas_viewport(window_canvas())->time, 5, 2);
    window_keys("space");
    g_assert_true(qv_player_is_playing(player));
    g_assert_cmpfloat_with_epsilon(qv_player_position_s(player), 5, 0.001);
    window_keys("space");
    qv_player_seek(player, 6);
    window_keys("space");
    g_assert_cmpfloat(qv_player_position_s(player), ==, 6);
}

static void test_audition(void)
{
    window_open_song("");
    QvPlayer *player = window_editor()->player;
    g_autoptr(QvProject) other = test_project(
        "'layers': [{'mute': true, 'marks': [{'type': 'rect', 'freq_hz': [900, 1100]}]}]");
    qv_player_seek(player, 1);
    speaker_record();
    qv_editor_audition(window_editor(), other, (QvRange){4, 5});
    speaker_expect(2, TONES(TONE_HEARD(SONG_LOW_HZ), TONE_GONE(SONG_HIGH_HZ)));
    WAIT_UNTIL(!qv_player_is_playing(player) || qv_player_position_s(player) > 5);
    g_assert_cmpfloat(qv_player_position_s(player), ==, 1);
    g_assert_false(qv_document_is_modified(window_document()));
    window_keys("space");
    speaker_expect(2, TONES(TONE_HEARD(SONG_LOW_HZ), TONE_HEARD(SONG_HIGH_HZ)));

    qv_player_seek(player, 2);
    static const char *const ENDERS[] = {"space", "m", "Home"};
    for (size_t i = 0; i < G_N_ELEMENTS(ENDERS); i++) {
        qv_editor_audition(window_editor(), other, (QvRange){4, 5});
        window_keys(ENDERS[i]);
        g_assert_false(qv_player_is_playing(player));
        g_assert_cmpfloat(qv_player_position_s(player), ==, g_str_equal(ENDERS[i], "Home") ? 0 : 2);
    }
}

static void test_volume(void)
{
    window_open_song("");
    gtk_scale_button_set_value(GTK_SCALE_BUTTON(window_find(VOLUME)), 0.5);
    g_assert_false(qv_document_is_modified(window_document()));
    window_destroy();
    window_open("song.qanvas");
    speaker_record();
    window_keys("l space");
    speaker_expect(2, TONES({SONG_LOW_HZ, 0.12 * SONG_LEVEL, 0.13 * SONG_LEVEL}));
    WAIT_UNTIL(qv_player_peak(window_editor()->player) > SONG_LEVEL);
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_add("/window/move-loop-and-compare", test_move_loop_and_compare);
    window_test_add("/window/space-plays-what-is-in-view", test_space_plays_what_is_in_view);
    window_test_add("/window/audition", test_audition);
    window_test_add("/window/volume", test_volume);
    return window_test_run();
}
