/* The Repair dialog, the rows of its layers, and the finds. */
#include "damaged-song.h"
#include "repair/find-lane.h"
#include "repair/readings.h"
#include "repair/repair-layer.h"
#include "window/harness.h"

enum {
    CLICKS,
    HUM,
    PAINTING
};

static void open_song(gboolean is_damaged)
{
    g_autofree double *sound = song_new_clean();
    if (is_damaged) {
        song_add_clicks(sound);
        song_add_hum(sound);
    }
    test_write_sound("song.wav", sound, DAMAGED_FRAMES, QV_FORMAT_FLOAT);
    window_open("song.wav");
}

static gboolean is_ticked(const char *name)
{
    return gtk_check_button_get_active(GTK_CHECK_BUTTON(window_find(name)));
}

static void respond(const char *response)
{
    GtkWindow *dialog = window_dialog("Repair");
    adw_message_dialog_response(ADW_MESSAGE_DIALOG(dialog), response);
    gtk_window_destroy(dialog);
}

/* Within a finding, the dialog's spaces do not break. */
#define FIVE_CLICKS "5\u00a0clicks"

static void examine(const char *words)
{
    window_keys("<Control>r");
    window_dialog("Repair");
    WAIT_UNTIL(window_shows(words));
}

static void accept_without_noise(void)
{
    gtk_check_button_set_active(GTK_CHECK_BUTTON(window_find("Noise")), FALSE);
    respond("accept");
}

static void open_repaired(void)
{
    open_song(TRUE);
    examine(FIVE_CLICKS ", hum\u00a0at\u00a050.0\u00a0Hz");
    accept_without_noise();
    WAIT_UNTIL(window_lookup("5 clicks"));
}

static double left_of_click(int number)
{
    g_autofree double *unclicked = song_new_clean();
    song_add_hum(unclicked);
    g_autoptr(QvProject) project = qv_project_copy(window_project());
    qv_project_remove_layer(project, HUM);
    g_autofree double *sound = test_render(qv_document_source(window_document()), project, NULL);
    return click_left(sound, unclicked, number);
}

static void test_repair(void)
{
    open_repaired();
    g_assert_cmpint(qv_project_n_layers(window_project()), ==, 3);
    g_assert_cmpint(qv_document_selected(window_document()), ==, PAINTING);
    g_assert_true(window_shows("50.0 Hz"));
    g_assert_cmpfloat(fabs(left_of_click(2)), <, 0.05);

    examine(FIVE_CLICKS);
    g_assert_true(window_shows("“Hum” does this already"));
    g_assert_false(is_ticked("Clicks") || is_ticked("Hum"));
    respond("cancel");
    window_keys("<Control>z");
    g_assert_cmpint(qv_project_n_layers(window_project()), ==, 1);
}

static void test_clean(void)
{
    open_song(FALSE);
    examine("The recording is clean");
    g_assert_false(
        adw_message_dialog_get_response_enabled(ADW_MESSAGE_DIALOG(window_front()), "accept"));
    window_set_number("Type the hum’s lowest frequency. Empty, it is the mains: 50 or 60 Hz.", 400);
    g_assert_true(is_ticked("Hum"));
    respond("accept"); /* while it examines again */
    g_assert_cmpint(qv_project_n_layers(window_project()), ==, 2);
    g_assert_cmpfloat(qv_layer_find_repair(window_layer(0))->hz, ==, 400);
}

static void test_selection(void)
{
    open_song(TRUE);
    window_drag_ruler(0.5, 3.5);
    examine("3\u00a0clicks");
    accept_without_noise();
    WAIT_UNTIL(window_lookup("3 clicks"));
    g_assert_cmpfloat_with_epsilon(left_of_click(4), 1, 1e-6);

    examine("“Clicks” does this already");
    window_select("What to repair", "The whole recording");
    WAIT_UNTIL(window_shows(FIVE_CLICKS) && window_shows("Widen “Clicks”"));
    accept_without_noise();
    WAIT_UNTIL(window_lookup("5 clicks"));
    g_assert_cmpint(qv_project_n_layers(window_project()), ==, 3);
}

/* The one over the picture comes first, and takes no focus. */
static GtkWidget *find_lane(void)
{
    GtkWidget *lane = window_find_type(QV_TYPE_FIND_LANE);
    while (!gtk_widget_get_focusable(lane))
        lane = gtk_widget_get_next_sibling(lane);
    return lane;
}

static void click_find(int number)
{
    QvView view = qv_canvas_view(window_canvas());
    double x = qv_view_x(&view, click_s(number)) + 2, y = QV_FIND_ROW_HEIGHT / 2.0;
    window_drag_pixels(find_lane(), x, y, x, y);
}

