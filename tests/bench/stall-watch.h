/* How long the main loop goes between two polls, in which the window answers to nothing. */
#pragma once

typedef struct {
    double elapsed_ms;
    double processor_ms; /* the main thread's, which a busy machine does not inflate */
} Stall;

void stall_watch_start(void);
Stall stall_watch_longest(void); /* since the start */
