/* The frequency or the level that each layer of hum or noise finds, measured in the background.
 * Emits "changed". */
#pragma once

#include "document.h"
#include "restore/examine.h"

#define QV_TYPE_READINGS (qv_readings_get_type())
G_DECLARE_FINAL_TYPE(QvReadings, qv_readings, QV, READINGS, GObject)

/* The document's own, which lives as long as it does. */
QvReadings *qv_readings_of(QvDocument *document);
void qv_readings_stop(QvReadings *self); /* until the next edit */

/* NULL until it has been measured. */
const QvFinding *qv_readings_get(QvReadings *self, const QvLayer *layer);
/* Tells it what an examination of the layer's time has found, to save it another. */
void qv_readings_set(QvReadings *self, const QvLayer *layer, const QvFinding *finding);
