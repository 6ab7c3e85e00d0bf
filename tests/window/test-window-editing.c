/* Tools, layers and dialogs, on a machine without a sound card. */
#include "edit/project-file.h"
#include "window/harness.h"

#include <glib/gstdio.h>

static const QvMark *mark_of(const QvProject *project, int layer, guint index)
{
    g_assert_cmpuint(index, <, qv_project_layer(project, layer)->marks->len);
    return qv_project_layer(project, layer)->marks->pdata[index];
}

static void test_tools_and_undo(void)
{
    window_open_song("");
    window_keys("space");
    window_find("no_device");
    window_keys("n r");
    window_drag((QvPoint){5, 500}, (QvPoint){2, 2000});
    window_keys("e");
    window_drag((QvPoint){3, 1000}, (QvPoint){4, 1000});
    window_drag((QvPoint){3, 700}, (QvPoint){4, 700});
    window_keys("<Control>z <Control>z <Control><Shift>z s");
    g_autoptr(QvProject) project = window_save();
    g_assert_cmpuint(qv_project_layer(project, 0)->marks->len, ==, 2);
    g_assert_cmpuint(qv_project_layer(project, 1)->marks->len, ==, 0);
    g_assert_cmpfloat_with_epsilon(mark_of(project, 0, 0)->time_s.low, 2, 0.01);
    g_assert_cmpfloat_with_epsilon(mark_of(project, 0, 0)->freq_hz.high, 2000, 20);
    g_assert_true(mark_of(project, 0, 1)->mode == QV_MODE_ERASE &&
                  qv_project_layer(project, 0)->mix.solo);

    /* Quitting with a change asks first, and Return saves. */
    window_keys("m <Control>q");
    window_dialog("Save Changes?");
    window_keys("Return");
    WAIT_UNTIL(!window_get());
    g_autoptr(QvProject) last = qv_project_load("song.qanvas", NULL);
    g_assert_true(qv_project_layer(last, 0)->mix.mute);
}

static void test_shapes_and_layers(void)
{
    window_open_song("");
    window_keys("t");
    window_drag((QvPoint){5, 500}, (QvPoint){2, 600});
    window_keys("h");
    window_hold(GDK_CONTROL_MASK);
    window_drag((QvPoint){3, 2000}, (QvPoint){3, 4000});
    window_keys("a");
    window_hold(GDK_CONTROL_MASK | GDK_SHIFT_MASK);
    window_drag((QvPoint){1, 200}, (QvPoint){7, 5000});
    window_hold(0);
    window_keys("b");
    window_tap((QvPoint){7, 5000});
    window_keys("<Control>i <Control>d k");
    window_tap((QvPoint){7, 5000});
    WAIT_UNTIL(window_shows("This layer is locked"));
    window_keys("<Control>Page_Down F2");
    window_dialog("Layer Properties");
    g_assert_false(window_try_key("m")); /* a letter of the name, and not Mute */
    window_type("Name", "<b> mess");
    window_click("Apply");
    window_find("<b> mess");
    g_autoptr(QvProject) project = window_save();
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
}

static void test_pick_split_and_heal(void)
{
    window_open_song("");
    window_keys("x");
    window_tap((QvPoint){4, 3000}); /* no attack is there */
    window_keys("u");
    window_drag((QvPoint){4, 3000}, (QvPoint){4.04, 3000}); /* too short */
    window_keys("g");
    window_tap((QvPoint){4, 1010});
    window_activate("editor.heal");
    window_keys("y u");
    window_drag((QvPoint){1, 3000}, (QvPoint){2, 3000});
    g_autoptr(QvProject) project = window_save();
    g_assert_cmpint(qv_project_n_layers(project), ==, 4);
    g_assert_cmpfloat_with_epsilon(mark_of(project, 0, 0)->profile_s.high, 2, 0.02);
    g_assert_true(qv_project_layer(project, 1)->heal &&
                  qv_project_layer(project, 1)->marks->len == 1);
    g_assert_cmpfloat_with_epsilon(g_array_index(mark_of(project, 1, 0)->points, QvPoint, 1).hz,
                                   1000, 15);
    g_assert_true(mark_of(project, 2, 0)->type == QV_MARK_TONAL &&
                  mark_of(project, 3, 0)->type == QV_MARK_ALL);
}

