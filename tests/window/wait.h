/* Waiting and failing, for every test that runs under desktop.sh. */
#pragma once

#include <glib.h>

/* Runs the main loop until `condition` holds. The test fails if that takes a minute. */
#define WAIT_UNTIL(condition)                                                                      \
    for (gint64 since_us = g_get_monotonic_time(); !(condition);)                                  \
    wait_a_moment(since_us, G_STRLOC ": " #condition)

/* One turn of such a loop, for a caller that can better say `what` it waits for. */
void wait_a_moment(gint64 since_us, const char *what);

/* From now on, a failure leaves NAME.png in $QANVAS_SCREENSHOTS, or in the temporary folder. */
void screenshot_on_failure(const char *name);
