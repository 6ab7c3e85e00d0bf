#include "select/selection.h"
#include "settings.h"
#include "window/editor-private.h"
#include "window/layer-list.h"
#include "window/slider-option.h"
#include "window/wheel-guard.h"

#include <glib/gi18n.h>

#define ZOOM_STEP 1.6
#define SIZE_STEP 1.25
/* How much of the view a selection fills after zooming to it. */
#define SELECTION_WIDTH 0.9
#define SELECTION_HEIGHT 0.8

G_DEFINE_FINAL_TYPE(QvEditor, qv_editor, ADW_TYPE_BIN)

void qv_editor_add_commands(QvEditor *self, const QvCommand *commands, size_t n_commands)
{
    for (size_t i = 0; i < n_commands; i++) {
        g_autoptr(GSimpleAction) action = g_simple_action_new(commands[i].name, NULL);
        g_signal_connect_object(action, "activate", G_CALLBACK(commands[i].run), self,
                                G_CONNECT_SWAPPED);
        g_action_map_add_action(G_ACTION_MAP(self->actions), G_ACTION(action));
    }
}

void qv_editor_tell(QvEditor *self, const char *message)
{
    g_signal_emit_by_name(self, "message", message);
}

static void zoom_in(QvEditor *self)
{
    qv_viewport_zoom(qv_canvas_viewport(self->canvas)->time, ZOOM_STEP, 0.5);
}

static void zoom_out(QvEditor *self)
{
    qv_viewport_zoom(qv_canvas_viewport(self->canvas)->time, 1 / ZOOM_STEP, 0.5);
}

static void zoom_to_fit(QvEditor *self)
{
    qv_viewport_show(qv_canvas_viewport(self->canvas)->time, 0, INFINITY);
    qv_viewport_show(qv_canvas_viewport(self->canvas)->pitch, 0, INFINITY);
}

/* Of the selected marks, or else the span on the ruler, or else the selected layer's marks. */
static gboolean find_selected_bounds(QvEditor *self, QvRange *time_s, QvRange *freq_hz)
{
    if (qv_selection_bounds(qv_selection_of(self->document), time_s, freq_hz))
        return TRUE;
    *time_s = qv_editor_span(self);
    *freq_hz = QV_EVERYTHING;
    if (time_s->low < time_s->high)
        return TRUE;
    const QvLayer *layer = qv_document_selected_layer(self->document);
    *time_s = *freq_hz = QV_NOTHING;
    for (guint i = 0; layer && i < layer->marks->len; i++) {
        QvRange seconds, hertz;
        qv_mark_bounds(layer->marks->pdata[i], &seconds, &hertz);
        *time_s = qv_ranges_join(*time_s, seconds);
        *freq_hz = qv_ranges_join(*freq_hz, hertz);
    }
    return time_s->low <= time_s->high;
}

static void zoom_to_selection(QvEditor *self)
{
    QvRange time_s, freq_hz;
    if (!find_selected_bounds(self, &time_s, &freq_hz)) {
        qv_editor_tell(self, _("Nothing is selected to zoom to"));
        return;
    }
    QvViewport *viewport = qv_canvas_viewport(self->canvas);
    double start_s = MAX(time_s.low, 0);
    qv_viewport_show(viewport->time, start_s, time_s.high - start_s);
    qv_viewport_show_hz(viewport, freq_hz.low, freq_hz.high);
    qv_viewport_zoom(viewport->time, SELECTION_WIDTH, 0.5);
    qv_viewport_zoom(viewport->pitch, SELECTION_HEIGHT, 0.5);
}

static void enlarge_brush(QvEditor *self)
{
    gtk_adjustment_set_value(self->size, ceil(gtk_adjustment_get_value(self->size) * SIZE_STEP));
}

static void shrink_brush(QvEditor *self)
{
    gtk_adjustment_set_value(self->size, floor(gtk_adjustment_get_value(self->size) / SIZE_STEP));
}

static void on_option(QvEditor *self)
{
    qv_canvas_set_options(self->canvas,
                          (QvToolOptions){
                              .size = gtk_adjustment_get_value(self->size),
                              .hardness = gtk_adjustment_get_value(self->hardness) / 100,
                              .strength = gtk_adjustment_get_value(self->strength) / 100,
                              .feather = gtk_adjustment_get_value(self->feather),
                              .tolerance_db = gtk_adjustment_get_value(self->tolerance),
                              .whole_note = gtk_check_button_get_active(self->whole_note),
                              .harmonics = (int)gtk_adjustment_get_value(self->harmonics),
                          });
}

