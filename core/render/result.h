/* The rendered result as a source, for whatever wants to look at it. It renders on the thread
 * that reads, at that thread's priority. */
#pragma once

#include "render/renderer.h"

QvSource *qv_result_source_new(QvSource *source, const QvProject *project, GError **error);
