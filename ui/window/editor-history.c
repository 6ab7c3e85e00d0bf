/* The history list under the layers. Selecting a step goes to it. */
#include "window/cut-label.h"
#include "window/editor-private.h"
#include "window/layer-list.h"

#include <glib/gi18n.h>

/* A step that has been undone is dim. */
static void show_whether_undone(GtkListItem *item, QvDocument *document)
{
    GtkWidget *label = gtk_list_item_get_child(item);
    gboolean is_undone = gtk_list_item_get_position(item) > (guint)qv_document_step(document);
    if (!label || is_undone == gtk_widget_has_css_class(label, "dim-label"))
        return;
    if (is_undone)
        gtk_widget_add_css_class(label, "dim-label");
    else
        gtk_widget_remove_css_class(label, "dim-label");
    gtk_accessible_update_property(GTK_ACCESSIBLE(label), GTK_ACCESSIBLE_PROPERTY_DESCRIPTION,
                                   is_undone ? _("Undone") : "", -1);
}

static void set_up_row(QvDocument *document, GtkListItem *item)
{
    GtkLabel *label =
        g_object_new(GTK_TYPE_LABEL, "xalign", 0.0, "ellipsize", PANGO_ELLIPSIZE_END, NULL);
    qv_tell_whole_text(label);
    gtk_list_item_set_child(item, GTK_WIDGET(label));
    g_signal_connect_object(document, "changed", G_CALLBACK(show_whether_undone), item,
                            G_CONNECT_SWAPPED);
}

static void bind_row(QvDocument *document, GtkListItem *item)
{
    const char *name = gtk_string_object_get_string(gtk_list_item_get_item(item));
    gtk_label_set_text(GTK_LABEL(gtk_list_item_get_child(item)), name);
    show_whether_undone(item, document);
}

static void on_step_selected(QvDocument *document, G_GNUC_UNUSED GParamSpec *property,
                             GtkSingleSelection *selection)
{
    guint step = gtk_single_selection_get_selected(selection);
    if (step != GTK_INVALID_LIST_POSITION && (int)step != qv_document_step(document))
        qv_document_go_to_step(document, (int)step);
}

static gboolean has_focus_within(GtkWidget *widget)
{
    return (gtk_widget_get_state_flags(widget) & GTK_STATE_FLAG_FOCUS_WITHIN) != 0;
}

/* So that the arrow keys go on from the present step. */
static void focus_selected_row(GtkWidget *list)
{
    for (GtkWidget *row = gtk_widget_get_first_child(list); row;
         row = gtk_widget_get_next_sibling(row))
        if (gtk_widget_get_state_flags(row) & GTK_STATE_FLAG_SELECTED)
            gtk_widget_grab_focus(row);
}

/* A list can scroll only once it has been laid out, so this waits out the first frame. */
static gboolean scroll_to_step(GtkWidget *list, G_GNUC_UNUSED GdkFrameClock *clock,
                               gpointer is_laid_out)
{
    GtkSelectionModel *selection = gtk_list_view_get_model(GTK_LIST_VIEW(list));
    if (!is_laid_out) {
        gtk_widget_add_tick_callback(list, scroll_to_step, GINT_TO_POINTER(TRUE), NULL);
    } else if (selection) {
        gtk_widget_activate_action(
            list, "list.scroll-to-item", "u",
            gtk_single_selection_get_selected(GTK_SINGLE_SELECTION(selection)));
        if (has_focus_within(list))
            focus_selected_row(list);
    }
    return G_SOURCE_REMOVE;
}

static void follow_document(QvEditor *self)
{
    GtkSelectionModel *selection = gtk_list_view_get_model(self->history);
    if (!selection)
        return;
    gtk_single_selection_set_selected(GTK_SINGLE_SELECTION(selection),
                                      qv_document_step(self->document));
    gtk_widget_add_tick_callback(GTK_WIDGET(self->history), scroll_to_step, NULL, NULL);
}

static GtkSelectionModel *new_selection(QvDocument *document)
{
    /* It must select nothing by itself when steps are replaced, which would undo. */
    GtkSelectionModel *selection = g_object_new(GTK_TYPE_SINGLE_SELECTION, "autoselect", FALSE,
                                                "model", qv_document_steps(document), NULL);
    g_signal_connect_object(selection, "notify::selected", G_CALLBACK(on_step_selected), document,
                            G_CONNECT_SWAPPED);
    return selection;
}

/* The list has no model while it is closed, and so costs nothing. */
static void on_show_history(GSimpleAction *action, GVariant *state, gpointer data)
{
    QvEditor *self = data;
    gboolean is_open = g_variant_get_boolean(state);
    g_simple_action_set_state(action, state);
    if (!is_open && has_focus_within(self->history_pane))
        gtk_widget_grab_focus(GTK_WIDGET(self->canvas));
    g_autoptr(GtkSelectionModel) selection = is_open ? new_selection(self->document) : NULL;
    gtk_list_view_set_model(self->history, selection);
    gtk_widget_set_visible(self->history_pane, is_open);
    gtk_image_set_from_icon_name(self->history_arrow,
                                 is_open ? "pan-down-symbolic" : "pan-up-symbolic");
    follow_document(self);
    qv_layer_list_show_selected(self->layers);
    if (is_open)
        gtk_widget_grab_focus(GTK_WIDGET(self->history));
}

void qv_editor_init_history(QvEditor *self)
{
    g_autoptr(GtkListItemFactory) factory = gtk_signal_list_item_factory_new();
    g_signal_connect_object(factory, "setup", G_CALLBACK(set_up_row), self->document,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(factory, "bind", G_CALLBACK(bind_row), self->document,
                            G_CONNECT_SWAPPED);
    gtk_list_view_set_factory(self->history, factory);
    const GActionEntry entry = {
        .name = "show-history", .state = "false", .change_state = on_show_history};
    g_action_map_add_action_entries(G_ACTION_MAP(self->actions), &entry, 1, self);
    g_signal_connect_object(self->document, "changed", G_CALLBACK(follow_document), self,
                            G_CONNECT_SWAPPED);
}
