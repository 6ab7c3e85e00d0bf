/* The rendered result as a source, for whatever wants to look at it. It renders on the thread
 * that reads, at that thread's priority. */
#pragma once

#include "render/renderer.h"

#include <gio/gio.h>

QvSource *qv_result_source_new(QvSource *source, const QvProject *project, GError **error);
/* The same, but it returns at once: the first read sets the renderer up, and fails if that does.
 * Once `cancellable` is cancelled, reads fail rather than begin another hop. */
QvSource *qv_result_source_new_deferred(QvSource *source, const QvProject *project,
                                        GCancellable *cancellable);
