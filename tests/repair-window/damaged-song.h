/* Notes that come and go, with damage whose place and size are known. Mono, at TEST_RATE. */
#pragma once

#include "support/fixtures.h"

#define DAMAGED_FRAMES (6 * TEST_RATE)
#define N_CLICKS 5 /* one in each second, from the first's end */
#define CLICK_SIZE 0.3
#define HUM_HZ 50
#define HUM_LEVEL 0.02

/* Number 0 is at 1.1 s. */
double click_s(int number);

double *song_new_clean(void);
void song_add_clicks(double *sound);
void song_add_hum(double *sound);

/* How much of a click is left in `sound`: 0 for none, and 1 for all. */
double click_left(const double *sound, const double *clean, int number);
