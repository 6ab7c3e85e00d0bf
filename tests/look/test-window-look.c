/* The legend's levels, the detail slider and the transform's presets. */
#include "canvas/canvas-private.h"
#include "window/harness.h"

static QvLook look(void)
{
    return qv_canvas_look(window_canvas());
}

static void test_levels(void)
{
    window_open_song("");
    WAIT_UNTIL(!look().fits_range);
    double fitted_db = look().scale.high_db;
    g_assert_cmpfloat_with_epsilon(fitted_db, 20 * log10(SONG_LEVEL), 3);
    gtk_menu_button_popup(GTK_MENU_BUTTON(window_find("Colours, range, tilt and channel")));
    window_set_number("Brightest, dB", -40);
    g_assert_false(gtk_switch_get_active(GTK_SWITCH(window_find("Auto levels"))));
    g_assert_cmpfloat(look().scale.high_db, ==, -40);
    window_destroy();

    window_open_song("");
    g_assert_cmpfloat(look().scale.high_db, ==, -40);
    gtk_menu_button_popup(GTK_MENU_BUTTON(window_find("Colours, range, tilt and channel")));
    gtk_switch_set_active(GTK_SWITCH(window_find("Auto levels")), TRUE);
    WAIT_UNTIL(!look().fits_range);
    g_assert_cmpfloat(look().scale.high_db, ==, fitted_db);
}

/* 25 Hz beside the low tone, which only a band that is sharp in time takes in. */
static double beside_tone_db(QvBackdrop *backdrop)
{
    QvPicture *picture = backdrop ? qv_backdrop_picture(backdrop) : NULL;
    return picture ? qv_picture_level_at(picture, 4, SONG_LOW_HZ + 25) : -INFINITY;
}

static void test_detail(void)
{
    window_open_song("");
    QvCanvas *canvas = window_canvas();
    window_activate("editor.zoom-in");
    window_activate("editor.show::result");
    WAIT_UNTIL(isfinite(beside_tone_db(qv_result_picture_backdrop(canvas->result))));
    g_assert_cmpfloat(beside_tone_db(qv_result_picture_backdrop(canvas->result)), <, -60);
    QvView before = qv_canvas_view(canvas);
    const QvProject *project = window_project();
    for (int i = 0; i < 4; i++)
        window_activate("editor.sharper");
    g_assert_cmpint(look().detail, ==, QV_DETAIL_NORMAL);
    WAIT_UNTIL(look().detail == QV_DETAIL_SHARP);
    g_assert_false(look().fits_range);
    g_assert_cmpfloat(beside_tone_db(canvas->backdrop), >, -30);
    WAIT_UNTIL(beside_tone_db(qv_result_picture_backdrop(canvas->result)) > -30);
    QvView after = qv_canvas_view(canvas);
    g_assert_true(qv_view_equal(&before, &after));
    g_assert_true(window_project() == project);
    window_activate("editor.finer");
    g_assert_true(window_shows("Detail: Speech"));
}

static const char *preset(void)
{
    return gtk_string_object_get_string(
        gtk_drop_down_get_selected_item(GTK_DROP_DOWN(window_find("Preset"))));
}

static void test_presets(void)
{
    window_open_song("");
    window_activate("editor.transform");
    window_dialog("Transform");
    g_assert_cmpstr(preset(), ==, "Balanced");
    window_set_number("Bands per octave", 50);
    g_assert_cmpstr(preset(), ==, "Custom");
    window_select("Preset", "Speech");
    g_assert_cmpstr(preset(), ==, "Speech");
    window_click("Apply");
    WAIT_UNTIL(window_project()->transform.scale == QV_SCALE_VARIABLE_Q);
    WAIT_UNTIL(window_front() == GTK_WINDOW(window_get()));
    window_activate("editor.transform");
    window_dialog("Transform");
    g_assert_cmpstr(preset(), ==, "Speech");
    window_select("Preset", "Balanced");
    window_click("Apply");
    WAIT_UNTIL(
        qv_transform_settings_equal(&window_project()->transform, &QV_TRANSFORM_SETTINGS_DEFAULT));
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_add("/window-look/levels", test_levels);
    window_test_add("/window-look/detail", test_detail);
    window_test_add("/window-look/presets", test_presets);
    return window_test_run();
}
