/* Selecting marks, and changing them. */
#include "select/describe.h"
#include "select/pointer.h"
#include "window/harness.h"

#define BOX "{\"type\": \"rect\", \"time_s\": [1, 2], \"freq_hz\": [500, 2000]}"
#define STROKE                                                                                     \
    "{\"type\": \"stroke\", \"points\": [[3, 200], [5, 800]], \"radius_s\": 0.1, \"harmonics\": "  \
    "2}"
#define LASSO "{\"type\": \"polygon\", \"points\": [[6, 200], [7.5, 200], [6, 3200]]}"
#define SPAN "{\"type\": \"rect\", \"time_s\": [0.5, 2.5]}"
#define BAND "{\"type\": \"rect\", \"freq_hz\": [5000, 9000]}"
#define LAYER(keys, marks) "{" keys "\"marks\": [" marks "]}"
#define LAYERS(layers) ", \"layers\": [" layers "]"

static const QvPoint IN_BOX = {1.5, 1000}, ON_STROKE = {4, 400}, IN_LASSO = {6.3, 400};

static QvSelection *selection(void)
{
    return qv_selection_of(window_document());
}

static guint n_selected(void)
{
    return qv_selection_marks(selection())->len;
}

static gboolean is_selected(int layer, guint index)
{
    return qv_selection_has(
        selection(), (QvPlacedMark){window_layer(layer)->id, (QvMark *)window_mark(layer, index)});
}

static void open_marks(const char *layers)
{
    window_open_song(layers);
    window_keys("q");
}

static void open_three(void)
{
    open_marks(LAYERS(LAYER("\"name\": \"Top\", ", BOX "," STROKE) "," LAYER("", LASSO)));
}

static QvPoint beside(QvPoint point, double x, double y)
{
    QvView view = qv_canvas_view(window_canvas());
    return (QvPoint){qv_view_time_s(&view, qv_view_x(&view, point.time_s) + x),
                     qv_view_hz(&view, qv_view_y(&view, point.hz) + y)};
}

/* Takes hold a little outside a corner or side, where its handle is. */
static void drag_handle(QvPoint from, QvPoint to, double out_x, double out_y)
{
    window_drag(beside(from, 5 * out_x, 5 * out_y), beside(to, 5 * out_x, 5 * out_y));
}

static const char *cursor(void)
{
    return gdk_cursor_get_name(gtk_widget_get_cursor(GTK_WIDGET(window_canvas())));
}

static void assert_range(QvRange range, double low, double high)
{
    g_assert_cmpfloat_with_epsilon(range.low, low, 1e-6 * high);
    g_assert_cmpfloat_with_epsilon(range.high, high, 1e-6 * high);
}

static void test_click_and_band(void)
{
    open_three();
    window_tap(IN_LASSO);
    g_assert_true(n_selected() == 1 && is_selected(1, 0));
    g_assert_cmpint(qv_document_selected(window_document()), ==, 1);
    g_assert_cmpstr(cursor(), ==, "move");
    window_tap((QvPoint){7.2, 2000}); /* within its bounds, but not its shape */
    g_assert_cmpuint(n_selected(), ==, 0);
    g_assert_cmpstr(cursor(), ==, "default");
    window_tap((QvPoint){3.2, 1200});
    g_assert_cmpuint(n_selected(), ==, 0);
    window_tap((QvPoint){4, 800}); /* the stroke's second harmonic */
    g_assert_true(n_selected() == 1 && is_selected(0, 1));

    window_hold(GDK_SHIFT_MASK);
    window_tap(IN_BOX);
    g_assert_cmpuint(n_selected(), ==, 2);
    window_tap(ON_STROKE);
    g_assert_true(n_selected() == 1 && is_selected(0, 0));
    g_autofree char *words = qv_describe_selection(window_document());
    g_assert_true(g_str_has_prefix(words, "Box selected on Top, from "));
    window_drag((QvPoint){5.5, 100}, IN_LASSO);
    g_assert_true(n_selected() == 2 && is_selected(1, 0));
    window_hold(0);

    window_drag((QvPoint){0.2, 100}, ON_STROKE);
    g_assert_true(n_selected() == 1 && is_selected(0, 1));
    window_drag_ruler(1, 2);
    window_keys("<Control>a Escape");
    QvRange span_s = qv_editor_span(window_editor());
    g_assert_true(n_selected() == 0 && span_s.low == span_s.high);
    g_assert_false(qv_document_can_undo(window_document()));
}

static void test_hidden_and_locked(void)
{
    open_three();
    window_keys("<Control>a");
    g_assert_cmpuint(n_selected(), ==, 3);
    window_keys("k");
    g_assert_true(n_selected() == 1 && is_selected(1, 0));
    window_tap(IN_BOX);
    g_assert_cmpuint(n_selected(), ==, 0);
    window_keys("k o <Control>a");
    g_assert_true(n_selected() == 1 && is_selected(1, 0));
}

