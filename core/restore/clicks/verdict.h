/* Decides which candidates are damage. */
#pragma once

#include "restore/clicks/track.h"

/* Sets the odds of the candidates that start in the block, and gives back to the clean sound all
 * that are too unlikely for `sensitivity`, which is 0 … 1. */
void qv_clicks_judge(QvClickTrack *track, double sensitivity);

/* Of a click that was kept: would sound without damage hardly give it? */
gboolean qv_click_is_sure(const QvClickTrack *track, const QvClick *click);
