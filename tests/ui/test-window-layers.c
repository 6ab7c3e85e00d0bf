/* The side panel, the hints and the wheel. */
#include "select/selection.h"
#include "window/harness.h"

static gpointer controller_of(GtkWidget *widget, GType type, guint button)
{
    g_autoptr(GListModel) controllers = gtk_widget_observe_controllers(widget);
    for (guint i = 0; i < g_list_model_get_n_items(controllers); i++) {
        g_autoptr(GObject) each = g_list_model_get_item(controllers, i);
        if (G_OBJECT_TYPE(each) == type &&
            (button == 0 || gtk_gesture_single_get_button(GTK_GESTURE_SINGLE(each)) == button))
            return each;
    }
    g_error("A %s has no %s", G_OBJECT_TYPE_NAME(widget), g_type_name(type));
}

/* What a click on its row does. */
static void click_step(guint step)
{
    gtk_widget_activate_action(window_find("history"), "list.select-item", "(ubb)", step, FALSE,
                               FALSE);
}

static void test_history(void)
{
    window_open_song("");
    window_drag((QvPoint){3, 1000}, (QvPoint){4, 1000});
    window_set_number("gain_field", -6);
    window_keys("n");
    window_activate("editor.show-history");
    window_find("Brush stroke on Layer 1");
    window_find("Gain −6 dB on Layer 1");
    click_step(1);
    g_assert_cmpint(qv_project_n_layers(window_project()), ==, 1);
    g_assert_true(window_layer(0)->marks->len == 1 && window_layer(0)->mix.gain_db == 0);
    g_assert_true(gtk_widget_has_css_class(window_find("Add layer “Layer 2”"), "dim-label"));
    click_step(3);
    g_assert_cmpfloat(window_layer(1)->mix.gain_db, ==, -6);
    click_step(0);
    g_assert_false(qv_document_is_modified(window_document()));

    window_keys("<Control><Shift>z m");
    window_find("Mute Layer 1");
    g_assert_cmpuint(g_list_model_get_n_items(qv_document_steps(window_document())), ==, 3);
    g_assert_true(window_layer(0)->marks->len == 1 && window_layer(0)->mix.mute);
    window_click("History");
    g_assert_null(window_lookup("history"));
    g_assert_true(gtk_widget_is_focus(GTK_WIDGET(window_canvas())));
}

static void test_menu(void)
{
    window_open_song("");
    window_keys("n");
    GtkListBox *list = GTK_LIST_BOX(window_find("layers"));
    GtkWidget *row = GTK_WIDGET(gtk_list_box_get_row_at_index(list, 1));
    graphene_rect_t bounds;
    WAIT_UNTIL(gtk_widget_get_width(GTK_WIDGET(gtk_list_box_get_row_at_index(list, 2))) > 0);
    g_assert_true(gtk_widget_compute_bounds(row, GTK_WIDGET(list), &bounds));
    g_signal_emit_by_name(
        controller_of(GTK_WIDGET(list), GTK_TYPE_GESTURE_CLICK, GDK_BUTTON_SECONDARY), "pressed", 1,
        50.0, bounds.origin.y + 10.0);
    window_click("Duplicate");
    g_assert_cmpstr(window_layer(1)->name, ==, "Layer 1 copy");

    WAIT_UNTIL(!window_lookup("layer_popover"));
    gtk_widget_grab_focus(row);
    window_keys("Menu");
    window_click("Move Up");
    g_assert_cmpstr(window_layer(0)->name, ==, "Layer 1 copy");
}

static void check_icon(const char *button, const char *icon)
{
    g_assert_cmpstr(gtk_button_get_icon_name(GTK_BUTTON(window_find(button))), ==, icon);
}

