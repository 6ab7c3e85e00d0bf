/* The .qanvas file, which docs/project-format.md describes. */
#pragma once

#include "edit/project.h"

/* By its first bytes or its name: should `path` be opened as a project, not as a recording? */
gboolean qv_project_file_detect(const char *path);

QvProject *qv_project_load(const char *path, GError **error);
/* Atomic: on failure an earlier file is as it was. */
gboolean qv_project_save(const QvProject *project, const char *path, GError **error);