static void test_sparing(void)
{
    open_repaired();
    int step = qv_document_step(window_document());
    qv_document_select(window_document(), CLICKS);
    click_find(1);
    WAIT_UNTIL(window_shows("4 clicks, and 1 spared"));
    g_assert_cmpint(qv_document_step(window_document()), ==, step + 1);
    g_assert_cmpfloat_with_epsilon(left_of_click(1), 1, 1e-6);
    g_assert_cmpfloat(fabs(left_of_click(2)), <, 0.05);
    click_find(1);
    WAIT_UNTIL(window_lookup("5 clicks"));
    g_assert_cmpuint(window_layer(CLICKS)->marks->len, ==, 1);

    /* Over the picture, a marker takes a click only from the pointer. */
    GtkWidget *canvas = GTK_WIDGET(window_canvas()), *grid = gtk_widget_get_parent(canvas);
    QvView view = qv_canvas_view(window_canvas());
    graphene_point_t at = GRAPHENE_POINT_INIT((float)qv_view_x(&view, click_s(1)), 8);
    g_assert_true(gtk_widget_compute_point(canvas, grid, &at, &at));
    g_assert_true(gtk_widget_pick(grid, at.x, at.y, GTK_PICK_DEFAULT) == canvas);
    window_keys("q");
    g_assert_true(QV_IS_FIND_LANE(gtk_widget_pick(grid, at.x, at.y, GTK_PICK_DEFAULT)));
}

static void test_sparing_by_keys(void)
{
    open_repaired();
    qv_document_select(window_document(), CLICKS);
    gtk_widget_grab_focus(find_lane());
    window_keys("Right Right Right Left Return");
    WAIT_UNTIL(window_shows("4 clicks, and 1 spared"));
    g_assert_cmpfloat_with_epsilon(left_of_click(1), 1, 1e-6);
}

static void test_rows_and_painting(void)
{
    open_repaired();
    qv_document_select(window_document(), CLICKS);
    window_set_number("Amount", 50);
    g_assert_cmpfloat_with_epsilon(left_of_click(0), 0.5, 0.05);
    window_set_number("Sensitivity", 30);
    g_assert_cmpfloat(qv_layer_find_repair(window_layer(CLICKS))->sensitivity, ==, 0.3);
    g_assert_null(window_lookup("Semitones"));
    GtkWidget *mute = window_find("Mute (M)"); /* the first, since a repair has a switch instead */
    GtkWidget *row = gtk_widget_get_ancestor(mute, GTK_TYPE_LIST_BOX_ROW);
    g_assert_cmpint(gtk_list_box_row_get_index(GTK_LIST_BOX_ROW(row)), ==, PAINTING);
    window_keys("r");
    window_drag((QvPoint){0.5, 700}, (QvPoint){2.5, 1400});
    WAIT_UNTIL(window_lookup("2 clicks"));
    window_keys("<Control>a BackSpace");
    WAIT_UNTIL(window_lookup("5 clicks"));

    qv_document_select(window_document(), HUM);
    window_set_number("Reduction", 20);
    g_assert_true(window_layer(HUM)->mix.gain_db == -20 && !window_layer(HUM)->mix.mute);
    window_keys("m");
    g_assert_false(qv_repair_is_on(window_layer(HUM)));
    window_click("repairing");
    g_assert_true(window_layer(CLICKS)->mix.mute);
    window_keys("n");
    g_assert_cmpint(qv_document_selected(window_document()), ==, PAINTING);
}

static void test_noise_tool(void)
{
    open_repaired();
    examine(FIVE_CLICKS);
    gtk_check_button_set_active(GTK_CHECK_BUTTON(window_find("Noise")), TRUE);
    respond("accept");
    window_keys("u");
    for (int noise = HUM + 1; noise <= HUM + 2; noise++) {
        window_drag((QvPoint){0.6, 700}, (QvPoint){0.9, 700});
        g_assert_cmpint(qv_project_n_layers(window_project()), ==, noise + 2);
        g_assert_cmpint(qv_document_selected(window_document()), ==, noise);
        g_assert_true(qv_mark_has_profile(qv_layer_find_repair(window_layer(noise))));
    }
    QvReadings *readings = qv_readings_of(window_document());
    WAIT_UNTIL(qv_readings_get(readings, window_layer(HUM + 1)));
    g_assert_cmpfloat(qv_readings_get(readings, window_layer(HUM + 1))->evidence.damage_energy, >,
                      0);
}

static void test_solo_of_hum(void)
{
    open_repaired();
    qv_document_select(window_document(), HUM);
    speaker_record();
    window_keys("s l space");
    speaker_expect(3, TONES({2 * HUM_HZ, 0.4 * HUM_LEVEL, 0.6 * HUM_LEVEL}, {463, 0, 0.002}));
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_add("/repair/dialog", test_repair);
    window_test_add("/repair/clean", test_clean);
    window_test_add("/repair/selection", test_selection);
    window_test_add("/repair/sparing", test_sparing);
    window_test_add("/repair/sparing-by-keys", test_sparing_by_keys);
    window_test_add("/repair/rows-and-painting", test_rows_and_painting);
    window_test_add("/repair/noise-tool", test_noise_tool);
    window_test_add("/repair/solo-of-hum", test_solo_of_hum);
    return window_test_run();
}
