/* How long the main loop goes between two polls, in which the window answers to nothing. */
#pragma once

typedef struct {
    double elapsed_ms;
    double own_ms; /* without the time for which other programs kept it from a processor */
} Stall;

void stall_watch_start(void);
Stall stall_watch_longest(void); /* since the start */
