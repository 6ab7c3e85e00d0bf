#pragma once

#include "edit/project.h"

/* As qv_step_name(), for a change of a repair's settings or shapes; NULL for any other. */
char *qv_repair_step_name(const QvProject *before, const QvProject *after);
