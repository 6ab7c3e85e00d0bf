/* The part of a layer's row that sets up a repair, and says what it has found. Emits "edited" with
 * the GtkAdjustment that the user has changed. */
#pragma once

#include "document.h"

#include <gtk/gtk.h>

#define QV_TYPE_REPAIR_CONTROLS (qv_repair_controls_get_type())
G_DECLARE_FINAL_TYPE(QvRepairControls, qv_repair_controls, QV, REPAIR_CONTROLS, GtkBox)

/* For a layer that qv_layer_find_repair(). It emits "edited" too. */
void qv_repair_controls_show(QvRepairControls *self, QvDocument *document, const QvLayer *layer);
/* Gives the layer the value of `control`. Returns whether that has changed it. */
gboolean qv_repair_controls_apply(QvRepairControls *self, gpointer control, QvLayer *layer);
/* Do they stand in for the layer's gain and its mute? */
gboolean qv_repair_controls_have_gain(const QvLayer *layer);

/* As in "212 clicks", "50.1 Hz" or "−54 dB". */
char *qv_repair_summarise(QvDocument *document, const QvLayer *layer);
