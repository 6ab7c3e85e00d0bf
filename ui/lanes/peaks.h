/* The least and greatest samples of a recording, or of its result, at any zoom. Threads of its
 * own measure them, and it emits "changed" when there is more to draw. No call waits for them. */
#pragma once

#include "base/view.h"
#include "document.h"

#define QV_TYPE_PEAKS (qv_peaks_get_type())
G_DECLARE_FINAL_TYPE(QvPeaks, qv_peaks, QV, PEAKS, GObject)

typedef struct {
    float low, high;   /* low is above high where nothing is known */
    gboolean is_stale; /* it stands in for a result that is still to be rendered */
} QvPeak;

#define QV_ALL_TRACES (-1)

QvPeaks *qv_peaks_new(QvDocument *document);
QvSource *qv_peaks_source(QvPeaks *self);
/* Nothing is rendered while the result is not shown. */
void qv_peaks_show_result(QvPeaks *self, gboolean shows_result);
/* Has this part measured first, and in as much detail as the view can show. NULL for none. */
void qv_peaks_focus(QvPeaks *self, const QvView *view);

/* Mono and stereo have a trace for each channel. More channels share one, which spans them all. */
int qv_peaks_n_traces(QvPeaks *self);
/* Fills columns[view->width]. Frame n lies at n / rate, and a column with no frame is unknown.
 * Returns FALSE if some are yet to be measured, or measured in this detail. */
gboolean qv_peaks_read(QvPeaks *self, const QvView *view, int trace, QvPeak *columns);
/* The greatest magnitude so far in the original, within these seconds. */
float qv_peaks_original_level(QvPeaks *self, QvRange time_s);
