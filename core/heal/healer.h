/* A source with the wounds of one heal layer mended as it is read. Outside their time, every frame
 * stays exact. */
#pragma once

#include "edit/project.h"
#include "io/source.h"

/* Keeps references to the input and the layer's marks. `digest` stands for the result. */
QvSource *qv_healer_new(QvSource *input, const QvLayer *layer, guint64 digest);

/* These two are for such a source. */
gboolean qv_healer_touches(const QvSource *healer, QvFrames frames);
/* Adds `gain` times what it has taken out to sum[frames][n_channels]. */
gboolean qv_healer_add_taken(const QvSource *healer, QvFrames frames, double gain, double *sum,
                             GError **error);
