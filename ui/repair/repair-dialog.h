/* The Repair dialog: it examines a recording, says what is wrong, and adds the ticked layers. */
#pragma once

#include "document.h"

#include <gtk/gtk.h>

/* `selected_s` is offered beside the whole recording, unless it is empty. */
void qv_repair_dialog_show(GtkWidget *parent, QvDocument *document, QvRange selected_s);
