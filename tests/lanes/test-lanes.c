/* The frequency axes, the waveform and the overview. */
#include "lanes/edit-reach.h"
#include "lanes/waveform.h"
#include "picture/axis.h"
#include "window/harness.h"

#define CLICK_FRAME 65536 /* on the border between two of the peaks' chunks */
#define CLICK_LEVEL 0.01
#define MUTED_MIDDLE ", 'layers': [{'mute': true, 'marks': [{'type': 'rect', 'time_s': [2, 5]}]}]"

static QvWaveform *waveform(void)
{
    return QV_WAVEFORM(window_find_type(QV_TYPE_WAVEFORM));
}

static double on_log(double hz)
{
    return log(hz);
}

static double on_mel(double hz)
{
    return 2595 * log10(1 + hz / 700);
}

static double on_linear(double hz)
{
    return hz;
}

static void check_ticks(const QvView *view)
{
    g_autoptr(GArray) ticks = qv_axis_hz_ticks(view, 26);
    int n_labels = 0;
    for (guint i = 0; i < ticks->len; i++) {
        const QvTick *tick = &g_array_index(ticks, QvTick, i);
        if (!*tick->label.text)
            continue;
        n_labels++;
        double hz =
            g_ascii_strtod(tick->label.text, NULL) * (strchr(tick->label.text, 'k') ? 1000 : 1);
        g_assert_cmpfloat_with_epsilon(qv_view_y(view, hz), tick->position, 0.01);
        g_assert_cmpfloat_with_epsilon(remainder(hz, 10), 0, 1e-6);
        for (guint j = 0; j < i; j++)
            g_assert_cmpfloat(fabs(g_array_index(ticks, QvTick, j).position - tick->position), >=,
                              26);
    }
    g_assert_cmpint(n_labels, >=, 4);
}

static void test_axes(void)
{
    static const struct {
        const char *action, *label;
        double (*warp)(double hz);
    } AXES[] = {{"editor.frequency-axis::hertz", "Axis: Hertz", on_log},
                {"editor.frequency-axis::mel", "Axis: Mel", on_mel},
                {"editor.frequency-axis::linear", "Axis: Linear", on_linear}};
    window_open_song("");
    QvViewport *viewport = qv_canvas_viewport(window_canvas());
    for (size_t i = 0; i < G_N_ELEMENTS(AXES); i++) {
        qv_viewport_show_hz(viewport, 200, 12000);
        window_activate(AXES[i].action);
        g_assert_true(window_shows(AXES[i].label));
        QvView view = qv_canvas_view(window_canvas());
        g_assert_cmpfloat_with_epsilon(view.low_hz, 200, 0.01);
        g_assert_cmpfloat_with_epsilon(view.high_hz, 12000, 0.01);
        double (*warp)(double) = AXES[i].warp;
        double down = (warp(12000) - warp(4000)) / (warp(12000) - warp(200)),
               y = down * view.height;
        g_assert_cmpfloat_with_epsilon(qv_view_y(&view, 4000), y, 0.01);
        g_assert_cmpfloat_with_epsilon(
            qv_view_pixel_semitones_at(&view, 4000),
            12 * log2(qv_view_hz(&view, y - 0.5) / qv_view_hz(&view, y + 0.5)), 1e-4);
        QvView moved = qv_view_before_move(&view, 0, 12);
        g_assert_cmpfloat_with_epsilon(qv_view_y(&moved, 2000), y, 0.01);
        check_ticks(&view);

        qv_viewport_zoom(viewport->pitch, 3, down);
        view = qv_canvas_view(window_canvas());
        g_assert_cmpfloat_with_epsilon(qv_view_hz(&view, y), 4000, 0.01);
        check_ticks(&view);
    }
    window_destroy();
    window_open_song("");
    g_assert_true(window_shows("Axis: Linear"));
    window_activate("editor.next-axis");
    g_assert_cmpfloat(qv_canvas_view(window_canvas()).knee_hz, ==, QV_KNEE_LOG_HZ);
}

static void test_zoom_to_selection_on_linear_axis(void)
{
    window_open_song(
        ", 'layers': [{'marks': [{'type': 'rect', 'time_s': [2, 5], 'freq_hz': [6000, 10000]}]}]");
    window_activate("editor.frequency-axis::linear");
    window_activate("editor.zoom-to-selection");
    QvView view = qv_canvas_view(window_canvas());
    g_assert_cmpfloat_with_epsilon(view.low_hz, 5500, 1);
    g_assert_cmpfloat_with_epsilon(view.high_hz, 10500, 1);
}

