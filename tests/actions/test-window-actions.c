/* The bar and the menu of a selection, and its commands. */
#include "select/selection.h"
#include "window/harness.h"

static void open_with_box(void)
{
    window_open_song("");
    window_keys("r");
    window_drag((QvPoint){2, 700}, (QvPoint){4, 1400});
}

static void assert_selected_on(int layer, const char *name)
{
    const GArray *marks = qv_selection_marks(qv_selection_of(window_document()));
    g_assert_cmpstr(window_layer(layer)->name, ==, name);
    g_assert_cmpuint(marks->len, ==, 1);
    g_assert_cmpuint(g_array_index(marks, QvPlacedMark, 0).layer_id, ==, window_layer(layer)->id);
}

static void test_remove_and_heal(void)
{
    open_with_box();
    window_click("Remove");
    assert_selected_on(0, "Removed");
    g_assert_true(window_layer(0)->mix.mute);
    window_drag((QvPoint){5, 700}, (QvPoint){5.1, 1400});
    g_assert_cmpuint(window_layer(0)->marks->len, ==, 1); /* the next box is not removed */
    window_keys("j");
    g_assert_cmpint(qv_project_n_layers(window_project()), ==, 3);
    assert_selected_on(0, "Healed");
    window_keys("Delete");
    g_assert_cmpuint(window_layer(0)->marks->len, ==, 2);
    window_keys("<Control>z");
    g_autoptr(QvProject) saved = window_save();
    g_assert_true(qv_project_layer(saved, 0)->heal && qv_project_layer(saved, 1)->mix.mute);
}

static void test_gain_and_pitch(void)
{
    open_with_box();
    window_find("Listen");
    window_activate("editor.adjust-gain");
    gtk_editable_set_text(GTK_EDITABLE(window_find("Gain in decibels")), "-3");
    g_assert_cmpfloat(window_layer(0)->mix.gain_db, ==, -3);
    window_set_number("Gain in decibels", -9);
    assert_selected_on(0, "Gain");
    GtkWidget *field = window_find("Gain in decibels");
    g_signal_emit_by_name(gtk_editable_get_delegate(GTK_EDITABLE(field)), "activate");
    window_activate("editor.adjust-pitch");
    window_set_number("Pitch in semitones", 2.5);
    assert_selected_on(0, "Gain and pitch");
    window_activate("editor.undo");
    g_assert_true(window_layer(0)->semitones == 0 && window_layer(0)->mix.gain_db == -9);
    window_activate("editor.undo");
    g_assert_cmpint(qv_project_n_layers(window_project()), ==, 1);
}

static void test_listen(void)
{
    window_open_song("");
    window_keys("r");
    window_drag((QvPoint){0.5, 700}, (QvPoint){7.5, 1400});
    speaker_record();
    const QvProject *before = window_project();
    window_click("Listen");
    speaker_expect(2, TONES(TONE_HEARD(SONG_HIGH_HZ), TONE_GONE(SONG_LOW_HZ)));
    g_assert_true(window_project() == before);
}

static gboolean bar_is_just_above(QvPoint point)
{
    QvView view = qv_canvas_view(window_canvas());
    graphene_rect_t bar;
    g_assert_true(gtk_widget_compute_bounds(gtk_widget_get_parent(window_find("Listen")),
                                            GTK_WIDGET(window_canvas()), &bar));
    double gap = qv_view_y(&view, point.hz) - bar.origin.y - bar.size.height;
    return gap > 10 && gap < 40 &&
           fabs(bar.origin.x + bar.size.width / 2 - qv_view_x(&view, point.time_s)) < 3;
}

static void test_bar_follows(void)
{
    open_with_box();
    WAIT_UNTIL(bar_is_just_above((QvPoint){3, 1400}));
    GtkAdjustment *time = qv_canvas_viewport(window_canvas())->time;
    qv_viewport_show(time, 1, 3.5);
    WAIT_UNTIL(bar_is_just_above((QvPoint){3, 1400}));
    qv_viewport_show(time, 6, 1);
    WAIT_UNTIL(!window_lookup("Listen"));
}

