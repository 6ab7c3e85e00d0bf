/* The .qanvas file, which docs/project-format.md describes, and qanvas.h loads and saves. */
#pragma once

#include "edit/project.h"

/* By its first bytes or its name: should `path` be opened as a project, not as a recording? */
gboolean qv_project_file_detect(const char *path);