static void test_single_samples(void)
{
    int64_t n_frames = 3L * CLICK_FRAME + 17;
    g_autofree double *sound = g_new0(double, n_frames);
    test_add_sine(sound, n_frames, 3000, CLICK_LEVEL / 10);
    sound[CLICK_FRAME] = CLICK_LEVEL;
    test_write_sound("click.wav", sound, n_frames, QV_FORMAT_FLOAT);
    window_open("click.wav");
    WAIT_UNTIL(window_shows("up to -39 dB"));

    QvPeaks *peaks = qv_waveform_peaks(waveform());
    GtkAdjustment *time = qv_canvas_viewport(window_canvas())->time;
    qv_viewport_show(time, (CLICK_FRAME - 12.0) / TEST_RATE, 0);
    QvView view = qv_canvas_view(window_canvas());
    g_assert_cmpfloat(1 / (qv_view_pixel_s(&view) * TEST_RATE), >, 10);
    QvPeak samples[20];
    QvView frames = {.start_s = (CLICK_FRAME - 10.5) / TEST_RATE,
                     .end_s = (CLICK_FRAME + 9.5) / TEST_RATE,
                     .width = G_N_ELEMENTS(samples)};
    WAIT_UNTIL(qv_peaks_read(peaks, &frames, 0, samples));
    for (int i = 0; i < frames.width; i++) {
        g_assert_cmpfloat(samples[i].low, ==, (float)sound[CLICK_FRAME - 10 + i]);
        g_assert_cmpfloat(samples[i].high, ==, samples[i].low);
    }

    window_drag_pixels(GTK_WIDGET(waveform()), qv_view_x(&view, (CLICK_FRAME - 1.2) / TEST_RATE), 9,
                       qv_view_x(&view, (CLICK_FRAME + 1.3) / TEST_RATE), 9);
    QvRange span_s = qv_editor_span(window_editor());
    g_assert_cmpfloat_with_epsilon(span_s.low * TEST_RATE, CLICK_FRAME - 1, 1e-6);
    g_assert_cmpfloat_with_epsilon(span_s.high * TEST_RATE, CLICK_FRAME + 1, 1e-6);
    gtk_widget_grab_focus(GTK_WIDGET(waveform()));
    window_keys("<Shift>Right <Shift>Right <Shift>Right <Shift>Left");
    g_assert_cmpfloat_with_epsilon(qv_editor_span(window_editor()).high * TEST_RATE,
                                   CLICK_FRAME + 3, 1e-6);
}

static void test_seek_pan_and_hide(void)
{
    window_open_song("");
    QvView view = qv_canvas_view(window_canvas());
    double x = qv_view_x(&view, 3);
    window_drag_pixels(GTK_WIDGET(waveform()), x, 9, x, 9);
    WAIT_UNTIL(window_shows("0:03.00"));
    gtk_widget_grab_focus(GTK_WIDGET(waveform()));
    window_keys("Right");
    WAIT_UNTIL(window_shows(qv_label_time(qv_view_time_s(&view, x + 8), 2).text));

    qv_viewport_show(qv_canvas_viewport(window_canvas())->time, 2, 4);
    gtk_widget_grab_focus(window_find("overview"));
    window_keys("Right");
    g_assert_cmpfloat(qv_canvas_view(window_canvas()).start_s, ==, 3);

    g_assert_true(window_shows("up to"));
    window_activate("editor.show-waveform");
    window_destroy();
    window_open_song("");
    g_assert_false(window_shows("up to"));
    window_activate("editor.show-waveform");
    WAIT_UNTIL(window_shows("up to"));
}