static void test_moved_recording(void)
{
    window_open_song("");
    window_drag((QvPoint){3, 1000}, (QvPoint){4, 1000});
    g_autoptr(QvProject) before = window_save();
    window_destroy();

    g_autofree char *moved = g_canonicalize_filename("moved.wav", NULL);
    g_assert_cmpint(g_rename("song.wav", moved), ==, 0);
    window_start("song.qanvas");
    window_dialog("Where Is the Recording?");
    window_keys("Return");
    window_choose_file(moved);
    g_autoptr(QvProject) after = window_save();
    g_assert_cmpstr(after->source_path, ==, moved);
    g_assert_cmpuint(qv_mark_digest(mark_of(after, 0, 0)), ==,
                     qv_mark_digest(mark_of(before, 0, 0)));
}

/* Each is laid out, so that GTK has its chance to warn. */
static void test_every_dialog(void)
{
    static const char *const ACTIONS[] = {
        "win.export",       "win.export-mask",         "win.shortcuts",
        "editor.transform", "editor.layer-properties", "win.about",
    };
    window_open_song("");
    for (size_t i = 0; i < G_N_ELEMENTS(ACTIONS); i++) {
        window_activate(ACTIONS[i]);
        WAIT_UNTIL(window_front() != GTK_WINDOW(window_get()) &&
                   gtk_widget_get_width(GTK_WIDGET(window_front())) > 0);
        gtk_window_close(window_front());
        WAIT_UNTIL(window_front() == GTK_WINDOW(window_get()));
    }
    g_assert_false(qv_document_is_modified(window_document()));

    const char *heading = "A Heading That Is Far Too Long for One Line, as a File’s Name May Be";
    gtk_window_present(GTK_WINDOW(adw_message_dialog_new(window_front(), heading, NULL)));
    g_assert_cmpint(gtk_widget_get_width(GTK_WIDGET(window_dialog(heading))), <,
                    gtk_widget_get_width(GTK_WIDGET(window_get())) / 2);
}

static void test_controls(void)
{
    window_open_song("");
    window_set_number("Semitones", -3);
    window_click("Keep formants");
    window_click("Mute (M)");
    window_keys("<Control>t");
    window_select("Scale", "ERB");
    window_click("Apply");
    g_assert_cmpfloat(window_layer(0)->semitones, ==, -3);
    g_assert_true(window_layer(0)->keep_formants && window_layer(0)->mix.mute);
    g_assert_cmpint(window_project()->transform.scale, ==, QV_SCALE_ERB);
}

static void test_focus(void)
{
    window_open_song("");
    g_assert_cmpint(window_layer(0)->focus, ==, QV_FOCUS_AUTO);
    window_activate("editor.layer-properties");
    window_select("Focus of marks", "Pitch, for low notes");
    window_select("Transpose for", "Speech and drums");
    window_click("Apply");
    WAIT_UNTIL(window_front() == GTK_WINDOW(window_get()));
    window_keys("n");
    g_autoptr(QvProject) saved = window_save();
    g_assert_cmpint(qv_project_layer(saved, 0)->focus, ==, QV_FOCUS_AUTO);
    g_assert_cmpint(qv_project_layer(saved, 1)->focus, ==, QV_FOCUS_PITCH);
    g_assert_cmpint(qv_project_layer(saved, 1)->bank, ==, QV_BANK_SHORT);
    window_keys("<Control>z <Control>z");
    g_assert_cmpint(window_layer(0)->focus, ==, QV_FOCUS_AUTO);
    g_assert_cmpint(window_layer(0)->bank, ==, QV_BANK_AUTO);
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_remove_sound_card();
    window_test_add("/window/tools-and-undo", test_tools_and_undo);
    window_test_add("/window/shapes-and-layers", test_shapes_and_layers);
    window_test_add("/window/pick-split-and-heal", test_pick_split_and_heal);
    window_test_add("/window/moved-recording", test_moved_recording);
    window_test_add("/window/every-dialog", test_every_dialog);
    window_test_add("/window/controls", test_controls);
    window_test_add("/window/focus", test_focus);
    return window_test_run();
}