static void test_row(void)
{
    window_open_song("");
    check_icon("hidden", "view-reveal-symbolic");
    check_icon("locked", "changes-allow-symbolic");
    window_keys("o k");
    check_icon("hidden", "view-conceal-symbolic");
    check_icon("locked", "changes-prevent-symbolic");

    window_type("gain_field", "-72.5"); /* below the slider's end */
    gtk_spin_button_update(GTK_SPIN_BUTTON(window_find("gain_field")));
    g_assert_cmpfloat(window_layer(0)->mix.gain_db, ==, -72.5);
    window_type("gain_field", "loud");
    gtk_spin_button_update(GTK_SPIN_BUTTON(window_find("gain_field")));
    g_assert_cmpfloat(window_layer(0)->mix.gain_db, ==, -72.5);

    window_keys("k");
    g_assert_null(window_lookup("Replace what is there"));
    window_set_number("Shift, s", 1);
    window_click("Replace what is there");
    g_assert_true(window_layer(0)->replace);
    window_activate("editor.heal");
    g_assert_true(!window_lookup("gain_field") && !window_lookup("Semitones"));
    window_try_key("Up");
    g_assert_cmpfloat(window_layer(0)->semitones, ==, 0);
}

static gboolean heeds_wheel(GtkWidget *control)
{
    GtkEventController *wheel = controller_of(control, GTK_TYPE_EVENT_CONTROLLER_SCROLL, 0);
    return gtk_event_controller_get_propagation_phase(wheel) != GTK_PHASE_NONE;
}

static void test_wheel(void)
{
    window_open_song("");
    GtkWidget *field = window_find("Semitones"), *slider = window_find("Size");
    g_assert_true(!heeds_wheel(field) && !heeds_wheel(slider));
    gtk_widget_grab_focus(field);
    g_assert_true(heeds_wheel(field) && !heeds_wheel(slider));
    gtk_widget_grab_focus(slider);
    g_assert_true(!heeds_wheel(field) && heeds_wheel(slider));

    GtkWindow *dialog = g_object_new(GTK_TYPE_WINDOW, "title", "Other", NULL);
    GtkWidget *other = gtk_scale_new_with_range(GTK_ORIENTATION_HORIZONTAL, 0, 1, 0.1);
    gtk_widget_set_focusable(other, FALSE);
    gtk_window_set_child(dialog, other);
    gtk_window_present(dialog);
    window_dialog("Other");
    g_assert_false(heeds_wheel(other));
    gtk_window_destroy(dialog);
}

static void test_hints_fit_a_small_window(void)
{
    window_open_song("");
    for (const QvTool *const *tool = qv_tools; *tool; tool++) {
        window_keys((*tool)->key);
        GtkLabel *hint = GTK_LABEL(window_find("hint"));
        g_assert_cmpstr(gtk_label_get_text(hint), ==, (*tool)->hint);
        g_assert_cmpint(gtk_label_get_ellipsize(hint), ==, PANGO_ELLIPSIZE_NONE);
        GtkWidget *content =
            adw_application_window_get_content(ADW_APPLICATION_WINDOW(window_get()));
        int width = 0, height = 0;
        gtk_widget_measure(content, GTK_ORIENTATION_HORIZONTAL, -1, &width, NULL, NULL, NULL);
        g_assert_cmpint(width, <=, 1024);
        gtk_widget_measure(content, GTK_ORIENTATION_VERTICAL, 1024, &height, NULL, NULL, NULL);
        g_assert_cmpint(height, <=, 600);
    }
}

static void test_zoom_to_marks(void)
{
    window_open_song("");
    window_keys("r");
    window_drag((QvPoint){1, 200}, (QvPoint){2, 400});
    window_drag((QvPoint){5, 1000}, (QvPoint){6, 2000});
    window_drag_ruler(3, 4);
    qv_selection_set(qv_selection_of(window_document()),
                     &(QvPlacedMark){window_layer(0)->id, window_layer(0)->marks->pdata[1]}, 1);
    window_keys("z");
    QvView view = qv_canvas_view(window_canvas());
    g_assert_true(view.start_s > 4.8 && view.start_s < 5 && view.end_s > 6 && view.end_s < 6.2);
    g_assert_true(view.low_hz > 800 && view.low_hz < 1000 && view.high_hz > 2000 &&
                  view.high_hz < 2500);
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_remove_sound_card();
    window_test_add("/layers/history", test_history);
    window_test_add("/layers/menu", test_menu);
    window_test_add("/layers/row", test_row);
    window_test_add("/layers/wheel", test_wheel);
    window_test_add("/layers/hints-fit-a-small-window", test_hints_fit_a_small_window);
    window_test_add("/layers/zoom-to-marks", test_zoom_to_marks);
    return window_test_run();
}
