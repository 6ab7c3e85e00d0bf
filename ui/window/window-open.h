/* Opening, for the window's other commands. */
#pragma once

#include "window/window.h"

/* Opens the present recording again from disk, without asking: with the present layers, or with an
 * empty project that has no file yet. Either way the undo history starts afresh. */
void qv_window_reload_recording(QvWindow *self, gboolean keep_layers);
