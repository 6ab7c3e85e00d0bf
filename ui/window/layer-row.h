/* A row of the layer list: the controls of one stem. */
#pragma once

#include "document.h"

#include <gtk/gtk.h>

#define QV_TYPE_LAYER_ROW (qv_layer_row_get_type())
G_DECLARE_FINAL_TYPE(QvLayerRow, qv_layer_row, QV, LAYER_ROW, GtkListBoxRow)

/* The row stands for the stem with its own index in the list. */
GtkWidget *qv_layer_row_new(QvDocument *document);
void qv_layer_row_refresh(QvLayerRow *self);
