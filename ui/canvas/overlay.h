/* The layers' tint over the picture. It is painted on a thread of its own, so that no number of
 * marks holds up a frame: until a new one is ready, the last one is stretched into place. */
#pragma once

#include "canvas/tint.h"

#include <gtk/gtk.h>

typedef struct QvOverlay QvOverlay;

/* `changed` is called in the main loop when there is a newer tint to draw. */
QvOverlay *qv_overlay_new(QvSource *source, GSourceFunc changed, gpointer data);
/* Does not wait for the thread. `changed` is not called afterwards. */
void qv_overlay_free(QvOverlay *overlay);

/* Has `scene` painted next. It keeps a copy of the project. */
void qv_overlay_request(QvOverlay *overlay, const QvTintScene *scene);
/* Draws the latest tint into `view`, after waiting a few milliseconds for the one requested.
 * Returns FALSE if that was not ready. */
gboolean qv_overlay_snapshot(QvOverlay *overlay, GtkWidget *widget, const QvView *view,
                             GtkSnapshot *snapshot);
