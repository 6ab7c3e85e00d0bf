/* Keeps a list box showing a document's layers, with the remainder last. */
#pragma once

#include "document.h"

#include <gtk/gtk.h>

/* `list` lies in a scrolled window. A right click on a row, or the Menu key, opens `menu` there. */
void qv_layer_list_attach(GtkListBox *list, GtkPopover *menu, QvDocument *document);
/* Scrolls to the selected row, once the list has been laid out. */
void qv_layer_list_show_selected(GtkListBox *list);
