/* A constant-Q picture draws a click as a funnel: narrow in the treble, and wide in the bass, where
 * the bands ring. So an outline of it covers much more time than the click has damaged. */
#pragma once

#include "edit/mark.h"

/* If the mark is such an outline, gives the time of its narrow part, within its bounds. */
gboolean qv_flare_find_waist(const QvMark *mark, QvRange *waist_s);
