/* Opens a recording in the real editor, and prints the figures that window.c lists. */
#include "base/memory.h"
#include "bench/stall-watch.h"
#include "canvas/canvas-private.h"
#include "draft.h"
#include "edit/open.h"
#include "support/signals.h"
#include "window/editor-private.h"

#include <stdio.h>
#include <sys/resource.h>

#define N_LAYERS 8
#define N_STROKES 5000
#define N_FRAMES 100
#define SHOWN_S 60.0
#define N_EDITS 4
#define EDIT_GAP_MS 800 /* the last edit's picture is then under way, and two take a draft */

typedef struct {
    gint64 start_us;
    QvEditor *editor;
    QvCanvas *canvas;
} Probe;

static double since_s(gint64 start_us)
{
    return (double)(g_get_monotonic_time() - start_us) / G_USEC_PER_SEC;
}

/* The window's backdrop has no view until it has been drawn. */
static gboolean is_drawn(const Probe *probe, gboolean fully)
{
    if (!probe->canvas->texture)
        return FALSE;
    QvView view = qv_canvas_view(probe->canvas);
    gboolean complete = FALSE;
    const guint32 *pixels = qv_backdrop_pixels(probe->canvas->backdrop, &view, &complete);
    return fully ? complete : pixels[0] != probe->canvas->look.scale.colours[0];
}

static void wait_until_drawn(const Probe *probe)
{
    while (!is_drawn(probe, TRUE))
        g_main_context_iteration(NULL, TRUE);
}

static void settle(int ms)
{
    for (gint64 start_us = g_get_monotonic_time(); since_s(start_us) < ms / 1000.0;)
        if (!g_main_context_iteration(NULL, FALSE))
            g_usleep(1000);
}

static void open_window(Probe *probe, const char *path)
{
    g_autoptr(QvSource) source = NULL;
    QvProject *project = NULL;
    g_assert_true(qv_open(path, NULL, NULL, &source, &project, NULL));
    g_autoptr(QvDocument) document = qv_document_new(source, project, NULL);
    probe->editor = qv_editor_new(document, NULL);
    probe->canvas = probe->editor->canvas;
    gtk_widget_set_size_request(GTK_WIDGET(probe->canvas), 1440, 900);
    GtkWidget *window = gtk_application_window_new(GTK_APPLICATION(g_application_get_default()));
    gtk_window_set_child(GTK_WINDOW(window), GTK_WIDGET(probe->editor));
    gtk_window_present(GTK_WINDOW(window));
}

static void open_hour(Probe *probe)
{
    open_window(probe, "hour.wav");
    qv_editor_start(probe->editor);
    qv_player_set_playing(probe->editor->player, TRUE);
    double picture_s = 0, sound_s = 0;
    while (picture_s == 0 || sound_s == 0) {
        settle(1);
        if (picture_s == 0 && is_drawn(probe, FALSE))
            picture_s = since_s(probe->start_us);
        if (sound_s == 0 && qv_player_position_s(probe->editor->player) > 0)
            sound_s = since_s(probe->start_us);
    }
    qv_player_set_playing(probe->editor->player, FALSE);
    wait_until_drawn(probe);
    printf("%f %f %f ", picture_s, sound_s, since_s(probe->start_us));
}

static void zoom_around(const Probe *probe)
{
    for (int i = 0; i < 24; i++) {
        qv_viewport_show(probe->canvas->viewport.time, 140.0 * i, 2 << i % 3 * 2);
        wait_until_drawn(probe);
    }
}

