/* A recording's whole-file rectangular transform, in double, as a folder that NumPy reads:
 * low.npy, bands.npy, high.npy and transform.json. */
#pragma once

#include "io/source.h"
#include "transform/bank.h"

gboolean qv_coefficient_folder_save(const char *folder, QvSource *source,
                                    const QvTransformSettings *settings, GError **error);
/* The inverse. */
QvSource *qv_coefficient_folder_load(const char *folder, GError **error);
