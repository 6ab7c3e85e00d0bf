/* Gives the editor the Repair command, the finds' lanes, and word of the search's progress. */
#include "actions/actions-private.h"
#include "repair/find-lane.h"
#include "repair/readings.h"
#include "repair/repair-dialog.h"
#include "repair/repair-layer.h"
#include "window/progress-pill.h"

#include <glib/gi18n.h>

#define KEY "qv-repairing"
#define PROGRESS_MS 400 /* a search that ends sooner is not announced */
#define NAME_MARGIN 6   /* pixels between the lane and the names of its rows */

/* Places in the editor's grid. The lane's row is made above the waveform's. */
enum {
    SIDE_COLUMN,
    PICTURE_COLUMN
};
enum {
    PICTURE_ROW = 1,
    LANE_ROW,
    WAVEFORM_ROW
};

typedef struct {
    QvEditor *editor;
    GtkWidget *lane, *over_picture, *over_waveform;
    GtkWidget *names[QV_REPAIR_CLICKS + 1]; /* of the rows, by kind */
    GtkRevealer *progress;
    gboolean has_told_of_peaks;
    guint timer;
    double position_s; /* of the player at the timer's last tick; NAN if it was not playing */
} Repairing;

static Repairing *repairing_of(QvEditor *editor)
{
    return g_object_get_data(G_OBJECT(editor), KEY);
}

static void show_dialog(QvEditor *editor)
{
    QvActions *actions = qv_actions_of(editor);
    double duration_s = qv_source_duration_s(qv_document_source(editor->document));
    QvRange time_s = qv_editor_span(editor), freq_hz;
    if (!qv_actions_on_span(actions))
        qv_selection_bounds(qv_selection_of(editor->document), &time_s, &freq_hz);
    if (time_s.low <= 0 && time_s.high >= duration_s)
        time_s = QV_NOTHING;
    qv_repair_dialog_show(GTK_WIDGET(editor), editor->document,
                          (QvRange){MAX(time_s.low, 0), MIN(time_s.high, duration_s)});
}

/* The top layer that is still being searched, or NULL. */
static const QvLayer *find_unfinished(QvDocument *document, double *progress)
{
    const QvProject *project = qv_document_project(document);
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        *progress = qv_finds_count(qv_finds_of(document), layer->id).progress;
        if (*progress < 1)
            return layer;
    }
    return NULL;
}

static gboolean show_progress(gpointer data)
{
    Repairing *self = data;
    QvPlayer *player = self->editor->player;
    double progress = 1,
           position_s = qv_player_is_playing(player) ? qv_player_position_s(player) : NAN;
    const QvLayer *layer = find_unfinished(self->editor->document, &progress);
    gboolean waits = position_s == self->position_s && qv_player_has_device(player);
    self->position_s = position_s;
    if (!layer) {
        qv_progress_pill_hide(self->progress);
        self->timer = 0;
        return G_SOURCE_REMOVE;
    }
    const char *doing = NULL;
    if (qv_layer_find_seeker(layer)->type == QV_MARK_CLICKS)
        doing = waits ? _("Playback waits while clicks are found…") : _("Finding clicks…");
    else
        doing = waits ? _("Playback waits while clipped peaks are rebuilt…")
                      : _("Rebuilding clipped peaks…");
    qv_progress_pill_show(self->progress, doing, progress);
    return G_SOURCE_CONTINUE;
}

static void follow_focus(QvEditor *editor)
{
    if (!editor->player) /* it is closing */
        return;
    QvView view = qv_canvas_view(editor->canvas);
    qv_finds_set_focus(qv_finds_of(editor->document),
                       (QvFindFocus){{view.start_s, view.end_s},
                                     qv_player_position_s(editor->player),
                                     qv_player_is_playing(editor->player)});
}

/* Or the device would cut them flat again, and the repair would seem to do nothing. */
static void tell_of_peaks(QvEditor *editor)
{
    Repairing *self = repairing_of(editor);
    if (!editor->player || self->has_told_of_peaks || qv_player_peak(editor->player) <= 1 ||
        !qv_find_has_row(qv_document_project(editor->document), QV_REPAIR_CLIPPING))
        return;
    self->has_told_of_peaks = TRUE;
    qv_editor_tell(
        editor, _("Rebuilt peaks pass full scale. Lower the listening volume to hear them whole."));
}

