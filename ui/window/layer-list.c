#include "window/layer-list.h"

#include "window/layer-row.h"

static void on_row_selected(QvDocument *document, GtkListBoxRow *row)
{
    if (row)
        qv_document_select(document, gtk_list_box_row_get_index(row));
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

void qv_layer_list_attach(GtkListBox *list, QvDocument *document)
{
    g_signal_connect_object(list, "row-selected", G_CALLBACK(on_row_selected), document,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "state-changed", G_CALLBACK(refresh), list,
                            G_CONNECT_SWAPPED);
    refresh(list, document);
}
