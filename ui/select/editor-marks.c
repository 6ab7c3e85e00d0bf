/* The commands that choose marks, and that change the marks and not their sound. */
#include "repair/repair-layer.h"
#include "select/describe.h"
#include "select/pointer.h"
#include "select/selection-edits.h"
#include "window/editor-private.h"
#include "window/form.h"

#include <glib/gi18n.h>

#define MAX_FEATHER_MS 60000
#define MAX_FEATHER_SEMITONES 48

static QvSelection *selection_of(QvEditor *self)
{
    return qv_selection_of(self->document);
}

/* On the layers that are neither hidden nor locked: the notes for the note tool, and the marks for
 * any other. */
static GArray *list_marks(QvEditor *self)
{
    const QvProject *project = qv_document_project(self->document);
    GArray *marks = qv_placed_marks_new();
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        if (layer->has_notes != (qv_canvas_tool(self->canvas) == &qv_notes_tool))
            continue;
        for (guint i = 0; qv_layer_is_selectable(layer) && i < layer->marks->len; i++)
            if (!qv_repair_owns_mark(layer, layer->marks->pdata[i]))
                g_array_append_vals(marks, &(QvPlacedMark){layer->id, layer->marks->pdata[i]}, 1);
    }
    return marks;
}

static void select_all(QvEditor *self)
{
    g_autoptr(GArray) marks = list_marks(self);
    qv_selection_set(selection_of(self), (QvPlacedMark *)marks->data, marks->len);
}

static void deselect(QvEditor *self)
{
    qv_selection_set(selection_of(self), NULL, 0);
    g_action_group_activate_action(G_ACTION_GROUP(self->actions), "clear-span", NULL);
}

/* A mark, or a picked note, as the keyboard comes to it. */
typedef struct {
    double start_s;
    QvPlacedMark placed;
} Stop;

static gint compare_stops(gconstpointer a, gconstpointer b)
{
    const Stop *one = a, *other = b;
    return (one->start_s > other->start_s) - (one->start_s < other->start_s);
}

/* In the order of their starts. The partials of a note follow one another in their layer. */
static GArray *list_stops(QvEditor *self)
{
    g_autoptr(GArray) marks = list_marks(self);
    const QvPlacedMark *placed = (QvPlacedMark *)marks->data;
    GArray *stops = g_array_new(FALSE, FALSE, sizeof(Stop));
    for (guint i = 0; i < marks->len; i++)
        if (i == 0 || !qv_placed_marks_grouped(placed[i - 1], placed[i]))
            g_array_append_vals(
                stops, &(Stop){qv_selection_box_of(placed[i].mark).time_s.low, placed[i]}, 1);
    g_array_sort(stops, compare_stops);
    return stops;
}

/* Pans to the middle of the box, along each axis on which that is out of view. */
static void reveal(QvEditor *self, QvBox box)
{
    QvViewport *viewport = qv_canvas_viewport(self->canvas);
    QvView view = qv_canvas_view(self->canvas);
    double x = qv_view_x(&view, (box.time_s.low + box.time_s.high) / 2) / view.width;
    double y = qv_view_y(&view, sqrt(box.freq_hz.low * box.freq_hz.high)) / view.height;
    if (isfinite(x) && (x < 0 || x > 1))
        qv_viewport_pan(viewport->time, x - 0.5);
    if (isfinite(y) && (y < 0 || y > 1))
        qv_viewport_pan(viewport->pitch, y - 0.5);
}

/* `direction` is 1 or −1. Past either end it goes on from the other. */
static void step_to_mark(QvEditor *self, int direction)
{
    g_autoptr(GArray) stops = list_stops(self);
    int n_stops = (int)stops->len, next = direction > 0 ? 0 : n_stops - 1;
    if (n_stops == 0) {
        qv_editor_tell(self, _("There is no mark to select"));
        return;
    }
    for (int i = next; i >= 0 && i < n_stops; i += direction)
        if (qv_selection_has(selection_of(self), g_array_index(stops, Stop, i).placed))
            next = (i + direction + n_stops) % n_stops;
    g_autoptr(GArray) marks =
        qv_group_of(qv_document_project(self->document), g_array_index(stops, Stop, next).placed);
    qv_select_marks(self->document, marks);
    reveal(self, qv_selection_box(selection_of(self)));
    gtk_widget_grab_focus(GTK_WIDGET(self->canvas));
}

static void next_mark(QvEditor *self)
{
    step_to_mark(self, 1);
}

static void previous_mark(QvEditor *self)
{
    step_to_mark(self, -1);
}

static void discard_marks(QvEditor *self)
{
    QvProject *project = qv_document_copy(self->document);
    qv_selection_discard(selection_of(self), project);
    qv_document_commit(self->document, project, 0);
}

static gboolean has_notes_selected(QvEditor *self)
{
    const GArray *marks = qv_selection_marks(selection_of(self));
    return marks->len > 0 && g_array_index(marks, QvPlacedMark, 0).mark->type == QV_MARK_NOTE;
}

/* Takes `project`. */
static void send_marks(QvEditor *self, QvProject *project, QvLayer *target)
{
    gboolean stay_selected = qv_layer_is_selectable(target);
    g_autoptr(GArray) sent = qv_selection_send(selection_of(self), project, target);
    if (qv_document_commit(self->document, project, 0) && stay_selected)
        qv_select_marks(self->document, sent);
}