static void test_paste(void)
{
    open_with_box();
    window_keys("<Control>v");
    WAIT_UNTIL(window_shows("Copy a selection first"));
    window_keys("<Control>c");
    window_tap((QvPoint){6, 1200});
    window_keys("<Control><Shift>v");
    assert_selected_on(0, "Pasted over");
    g_assert_cmpfloat_with_epsilon(window_layer(0)->shift_s, 3, 0.01);
    g_assert_cmpfloat(window_layer(0)->semitones, ==, 0);
    window_drag((QvPoint){6, 1000}, (QvPoint){6.5, 1000});
    g_autoptr(QvProject) saved = window_save();
    g_assert_true(qv_project_layer(saved, 0)->copy && qv_project_layer(saved, 0)->replace);
    g_assert_cmpfloat_with_epsilon(qv_project_layer(saved, 0)->shift_s, 3.5, 0.01);

    window_tap((QvPoint){3, 2 * sqrt(700 * 1400)});
    window_keys("<Control>v");
    g_assert_true(window_layer(0)->semitones == 12 && !window_layer(0)->replace);
}

static void test_span(void)
{
    open_with_box();
    window_drag_ruler(5, 5.2);
    window_keys("j");
    g_assert_true(window_layer(0)->heal);
    g_assert_cmpfloat_with_epsilon(window_mark(0, 0)->time_s.low, 5, 0.01);
    window_keys("<Control>z");
    window_click("Fade In");
    g_assert_cmpstr(window_layer(0)->name, ==, "Fade in");
    window_keys("period");
    g_assert_cmpstr(window_layer(0)->name, ==, "Fade out");

    window_activate("editor.selection-menu");
    window_click("Export Span…");
    window_dialog("Export Options");
    window_click("Export…");
    window_choose_file("span.wav");
    WAIT_UNTIL(window_shows("Exported"));
    int64_t n_frames = 0;
    g_free(test_read_sound("span.wav", &n_frames));
    g_assert_cmpfloat_with_epsilon((double)n_frames / SONG_RATE, 0.2, 0.01);

    window_drag((QvPoint){6, 700}, (QvPoint){7, 1400}); /* now the marks are newer */
    window_activate("editor.remove-sound");
    assert_selected_on(0, "Removed");
}

static void test_menu(void)
{
    open_with_box();
    window_activate("editor.selection-menu");
    window_click("Copy");
    g_assert_true(gtk_window_get_focus(window_front()) == GTK_WIDGET(window_canvas()));
    window_activate("editor.selection-menu");
    window_click("Discard Marks");
    g_assert_cmpuint(window_layer(0)->marks->len, ==, 0);
}

static void test_paste_at_playhead(void)
{
    window_open_song("");
    window_drag_ruler(1, 2);
    window_keys("<Control>c Escape");
    window_drag_ruler(5, 5);
    window_keys("<Control>v");
    assert_selected_on(0, "Pasted");
    g_assert_cmpfloat_with_epsilon(window_layer(0)->shift_s, 4, 0.02);
}

static void test_refusals(void)
{
    window_open_song("");
    window_keys("Delete");
    WAIT_UNTIL(window_shows("Select a sound first"));
    window_keys("r");
    window_drag((QvPoint){2, 700}, (QvPoint){4, 1400});
    window_keys("k Delete");
    g_assert_cmpint(qv_project_n_layers(window_project()), ==, 1);
    g_assert_false(window_layer(0)->mix.mute);
}

/* A message that follows another at once takes over its toast. */
static void test_messages_in_a_row(void)
{
    window_open_song("");
    g_object_set(gtk_settings_get_default(), "gtk-enable-animations", TRUE, NULL);
    window_keys("Delete <Control>v comma Delete <Control>v");
    WAIT_UNTIL(window_shows("Copy a selection first") && !window_shows("Select a sound first"));
    g_object_set(gtk_settings_get_default(), "gtk-enable-animations", FALSE, NULL);
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_add("/actions/remove-and-heal", test_remove_and_heal);
    window_test_add("/actions/gain-and-pitch", test_gain_and_pitch);
    window_test_add("/actions/listen", test_listen);
    window_test_add("/actions/bar-follows", test_bar_follows);
    window_test_add("/actions/paste", test_paste);
    window_test_add("/actions/span", test_span);
    window_test_add("/actions/menu", test_menu);
    window_test_add("/actions/paste-at-playhead", test_paste_at_playhead);
    window_test_add("/actions/refusals", test_refusals);
    window_test_add("/actions/messages-in-a-row", test_messages_in_a_row);
    return window_test_run();
}
