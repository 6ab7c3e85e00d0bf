/* Lets any thread have a function called in the main loop, once however often it asks. */
#pragma once

#include <glib.h>

typedef struct QvAlarm QvAlarm;

/* What `function` returns is ignored. */
QvAlarm *qv_alarm_new(GSourceFunc function, gpointer data);
void qv_alarm_free(QvAlarm *alarm);

/* Does nothing while a call is pending. */
void qv_alarm_ring(QvAlarm *alarm, gint64 delay_us);