/* Above the layers that they leave, so that they take their sound first. */
static void marks_to_new_layer(QvEditor *self)
{
    QvProject *project = qv_document_copy(self->document);
    const GArray *marks = qv_selection_marks(selection_of(self));
    int top = qv_project_n_layers(project);
    for (guint i = 0; i < marks->len; i++) {
        int index = qv_project_find_layer(project, g_array_index(marks, QvPlacedMark, i).layer_id);
        top = MIN(top, index);
    }
    gboolean has_notes = has_notes_selected(self);
    QvLayer *target = qv_project_insert_auto_layer(project, qv_index_under_repairs(project, top),
                                                   has_notes ? _("Tune") : NULL);
    target->has_notes = has_notes;
    send_marks(self, project, target);
}

static void marks_to_layer(G_GNUC_UNUSED GSimpleAction *action, GVariant *id, gpointer data)
{
    QvEditor *self = data;
    g_autoptr(QvProject) project = qv_document_copy(self->document);
    int index = qv_project_find_layer(project, g_variant_get_uint32(id));
    if (index < 0)
        return;
    QvLayer *target = qv_project_layer(project, index);
    if (target->marks->len == 0 && !target->heal)
        target->has_notes = has_notes_selected(self);
    if (target->locked)
        qv_editor_tell(self, _("That layer is locked"));
    else if (target->has_notes != has_notes_selected(self))
        qv_editor_tell(self, _("A layer holds either notes or marks"));
    else
        send_marks(self, g_steal_pointer(&project), target);
}

static gboolean has_feather(const QvMark *mark)
{
    return mark->type == QV_MARK_RECT || mark->type == QV_MARK_POLYGON;
}

typedef struct {
    double feather_s, feather_semitones, hardness;
} Softness;

static QvMark *softened(QvMark *mark, gconstpointer data)
{
    const Softness *softness = data;
    QvMark *copy = qv_mark_copy(mark);
    if (has_feather(mark)) {
        copy->feather_s = softness->feather_s;
        copy->feather_semitones = softness->feather_semitones;
    } else if (mark->type == QV_MARK_STROKE) {
        copy->hardness = softness->hardness;
    }
    return copy;
}

static void accept_feather(QvEditor *self, GtkWidget *form)
{
    Softness softness = {0};
    if (qv_form_control(form, "time")) {
        softness.feather_s = qv_form_value(form, "time") / 1000;
        softness.feather_semitones = qv_form_value(form, "pitch");
    }
    if (qv_form_control(form, "hardness"))
        softness.hardness = qv_form_value(form, "hardness") / 100;
    QvProject *project = qv_document_copy(self->document);
    qv_selection_change(selection_of(self), project, softened, &softness);
    qv_document_commit(self->document, project, 0);
}

/* Shows the fields that the selected marks have, with the values of the first. */
static void feather_marks(QvEditor *self)
{
    const GArray *marks = qv_selection_marks(selection_of(self));
    const QvMark *shape = NULL, *stroke = NULL;
    for (guint i = marks->len; i-- > 0;) {
        const QvMark *mark = g_array_index(marks, QvPlacedMark, i).mark;
        shape = has_feather(mark) ? mark : shape;
        stroke = mark->type == QV_MARK_STROKE ? mark : stroke;
    }
    if (!shape && !stroke) {
        qv_editor_tell(self, _("Only shapes and strokes have an edge to feather"));
        return;
    }
    GtkWidget *form =
        qv_form_new(GTK_WIDGET(self), _("Feather"), _("_Apply"), G_CALLBACK(accept_feather));
    if (shape) {
        qv_form_add_number(form, "time", _("In time (ms)"), 0, MAX_FEATHER_MS, 1);
        qv_form_add_number(form, "pitch", _("In pitch (semitones)"), 0, MAX_FEATHER_SEMITONES, 0.1);
        qv_form_set_value(form, "time", 1000 * shape->feather_s);
        qv_form_set_value(form, "pitch", shape->feather_semitones);
    }
    if (stroke) {
        qv_form_add_number(form, "hardness", _("Stroke hardness (%)"), 0, 100, 5);
        qv_form_set_value(form, "hardness", 100 * stroke->hardness);
    }
    gtk_window_present(GTK_WINDOW(form));
}

static void on_selection_changed(QvEditor *self)
{
    static const char *const NEED_MARKS[] = {"discard-marks", "marks-to-new-layer",
                                             "marks-to-layer", "feather-marks"};
    if (!self->document)
        return;
    for (size_t i = 0; i < G_N_ELEMENTS(NEED_MARKS); i++)
        g_simple_action_set_enabled(
            G_SIMPLE_ACTION(g_action_map_lookup_action(G_ACTION_MAP(self->actions), NEED_MARKS[i])),
            qv_selection_marks(selection_of(self))->len > 0);
    g_autofree char *text = qv_describe_selection(self->document);
    gtk_accessible_update_property(GTK_ACCESSIBLE(self->canvas),
                                   GTK_ACCESSIBLE_PROPERTY_DESCRIPTION, text, -1);
}

void qv_editor_init_marks(QvEditor *self)
{
    static const QvCommand COMMANDS[] = {
        {"select-all", select_all},       {"deselect", deselect},
        {"next-mark", next_mark},         {"previous-mark", previous_mark},
        {"discard-marks", discard_marks}, {"marks-to-new-layer", marks_to_new_layer},
        {"feather-marks", feather_marks},
    };
    qv_editor_add_commands(self, COMMANDS, G_N_ELEMENTS(COMMANDS));
    g_action_map_add_action_entries(G_ACTION_MAP(self->actions),
                                    &(GActionEntry){.name = "marks-to-layer",
                                                    .activate = marks_to_layer,
                                                    .parameter_type = "u"},
                                    1, self);
    qv_pointer_attach(self->canvas);
    g_signal_connect_object(selection_of(self), "changed", G_CALLBACK(on_selection_changed), self,
                            G_CONNECT_SWAPPED);
    on_selection_changed(self);
}
