/* When a layer's marks may give it any sound, from their bounds alone. The renderer plans its work
 * and its memory by this. */
#pragma once

#include "edit/project.h"

/* QvRanges of seconds, in order, each widened by `margin_s` to both sides, and none touching. */
GArray *qv_coverage_new(const QvLayer *layer, double margin_s);
gboolean qv_coverage_meets(const GArray *coverage, QvRange time_s);

/* Is it certain that the layer's mask is 1 throughout `time_s`, in every band and channel? */
gboolean qv_coverage_is_full(const QvLayer *layer, QvRange time_s);
