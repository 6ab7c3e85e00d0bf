/* Keeps a list box showing a document's layers, with the remainder last. */
#pragma once

#include "document.h"

#include <gtk/gtk.h>

void qv_layer_list_attach(GtkListBox *list, QvDocument *document);