static void test_move_and_resize(void)
{
    open_three();
    window_drag(IN_BOX, (QvPoint){2, 2000});
    assert_range(window_mark(0, 0)->time_s, 1.5, 2.5);
    assert_range(window_mark(0, 0)->freq_hz, 1000, 4000);
    g_assert_true(window_layer(0)->semitones == 0 && window_layer(0)->shift_s == 0);
    window_keys("<Control>z");
    g_assert_false(qv_document_can_undo(window_document()));
    g_assert_true(is_selected(0, 0));

    drag_handle((QvPoint){2, 2000}, (QvPoint){2.5, 3000}, 1, -1);
    g_assert_cmpstr(cursor(), ==, "nesw-resize");
    assert_range(window_mark(0, 0)->time_s, 1, 2.5);
    assert_range(window_mark(0, 0)->freq_hz, 500, 3000);
    drag_handle((QvPoint){1, 1000}, (QvPoint){5, 100}, -1, 0); /* past the other side */
    QvRange time_s = window_mark(0, 0)->time_s;
    g_assert_true(time_s.low > 2.4 && time_s.low < time_s.high);
    assert_range(window_mark(0, 0)->freq_hz, 500, 3000);

    window_press(IN_LASSO);
    window_hold(GDK_SHIFT_MASK);
    window_move((QvPoint){4.3, 450});
    window_release();
    window_hold(0);
    g_autoptr(QvProject) saved = window_save();
    const QvMark *lasso = qv_project_layer(saved, 1)->marks->pdata[0];
    assert_range(qv_mark_box(lasso).time_s, 4, 5.5);
    assert_range(qv_mark_box(lasso).freq_hz, 200, 3200);
}

static void test_open_sides(void)
{
    open_marks(LAYERS(LAYER("", BOX "," SPAN "," BAND) "," LAYER("", "{\"type\": \"tonal\"}")));
    window_tap(IN_BOX); /* though the span covers it */
    g_assert_true(n_selected() == 1 && is_selected(0, 0));
    window_drag((QvPoint){0.7, 100}, (QvPoint){1.7, 300});
    drag_handle((QvPoint){3.5, 100}, (QvPoint){4, 200}, 1, 0);
    assert_range(window_mark(0, 1)->time_s, 1.5, 4);
    g_assert_true(isinf(window_mark(0, 1)->freq_hz.low) && isinf(window_mark(0, 1)->freq_hz.high));
    window_tap((QvPoint){6, 7000});
    drag_handle((QvPoint){6, 5000}, (QvPoint){7, 4000}, 0, 1);
    assert_range(window_mark(0, 2)->freq_hz, 4000, 9000);
    g_assert_true(isinf(window_mark(0, 2)->time_s.high));
    window_tap((QvPoint){6, 100}); /* a mark that listens is not in the way */
    g_assert_cmpuint(n_selected(), ==, 0);
    window_keys("<Control>a Right BackSpace");
    g_assert_cmpuint(window_layer(0)->marks->len + window_layer(1)->marks->len, ==, 0);
}

static void test_handle_at_the_end(void)
{
    open_marks(LAYERS(LAYER("", "{\"type\": \"rect\", \"time_s\": [6, 8]}")));
    window_tap((QvPoint){7, 1000});
    drag_handle((QvPoint){8, 1000}, (QvPoint){7, 1000}, -1, 0); /* inside, where the view is */
    assert_range(window_mark(0, 0)->time_s, 6, 7);
}

static void test_keyboard(void)
{
    open_three();
    window_keys("<Control>comma");
    g_assert_true(is_selected(1, 0));
    window_keys("<Control>period <Control>period");
    g_assert_true(n_selected() == 1 && is_selected(0, 1));
    window_keys("<Control>comma Right Right <Shift>Left Up <Alt>Right <Alt>Down");
    QvPoint low = beside((QvPoint){1, 500}, 15, -8), high = beside((QvPoint){2, 2000}, 23, 0);
    assert_range(window_mark(0, 0)->time_s, low.time_s, high.time_s);
    assert_range(window_mark(0, 0)->freq_hz, low.hz, high.hz);
    g_assert_true(window_layer(0)->semitones == 0 && window_layer(0)->shift_s == 0);
    window_keys("<Control>z");
    g_assert_false(qv_document_can_undo(window_document()));

    qv_viewport_show(qv_canvas_viewport(window_canvas())->time, 0, 2);
    window_keys("<Control>period");
    g_assert_cmpfloat_with_epsilon(qv_canvas_view(window_canvas()).start_s, 3, 1e-6);
    window_keys("BackSpace");
    g_assert_true(window_layer(0)->marks->len == 1 && window_mark(0, 0)->type == QV_MARK_RECT);
    g_assert_cmpuint(n_selected(), ==, 0);
}

static void test_feather(void)
{
    open_three();
    window_keys("<Control>a");
    window_activate("editor.feather-marks");
    window_dialog("Feather");
    window_set_number("In time (ms)", 40);
    window_set_number("In pitch (semitones)", 1.5);
    window_set_number("Stroke hardness (%)", 20);
    window_click("Apply");
    WAIT_UNTIL(window_mark(0, 0)->feather_s == 0.04);
    g_assert_true(window_mark(1, 0)->feather_semitones == 1.5 &&
                  window_mark(0, 1)->hardness == 0.2);
    g_assert_cmpuint(n_selected(), ==, 3);
    qv_document_undo(window_document());
    g_assert_false(qv_document_can_undo(window_document()));
}

