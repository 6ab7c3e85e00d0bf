/* A progress bar on standard error, if that is a terminal and the job takes long enough to want
 * one. From its start until its end, a first Ctrl+C only sets qv_progress_is_interrupted(). */
#pragma once

#include <gio/gio.h>

typedef struct {
    gint64 start_us, next_us;
    gboolean is_shown;
} QvProgress;

QvProgress qv_progress_start(void);
void qv_progress_update(QvProgress *progress, double fraction);
void qv_progress_end(QvProgress *progress); /* wipes it */

gboolean qv_progress_is_interrupted(void);

/* A bar for a job that Ctrl+C cancels. */
typedef struct {
    QvProgress bar;
    GCancellable *cancellable;
    int pass, n_passes; /* through the sound */
} QvWatch;

/* The job's progress function, whose data is the watch. */
void qv_watch_report(double fraction, gpointer watch);
/* Ends the bar, and returns `ok`. After Ctrl+C it fails instead: that may have come after the last
 * report, or have cut a stream short. */
gboolean qv_watch_end(QvWatch *watch, gboolean ok, GError **error);
