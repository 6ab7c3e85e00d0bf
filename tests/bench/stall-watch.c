#include "bench/stall-watch.h"

#include <glib.h>
#include <time.h>

static Stall longest, last_poll;

static Stall now(void)
{
    struct timespec used = {0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return (Stall){(double)g_get_monotonic_time() / 1e3,
                   (double)used.tv_sec * 1e3 + (double)used.tv_nsec / 1e6};
}

Stall stall_watch_longest(void)
{
    Stall time = now();
    longest.elapsed_ms = MAX(longest.elapsed_ms, time.elapsed_ms - last_poll.elapsed_ms);
    longest.processor_ms = MAX(longest.processor_ms, time.processor_ms - last_poll.processor_ms);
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
