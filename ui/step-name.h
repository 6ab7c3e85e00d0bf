/* Says in plain words what an edit did, for the history. */
#pragma once

#include "edit/project.h"
#include "picture/axis.h"

/* Plain text. Of an edit that changed several things it names the chief one. */
char *qv_step_name(const QvProject *before, const QvProject *after);

/* "+3", "−0.25" or "0". */
QvLabel qv_label_signed(double value);