static void test_result(void)
{
    window_open_song(MUTED_MIDDLE);
    QvPeaks *peaks = qv_waveform_peaks(waveform());
    QvPeak seconds[8];
    QvView view = {.end_s = 8, .width = G_N_ELEMENTS(seconds)};
    WAIT_UNTIL(qv_peaks_read(peaks, &view, QV_ALL_TRACES, seconds));
    float original = seconds[3].high;
    g_assert_cmpfloat_with_epsilon(original, 2 * SONG_LEVEL, 0.02);

    window_activate("editor.show::result");
    WAIT_UNTIL(qv_peaks_read(peaks, &view, QV_ALL_TRACES, seconds));
    g_assert_cmpfloat(seconds[3].high, <, original / 100);
    g_assert_cmpfloat_with_epsilon(seconds[6].high, original, 0.01);

    /* What is on show is either marked as stale or right. */
    window_keys("m");
    qv_peaks_read(peaks, &view, QV_ALL_TRACES, seconds);
    g_assert_true(seconds[3].is_stale || seconds[3].high > original / 2);
    WAIT_UNTIL(qv_peaks_read(peaks, &view, QV_ALL_TRACES, seconds));
    g_assert_cmpfloat_with_epsilon(seconds[3].high, original, 1e-4);
}

static void add_rect(QvProject *project, int layer, QvRange time_s, QvMarkMode mode)
{
    g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_RECT);
    mark->time_s = time_s;
    mark->mode = mode;
    qv_layer_add_mark(qv_project_layer(project, layer), mark);
}

static void edit(QvProject *project, int kind)
{
    QvLayer *top = qv_project_layer(project, 0);
    switch (kind) {
    case 0:
        add_rect(project, 0, (QvRange){4, 5}, QV_MODE_ADD);
        break;
    case 1:
        add_rect(project, 2, (QvRange){4, 4.01}, QV_MODE_ADD);
        break;
    case 2:
        qv_project_layer(project, 1)->shift_s = 20;
        break;
    case 3:
        add_rect(project, 0, (QvRange){4, 5}, QV_MODE_INTERSECT);
        break;
    case 4:
        qv_project_move_layer(project, 0, 1);
        break;
    case 5:
        qv_project_remove_layer(project, 0);
        break;
    case 6:
        top->mix.solo = TRUE;
        break;
    default:
        project->remainder.gain_db = -3;
    }
}

/* Against renders of both projects. */
static void test_edit_reach(void)
{
    enum {
        RATE_HZ = 2000,
        N_FRAMES = 90 * RATE_HZ,
        N_EDITS = 8,
        N_SMALL_EDITS = 3
    };
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree double *noise = g_new(double, N_FRAMES);
    for (int i = 0; i < N_FRAMES; i++)
        noise[i] = g_rand_double_range(random, -0.5, 0.5);
    g_autoptr(QvSource) source = qv_source_new_from_frames(noise, N_FRAMES, 1, RATE_HZ);
    g_autoptr(QvProject) before = test_project(
        "'layers': [{'gain_db': -9, 'marks': [{'type': 'rect', 'time_s': [2, 3]}, "
        "{'type': 'rect', 'time_s': [80, 81]}]}, "
        "{'shift_s': 40, 'marks': [{'type': 'rect', 'time_s': [1, 6]}]}, {'heal': true}]");
    g_autofree double *old = test_render(source, before, NULL);
    for (int kind = 0; kind < N_EDITS; kind++) {
        g_autoptr(QvProject) after = qv_project_copy(before);
        edit(after, kind);
        QvRange reach_s = qv_edit_reach_s(before, after);
        g_autofree double *new = test_render(source, after, NULL);
        for (int i = 0; i < N_FRAMES; i++)
            if (i < reach_s.low * RATE_HZ || i > reach_s.high * RATE_HZ)
                g_assert_cmpfloat_with_epsilon(new[i], old[i], 1e-6);
        if (kind < N_SMALL_EDITS)
            g_assert_cmpfloat(reach_s.high, <, 60);
    }
    g_autoptr(QvProject) hidden = qv_project_copy(before);
    qv_project_layer(hidden, 0)->hidden = TRUE;
    g_assert_false(qv_ranges_meet(qv_edit_reach_s(before, hidden), QV_EVERYTHING));
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_remove_sound_card();
    window_test_add("/lanes/axes", test_axes);
    window_test_add("/lanes/single-samples", test_single_samples);
    window_test_add("/lanes/seek-pan-and-hide", test_seek_pan_and_hide);
    window_test_add("/lanes/result", test_result);
    window_test_add("/lanes/edit-reach", test_edit_reach);
    window_test_add("/lanes/zoom-to-selection", test_zoom_to_selection_on_linear_axis);
    return window_test_run();
}
