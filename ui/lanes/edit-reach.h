/* Where an edit can be heard, so that the rest need not be rendered again. */
#pragma once

#include "edit/project.h"

/* Seconds outside which the two projects give the same sound. Low is above high if there are none.
 * It errs on the wide side. */
QvRange qv_edit_reach_s(const QvProject *before, const QvProject *after);
