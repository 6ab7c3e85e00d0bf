/* Work that the main loop must not wait for. */
#pragma once

#include <glib.h>

typedef void (*QvOffThreadFunc)(gpointer data);

/* Calls `work` on a thread of its own, and then `done`, unless it is NULL, in the main loop. The
 * application runs on until then, even if its last window has closed. */
void qv_run_off_thread(QvOffThreadFunc work, QvOffThreadFunc done, gpointer data);
