/* A progress bar on standard error, if that is a terminal and the job takes long enough to want
 * one. From its start until its end, a first Ctrl+C only sets qv_progress_is_interrupted(). */
#pragma once

#include <glib.h>

typedef struct {
    gint64 start_us, next_us;
    gboolean is_shown;
} QvProgress;

QvProgress qv_progress_start(void);
void qv_progress_update(QvProgress *progress, double fraction);
void qv_progress_end(QvProgress *progress); /* wipes it */

gboolean qv_progress_is_interrupted(void);