/* They are as the default brush makes them, 100 pixels long, and all in view at once. */
static void add_strokes(const Probe *probe)
{
    QvView view = qv_canvas_view(probe->canvas);
    QvProject *project = qv_document_copy(probe->editor->document);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    while (qv_project_n_layers(project) < N_LAYERS)
        qv_project_insert_layer(project, 0, NULL);
    for (int i = 0; i < N_STROKES; i++) {
        g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(QvPoint)),
                          none = g_array_new(FALSE, FALSE, sizeof(double));
        double x = g_rand_double_range(random, 0, view.width),
               y = g_rand_double_range(random, 0, view.height);
        for (int p = 0; p < 20; p++) {
            y += g_rand_double_range(random, -2, 2);
            g_array_append_vals(
                points, &(QvPoint){qv_view_time_s(&view, x + 5 * p), qv_view_hz(&view, y)}, 1);
        }
        qv_brush_tool.apply(&(QvDrag){.view = view,
                                      .options = QV_TOOL_OPTIONS_DEFAULT,
                                      .points = points,
                                      .pressures = none,
                                      .layer = i % N_LAYERS},
                            project);
    }
    qv_document_commit(probe->editor->document, project, 0);
}

static void snapshot(gpointer widget)
{
    GtkSnapshot *nodes = gtk_snapshot_new();
    GTK_WIDGET_GET_CLASS(widget)->snapshot(widget, nodes);
    g_clear_pointer(&(GskRenderNode *){gtk_snapshot_free_to_node(nodes)}, gsk_render_node_unref);
}

static void pan(const Probe *probe, int frame)
{
    qv_viewport_pan(probe->canvas->viewport.time, frame / 10 % 2 ? -0.01 : 0.01);
}

/* From the strokes out to the whole hour, and back. */
static void zoom(const Probe *probe, int frame)
{
    qv_viewport_zoom(probe->canvas->viewport.time, frame < N_FRAMES / 2 ? 1 / 1.09 : 1.09, 0);
}

static void paint(const Probe *probe, int frame)
{
    QvCanvas *canvas = probe->canvas;
    QvView view = canvas->drag.view = qv_canvas_view(canvas);
    g_array_append_vals(canvas->drag.points,
                        &(QvPoint){qv_view_time_s(&view, 100 + 10 * frame),
                                   qv_view_hz(&view, 400 + 60 * sin(frame / 9.0))},
                        1);
    if (frame > 0)
        qv_document_undo(probe->editor->document);
    QvProject *project = qv_document_copy(probe->editor->document);
    qv_brush_tool.apply(&canvas->drag, project);
    qv_document_commit(probe->editor->document, project, 0);
}

static double now_ms(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return 1000 * (double)now.tv_sec + (double)now.tv_nsec / 1e6;
}

/* The 95th percentile of a change and of all our drawing that follows it. */
static double frame_ms_by(clockid_t clock, const Probe *probe,
                          void (*change)(const Probe *probe, int frame))
{
    double ms[N_FRAMES];
    for (int frame = 0; frame < N_FRAMES; frame++) {
        double start_ms = now_ms(clock);
        change(probe, frame);
        gpointer widgets[] = {probe->canvas, probe->editor->time_ruler, probe->editor->pitch_ruler,
                              probe->editor->overview};
        for (size_t i = 0; i < (change == paint ? 1 : G_N_ELEMENTS(widgets)); i++)
            snapshot(widgets[i]);
        ms[frame] = now_ms(clock) - start_ms;
        settle(8);
    }
    test_median(ms, N_FRAMES);
    return ms[N_FRAMES * 95 / 100 - 1];
}

static double frame_ms(const Probe *probe, void (*change)(const Probe *probe, int frame))
{
    return frame_ms_by(CLOCK_MONOTONIC, probe, change);
}

static double wait_for_tint_ms(const Probe *probe)
{
    gint64 start_us = g_get_monotonic_time();
    QvView view = qv_canvas_view(probe->canvas);
    snapshot(probe->canvas);
    g_autoptr(GtkSnapshot) nodes = gtk_snapshot_new();
    while (!qv_overlay_snapshot(probe->canvas->overlay, GTK_WIDGET(probe->canvas), &view, nodes))
        g_usleep(2000);
    return 1000 * since_s(start_us);
}

