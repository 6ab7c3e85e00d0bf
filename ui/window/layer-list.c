#include "window/layer-list.h"

#include "repair/finds.h"
#include "repair/readings.h"
#include "window/layer-row.h"

/* In pixels, as the style sheets have them. */
#define LIST_PADDING 6.0F
#define HEADING_HEIGHT 30.0F /* of a row */

static void on_row_selected(QvDocument *document, GtkListBoxRow *row)
{
    if (row)
        qv_document_select(document, gtk_list_box_row_get_index(row));
}

/* Rows have their places only after a frame, so this waits out the first that it is called for. */
static gboolean scroll_to_selected(GtkWidget *list, G_GNUC_UNUSED GdkFrameClock *clock,
                                   gpointer is_laid_out)
{
    if (!is_laid_out) {
        gtk_widget_add_tick_callback(list, scroll_to_selected, GINT_TO_POINTER(TRUE), NULL);
        return G_SOURCE_REMOVE;
    }
    GtkListBoxRow *row = gtk_list_box_get_selected_row(GTK_LIST_BOX(list));
    graphene_rect_t bounds;
    if (row && gtk_widget_compute_bounds(GTK_WIDGET(row), list, &bounds))
        gtk_adjustment_clamp_page(gtk_list_box_get_adjustment(GTK_LIST_BOX(list)), bounds.origin.y,
                                  bounds.origin.y + bounds.size.height + 2 * LIST_PADDING);
    return G_SOURCE_REMOVE;
}

void qv_layer_list_show_selected(GtkListBox *list)
{
    gtk_widget_add_tick_callback(GTK_WIDGET(list), scroll_to_selected, NULL, NULL);
}

/* `x` and `y` are in the list. */
static void open_menu(GtkPopover *menu, GtkWidget *list, double x, double y)
{
    graphene_point_t at;
    if (!gtk_widget_compute_point(list, gtk_widget_get_parent(GTK_WIDGET(menu)),
                                  &GRAPHENE_POINT_INIT((float)x, (float)y), &at))
        return;
    gtk_popover_set_pointing_to(menu, &(GdkRectangle){(int)at.x, (int)at.y, 1, 1});
    gtk_popover_popup(menu);
}

static void on_right_click(GtkGesture *click, G_GNUC_UNUSED int n_presses, double x, double y,
                           GtkPopover *menu)
{
    GtkWidget *list = gtk_event_controller_get_widget(GTK_EVENT_CONTROLLER(click));
    GtkListBoxRow *row = gtk_list_box_get_row_at_y(GTK_LIST_BOX(list), (int)y);
    if (!row)
        return;
    gtk_gesture_set_state(click, GTK_EVENT_SEQUENCE_CLAIMED);
    gtk_list_box_select_row(GTK_LIST_BOX(list), row);
    gtk_widget_grab_focus(GTK_WIDGET(row));
    open_menu(menu, list, x, y);
}

static gboolean on_menu_key(GtkWidget *list, G_GNUC_UNUSED GVariant *arguments, gpointer menu)
{
    GtkListBoxRow *row = gtk_list_box_get_selected_row(GTK_LIST_BOX(list));
    graphene_rect_t bounds;
    if (!row || !gtk_widget_compute_bounds(GTK_WIDGET(row), list, &bounds))
        return FALSE;
    open_menu(menu, list, bounds.origin.x, bounds.origin.y + HEADING_HEIGHT);
    return TRUE;
}

static void offer_menu(GtkListBox *list, GtkPopover *menu)
{
    GtkGesture *click = gtk_gesture_click_new();
    gtk_gesture_single_set_button(GTK_GESTURE_SINGLE(click), GDK_BUTTON_SECONDARY);
    g_signal_connect_object(click, "pressed", G_CALLBACK(on_right_click), menu, 0);
    gtk_widget_add_controller(GTK_WIDGET(list), GTK_EVENT_CONTROLLER(click));
    GtkEventController *keys = gtk_shortcut_controller_new();
    gtk_shortcut_controller_add_shortcut(
        GTK_SHORTCUT_CONTROLLER(keys),
        gtk_shortcut_new(gtk_shortcut_trigger_parse_string("Menu|<Shift>F10"),
                         gtk_callback_action_new(on_menu_key, menu, NULL)));
    gtk_widget_add_controller(GTK_WIDGET(list), keys);
}

static void refresh(GtkListBox *list, QvDocument *document)
{
    int n_stems = qv_project_n_layers(qv_document_project(document)) + 1;
    g_signal_handlers_block_by_func(list, on_row_selected, document);
    for (GtkListBoxRow *row; (row = gtk_list_box_get_row_at_index(list, n_stems));)
        gtk_list_box_remove(list, GTK_WIDGET(row));
    for (int i = 0; i < n_stems; i++) {
        if (!gtk_list_box_get_row_at_index(list, i))
            gtk_list_box_append(list, qv_layer_row_new(document));
        qv_layer_row_refresh(QV_LAYER_ROW(gtk_list_box_get_row_at_index(list, i)));
    }
    gtk_list_box_select_row(list,
                            gtk_list_box_get_row_at_index(list, qv_document_selected(document)));
    g_signal_handlers_unblock_by_func(list, on_row_selected, document);
}

static void refresh_rows(GtkListBox *list)
{
    GtkListBoxRow *row = NULL;
    for (int i = 0; (row = gtk_list_box_get_row_at_index(list, i)); i++)
        qv_layer_row_refresh(QV_LAYER_ROW(row));
}

void qv_layer_list_attach(GtkListBox *list, GtkPopover *menu, QvDocument *document)
{
    offer_menu(list, menu);
    g_signal_connect(list, "selected-rows-changed", G_CALLBACK(qv_layer_list_show_selected), NULL);
    g_signal_connect_object(list, "row-selected", G_CALLBACK(on_row_selected), document,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "state-changed", G_CALLBACK(refresh), list,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(qv_finds_of(document), "changed", G_CALLBACK(refresh_rows), list,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(qv_readings_of(document), "changed", G_CALLBACK(refresh_rows), list,
                            G_CONNECT_SWAPPED);
    refresh(list, document);
}