static void choose_tool(QvEditor *self, const QvTool *tool)
{
    GtkWidget *control = gtk_widget_get_first_child(self->options);
    for (unsigned option = 1; control; option <<= 1) {
        gtk_widget_set_visible(control, (tool->options & option) != 0);
        control = gtk_widget_get_next_sibling(control);
    }
    gtk_label_set_text(self->hint, _(tool->hint));
    gtk_widget_set_visible(self->options, tool->options != 0);
    qv_canvas_set_tool(self->canvas, tool);
}

static void limit_sliders(GtkBox *options)
{
    for (GtkWidget *option = gtk_widget_get_first_child(GTK_WIDGET(options)); option;
         option = gtk_widget_get_next_sibling(option)) {
        if (!GTK_IS_SCALE(gtk_widget_get_last_child(option)))
            continue;
        GtkWidget *before = gtk_widget_get_prev_sibling(option);
        g_autoptr(GtkWidget) held = g_object_ref(option);
        gtk_box_remove(options, held);
        option = qv_slider_option_new(held);
        gtk_box_insert_child_after(options, option, before);
    }
}

static void on_tool(GSimpleAction *action, GVariant *name, gpointer data)
{
    const QvTool *tool = qv_tool_find(g_variant_get_string(name, NULL));
    g_return_if_fail(tool);
    g_simple_action_set_state(action, name);
    choose_tool(data, tool);
}

static void add_tool_buttons(QvEditor *self)
{
    const GActionEntry entry = {
        .name = "tool", .parameter_type = "s", .state = "'brush'", .change_state = on_tool};
    g_action_map_add_action_entries(G_ACTION_MAP(self->actions), &entry, 1, self);
    for (const QvTool *const *each = qv_tools; *each; each++) {
        const QvTool *tool = *each;
        g_autofree char *tip = g_strdup_printf("%s (%c)\n%s", _(tool->label),
                                               g_ascii_toupper(*tool->key), _(tool->hint));
        GtkWidget *button =
            g_object_new(GTK_TYPE_TOGGLE_BUTTON, "icon-name", tool->icon, "tooltip-text", tip,
                         "has-frame", FALSE, "focus-on-click", FALSE, NULL);
        gtk_actionable_set_action_target(GTK_ACTIONABLE(button), "s", tool->name);
        gtk_actionable_set_action_name(GTK_ACTIONABLE(button), "editor.tool");
        gtk_accessible_update_property(GTK_ACCESSIBLE(button), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                       _(tool->label), -1);
        gtk_box_append(self->tool_box, button);
    }
}

/* The last text stays while it fades. */
static void on_status(QvEditor *self, const char *text, gboolean is_working)
{
    gtk_revealer_set_reveal_child(self->status, text != NULL);
    gtk_spinner_set_spinning(GTK_SPINNER(self->status_spinner), is_working);
    if (text) {
        gtk_label_set_text(self->status_label, text);
        gtk_widget_set_visible(self->status_spinner, is_working);
    }
}

static void qv_editor_dispose(GObject *object)
{
    QvEditor *self = QV_EDITOR(object);
    g_clear_object(&self->player);
    if (self->canvas)
        g_signal_handlers_disconnect_by_data(self->canvas, self);
    gtk_widget_dispose_template(GTK_WIDGET(self), QV_TYPE_EDITOR);
    G_OBJECT_CLASS(qv_editor_parent_class)->dispose(object);
    /* GTK 4.8 keeps a closed window's group, and through an action the recording would stay too. */
    g_auto(GStrv) names =
        self->actions ? g_action_group_list_actions(G_ACTION_GROUP(self->actions)) : NULL;
    for (char **name = names; name && *name; name++)
        g_action_map_remove_action(G_ACTION_MAP(self->actions), *name);
    g_clear_object(&self->actions);
    g_clear_object(&self->document);
}

static void qv_editor_class_init(QvEditorClass *class)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->dispose = qv_editor_dispose;
    g_signal_new("message", QV_TYPE_EDITOR, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 1,
                 G_TYPE_STRING);
    qv_wheel_guard_install();
    g_type_ensure(QV_TYPE_CANVAS);
    g_type_ensure(QV_TYPE_RULER);
    g_type_ensure(QV_TYPE_OVERVIEW);
    gtk_widget_class_set_template_from_resource(widget, "/app/qanvas/Qanvas/editor.ui");