static void draw_frames(const Probe *probe)
{
    qv_viewport_show(probe->canvas->viewport.time, 0, SHOWN_S);
    wait_until_drawn(probe);
    add_strokes(probe);
    double panning = frame_ms(probe, pan), zooming = frame_ms(probe, zoom);
    wait_for_tint_ms(probe);
    qv_viewport_show(probe->canvas->viewport.time, 0.1, SHOWN_S);
    double lag = wait_for_tint_ms(probe);
    double painting = frame_ms(probe, paint);
    g_action_group_activate_action(qv_editor_actions(probe->editor), "select-all", NULL);
    printf("%f %f %f %f %f\n", panning, zooming, painting, lag, frame_ms(probe, pan));
}

static void pan_over_notes(Probe *probe)
{
    static const double SPANS_S[] = {10, 60, 240};
    open_window(probe, "notes.qanvas");
    wait_until_drawn(probe);
    g_action_group_change_action_state(qv_editor_actions(probe->editor), "tool",
                                       g_variant_new_string("notes"));
    g_assert_true(probe->canvas->tool == qv_tool_find("notes"));
    for (size_t i = 0; i < G_N_ELEMENTS(SPANS_S); i++) {
        qv_viewport_show(probe->canvas->viewport.time, 20, SPANS_S[i]);
        wait_until_drawn(probe);
        printf("%f ", frame_ms(probe, pan));
        printf("%f ", frame_ms_by(CLOCK_THREAD_CPUTIME_ID, probe, pan));
    }
}

static void transpose(QvProject *project)
{
    qv_project_layer(project, 0)->semitones++;
}

static void change_transform(QvProject *project)
{
    project->transform.bins_per_octave = project->transform.bins_per_octave == 48 ? 96 : 48;
}

static void print_stall(void)
{
    Stall stall = stall_watch_longest();
    printf("%f %f ", stall.elapsed_ms, stall.processor_ms);
}

static void watch_edits(QvDocument *document, void (*edit)(QvProject *project))
{
    stall_watch_start();
    for (int i = 0; i < N_EDITS; i++) {
        QvProject *project = qv_document_copy(document);
        edit(project);
        qv_document_commit(document, project, 0);
        settle(EDIT_GAP_MS);
    }
    print_stall();
}

static void watch_stalls(Probe *probe)
{
    open_window(probe, "song.wav");
    wait_until_drawn(probe);
    g_autoptr(QvDocument) document = g_object_ref(probe->editor->document);
    QvProject *project = qv_document_copy(document);
    g_autoptr(QvMark) everything = qv_mark_new(QV_MARK_ALL);
    qv_layer_add_mark(qv_project_layer(project, 0), everything);
    qv_document_commit(document, project, 0);
    qv_canvas_set_showing(probe->canvas, QV_SHOWING_RESULT);
    watch_edits(document, transpose);
    watch_edits(document, change_transform);

    add_strokes(probe);
    settle(EDIT_GAP_MS);
    QvDraft *draft = qv_draft_new();
    qv_draft_follow(draft, document);
    watch_edits(document, transpose);

    stall_watch_start();
    qv_draft_discard(draft);
    gtk_window_set_child(GTK_WINDOW(gtk_widget_get_root(GTK_WIDGET(probe->editor))), NULL);
    g_object_unref(probe->editor);
    g_clear_object(&document);
    settle(EDIT_GAP_MS);
    print_stall();
}

int main(int argc, char **argv)
{
    Probe probe = {.start_us = g_get_monotonic_time()};
    qv_memory_keep_freed();
    g_autoptr(AdwApplication) application =
        adw_application_new("app.qanvas.Qanvas", G_APPLICATION_NON_UNIQUE);
    g_assert_true(argc == 2 && g_application_register(G_APPLICATION(application), NULL, NULL));
    if (g_str_equal(argv[1], "stall")) {
        watch_stalls(&probe);
        return 0;
    }
    if (g_str_equal(argv[1], "notes")) {
        pan_over_notes(&probe);
        return 0;
    }
    open_hour(&probe);
    if (g_str_equal(argv[1], "open"))
        zoom_around(&probe);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    printf("%f ", (double)usage.ru_maxrss * 1024 / 1e6);
    if (g_str_equal(argv[1], "draw"))
        draw_frames(&probe);
    return 0;
}
