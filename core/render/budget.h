/* The memory that rendering a project takes, foreseen so that too much is refused at once. */
#pragma once

#include "edit/project.h"
#include "transform/grid.h"

/* Fails with QV_ERROR_LIMIT. Layers count together only where they sound together. */
gboolean qv_budget_check(const QvGridParams *grid, const QvProject *project, gboolean interactive,
                         GError **error);