#define BIND(child) gtk_widget_class_bind_template_child(widget, QvEditor, child)
    BIND(grid);
    BIND(look_box);
    BIND(canvas);
    BIND(time_ruler);
    BIND(pitch_ruler);
    BIND(time_scrollbar);
    BIND(pitch_scrollbar);
    BIND(tool_box);
    BIND(size);
    BIND(hardness);
    BIND(strength);
    BIND(harmonics);
    BIND(layers);
    BIND(layer_popover);
    BIND(history);
    BIND(history_pane);
    BIND(history_arrow);
    BIND(play_button);
    BIND(clock);
    BIND(readout);
    BIND(status);
    BIND(status_label);
    BIND(status_spinner);
    BIND(no_device);
    BIND(feather);
    BIND(options);
    BIND(hint);
    BIND(tolerance);
    BIND(whole_note);
    BIND(overview);
    BIND(clip_light);
    BIND(meter);
    BIND(device_button);
#undef BIND
    gtk_widget_class_bind_template_callback(widget, on_option);
}

static void qv_editor_init(QvEditor *self)
{
    static const QvCommand COMMANDS[] = {
        {"zoom-in", zoom_in},
        {"zoom-out", zoom_out},
        {"zoom-to-fit", zoom_to_fit},
        {"zoom-to-selection", zoom_to_selection},
        {"enlarge-brush", enlarge_brush},
        {"shrink-brush", shrink_brush},
    };
    gtk_widget_init_template(GTK_WIDGET(self));
    self->actions = g_simple_action_group_new();
    qv_editor_add_commands(self, COMMANDS, G_N_ELEMENTS(COMMANDS));
    add_tool_buttons(self);
    limit_sliders(GTK_BOX(self->options));
    on_option(self);
    choose_tool(self, &qv_brush_tool);
    qv_settings_bind(self->size, "value", "brush-size");
    qv_settings_bind(self->hardness, "value", "brush-hardness");
    qv_settings_bind(self->feather, "value", "feather");
    qv_settings_bind(self->tolerance, "value", "tolerance-db");

    QvViewport *viewport = qv_canvas_viewport(self->canvas);
    qv_ruler_attach(self->time_ruler, viewport, GTK_ORIENTATION_HORIZONTAL);
    qv_ruler_attach(self->pitch_ruler, viewport, GTK_ORIENTATION_VERTICAL);
    gtk_scrollbar_set_adjustment(self->time_scrollbar, viewport->time);
    gtk_scrollbar_set_adjustment(self->pitch_scrollbar, viewport->pitch);
    g_signal_connect_object(self->canvas, "message", G_CALLBACK(qv_editor_tell), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(self->canvas, "status", G_CALLBACK(on_status), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(self->canvas, "readout", G_CALLBACK(gtk_label_set_text), self->readout,
                            G_CONNECT_SWAPPED);
}

QvEditor *qv_editor_new(QvDocument *document, GError **error)
{
    g_autoptr(QvEditor) self = g_object_ref_sink(g_object_new(QV_TYPE_EDITOR, NULL));
    if (!qv_canvas_set_document(self->canvas, document, error))
        return NULL;
    self->document = g_object_ref(document);
    qv_layer_list_attach(self->layers, self->layer_popover, document);
    g_signal_connect_object(document, "message", G_CALLBACK(qv_editor_tell), self,
                            G_CONNECT_SWAPPED);
    qv_editor_init_look(self);
    qv_editor_init_forms(self);
    qv_editor_init_layer_commands(self);
    qv_editor_init_history(self);
    qv_editor_init_transport(self);
    qv_editor_init_lanes(self);
    qv_editor_init_marks(self);
    qv_editor_init_actions(self);
    qv_editor_init_notes(self);
    qv_editor_init_note_tool(self);
    qv_editor_init_repair(self);
    return g_steal_pointer(&self);
}

void qv_editor_start(QvEditor *self)
{
    gtk_widget_grab_focus(GTK_WIDGET(self->canvas));
    qv_player_open_device(self->player, NULL);
}

QvDocument *qv_editor_document(QvEditor *self)
{
    return self->document;
}

GActionGroup *qv_editor_actions(QvEditor *self)
{
    return G_ACTION_GROUP(self->actions);
}

QvRange qv_editor_span(QvEditor *self)
{
    return qv_ruler_span(self->time_ruler);
}