static void show_lanes(QvEditor *editor)
{
    Repairing *self = repairing_of(editor);
    int n_rows = 0;
    for (int kind = 0; kind <= QV_REPAIR_CLICKS; kind++) {
        gboolean has_row = qv_find_has_row(qv_document_project(editor->document), kind);
        gtk_widget_set_visible(self->names[kind], has_row);
        n_rows += has_row;
    }
    g_autoptr(GVariant) show = g_action_group_get_action_state(qv_editor_actions(editor), "show");
    gboolean shows = n_rows > 0 && !g_str_equal(g_variant_get_string(show, NULL), "original");
    g_autoptr(GVariant) waveform =
        g_action_group_get_action_state(qv_editor_actions(editor), "show-waveform");
    gtk_widget_set_size_request(self->lane, -1, n_rows * QV_FIND_ROW_HEIGHT);
    gtk_widget_set_visible(self->lane, n_rows > 0);
    gtk_widget_set_visible(self->over_picture, shows);
    gtk_widget_set_visible(self->over_waveform, shows && g_variant_get_boolean(waveform));
}

static void follow_project(QvEditor *editor)
{
    Repairing *self = repairing_of(editor);
    double progress = 1;
    show_lanes(editor);
    if (!self->timer && find_unfinished(editor->document, &progress)) {
        self->position_s = NAN;
        self->timer = g_timeout_add(PROGRESS_MS, show_progress, self);
    }
}

/* Just above what it covers, and so under the bars and signs that float there. */
static GtkWidget *add_over(QvEditor *editor, GtkWidget *covered, int row, QvFindPlace place)
{
    GtkWidget *finds = qv_find_lane_new(editor->document, editor->canvas, place);
    gtk_grid_attach(editor->grid, finds, PICTURE_COLUMN, row, 1, 1);
    gtk_widget_insert_after(finds, GTK_WIDGET(editor->grid), covered);
    return finds;
}

static void add_lanes(Repairing *self)
{
    QvEditor *editor = self->editor;
    GtkWidget *canvas = GTK_WIDGET(editor->canvas);
    GtkWidget *names = g_object_new(GTK_TYPE_BOX, "orientation", GTK_ORIENTATION_VERTICAL,
                                    "homogeneous", TRUE, "margin-end", NAME_MARGIN, "tooltip-text",
                                    _("What was found. Click a marker to spare its sound."), NULL);
    for (int kind = 0; kind <= QV_REPAIR_CLICKS; kind++) {
        self->names[kind] =
            g_object_new(GTK_TYPE_LABEL, "label", qv_repair_name(kind), "xalign", 1.0,
                         "css-classes", (const char *[]){"ruler", "dim-label", NULL}, NULL);
        gtk_box_append(GTK_BOX(names), self->names[kind]);
    }
    gtk_grid_insert_row(editor->grid, LANE_ROW);
    gtk_grid_attach(editor->grid, names, SIDE_COLUMN, LANE_ROW, 1, 1);
    self->lane = add_over(editor, canvas, LANE_ROW, QV_FINDS_ON_LANE);
    self->over_picture = add_over(editor, canvas, PICTURE_ROW, QV_FINDS_ON_PICTURE);
    self->over_waveform =
        add_over(editor, gtk_grid_get_child_at(editor->grid, PICTURE_COLUMN, WAVEFORM_ROW),
                 WAVEFORM_ROW, QV_FINDS_ON_WAVEFORM);
}

static void stop(QvEditor *editor, QvDocument *document)
{
    g_clear_handle_id(&repairing_of(editor)->timer, g_source_remove);
    qv_finds_stop(qv_finds_of(document));
    qv_readings_stop(qv_readings_of(document));
}

static void watch(QvEditor *self, gpointer object, const char *signal,
                  void (*handler)(QvEditor *self))
{
    g_signal_connect_object(object, signal, G_CALLBACK(handler), self, G_CONNECT_SWAPPED);
}

void qv_editor_init_repair(QvEditor *self)
{
    Repairing *repairing = g_new0(Repairing, 1);
    repairing->editor = self;
    g_object_set_data_full(G_OBJECT(self), KEY, repairing, g_free);
    qv_editor_add_commands(self, &(QvCommand){"repair", show_dialog}, 1);
    add_lanes(repairing);
    repairing->progress = qv_progress_pill_new();
    gtk_widget_set_valign(GTK_WIDGET(repairing->progress), GTK_ALIGN_END);
    gtk_grid_attach(self->grid, GTK_WIDGET(repairing->progress), PICTURE_COLUMN, PICTURE_ROW, 1, 1);
    g_signal_connect_object(self, "destroy", G_CALLBACK(stop), self->document, 0);
    watch(self, self->document, "changed", follow_project);
    watch(self, self->actions, "action-state-changed::show", show_lanes);
    watch(self, self->actions, "action-state-changed::show-waveform", show_lanes);
    watch(self, self->player, "changed", follow_focus);
    watch(self, self->player, "changed", tell_of_peaks);
    qv_viewport_watch(qv_canvas_viewport(self->canvas)->time, G_CALLBACK(follow_focus), self);
    follow_focus(self);
    follow_project(self);
}
