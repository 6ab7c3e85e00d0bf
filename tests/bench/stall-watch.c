#include "bench/stall-watch.h"

#include <glib.h>

static Stall longest, last_poll;

/* Waiting for a lock, a thread or a disk counts as the thread's own time. */
static Stall now(void)
{
    g_autofree char *text = NULL;
    double queued_ns = 0;
    if (g_file_get_contents("/proc/thread-self/schedstat", &text, NULL, NULL) && strchr(text, ' '))
        queued_ns = g_ascii_strtod(strchr(text, ' '), NULL);
    double elapsed_ms = (double)g_get_monotonic_time() / 1000;
    return (Stall){elapsed_ms, elapsed_ms - queued_ns / 1e6};
}

Stall stall_watch_longest(void)
{
    Stall time = now();
    longest.elapsed_ms = MAX(longest.elapsed_ms, time.elapsed_ms - last_poll.elapsed_ms);
    longest.own_ms = MAX(longest.own_ms, time.own_ms - last_poll.own_ms);
    return longest;
}

static int watched_poll(GPollFD *descriptors, guint n_descriptors, int timeout_ms)
{
    stall_watch_longest();
    int result = g_poll(descriptors, n_descriptors, timeout_ms);
    last_poll = now();
    return result;
}

void stall_watch_start(void)
{
    longest = (Stall){0};
    last_poll = now();
    g_main_context_set_poll_func(NULL, watched_poll);
}