static void send_to(int layer)
{
    g_autofree char *action =
        g_strdup_printf("editor.marks-to-layer(uint32 %u)", window_layer(layer)->id);
    window_activate(action);
}

static void test_send(void)
{
    open_three();
    window_keys("e");
    window_tap((QvPoint){1.2, 600});
    g_assert_cmpuint(n_selected(), ==, 0);
    window_keys("q");
    window_tap(IN_BOX);
    window_keys("<Control>j");
    g_assert_true(window_layer(0)->marks->len == 2 && window_layer(1)->marks->len == 2);
    g_assert_true(window_mark(0, 1)->mode == QV_MODE_ERASE); /* the hole goes with it */
    g_assert_true(n_selected() == 1 && is_selected(0, 0));
    window_keys("<Control>z");
    g_assert_true(qv_project_n_layers(window_project()) == 2 && window_layer(0)->marks->len == 3);

    window_tap(ON_STROKE);
    send_to(1);
    g_assert_true(window_layer(0)->marks->len == 2 && window_layer(1)->marks->len == 2);
    g_assert_true(is_selected(1, 1) && window_mark(1, 1)->type == QV_MARK_STROKE);
    window_keys("k");
    window_tap(IN_BOX);
    send_to(1);
    WAIT_UNTIL(window_shows("That layer is locked"));
    g_assert_cmpuint(window_layer(1)->marks->len, ==, 2);
}

static void test_drawn_is_selected(void)
{
    window_open_song("");
    window_drag((QvPoint){1, 3000}, (QvPoint){2, 4000}); /* the first tool draws */
    g_assert_true(n_selected() == 1 && is_selected(0, 0));
    window_keys("g");
    window_tap((QvPoint){4, SONG_LOW_HZ});
    g_assert_true(!is_selected(0, 0) && is_selected(0, 1) && window_mark(0, 1)->group > 0);
}

static void test_note(void)
{
    open_marks(LAYERS(LAYER("", "{\"type\": \"stroke\", \"points\": [[2, 300], [4, 300]]},"
                                "{\"type\": \"stroke\", \"points\": [[2, 600], [3, 600]]}")));
    QvProject *project = qv_document_copy(window_document());
    g_autoptr(GPtrArray) partials = g_ptr_array_ref(qv_project_layer(project, 0)->marks);
    qv_layer_clear(qv_project_layer(project, 0));
    for (guint i = 0; i < partials->len; i++) {
        g_autoptr(QvMark) partial = qv_mark_copy(partials->pdata[i]);
        partial->group = 1;
        qv_layer_add_mark(qv_project_layer(project, 0), partial);
    }
    qv_document_commit(window_document(), project, 0);
    window_drag((QvPoint){2.5, 600}, (QvPoint){2.5, 900});
    window_keys("<Alt>Up");
    g_assert_cmpuint(n_selected(), ==, 2);
    for (guint i = 0; i < 2; i++)
        g_assert_cmpfloat_with_epsilon(g_array_index(window_mark(0, i)->points, QvPoint, 0).hz,
                                       450 * (i + 1), 1e-3);
}

static void test_heal_layer_stays(void)
{
    window_open_song(LAYERS(LAYER("\"heal\": true, ", BOX)));
    window_keys("v");
    window_drag(IN_BOX, (QvPoint){4, 3000});
    WAIT_UNTIL(window_shows("A heal layer has no sound to move"));
    g_assert_false(qv_document_can_undo(window_document()));
}

/* The harness has only the first button, so this is the call that a right click makes. */
static void right_click(QvPoint at)
{
    QvView view = qv_canvas_view(window_canvas());
    qv_pointer_aim(window_canvas(), qv_pixel_of(&view, at));
}

static void test_right_click(void)
{
    open_three();
    right_click(IN_LASSO);
    g_assert_true(n_selected() == 1 && is_selected(1, 0));
    window_keys("<Control>a");
    right_click(IN_BOX);
    right_click((QvPoint){0.2, 100});
    g_assert_cmpuint(n_selected(), ==, 3);
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_remove_sound_card();
    window_test_add("/select/click-and-band", test_click_and_band);
    window_test_add("/select/hidden-and-locked", test_hidden_and_locked);
    window_test_add("/select/move-and-resize", test_move_and_resize);
    window_test_add("/select/open-sides", test_open_sides);
    window_test_add("/select/handle-at-the-end", test_handle_at_the_end);
    window_test_add("/select/keyboard", test_keyboard);
    window_test_add("/select/feather", test_feather);
    window_test_add("/select/send", test_send);
    window_test_add("/select/drawn-is-selected", test_drawn_is_selected);
    window_test_add("/select/note", test_note);
    window_test_add("/select/heal-layer-stays", test_heal_layer_stays);
    window_test_add("/select/right-click", test_right_click);
    return window_test_run();
}
