/* Which samples around a peak are the click? The span whose interpolation lowers the residual's
 * energy most, less a price for each sample. */
#pragma once

#include "restore/clicks/track.h"

typedef struct {
    int start, n_frames;
    float drop; /* of the residual's energy */
} QvSpan;

/* Lists the best span of each length that holds `peak`, from 1 frame until longer ones stop paying
 * at a residual power of `level`. Returns how many. `spans` is [sizes.longest]. */
int qv_spans_list(const QvClickTrack *track, const QvArModel *model, int peak, float level,
                  QvSpan *spans);

/* The drop in units of `level`, less the price. */
float qv_span_worth(QvSpan span, float level);
QvSpan qv_spans_choose(const QvSpan *spans, int n_spans, float level);
